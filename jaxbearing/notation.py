"""Values with units, for the layers below `files`.

The one reader of units is in `files`, which builds cases and so lies above them. It installs itself here when the
package is imported, so that a case can take and show units while imports still run downward.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple


class Notation(NamedTuple):
    """`in_si` reads the values of a case that carry a unit, and `from_si` gives an SI number in a named unit."""

    in_si: Callable[[Mapping[str, object]], Mapping[str, object]]
    from_si: Callable[[float, str], float]


_installed: list[Notation] = []


def install(notation: Notation) -> None:
    """Called once, by `files`."""
    _installed[:] = [notation]


def in_si(values: Mapping[str, object]) -> Mapping[str, object]:
    """The flat values of a case, with each text or pint quantity as its number in SI."""
    return _installed[0].in_si(values)


def from_si(value: float, unit: str) -> float:
    """An SI number in a unit for people."""
    return _installed[0].from_si(value, unit)
