"""The elements and Iida's salts, from the tables in ``data``. Reading them takes a few milliseconds."""

import csv
import json
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from acquisition.errors import Notice
from reduction.substances.model import PressureEquation, Sourced, Substance

DATA = Path(__file__).parent / "data"

IIDA = {"metal": "Iida et al. (1992)", "salt": "Iida, Kita and Morita"}

_COLUMNS: dict[str, tuple[str, Callable[[float], float]]] = {
    "iida_melting_point": ("melting_point_K", float),
    "iida_boiling_point": ("boiling_point_K", float),
    "surface_tension": ("sigma_melting_mN_m", lambda x: x / 1e3),
    "surface_tension_at_boiling": ("sigma_boiling_mN_m", lambda x: x / 1e3),
    "pressure_at_melting": ("log_pressure_melting_Pa", lambda x: 10**x),
}

_DOUBTS = {
    ("Cs", "iida_boiling_point"): "caesium boils at 944 K",
    ("Ge", "iida_melting_point"): "germanium melts at 1211 K",
    ("Ba", "iida_boiling_point"): "barium boils at 2118 K",
    ("CaBr2", "iida_boiling_point"): "that is 68 K above its melting point, and the CRC Handbook has 2088 K",
}

_MOLECULES = {
    "C": "C, C2 and C3",
    "P": "mostly P4",
    "S": "S2 to S8",
    "As": "mostly As4",
    "Se": "Se2 to Se8",
    "Sb": "mostly Sb4 and Sb2",
    "Te": "mostly Te2",
    "Bi": "Bi and Bi2",
    "Po": "Po and Po2",
}


def iida_rows() -> dict[str, dict[str, str]]:
    lines = (DATA / "iida_table1.csv").read_text(encoding="utf-8").splitlines()
    return {row["formula"]: row for row in csv.DictReader(line for line in lines if not line.startswith("#"))}


def _iida_values(row: dict[str, str]) -> dict[str, Sourced]:
    formula, values = row["formula"], {}
    for field, (column, to_si) in _COLUMNS.items():
        if row[column]:
            warning = None
            if doubt := _DOUBTS.get((formula, field)):
                message = f"Iida's Table 1 gives {row[column]} K for {formula}. It is used, but is doubtful:"
                warning = Notice("doubtful_table_value", f"{message} {doubt}.")
            values[field] = Sourced(to_si(float(row[column])), f"{IIDA[row['kind']]}, Table 1", warning)
    return values


def _with_vapor_warning(substance: Substance) -> Substance:
    if substance.formula not in _MOLECULES or substance.molar_mass is None:
        return substance
    message = (
        f"The vapor of {substance.name} is not monatomic ({_MOLECULES[substance.formula]}), but the "
        "atom's molar mass is used. Give the vapor's mean molar mass with --molar-mass."
    )
    return replace(
        substance, molar_mass=replace(substance.molar_mass, warning=Notice("molecular_vapor", message))
    )


@cache
def shipped() -> dict[str, Substance]:
    """Every shipped substance, by formula."""
    table = json.loads((DATA / "substances.json").read_text(encoding="utf-8"))
    sources, iida = table["sources"], iida_rows()
    substances = {}
    for entry in table["substances"]:
        values: dict[str, Any] = {
            field: Sourced(value, sources[n]) for field, (value, n) in entry.pop("values").items()
        }
        equations = tuple(PressureEquation(sources[n], *rest) for n, *rest in entry.pop("equations"))
        if entry["formula"] in iida:
            values |= _iida_values(iida[entry["formula"]])
            # The handbook has no boiling point for a few salts.
            values.setdefault("boiling_point", values["iida_boiling_point"])
        substances[entry["formula"]] = _with_vapor_warning(Substance(**entry, **values, equations=equations))
    return substances
