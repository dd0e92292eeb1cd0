"""The mesh of spiral grooves: sheared so that each groove is a rectangle, and graded into its walls and ends."""

from typing import TYPE_CHECKING, Any

import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxbearing.film.axes import Cell, chain, fourier
from jaxbearing.film.layout import Layout, Segment, along_axis, closest, drag_number, layer, pick, pick_segment
from jaxbearing.film.layout_smooth import groove_ends
from jaxbearing.film.resolution import groove_resolution
from jaxbearing.film.surface import Surface
from jaxbearing.numerics.polynomials import gauss
from jaxbearing.parts import Real

if TYPE_CHECKING:
    from jaxbearing.case import Case

# The pitch over the scale of grading, fitted for least error on random thrust, journal and gyroscope bearings.
_INLET, _CLOSED_END, _BEYOND_END = 15.0, 4.0, 2.5
_IN_GROOVE, _ON_RIDGE = (0.4, 40.0), (70.0, 11.0)


def groove_layout(case: "Case", surface: Surface) -> Layout:
    """One sector when the rotor is centred, and otherwise all of them."""
    resolution, (ends, inlets) = groove_resolution(case), groove_ends(case, surface)
    pitch, edges = 2 * jnp.pi / case["groove_count"], [surface.low, *ends, surface.high]
    segments = [
        Segment(*edges[k : k + 2], *(_end_scale(case, surface, edges, inlets, k, side) for side in (-1, 1)))
        for k in range(len(ends) + 1)
    ]
    degrees = [resolution.along if k in inlets else resolution.across for k in range(len(segments))]
    if len(segments) == 3:
        degrees[1] = 2 * (3 * resolution.across // 4)

    groove, ridge = _across_grooves(case, pitch)
    parts, sectors = resolution.elements, 1 if case.centred else int(case["groove_count"])
    element = np.arange(2 * parts * sectors)[:, None, None]
    on_ridge = element // parts % 2

    def place(segment: np.ndarray, t: Array, x: Array) -> tuple[Array, Array]:
        s = pick_segment(segments, segment).at(t)
        phi = pick_segment([groove, ridge], on_ridge).at((element % parts + x) / parts) + element // (2 * parts) * pitch
        return s, phi + _shear(case, surface, ends, inlets, segment, s)

    along = along_axis(case, [Cell(k, degree) for k, degree in enumerate(degrees)])
    around = chain(len(element), resolution.around)
    return Layout(along, around, place, case["groove_count"] / sectors, tuple(inlets), lambda _: on_ridge == 0, True)


def harmonic_layout(case: "Case", surface: Surface) -> Layout:
    """Shikhvatov's basis: a few harmonics across the grooves, and even linear elements along them."""
    ends, inlets = groove_ends(case, surface)
    segments = [Segment(surface.low, ends[0]), Segment(ends[0], surface.high)]
    grooved = round(0.6 * case["elements"])
    counts = [grooved if k in inlets else case["elements"] - grooved for k in range(2)]
    cells = [Cell(k, 1, i / count, (i + 1) / count) for k, count in enumerate(counts) for i in range(count)]
    width, (nodes, shares) = case["groove_width_ratio"], gauss(3 * case["harmonics"] + 4)
    points = jnp.concatenate([width * nodes, width + (1 - width) * nodes])
    weights = jnp.concatenate([width * shares, (1 - width) * shares])

    def place(segment: np.ndarray, t: Array, x: Array) -> tuple[Array, Array]:
        start, end, *_ = pick_segment(segments, segment)
        s = start + t * (end - start)
        throughout = dict.fromkeys((0, 1), *inlets.values())
        return s, 2 * jnp.pi * x / case["groove_count"] + _shear(case, surface, ends, throughout, segment, s)

    def in_groove(x: Any) -> Any:
        return x < width

    around = fourier(case["harmonics"], points, weights)
    return Layout(along_axis(case, cells), around, place, case["groove_count"], tuple(inlets), in_groove, True)


def _shear(
    case: "Case", surface: Surface, ends: list[Real], inlets: dict[int, int], segment: np.ndarray, s: Array
) -> Array:
    """The angle by which a groove at s trails its closed end."""
    sign = sum(inlet * (segment == k) for k, inlet in inlets.items())
    closed = pick([ends[0], ends[0], ends[-1]], segment)
    return (
        -sign
        * (surface.conformal(jnp.where(sign, s, closed)) - surface.conformal(closed))
        / jnp.tan(case["groove_angle"])
    )


def _end_scale(case: "Case", surface: Surface, edges: list[Real], inlets: dict[int, int], k: int, side: int) -> Real:
    """The grading at one end of segment k. The grooves' pattern fades over a share of their pitch."""
    s, outermost = edges[k + (side > 0)], k == (0 if side < 0 else len(edges) - 2)
    if outermost and k not in inlets:
        return 1e3 if case["shape"] == "disc" else layer(case, surface, s)
    pitch = 2 * jnp.pi / case["groove_count"] * surface.radius(s) * jnp.sin(case["groove_angle"])
    crowding = _INLET if outermost else _CLOSED_END if k in inlets else _BEYOND_END
    return 1 / (crowding / pitch + 0.5 / layer(case, surface, s))


def _across_grooves(case: "Case", pitch: Real) -> tuple[Segment, Segment]:
    """The groove and the ridge. Most points go to the wall that meets the closed end in a sharp, singular corner."""
    angle, wall = case["groove_angle"], case["groove_width_ratio"] * pitch
    # Drift piles gas against the downstream walls, in a layer that thins as 1/Λ.
    drag, thinning = drag_number(case), 0.05 * (jnp.sin(angle) / closest(case)) ** 2
    drifts = [thinning * (jnp.sqrt(1 + drag**2) + sign * drag) for sign in (-1, 1)]
    # Past a right angle, the mirror image.
    mirrored = (1 - jnp.tanh(6 * jnp.cos(angle))) / 2
    deep = (1 + case["groove_depth"] / case["clearance"]) ** 2

    def scales(first: float, last: float, slowing: Real) -> list[Real]:
        crowdings = (first + mirrored * (last - first), last + mirrored * (first - last))
        return [1 / (crowding / pitch + drift / slowing) for crowding, drift in zip(crowdings, drifts, strict=True)]

    return Segment(0.0, wall, *scales(*_IN_GROOVE, deep)), Segment(wall, pitch, *scales(*_ON_RIDGE, 1))
