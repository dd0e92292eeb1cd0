"""The mesh of a film that borders cut into a grid: those of zones, of narrow grooves, of lines and of a central spot.

The borders are traced and sorted, so the count of cells is fixed while their order is not. Each cell takes its masks
from its middle.
"""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxbearing.fem.bases import Cell, Values, chain
from jaxbearing.fem.segments import EVEN, Segment
from jaxbearing.meshing.borders import borders_along, divided, region_masks, spread
from jaxbearing.meshing.layout import Layout, along_axis
from jaxbearing.meshing.plan import Plan
from jaxbearing.meshing.resolution import is_uniform, patch_resolution, smooth_resolution
from jaxbearing.meshing.smooth import smooth_around
from jaxbearing.numerics.arrays import Real
from jaxbearing.parts import partition
from jaxbearing.parts.regions import Lines, Spots

# The pressure is singular at a corner. These are the scales of grading there, over the cell's size and the patch's.
_OF_CELL, _OF_PATCH = 0.15, 0.3


def patch_layout(plan: Plan) -> Layout:
    """One line if all is round and centred, one sector of a pad that repeats and does not move, or else all of it."""
    shape, lines, spot = plan.shape, plan.find(Lines), plan.find(Spots)
    repeats, ends = partition.repeats(plan.patches), _ends_along(plan)
    # A whirl is e^(iφ) times a function on the sector, which polynomials cannot keep level over a deep pocket.
    sector = plan.centred and repeats >= 3 and shape.is_flat() and not plan.moving
    copies, resolution = repeats if sector else 1, patch_resolution(plan)
    along = _graded_along(plan, spread(ends), corners=bool(repeats))
    if repeats:
        rim = partition.ends_around(shape, plan.patches, copies)
        across, parts = _graded_around(plan, spread(rim)), resolution.elements
        cell, part = np.divmod(np.arange(len(across.start) * parts)[:, None, None], parts)  # type: ignore[arg-type]
        around = chain(len(cell), resolution.around, (0,) * shape.open_sides)
        middle = jnp.asarray(partition.middles(rim))[cell]

        angle: Callable[[Array], Array] = partial(_in_cells, _picked(across, cell), part.astype(float), parts)
    else:
        around, angle = smooth_around(plan, smooth_resolution(plan, banded=True))
        sector, middle = is_uniform(plan) and shape.turns, jnp.zeros(())

    def place(segment: np.ndarray, t: Array, x: Array) -> tuple[Array, Array]:
        return _picked(along, segment).at(t), angle(x)

    def masks(segment: np.ndarray, x: Values) -> dict[str, Real]:
        s = jnp.asarray(partition.middles(ends))[segment]
        found = region_masks(plan, s, middle, copies)
        if spot:
            core = spot.radius if spot.core is None else spot.core
            found |= {"spot": jnp.where(s < spot.radius, 1.0, 0.0), "core": jnp.where(s < core, 1.0, 0.0)}
        return found

    cells = [Cell(k, resolution.along) for k in range(len(ends) - 1)]
    between = len(cells) // (len(lines.positions) + 1) if lines else len(cells)
    return Layout(
        along_axis(plan, cells, tuple(range(between, len(cells), between))), around, place, masks, sector, copies
    )


def _ends_along(plan: Plan) -> Array:
    shape, lines, spot, borders = plan.shape, plan.find(Lines), plan.find(Spots), borders_along(plan)
    borders = [jnp.clip(border, shape.low, shape.high) for border in borders]
    if spot:
        borders += [spot.radius] + ([] if spot.core is None else [spot.core])
    if not lines:
        return jnp.asarray(partition.ends_along(shape, borders))
    # Each line keeps its place among the cells.
    stretches = [divided(borders, *pair) for pair in pairwise([shape.low, *lines.positions, shape.high])]
    return jnp.concatenate([*(ends[:-1] for ends in stretches), stretches[-1][-1:]])


def _in_cells(cells: Segment, part: np.ndarray, parts: int, x: Array) -> Array:
    return cells.at((part + x) / parts)


def _picked(segments: Segment, index: np.ndarray) -> Segment:
    return Segment(*(jnp.asarray(field)[index] for field in segments))


def _graded_along(plan: Plan, ends: Array, corners: bool) -> Segment:
    """The cells along the profile, as one segment of arrays."""
    shape, widths, spot = plan.shape, jnp.diff(ends), plan.find(Spots)
    if shape.endless:
        first, last = (1 / scale + 0 * widths for scale in plan.end_layers())
        return Segment(ends[:-1], ends[1:], 1 / first, 1 / last)
    crowding = 1 / plan.layer(ends[1:]) + 0 * widths
    if spot and spot.layer is not None:
        crowding += jnp.where(ends[1:] < 1.001 * spot.radius, 1 / (spot.layer * plan.closest**1.5), 0.0)
    first, last = jnp.concatenate([jnp.asarray([1 / plan.inner_layer()], float), crowding[:-1]]), crowding
    if corners:
        inner = np.arange(len(widths)) > 0
        corner = 1 / (_OF_CELL * widths) + _crowding(plan)
        first, last = first + corner * inner.astype(float), last + corner * inner[::-1].astype(float)
    return Segment(ends[:-1], ends[1:], 1 / first, 1 / last)


def _graded_around(plan: Plan, ends: Array) -> Segment:
    """The cells around. Drift piles gas against the downstream end of each, in a layer that thins as 1/Λ."""
    shape, widths, drive = plan.shape, jnp.diff(ends), plan.setting.drive
    middle = (shape.low + shape.high) / 2
    radius, drag = shape.radius(middle), plan.setting.drag_number / plan.closest**2
    if drive.sliding_angle is not None and not shape.turns:
        drag *= jnp.cos(drive.sliding_angle)
    inner = (np.arange(len(widths)) > 0 if shape.open_sides else np.ones(len(widths))).astype(float)
    corner, still = 1 / (_OF_CELL * widths) + radius * _crowding(plan), radius / plan.layer(middle, drag=0.0)
    if shape.open_sides:
        still += 1 / (shape.high - shape.low)
    drag *= radius**2
    size = jnp.sqrt(1 + drag**2) + jnp.sqrt(1 + plan.setting.sliding_number**2 * float(shape.turns)) / 2
    first, last = (still + (size + side * drag) / 2 + corner * inner[::-side] for side in (-1, 1))
    return Segment(ends[:-1], ends[1:], 1 / first, 1 / last)


def _crowding(plan: Plan) -> Real:
    """One over the scale on which the pressure varies near the smallest patch that has corners."""
    shape = plan.shape
    crowding: Real = 1 / EVEN
    for patch in plan.patches:
        if patch.around is not None:
            low, high = shape.low if patch.low is None else patch.low, shape.high if patch.high is None else patch.high
            size = high - low + (patch.around[1] - patch.around[0]) * shape.radius((low + high) / 2)
            crowding += 1 / (_OF_PATCH * size) ** 2
    return crowding**0.5
