"""What every package tells the user: an error that stops the work, or a warning that travels with it."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches


class EvaplabError(Exception):
    """A failure that the message explains in full. The command line exits with status 1."""


class InputError(EvaplabError, ValueError):
    """Bad input or usage. The message names the place and the cause, then the remedy. Exit status 2."""


@dataclass(frozen=True)
class Notice:
    """A warning in a result. ``code`` is stable, for scripts; ``message`` is for people."""

    code: str
    message: str


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest of ``choices``, or lists them when none is near."""
    by_folded = {choice.casefold(): choice for choice in choices}
    nearest = get_close_matches(word.casefold(), by_folded, n=1)
    if nearest:
        return f'Did you mean "{by_folded[nearest[0]]}"?'
    return f"Choose from: {', '.join(by_folded.values())}."
