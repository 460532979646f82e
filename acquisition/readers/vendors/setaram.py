"""Setaram: furnace and sample temperature beside ``TG``, separated or aligned with spaces."""

import re
from dataclasses import replace

from acquisition.readers.content import Content
from acquisition.readers.preamble import sample_mass
from acquisition.readers.table import SPACES, Table, table_at

# One space may be all that parts two names, so the names of two words must be known.
_NAME = re.compile(r"(?:(?:Furnace|Sample) Temperature|\S+)(?: [(\[][^)\]]*[)\]])?")


def read(content: Content, delimiter: str) -> Table | None:
    names = ("Furnace Temperature", "Sample Temperature", "TG")
    line = next(
        (index for index, text in enumerate(content.head) if all(name in text for name in names)), None
    )
    if line is None:
        return None
    table = table_at(content, delimiter, line)
    aligned = delimiter == SPACES and len(table.header_rows) == 1
    return replace(
        table,
        format="setaram",
        headers=tuple(_NAME.findall(content.head[line])) if aligned else table.headers,
        initial_mass=sample_mass(content.head[:line]),
    )
