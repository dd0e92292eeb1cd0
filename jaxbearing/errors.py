"""The one error that bad input raises."""

from collections.abc import Iterable
from difflib import SequenceMatcher, get_close_matches

_FEW = 3
_LISTED = 12


class CaseError(ValueError):
    """Bad input. The message names the key, the value and the remedy; `key` is the field at fault, if one is."""

    def __init__(self, message: str, key: str | None = None) -> None:
        super().__init__(message)
        self.key = key


def nearest(word: str, known: Iterable[str]) -> list[str]:
    """Up to three known names that are near a misspelt one, the nearest first."""
    word, names = str(word)[:80].lower(), {name.lower(): name for name in sorted(known)}
    close = {name: SequenceMatcher(None, name, word).ratio() for name in get_close_matches(word, names, _FEW)}
    best = max(close.values(), default=0.0)
    # A name that holds the word, as supply_pressure holds "pressure", is likelier than one that only looks like it.
    holding = [name for name in names if word in name.split("_") and best < 0.85]
    near = [*sorted(holding, key=len), *(name for name in close if close[name] > best - 0.1)]
    return [names[name] for name in dict.fromkeys(near)][:_FEW]


def suggest(word: str, known: Iterable[str]) -> str:
    """The remedy for a misspelt word: the few nearest known ones, or all of them if the list is short."""
    names = sorted(set(known))
    if near := nearest(word, names):
        return f"Did you mean {' or '.join(map(repr, near))}?"
    if len(names) <= _LISTED:
        return f"Choose from: {', '.join(names)}."
    closest = get_close_matches(str(word)[:80].lower(), names, _FEW, cutoff=0)
    return f"The nearest of the {len(names)} names are: {', '.join(closest)}."
