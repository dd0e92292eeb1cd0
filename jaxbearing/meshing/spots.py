"""The mesh of rows of round inserts or pockets. Elements follow each rim exactly, so its size enters smoothly.

The square [-1, 1]² maps onto a disc by (α √(1 − β²/2), β √(1 − α²/2)). Between the discs the mesh runs straight from
rim to rim, graded geometrically, which makes the logarithmic pressure around a small hole nearly linear.
A spot with a core is that disc within a ring of eight more cells, across which the logarithm is exactly linear.
"""

from functools import reduce
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxbearing.fem.bases import Cell, Values, chain
from jaxbearing.fem.segments import EVEN, Segment, pick, pick_segment
from jaxbearing.meshing.borders import borders_along, divided, region_masks, spread
from jaxbearing.meshing.layout import Layout, along_axis
from jaxbearing.meshing.plan import Plan
from jaxbearing.meshing.resolution import spot_resolution
from jaxbearing.numerics.arrays import Real
from jaxbearing.parts.regions import Arcs, Spots


class Frame(NamedTuple):
    """What another mesh sets for the rows within it: their `band`, the `parts` of a space around, and the `sectors`."""

    band: Segment
    parts: int
    sectors: int


def spot_layout(plan: Plan, spots: Spots, frame: Frame | None = None) -> Layout:
    """Along the profile, the spaces alternate with the rows. Around it, they alternate with the spots."""
    if plan.position.x is not None:
        # Spots lie all around, in wide gaps and narrow. A mesh that ignores the position also makes stiffness cheap.
        plan = plan._replace(position=plan.position._replace(eccentricity=0.5))
    shape, resolution, rows = plan.shape, spot_resolution(plan, spots), len(spots.rows)
    pitch, width = shape.period / spots.per_row, spots.width
    band = frame.band if frame else Segment(shape.low, shape.high, plan.inner_layer(), plan.layer(shape.high))
    if arcs := plan.find(Arcs):
        pitch = arcs.arc * arcs.count / spots.per_row
    inside = EVEN if spots.layer is None else 1.7 * spots.layer * plan.closest**1.5 / spots.radius
    within, (spaces, between) = Segment(-1.0, 1.0, inside, inside), _spaces(plan, spots, pitch, band)

    cuts = _cuts(plan, spots)
    pieces = 1 if cuts is None else cuts.shape[1] - 1  # of each space
    inner, outer = ([_share_of(degree, pieces)] * pieces for degree in (resolution.across, resolution.along))
    degrees = [*inner, *[resolution.inside] * width] * rows + outer
    degrees[:pieces] = outer

    # Fewer than three spots would let a centred bearing feel a force or a direction.
    repeats = shape.endless or (not shape.open_sides and plan.centred and spots.per_row >= 3)
    parts, sectors = frame[1:] if frame else (resolution.elements, 1 if repeats else spots.per_row)
    # In each sector the spot has the parts below zero, and `parts` more fill the space up to the next.
    element = np.arange(sectors * (parts + width))[:, None, None]
    # An open strip, or each arc, begins and ends in the middle of a space.
    held = tuple(range(0, len(element), len(element) // arcs.count)) if arcs else (0,) * shape.open_sides
    arc, element = np.divmod(element, len(element) // max(len(held), 1))
    element = element - bool(held) * (parts // 2)
    sector, part = element // (parts + width), element % (parts + width) - width
    column = part + (width + 1) // 2
    start = ((pitch - 1) / 2 if shape.open_sides else 0.0) + sector.astype(float) * pitch
    if arcs:
        start += arcs.start + arc * arcs.pitch + pitch / 2

    def on_row(centre: Real, beta: Array, b: Array, x: Array) -> tuple[Real, Real]:
        alpha, a = _in_spot(np.where(part < 0, column, 2), within, x)
        along, around = _on_spot(spots, alpha, beta, a, b)
        s, phi = shape.offset(centre, along, around)
        share = jnp.where(part < 0, 0.0, between.share((np.maximum(part, 0.0) + x) / parts))
        return s, phi + share * (pitch - 2 * phi)

    def cell_of(segment: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The space before it, whether it is in a row, and which cell of that row, from the middle."""
        space, index = np.divmod(segment, width + pieces)
        return space, index >= pieces, index - pieces - width // 2

    def place(segment: np.ndarray, t: Array, x: Array) -> tuple[Array, Array]:
        space, in_row, cell = cell_of(segment)
        below, above = np.where(in_row, space, np.maximum(space - 1, 0)), np.minimum(space, rows - 1)
        at_low, at_high = segment < pieces, space == rows
        s0, phi0 = on_row(pick(spots.rows, below), *_in_spot(np.where(in_row, cell, 2 - 4 * at_low), within, t), x)
        s1, phi1 = on_row(pick(spots.rows, above), jnp.asarray(2.0 * at_high - 1), jnp.ones(()), x)
        s0, s1 = jnp.where(at_low, band.start, s0), jnp.where(at_high, band.end, s1)
        if cuts is None:
            share = turn = jnp.where(in_row, 0.0, pick_segment(spaces, space).share(t))
        else:
            piece = np.where(in_row, 0, segment % (width + pieces))
            low, high = cuts[space, piece], cuts[space, piece + 1]
            s0, s1 = jnp.where(piece > 0, low, s0), jnp.where(piece < pieces - 1, high, s1)
            share = jnp.where(in_row, 0.0, Segment(low, high, *(_scale(plan, spots, s) for s in (low, high))).share(t))
            turn = (share + piece.astype(float)) / pieces
        return share * (s1 - s0) + s0, turn * (phi1 - phi0) + phi0 + start

    def masks(segment: np.ndarray, x: Values) -> dict[str, Real]:
        space, in_row, cell = cell_of(segment)
        spot = in_row & (part < 0)
        own: dict[str, Real] = {"spot": spot.astype(float)}
        own["core"] = (spot & (cell == 0) & (column == 0)).astype(float)
        if not (plan.patches or borders_along(plan)):
            return own
        piece, ends = np.where(in_row, 0, segment % (width + pieces)), _cuts_in_place(plan, spots)
        middle = (ends[space, piece] + ends[space, piece + 1]) / 2
        return own | region_masks(plan, jnp.where(in_row, pick(spots.rows, np.minimum(space, rows - 1)), middle), 0.0)

    def phase(x: Array) -> Array:
        # Polynomials cannot cancel e^(iφ) on a disc, so a spot at one pressure needs a phase that is level there.
        return jnp.where(part < 0, 0.0, (np.maximum(part, 0.0) + x) / parts) * pitch + sector.astype(float) * pitch

    along = along_axis(plan, [Cell(k, degree) for k, degree in enumerate(degrees)], spare=resolution.spare_along)
    around = chain(len(element), resolution.around, held, spare=resolution.spare_around)
    layout = Layout(along, around, place, masks, repeats and shape.turns, spots.per_row // sectors, True, True)
    return layout._replace(phase=phase) if spots.level else layout


def _spaces(plan: Plan, spots: Spots, pitch: Real, band: Segment) -> tuple[list[Segment], Segment]:
    """The stretches between the rows, and that between two spots. They reach to where the mesh leaves a rim."""
    shape, rows, rim, corner = plan.shape, spots.rows, 2.5 * spots.radius, spots.radius / 2**0.5
    starts, ends = [band.start, *(row + corner for row in rows)], [*(row - corner for row in rows), band.end]
    scales = [band.first, *[rim] * 2 * len(rows), band.last]
    arc = pitch * shape.radius(sum(rows) / len(rows))
    spaces = [Segment(starts[k], ends[k], *scales[2 * k : 2 * k + 2]) for k in range(len(rows) + 1)]
    return spaces, Segment(0.0, jnp.sqrt((arc - 2 * corner) ** 2 + rim**2), rim, rim)


def _cuts_in_place(plan: Plan, spots: Spots) -> Array:
    """For each space, its ends and the rings that cut it into pieces: the borders of zones and of narrow grooves."""
    shape, borders = plan.shape, borders_along(plan)
    starts, ends = ([row + side * spots.radius for row in spots.rows] for side in (1, -1))
    borders = [jnp.clip(border, shape.low, shape.high) for border in borders]
    return jnp.stack([divided(borders, *pair) for pair in zip([shape.low, *starts], [*ends, shape.high], strict=True)])


def _cuts(plan: Plan, spots: Spots) -> Array | None:
    """The same with a least width for each piece, or None if there are no such borders."""
    return jax.vmap(spread)(_cuts_in_place(plan, spots)) if borders_along(plan) else None


def _share_of(degree: int, pieces: int) -> int:
    """The degree of each piece of a space. Any one of them may take nearly all of it."""
    return degree if pieces == 1 else max(degree - 1, 3) if degree < 8 else degree * 3 // 4


def _scale(plan: Plan, spots: Spots, s: Array) -> Array:
    """The grading at the end of a piece: that of an edge, and finer toward a row."""
    s = jnp.maximum(s, spots.radius) if plan.shape.closed_centre else s
    from_row = reduce(jnp.minimum, (jnp.abs(s - row) for row in spots.rows))
    return 1 / (1 / (from_row + 1.5 * spots.radius) + 1 / plan.layer(s))


def _in_spot(cell: np.ndarray, within: Segment, t: Array) -> tuple[Array, Array]:
    """The coordinate on the square, and the share of the ring crossed, in the disc (0), the ring (±1) or beyond."""
    crossed = np.where(cell == 1, 0.0, cell != 0) + np.where(np.abs(cell) == 1, cell, 0.0) * t
    return jnp.where(cell == 0, within.at(t), np.sign(cell).astype(float)), crossed


def _on_spot(spots: Spots, alpha: Array, beta: Array, a: Array, b: Array) -> tuple[Real, Real]:
    """The displacement from a spot's centre, along and around."""
    along, around = beta * jnp.sqrt(1 - alpha**2 / 2), alpha * jnp.sqrt(1 - beta**2 / 2)
    if spots.core is None:
        return spots.radius * along, spots.radius * around
    # The side cells narrow outward to an eighth of a turn, which makes room on the rim for the corner cells.
    size, turn = spots.core * jnp.exp((a + b - a * b) * jnp.log(spots.radius / spots.core)), jnp.pi / 8 * (b - a)
    cos, sin = jnp.cos(alpha * beta * turn), jnp.sin(alpha * beta * turn)
    return size * (along * cos + around * sin), size * (around * cos - along * sin)
