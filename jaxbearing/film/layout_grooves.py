"""The mesh of spiral grooves: sheared so that each groove is a rectangle, and graded into its walls and ends."""

from typing import TYPE_CHECKING, Any

import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxbearing.film.axes import Cell, chain, fourier
from jaxbearing.film.layout import TUNE, Layout, Segment, along_axis, closest, drag_number, layer, pick, pick_segment
from jaxbearing.film.layout_smooth import groove_ends
from jaxbearing.film.resolution import groove_resolution
from jaxbearing.film.surface import Surface
from jaxbearing.numerics.polynomials import gauss
from jaxbearing.parts import Real

if TYPE_CHECKING:
    from jaxbearing.case import Case


def groove_layout(case: "Case", surface: Surface) -> Layout:
    """One sector when the rotor is centred, and otherwise all of them."""
    resolution, (ends, inlets) = groove_resolution(case), groove_ends(case, surface)
    pitch, width = 2 * jnp.pi / case["groove_count"], case["groove_width_ratio"]
    edges = [surface.low, *ends, surface.high]
    scales = [_corner_scale(case, surface, s, pitch) for s in ends]
    for position, segment, s in ((0, 0, surface.low), (len(edges), len(ends), surface.high)):
        smooth = 1e3 if case["shape"] == "disc" else layer(case, surface, s)
        scales.insert(position, _corner_scale(case, surface, s, pitch) if segment in inlets else smooth)
    segments = [Segment(*edges[k : k + 2], *scales[k : k + 2]) for k in range(len(ends) + 1)]
    degrees = [resolution.along if k in inlets else resolution.across for k in range(len(segments))]
    if len(segments) == 3:
        degrees[1] = 2 * (3 * resolution.across // 4)

    # Drift piles gas against the downstream wall of each groove and ridge, in a layer that thins as 1/Λ.
    drift = jnp.sqrt(1 + drag_number(case) ** 2) * (jnp.sin(case["groove_angle"]) / closest(case)) ** 2
    corner, deep = TUNE["gx"] * pitch, 1 + case["groove_depth"] / case["clearance"]
    groove = Segment(0.0, width * pitch, corner, 1 / (1 / corner + TUNE.get("gd", 0.3) * drift / deep**2))
    ridge = Segment(width * pitch, pitch, corner, 1 / (1 / corner + TUNE.get("gd", 0.3) * drift))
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
    width, (points, weights) = case["groove_width_ratio"], gauss(3 * case["harmonics"] + 4)
    points, weights = (
        jnp.concatenate([width * points, width + (1 - width) * points]),
        jnp.concatenate([width * weights, (1 - width) * weights]),
    )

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


def _corner_scale(case: "Case", surface: Surface, s: Real, pitch: Real) -> Real:
    """The pattern of the grooves fades over a share of their pitch, and is sharpest at their corners."""
    return 1 / (
        1 / (TUNE["gy"] * pitch * surface.radius(s) * jnp.sin(case["groove_angle"]))
        + TUNE.get("gl", 1.0) / layer(case, surface, s)
    )
