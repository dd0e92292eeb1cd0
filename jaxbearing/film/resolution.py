"""How many elements, and of what degree, each kind of mesh has at each resolution."""

from math import ceil
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from jaxbearing.case import Case


class Resolution(NamedTuple):
    """Polynomial degrees, but for `elements`: the count around the bearing, a groove, or the space between spots."""

    elements: int
    around: int
    along: int
    across: int  # the middle segment, the smooth zone beside grooves, or the space between rows
    inside: int = 0  # an insert or a pocket


_PLAIN = {"coarse": Resolution(4, 4, 6, 8), "standard": Resolution(4, 5, 8, 12), "fine": Resolution(8, 7, 14, 22)}
_GROOVES = {"coarse": Resolution(1, 5, 8, 5), "standard": Resolution(1, 8, 12, 8), "fine": Resolution(2, 8, 20, 12)}
_INSERTS = {
    "coarse": Resolution(1, 4, 4, 6, 4),
    "standard": Resolution(1, 5, 5, 8, 5),
    "fine": Resolution(2, 8, 10, 16, 8),
}
_ORIFICES = {
    "coarse": Resolution(2, 4, 6, 8, 3),
    "standard": Resolution(2, 6, 9, 14, 4),
    "fine": Resolution(4, 7, 14, 22, 6),
}


def smooth_resolution(case: "Case") -> Resolution:
    """For a film with no features around it."""
    return _PLAIN[case["resolution"]]


def groove_resolution(case: "Case") -> Resolution:
    """For resolved grooves."""
    return _GROOVES[case["resolution"]]


def spot_resolution(case: "Case") -> Resolution:
    """For inserts and orifices."""
    chosen = (_INSERTS if case["kind"] == "porous_inserts" else _ORIFICES)[case["resolution"]]
    parts = max(chosen.elements, ceil(6 * chosen.elements / case["per_row"]))
    return chosen._replace(elements=parts + parts % 2 if case["shape"] == "rectangle" else parts)
