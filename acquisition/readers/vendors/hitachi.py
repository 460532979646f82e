"""Hitachi and Seiko: ``Time, Temp., DTA, TG, DTG`` over a row of units, in which Celsius is ``Cel``."""

from dataclasses import replace

from acquisition.readers.preamble import sample_mass
from acquisition.readers.table import Table


def read(table: Table) -> Table | None:
    if "Temp. (Cel)" in table.headers and any(header.startswith("TG (") for header in table.headers):
        return replace(table, format="hitachi", initial_mass=sample_mass(table.content.head[: table.start]))
    return None
