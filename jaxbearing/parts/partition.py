"""The grid of cells into which the borders of patches cut a surface, and which patch stands in each cell.

The values may be plain, so that the rules of fit can use it without compiling anything.
"""

from collections.abc import Sequence
from functools import reduce
from math import gcd, pi
from types import ModuleType

import jax
import numpy as np

from jaxbearing.numerics.arrays import Real, namespace
from jaxbearing.parts.regions import Patch
from jaxbearing.parts.shapes.shape import Shape


def repeats(patches: Sequence[Patch]) -> int:
    """How often the pattern repeats around the axis, or 0 if it is the same all around."""
    return reduce(gcd, (patch.sectors for patch in patches if patch.around is not None), 0)


def borders_along(patches: Sequence[Patch]) -> list[Real]:
    """The s of every border, in no order."""
    return [end for patch in patches for box in patch.boxes() for end in box[:2] if end is not None]


def ends_along(shape: Shape, borders: Sequence[Real]) -> Real:
    """The edges of the surface, and between them these borders in rising order."""
    return _sorted(shape.low, borders, shape.high)


def ends_around(shape: Shape, patches: Sequence[Patch], copies: int = 1) -> Real:
    """The same in φ, for one of so many `copies`. A closed ring is cut open at its first border."""
    borders = [
        end + 2 * pi * k / patch.sectors
        for patch in patches
        for box in patch.boxes()
        for k in range(patch.sectors // copies)
        for end in box[2:]
        if end is not None
    ]
    if shape.open_sides:
        return _sorted(-0.5, borders, 0.5)
    first, period = borders[0] if borders else 0.0, 2 * pi / copies
    return _sorted(first, [first + (border - first) % period for border in borders[1:]], first + period)


def middles(ends: Real) -> Real:
    """The middle of each cell."""
    ends = namespace(ends).asarray(ends)
    return (ends[1:] + ends[:-1]) / 2


def standing(shape: Shape, patches: Sequence[Patch], s: Real, phi: Real) -> list[Real]:
    """For each patch, one at those of these points where it stands, and zero elsewhere."""
    xp, masks = _namespace(patches, s, phi), []
    free = xp.ones(np.broadcast_shapes(np.shape(s), np.shape(phi)))
    for patch in reversed(patches):
        near = phi
        if patch.around is not None and shape.turns:
            near = phi - 2 * pi / patch.sectors * sector_at(patch, phi)
        outer, *hole = (_within(xp, s, *box[:2]) * _within(xp, near, *box[2:]) for box in patch.boxes())
        masks.append(free * outer * (1 - sum(hole)))
        free = free - masks[-1]
    return masks[::-1]


def sector_at(patch: Patch, phi: Real) -> Real:
    """The number of the patch's sector that is nearest to φ, counted on through every turn."""
    middle = 0.0 if patch.around is None else sum(patch.around) / 2
    return _namespace(patch, phi).round((phi - middle) * patch.sectors / (2 * pi))


def _within(xp: ModuleType, x: Real, low: Real | None, high: Real | None) -> Real:
    return (1.0 if low is None else xp.where(x > low, 1.0, 0.0)) * (
        1.0 if high is None else xp.where(x < high, 1.0, 0.0)
    )


def _sorted(low: Real, borders: Sequence[Real], high: Real) -> Real:
    xp = _namespace(low, borders, high)
    inner = xp.sort(xp.clip(xp.asarray([*borders], float), low, high))
    return xp.concatenate([xp.asarray([low], float), inner, xp.asarray([high], float)])


def _namespace(*trees: object) -> ModuleType:
    return namespace(*jax.tree.leaves(trees))
