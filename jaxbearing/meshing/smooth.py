"""The mesh of a film with no features around it: plain, porous, line-fed, narrow-grooved or fed at the centre."""

from collections.abc import Callable

import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxbearing.fem.bases import Around, Cell, Values, chain, fourier
from jaxbearing.fem.segments import EVEN, Segment, pick, pick_segment
from jaxbearing.meshing.layout import Layout, along_axis, among
from jaxbearing.meshing.plan import Plan
from jaxbearing.meshing.resolution import Resolution, is_uniform, smooth_resolution
from jaxbearing.numerics.arrays import Real
from jaxbearing.parts.regions import Lines, Spirals, Spots

_LEVEL_DEGREE = 3  # enough for a hole that is at one pressure


def smooth_layout(plan: Plan) -> Layout:
    """Segments between the lines or steps of the profile, and around it a mesh that crowds into the narrow gap."""
    shape, lines, spirals, spot = plan.shape, plan.find(Lines), plan.find(Spirals), plan.find(Spots)
    resolution = smooth_resolution(plan, bool(lines or spirals))
    segments = around_centre(plan, spot) if spot else _between(plan, lines.positions if lines else [], spirals)
    degrees = [resolution.along] * len(segments)
    if spot and spot.level:
        degrees[0] = _LEVEL_DEGREE
    elif len(segments) % 2:
        degrees[len(segments) // 2] = resolution.across
    cells = [Cell(k, degree) for k, degree in enumerate(degrees)]
    along = along_axis(plan, cells, tuple(range(1, len(segments))) if lines else (), resolution.spare_along)
    around, angle = smooth_around(plan, resolution)

    def place(segment: np.ndarray, t: Array, x: Array) -> tuple[Array, Array]:
        return pick_segment(segments, segment).at(t), angle(x)

    def masks(segment: np.ndarray, x: Values) -> dict[str, Real]:
        if spirals:
            inlet = pick([float(spirals.inlets.get(k, 0)) for k in range(len(segments))], segment)
            return {"groove": inlet**2, "inlet": inlet}
        return {"spot": among(segment, range(len(segments) - 1)), "core": among(segment, [0])} if spot else {}

    return Layout(along, around, place, masks, sector=is_uniform(plan) and shape.turns)


def smooth_around(plan: Plan, resolution: Resolution) -> tuple[Around, Callable[[Array], Array]]:
    """The basis around a film with no borders across that way, and φ as a function of its x."""
    shape, lines, count = plan.shape, plan.find(Lines), resolution.elements
    if is_uniform(plan):
        return fourier(0, np.zeros(1), np.ones(1)), lambda x: x * shape.period

    def placed(x: Array) -> Array:
        turn = (np.arange(float(count))[:, None, None] + x) / count
        if shape.open_sides:
            return Segment(-0.5, 0.5, *plan.end_layers()).at(turn)
        angle, crowding = 2 * jnp.pi * turn, 0.5 * plan.position.eccentricity
        shift = 2 * jnp.arctan(crowding * jnp.sin(angle) / (1 + crowding * jnp.cos(angle)))
        return plan.position.direction + angle - shift

    # Where back-flow begins, the flow law of a line is steep, and only many points integrate its slope.
    density = 6 if lines and lines.steep else 1
    return chain(count, resolution.around, (0,) * shape.open_sides, density, resolution.spare_around), placed


def _between(plan: Plan, joints: list[Real], spirals: Spirals | None) -> list[Segment]:
    edges = [plan.shape.low, *(spirals.ends if spirals else joints), plan.shape.high]
    if plan.shape.endless:  # the runner slides along the profile
        return [Segment(edges[k], edges[k + 1], *plan.end_layers()) for k in range(len(edges) - 1)]
    scales = [plan.inner_layer(), *map(plan.layer, edges[1:])]
    return [Segment(*edges[k : k + 2], *scales[k : k + 2]) for k in range(len(edges) - 1)]


def around_centre(plan: Plan, spot: Spots) -> list[Segment]:
    """The stretches within and beyond a spot at the closed centre."""
    low, rim, high = plan.shape.low, spot.radius, plan.shape.high
    beyond = Segment(rim, high, plan.layer(rim), plan.layer(high))
    if spot.core is not None:
        return [Segment(low, spot.core), Segment(spot.core, rim, 0.7 * spot.core), beyond]
    return [Segment(low, rim, last=EVEN if spot.layer is None else spot.layer * plan.closest**1.5), beyond]
