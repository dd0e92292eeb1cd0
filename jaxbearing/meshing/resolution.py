"""How many elements, and of what degree, each kind of mesh has at each resolution."""

from math import ceil
from typing import NamedTuple

from jaxbearing.meshing.plan import Plan
from jaxbearing.parts.partition import repeats
from jaxbearing.parts.regions import Arcs, Spots


class Resolution(NamedTuple):
    """Polynomial degrees, but for `elements`: the count around the bearing, a groove, or the space between spots."""

    elements: int
    around: int
    along: int
    across: int  # the middle segment, the smooth zone beside grooves, or the space between rows
    inside: int = 0  # an insert, a hole or the ring of pocket around it
    # Points of integration beyond each degree. With fewer than the table has, fed films fail or lose accuracy.
    spare_around: int = 2
    spare_along: int = 2


_MESHES = {  # coarse, standard, fine
    "bare_journal": ((4, 4, 6, 8, 0, 1, 0), (4, 5, 8, 12), (8, 7, 14, 22)),
    "plain": ((4, 4, 6, 8), (4, 5, 8, 12), (8, 7, 14, 22)),
    "rich": ((6, 4, 7, 10), (8, 5, 10, 16), (12, 7, 14, 22)),
    "profile": ((1, 1, 12, 16), (1, 1, 20, 32), (1, 1, 32, 48)),
    "rings": ((1, 1, 6, 6), (1, 1, 8, 8), (1, 1, 20, 20)),
    "rich_rings": ((1, 1, 8, 8), (1, 1, 14, 14), (1, 1, 28, 28)),
    "loops": ((1, 4, 4, 4), (1, 5, 5, 5), (2, 8, 12, 12)),
    "patches": ((1, 5, 5, 5), (1, 7, 8, 8), (2, 8, 13, 13)),
    "grooves": ((1, 5, 13, 5), (1, 8, 18, 8), (2, 8, 26, 14)),
    "paired_grooves": ((1, 5, 13, 5), (1, 7, 18, 8), (1, 12, 24, 12)),
    "herringbone": ((1, 4, 8, 4), (1, 6, 12, 6), (1, 10, 18, 10)),
    "spots": ((1, 4, 3, 4, 4, 1, 1), (1, 5, 4, 6, 4), (2, 7, 9, 14, 8)),
    "holes": ((2, 4, 5, 8, 3), (2, 5, 8, 12, 3), (4, 6, 12, 20, 5)),
    "pockets": ((2, 3, 5, 6, 2), (2, 4, 6, 8, 2), (3, 5, 10, 16, 4)),
    "arcs": ((12, 4, 0, 8), (16, 5, 0, 10), (32, 7, 0, 18)),  # the elements of all arcs together
    "pads": ((12, 5, 0, 7), (16, 7, 0, 9), (28, 8, 0, 16)),  # near a pad's resonance, coefficients magnify errors
    "soft_arcs": ((12, 4, 0, 12), (16, 5, 0, 16), (32, 7, 0, 26)),
}


def chosen(plan: Plan, mesh: str) -> Resolution:
    """One row of the table, at the case's resolution."""
    return Resolution(*_MESHES[mesh][("coarse", "standard", "fine").index(str(plan.setting.solver.resolution))])


def is_uniform(plan: Plan) -> bool:
    """Whether a film with no features around it is the same all around."""
    return plan.shape.endless or (plan.centred and not plan.shape.open_sides)


def smooth_resolution(plan: Plan, banded: bool) -> Resolution:
    """For a film with no features around it. One that is `banded` has lines or narrow grooves."""
    if is_uniform(plan):
        return chosen(plan, "profile")
    curved = not plan.shape.cylindrical and not plan.shape.is_flat()
    varied = curved or banded or plan.moving or plan.slides_across or plan.needs.irregular
    bare = plan.bare and plan.shape.cylindrical and not plan.needs.uneven  # a feed makes layers that need more points
    resolution = chosen(plan, "rich" if varied else "bare_journal" if bare else "plain")
    elements = resolution.elements * (2 if plan.needs.irregular else 1)
    if plan.needs.waves:
        elements = max(elements, (3 if plan.setting.solver.resolution == "fine" else 2) * (plan.needs.waves + 1))
    return resolution._replace(elements=elements)


def patch_resolution(plan: Plan) -> Resolution:
    """For each cell between borders. `elements` is how many it has around, if there are borders across that way."""
    shape, slides = plan.shape, plan.setting.drive.sliding_speed is not None
    if is_uniform(plan) and not repeats(plan.patches):
        return chosen(plan, "rich_rings" if plan.moving or slides or len(plan.regions) > len(plan.patches) else "rings")
    # A loop has many cells, but none that is small in both directions.
    loops = all(patch.band is not None for patch in plan.patches) and len(plan.regions) == len(plan.patches) > 0
    resolution = chosen(plan, "loops" if loops and not plan.moving and not slides else "patches")
    sectors = max((patch.sectors for patch in plan.patches), default=1)
    parts = max(ceil(max(6, 2 * plan.needs.waves) / sectors), 2) if shape.turns else 1 + slides
    return resolution._replace(elements=resolution.elements * parts * (1 + plan.needs.irregular))


def arc_resolution(plan: Plan, arcs: Arcs) -> Resolution:
    """For each smooth stretch of an arc. A flat shape has no mid-plane, and its sectors are steep."""
    several = arcs.count > 1 and not plan.shape.is_flat()
    resolution = chosen(plan, "soft_arcs" if arcs.soft_edges else "pads" if several else "arcs")
    whole = resolution.elements * (2 if plan.needs.irregular else 1) + 2 * plan.needs.waves
    if plan.shape.is_flat():
        return resolution._replace(elements=whole // 5, across=resolution.across + 2)
    return resolution._replace(elements=max(whole // arcs.count, whole // 4))


def spiral_resolution(plan: Plan) -> Resolution:
    """For resolved grooves. A journal's are the mildest, which is welcome when all of them must be meshed."""
    if plan.shape.cylindrical and not plan.centred:
        return chosen(plan, "herringbone")
    return chosen(plan, "paired_grooves" if plan.shape.paired else "grooves")


def spot_resolution(plan: Plan, spots: Spots) -> Resolution:
    """For inserts and orifices."""
    resolution = chosen(plan, "pockets" if spots.core is not None else "holes" if spots.level else "spots")
    if not plan.shape.cylindrical or len(spots.rows) == 1:  # the film beyond the rows is wider, or curves
        resolution = resolution._replace(along=resolution.along + 3, across=resolution.across + 2)
    parts = ceil(resolution.elements * max(1, max(6, 2 * plan.needs.waves) / spots.per_row))
    return resolution._replace(elements=parts + parts % 2 if plan.shape.open_sides or plan.find(Arcs) else parts)
