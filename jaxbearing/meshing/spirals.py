"""The mesh of spiral grooves: sheared so that each groove is a rectangle, and graded into its walls and ends."""

import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxbearing.fem.bases import Cell, Values, chain, fourier
from jaxbearing.fem.polynomials import gauss
from jaxbearing.fem.segments import Segment, pick, pick_segment
from jaxbearing.meshing.layout import Layout, along_axis, among
from jaxbearing.meshing.plan import Plan
from jaxbearing.meshing.resolution import spiral_resolution
from jaxbearing.numerics.arrays import Real
from jaxbearing.parts.regions import Spirals

# The pitch over the scale of grading, fitted for least error on random thrust, journal and gyroscope bearings.
_INLET, _CLOSED_END, _BEYOND_END = 15.0, 4.0, 2.5
_IN_GROOVE, _ON_RIDGE = (0.4, 40.0), (70.0, 11.0)


def spiral_layout(plan: Plan, spirals: Spirals) -> Layout:
    """One sector when the rotor is centred, and otherwise all of them."""
    resolution, pitch = spiral_resolution(plan), 2 * jnp.pi / spirals.number
    segments = spiral_segments(plan, spirals)
    degrees = [resolution.along if k in spirals.inlets else resolution.across for k in range(len(segments))]
    if len(segments) == 3:
        degrees[1] = 2 * (3 * resolution.across // 4)

    groove, ridge = across_grooves(plan, spirals, pitch)
    parts, sectors = resolution.elements, 1 if plan.centred else int(spirals.number)
    element = np.arange(2.0 * parts * sectors)[:, None, None]
    on_ridge = element // parts % 2

    def place(segment: np.ndarray, t: Array, x: Array) -> tuple[Array, Array]:
        s = pick_segment(segments, segment).at(t)
        phi = pick_segment([groove, ridge], on_ridge).at((element % parts + x) / parts) + element // (2 * parts) * pitch
        return s, phi + shear(plan, spirals, segment, s)

    def masks(segment: np.ndarray, x: Values) -> dict[str, Real]:
        return {"groove": among(segment, spirals.inlets) * (1 - on_ridge)}

    along = along_axis(plan, [Cell(k, degree) for k, degree in enumerate(degrees)])
    around = chain(len(element), resolution.around)
    return Layout(along, around, place, masks, plan.centred, spirals.number / sectors, skewed=True)


def spiral_segments(plan: Plan, spirals: Spirals) -> list[Segment]:
    """The grooved and the smooth stretches of the profile."""
    edges = [plan.shape.low, *spirals.ends, plan.shape.high]
    return [
        Segment(*edges[k : k + 2], *(_end_scale(plan, spirals, edges, k, side) for side in (-1, 1)))
        for k in range(len(edges) - 1)
    ]


def harmonic_layout(plan: Plan, spirals: Spirals, harmonics: int, elements: int) -> Layout:
    """Shikhvatov's basis: a few harmonics across the grooves, and even linear elements along them."""
    segments = [Segment(plan.shape.low, spirals.ends[0]), Segment(spirals.ends[0], plan.shape.high)]
    grooved = round(0.6 * elements)
    counts = [grooved if k in spirals.inlets else elements - grooved for k in range(2)]
    cells = [Cell(k, 1, i / count, (i + 1) / count) for k, count in enumerate(counts) for i in range(count)]
    width, (nodes, shares) = spirals.width_ratio, gauss(3 * harmonics + 4)
    points = jnp.concatenate([width * nodes, width + (1 - width) * nodes])
    weights = jnp.concatenate([width * shares, (1 - width) * shares])
    throughout = spirals._replace(inlets=dict.fromkeys((0, 1), *spirals.inlets.values()))

    def place(segment: np.ndarray, t: Array, x: Array) -> tuple[Array, Array]:
        start, end, *_ = pick_segment(segments, segment)
        s = t * (end - start) + start
        return s, 2 * jnp.pi * x / spirals.number + shear(plan, throughout, segment, s)

    def masks(segment: np.ndarray, x: Values) -> dict[str, Real]:
        return {"groove": jnp.where(x < width, among(segment, spirals.inlets), 0.0)}

    return Layout(
        along_axis(plan, cells), fourier(harmonics, points, weights), place, masks, True, spirals.number, True
    )


def shear(plan: Plan, spirals: Spirals, segment: np.ndarray, s: Array) -> Array:
    """The angle by which a groove at s trails its closed end."""
    sign = sum(inlet * among(segment, [k]) for k, inlet in spirals.inlets.items())
    closed, conformal = pick([spirals.ends[0], spirals.ends[0], spirals.ends[-1]], segment), plan.shape.conformal
    return 1 / jnp.tan(spirals.angle) * sign * (conformal(closed) - conformal(jnp.where(sign != 0, s, closed)))


def _end_scale(plan: Plan, spirals: Spirals, edges: list[Real], k: int, side: int) -> Real:
    """The grading at one end of segment k. The grooves' pattern fades over a share of their pitch."""
    s, outermost = edges[k + (side > 0)], k == (0 if side < 0 else len(edges) - 2)
    if outermost and k not in spirals.inlets:
        return plan.inner_layer() if side < 0 else plan.layer(s)
    pitch = 2 * jnp.pi / spirals.number * plan.shape.radius(s) * jnp.sin(spirals.angle)
    crowding = _INLET if outermost else _CLOSED_END if k in spirals.inlets else _BEYOND_END
    return 1 / (crowding / pitch + 0.5 / plan.layer(s))


def across_grooves(plan: Plan, spirals: Spirals, pitch: Real) -> tuple[Segment, Segment]:
    """The groove and the ridge. Most points go to the wall that meets the closed end in a sharp, singular corner."""
    angle, wall = spirals.angle, spirals.width_ratio * pitch
    # Drift piles gas against the downstream walls, in a layer that thins as 1/Λ.
    drag, thinning = plan.setting.drag_number, 0.05 * (jnp.sin(angle) / plan.closest) ** 2
    drifts = [thinning * (jnp.sqrt(1 + drag**2) + sign * drag) for sign in (-1, 1)]
    # Past a right angle, the mirror image.
    mirrored, deep = (1 - jnp.tanh(6 * jnp.cos(angle))) / 2, (1 + spirals.depth) ** 2

    def scales(first: float, last: float, slowing: Real) -> list[Real]:
        crowdings = (first + mirrored * (last - first), last + mirrored * (first - last))
        return [1 / (crowding / pitch + drift / slowing) for crowding, drift in zip(crowdings, drifts, strict=True)]

    return Segment(0.0, wall, *scales(*_IN_GROOVE, deep)), Segment(wall, pitch, *scales(*_ON_RIDGE, 1))
