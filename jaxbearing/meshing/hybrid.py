"""The mesh of resolved grooves with inserts or orifices in the smooth band beside them.

Grooves and spots are cut into the same number of elements around. Between a row and the grooves' ends, the mesh's
lines run straight from one pattern to the other.
"""

from collections.abc import Callable
from math import ceil, gcd

import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxbearing.fem.bases import Cell, Values, chain
from jaxbearing.fem.segments import Segment, pick_segment
from jaxbearing.meshing.layout import Layout, along_axis, among
from jaxbearing.meshing.plan import Plan
from jaxbearing.meshing.resolution import chosen, spiral_resolution, spot_resolution
from jaxbearing.meshing.smooth import around_centre
from jaxbearing.meshing.spirals import across_grooves, shear, spiral_segments
from jaxbearing.meshing.spots import Frame, spot_layout
from jaxbearing.numerics.arrays import Real
from jaxbearing.parts.regions import Spirals, Spots


def hybrid_layout(plan: Plan, spirals: Spirals, spots: Spots) -> Layout:
    """One sector if the rotor is centred and the two patterns repeat together, and otherwise all of it."""
    number, grooved, bands = int(spirals.number), spiral_resolution(plan), spiral_segments(plan, spirals)
    smooth = next(band for k, band in enumerate(bands) if k not in spirals.inlets)
    copies = gcd(number, spots.per_row) if spots.rows else number
    copies = copies if plan.centred and copies >= 3 else 1
    parts, degree, lead = grooved.elements, grooved.around, 0
    if spots.rows:
        fed, step = spot_resolution(plan, spots), 2 * number // gcd(2 * number, spots.per_row)
        each = step * ceil(max(spots.width + fed.elements, 2 * parts * number / spots.per_row) / step)
        parts, lead = each * spots.per_row // (2 * number), spots.width // 2
        degree = max(fed.around, ceil(degree * (grooved.elements / parts) ** 0.5))
        band = spot_layout(plan, spots, Frame(smooth, each - spots.width, spots.per_row // copies))
    element = np.arange(2.0 * parts * number // copies)[:, None, None] - lead
    on_ridge, pitch = element // parts % 2, 2 * np.pi / number
    walls = pick_segment(across_grooves(plan, spirals, pitch), on_ridge)

    def in_grooves(x: Array) -> Array:
        return walls.at((element % parts + x) / parts) + element // (2 * parts) * pitch

    if not spots.rows:
        band = _central(plan, spots, smooth, in_grooves)
    low, high = (int(side in spirals.inlets.values()) for side in (-1, 1))
    count = len(band.along.cells)

    def split(segment: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Whether it is grooved, and its number among the spirals' segments and among the band's."""
        own = np.clip(segment - low, 0, count - 1)
        return own != segment - low, np.where(segment < low, 0, np.where(own != segment - low, low + 1, low)), own

    def place(segment: np.ndarray, t: Array, x: Array) -> tuple[Array, Array]:
        is_grooved, outer, own = split(segment)
        s, phi = band.place(own, t, x)
        for end, edge in [(0, 0.0)] * low + [(count - 1, 1.0)] * high if spots.rows else []:
            (s0, _), (s1, phi1) = (
                band.place(np.full((1, 1, 1), end), jnp.full((1, 1, 1), at), x) for at in (1 - edge, edge)
            )
            phi += among(own, [end]) * (s - s0) / (s1 - s0) * (in_grooves(x) - phi1)
        s = jnp.where(is_grooved, pick_segment(bands, outer).at(t), s)
        return s, jnp.where(is_grooved, in_grooves(x) + shear(plan, spirals, outer, s), phi)

    def masks(segment: np.ndarray, x: Values) -> dict[str, Real]:
        is_grooved, _, own = split(segment)
        inside = (~is_grooved).astype(float)
        return {name: mask * inside for name, mask in band.masks(own, x).items()} | {
            "groove": (1 - inside) * (1 - on_ridge)
        }

    degrees = [cell.degree for cell in band.along.cells]
    for end in [0] * low + [-1] * high:
        degrees[end] = max(degrees[end], grooved.across) + 2
    degrees = [grooved.along] * low + degrees + [grooved.along] * high
    along = along_axis(plan, [Cell(k, each) for k, each in enumerate(degrees)])
    return Layout(along, chain(len(element), degree), place, masks, copies > 1, copies, True, True, band.phase)


def _central(plan: Plan, spot: Spots, smooth: Segment, angle: Callable[[Array], Array]) -> Layout:
    """The smooth band around one spot at the closed centre."""
    *inside, beyond = around_centre(plan, spot)
    segments, degree = [*inside, beyond._replace(end=smooth.end, last=smooth.last)], chosen(plan, "rings").along

    def place(segment: np.ndarray, t: Array, x: Array) -> tuple[Array, Array]:
        return pick_segment(segments, segment).at(t), angle(x)

    def masks(segment: np.ndarray, x: Values) -> dict[str, Real]:
        return {"spot": among(segment, range(len(inside))), "core": among(segment, [0])}

    cells = [Cell(k, 3 if spot.level and not k else degree) for k in range(len(segments))]
    return Layout(along_axis(plan, cells), chain(1, 1), place, masks, False)
