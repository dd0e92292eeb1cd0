"""The mesh of rows of round inserts or pockets. Each is one element with its exact rim, so its size enters smoothly.

The square [-1, 1]² maps onto a disc by (α √(1 − β²/2), β √(1 − α²/2)). Between the discs the mesh runs straight from
rim to rim, graded geometrically, which makes the logarithmic pressure around a small hole nearly linear.
"""

from typing import TYPE_CHECKING

import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxbearing.case import substitute
from jaxbearing.film.axes import Cell, chain
from jaxbearing.film.layout import Layout, Segment, along_axis, layer, pick, pick_segment, porous_layer
from jaxbearing.film.resolution import spot_resolution
from jaxbearing.film.surface import Surface
from jaxbearing.fit import row_positions, spot_key
from jaxbearing.parts import Real

if TYPE_CHECKING:
    from jaxbearing.case import Case


def spots_repeat(case: "Case") -> bool:
    """Whether one sector serves. Fewer than three would let the centred bearing feel a force or a direction."""
    shape = case["shape"]
    return shape == "strip" or (shape != "rectangle" and case.centred and case["per_row"] >= 3)


def spot_layout(case: "Case", surface: Surface) -> Layout:
    """Along the profile, segments alternate between the spaces and the rows."""
    # Spots lie all around, in wide gaps and narrow. A mesh that ignores the position also makes stiffness cheap.
    case = substitute(case, eccentricity=0.5) if case.active("eccentricity") else case
    resolution, rows, count = spot_resolution(case), case["rows"], case["per_row"]
    centres = [row / surface.size for row in row_positions(case)]
    radius, pitch = case[str(spot_key(case))] / 2 / surface.size, surface.period / count
    rim = 2.5 * radius
    inside = 1.7 / jnp.sqrt(porous_layer(case, surface)) if case["kind"] == "porous_inserts" else 1e3
    within = Segment(-1.0, 1.0, inside / radius, inside / radius)

    # The spaces reach to the rows' corners, where the mesh leaves a rim.
    corner = radius / np.sqrt(2)
    starts = [surface.low, *(centre + corner for centre in centres)]
    ends = [*(centre - corner for centre in centres), surface.high]
    scales = [1e3 if case["shape"] == "disc" else layer(case, surface, surface.low), *[rim] * 2 * rows]
    scales.append(layer(case, surface, surface.high))
    spaces = [Segment(starts[k], ends[k], *scales[2 * k : 2 * k + 2]) for k in range(rows + 1)]
    arc = pitch * surface.radius(sum(centres) / rows)
    between = Segment(0.0, jnp.sqrt((arc - 2 * corner) ** 2 + rim**2), rim, rim)

    cells: list[Cell] = []
    for segment in range(2 * rows + 1):
        degree = resolution.inside if segment % 2 else resolution.along
        cells.append(Cell(segment, resolution.across if segment % 2 == 0 and 0 < segment < 2 * rows else degree))

    # In each sector one element holds the spot (part -1), and `parts` more fill the space up to the next.
    parts, sectors = resolution.elements, 1 if spots_repeat(case) else count
    open_ends = case["shape"] == "rectangle"
    element = np.arange(sectors * (parts + 1))[:, None, None] - open_ends * (parts // 2)
    part, sector = element % (parts + 1) - 1, element // (parts + 1)
    first = (pitch - 1) / 2 if open_ends else 0.0

    def on_row(centre: Real, beta: Array, x: Array) -> tuple[Array, Array]:
        alpha = jnp.where(part < 0, within.at(x), 1.0)
        along, around = beta * jnp.sqrt(1 - alpha**2 / 2), alpha * jnp.sqrt(1 - beta**2 / 2)
        s, phi = surface.offset(centre, radius * along, radius * around)
        share = jnp.where(part < 0, 0.0, between.share((np.maximum(part, 0) + x) / parts))
        return s, phi + share * (pitch - 2 * phi)

    def place(segment: np.ndarray, t: Array, x: Array) -> tuple[Array, Array]:
        in_row, space = segment % 2 == 1, segment // 2
        below, above = np.where(in_row, space, np.maximum(space - 1, 0)), np.minimum(space, rows - 1)
        at_low, at_high = segment == 0, segment == 2 * rows
        beta = within.at(t)
        s0, phi0 = on_row(pick(centres, below), jnp.where(in_row, beta, 1.0 - 2 * at_low), x)
        s1, phi1 = on_row(pick(centres, above), jnp.asarray(2.0 * at_high - 1), x)
        s0, s1 = jnp.where(at_low, surface.low, s0), jnp.where(at_high, surface.high, s1)
        share = ~in_row * pick_segment(spaces, space).share(t)
        return s0 + share * (s1 - s0), first + sector * pitch + phi0 + share * (phi1 - phi0)

    def phase(x: Array) -> Array:
        # Polynomials cannot cancel e^(iφ) on a disc, so a pocket at one pressure needs a phase that is level there.
        return pitch * jnp.where(part < 0, 0.0, (np.maximum(part, 0) + x) / parts)

    around = chain(len(element), resolution.around, open_ends)
    marked = tuple(range(1, 2 * rows, 2))
    layout = Layout(along_axis(case, cells), around, place, count // sectors, marked, lambda _: part < 0, True, True)
    return layout._replace(phase=phase) if "orifice_diameter" in case else layout
