"""How many elements, and of what degree, each kind of mesh has at each resolution."""

from math import ceil
from typing import TYPE_CHECKING, NamedTuple

from jaxbearing.film.layout import slides_across

if TYPE_CHECKING:
    from jaxbearing.case import Case


class Resolution(NamedTuple):
    """Polynomial degrees, but for `elements`: the count around the bearing, a groove, or the space between spots."""

    elements: int
    around: int
    along: int
    across: int  # the middle segment, the smooth zone beside grooves, or the space between rows
    inside: int = 0  # an insert or a pocket


_MESHES = {  # coarse, standard, fine
    "plain": ((4, 4, 6, 8), (4, 5, 8, 12), (8, 7, 14, 22)),
    "rich": ((6, 4, 7, 10), (8, 5, 10, 16), (12, 7, 14, 22)),
    "profile": ((1, 1, 12, 16), (1, 1, 20, 32), (1, 1, 32, 48)),
    "grooves": ((1, 5, 13, 5), (1, 8, 18, 8), (2, 8, 26, 14)),
    "hemispheres": ((1, 5, 13, 5), (1, 7, 18, 8), (1, 12, 24, 12)),
    "herringbone": ((1, 4, 8, 4), (1, 6, 12, 6), (1, 10, 18, 10)),
    "porous_inserts": ((1, 4, 3, 4, 4), (1, 5, 4, 6, 4), (2, 7, 9, 14, 8)),
    "orifices": ((2, 4, 5, 8, 3), (2, 5, 8, 12, 3), (4, 6, 12, 20, 5)),
}


def _chosen(case: "Case", mesh: str) -> Resolution:
    return Resolution(*_MESHES[mesh][("coarse", "standard", "fine").index(case["resolution"])])


def is_uniform(case: "Case") -> bool:
    """Whether a film with no features around it is the same all around."""
    return case["shape"] == "strip" or (case.centred and case["shape"] != "rectangle")


def smooth_resolution(case: "Case", moving: bool) -> Resolution:
    """For a film with no features around it. One that is `moving` carries waves around, and needs more points."""
    if is_uniform(case):
        return _chosen(case, "profile")
    varied = case["shape"] in ("sphere", "hemispheres", "cone") or "max_mass_flow" in case or "groove_count" in case
    varied = varied or moving or slides_across(case) or case.active("gap_function")
    chosen = _chosen(case, "rich" if varied else "plain")
    if case.active("gap_function"):
        chosen = chosen._replace(elements=2 * chosen.elements)
    if case.active("lobe_amplitude"):
        per_lobe = 3 if case["resolution"] == "fine" else 2
        chosen = chosen._replace(elements=max(chosen.elements, per_lobe * (case["lobe_count"] + 1)))
    return chosen


def groove_resolution(case: "Case") -> Resolution:
    """For resolved grooves. A journal's are the mildest, which is welcome when all of them must be meshed."""
    if case["shape"] == "journal" and not case.centred:
        return _chosen(case, "herringbone")
    return _chosen(case, "hemispheres" if case["shape"] == "hemispheres" else "grooves")


def spot_resolution(case: "Case") -> Resolution:
    """For inserts and orifices."""
    chosen = _chosen(case, case["kind"])
    if case["shape"] != "journal" or case["rows"] == 1:  # the film beyond the rows is wider, or curves
        chosen = chosen._replace(along=chosen.along + 3, across=chosen.across + 2)
    around = max(6, 2 * case["lobe_count"] * case.active("lobe_amplitude"))
    parts = ceil(chosen.elements * max(1, around / case["per_row"]))
    return chosen._replace(elements=parts + parts % 2 if case["shape"] == "rectangle" else parts)
