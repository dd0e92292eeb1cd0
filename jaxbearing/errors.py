"""The one error that bad input raises."""

from collections.abc import Iterable
from difflib import get_close_matches


class CaseError(ValueError):
    """Bad input. The message names the key, the value and the remedy; `key` is the field at fault, if one is."""

    def __init__(self, message: str, key: str | None = None) -> None:
        super().__init__(message)
        self.key = key


def suggest(word: str, known: Iterable[str]) -> str:
    """The remedy for a misspelt word: the nearest known one, or else all of them."""
    names = sorted(known)
    near = get_close_matches(str(word).lower(), names, n=1)
    return f"Did you mean '{near[0]}'?" if near else f"Choose from: {', '.join(names)}."
