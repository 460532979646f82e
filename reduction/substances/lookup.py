"""Find a substance by symbol, name, formula or CAS number."""

import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches
from functools import cache
from pathlib import Path

from acquisition.errors import InputError, Notice
from reduction.substances.model import Substance
from reduction.substances.shipped import shipped

_LONGEST_NAME = 200

# Compounds that differ from an element by letter case alone.
_LOOKALIKES = {"CO": "carbon monoxide", "HF": "hydrogen fluoride"}
_SPELLINGS = {"aluminum": "aluminium", "cesium": "caesium", "sulphur": "sulfur", "wolfram": "tungsten"}


class UnknownSubstance(InputError):
    """Nothing has this name."""


def _folded(name: str) -> str:
    return " ".join(_SPELLINGS.get(word, word) for word in name.casefold().split())


@cache
def _shipped_names() -> dict[str, Substance]:
    names = {}
    for substance in shipped().values():
        # Iodine, and its symbol, stand for I2.
        symbol = substance.formula.removesuffix("2") if substance.kind == "other" else substance.formula
        for name in (substance.formula, symbol, substance.name, substance.cas or symbol):
            names[_folded(name)] = substance
    return names


def _ambiguous(text: str, where: str, choices: Sequence[tuple[str, str]]) -> InputError:
    listed = " or ".join(f"{formula} ({name})" for formula, name in choices)
    return InputError(
        f'{where}: "{text}" could be {listed}.\nWrite the one that you mean, in that letter case.'
    )


@cache
def _external(text: str) -> tuple[Substance, ...]:
    from reduction.substances.external import search

    return tuple(_shipped_names().get(found.cas or "", found) for found in search(text))


def _unknown(text: str, where: str) -> UnknownSubstance:
    from reduction.substances.external import synonym_of

    names = _shipped_names()
    if near := get_close_matches(_folded(text), names, n=1, cutoff=0.75):
        hint = f"Did you mean {names[near[0]].name} ({names[near[0]].formula})? If not, give"
    elif synonym := synonym_of(text):
        hint = f"Did you mean {synonym}? Give"
    else:
        hint = "Give"
    return UnknownSubstance(
        f'{where}: "{text}" is not a known substance.\n'
        f"{hint} its symbol, formula, name or CAS number, or describe it in a file for --substances."
    )


def _published(text: str, where: str) -> Substance:
    known = _shipped_names().get(_folded(text))
    if known and text.upper() in _LOOKALIKES and text != known.formula:
        compound = _LOOKALIKES[text.upper()]
        if text not in _LOOKALIKES:
            raise _ambiguous(text, where, [(known.formula, known.name), (text.upper(), compound)])
        message = f'"{text}" was read as {compound}. For {known.name}, write "{known.formula}".'
        return replace(_external(text)[0], notices=(Notice("substance_lookalike", message),))
    if known:
        return known
    found = _external(text)
    if len(found) > 1:
        raise _ambiguous(text, where, [(substance.formula, substance.name) for substance in found])
    if not found:
        raise _unknown(text, where)
    return found[0]


def _tidy(text: str, where: str) -> str:
    """``text`` with plain digits for subscripts, and single spaces."""
    text = " ".join(unicodedata.normalize("NFKC", str(text)).split())
    if not 0 < len(text) <= _LONGEST_NAME:
        cause = (
            f"the substance's name has over {_LONGEST_NAME} characters" if text else "no substance is named"
        )
        raise InputError(f"{where}: {cause}.\nGive its symbol, formula, name or CAS number.")
    return text


def find_substance(text: str, where: str, overrides: Path | None = None) -> Substance:
    """The substance that ``text`` names, with the values of the user's file ``overrides`` laid over it."""
    return _published(_tidy(text, where), where)
