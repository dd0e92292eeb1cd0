"""The mesh of a film with no features around it: plain, porous, line-fed, narrow-grooved or fed at the centre."""

from typing import TYPE_CHECKING

import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxbearing.declarations.parameters import LINES
from jaxbearing.film.axes import Cell, chain, fourier
from jaxbearing.film.layout import Layout, Segment, along_axis, drag_number, layer, pick_segment, porous_layer
from jaxbearing.film.resolution import is_uniform, smooth_resolution
from jaxbearing.film.surface import Surface
from jaxbearing.fit import is_central, row_positions, spot_key
from jaxbearing.parts import Real

if TYPE_CHECKING:
    from jaxbearing.case import Case


def groove_ends(case: "Case", surface: Surface) -> tuple[list[Real], dict[int, int]]:
    """Where the grooves end, and for each grooved segment whether its inlet is at its high (+1) or low (-1) end."""
    # A sliver of smooth film always remains, so that the mesh keeps its shape at full extent.
    reach = (case["groove_extent"] - 1e-4 * case["groove_extent"] ** 64) * (surface.high - surface.low)
    if case["shape"] in ("journal", "sphere"):
        return [surface.low + reach / 2, surface.high - reach / 2], {0: -1, 2: 1}
    return ([surface.low + reach], {0: -1}) if case["shape"] == "hemispheres" else ([surface.high - reach], {1: 1})


def smooth_layout(case: "Case", surface: Surface, moving: bool) -> Layout:
    """Segments between the lines or steps of the profile, and around it a mesh that crowds into the narrow gap."""
    resolution, shape = smooth_resolution(case, moving), case["shape"]
    segments, marked = _segments(case, surface)
    degrees = [resolution.along] * len(segments)
    if len(segments) % 2:
        degrees[len(segments) // 2] = resolution.across
    lines = tuple(range(1, len(segments))) if case["kind"] in LINES else ()
    along = along_axis(case, [Cell(k, degree) for k, degree in enumerate(degrees)], lines)
    uniform = is_uniform(case)
    # Where back-flow begins, the flow law of a line is steep, and only many points integrate its slope.
    count, density = resolution.elements, 6 if case["kind"] == "orifice_lines" else 1
    if uniform:
        around = fourier(0, np.zeros(1), np.ones(1))
    else:
        around = chain(count, resolution.around, shape == "rectangle", density)

    def place(segment: np.ndarray, t: Array, x: Array) -> tuple[Array, Array]:
        s = pick_segment(segments, segment).at(t)
        if uniform:
            return s, x * surface.period
        turn = (np.arange(count)[:, None, None] + x) / count
        if shape == "rectangle":
            return s, Segment(-0.5, 0.5, *end_layers(case, surface)).at(turn)
        angle, crowding = 2 * jnp.pi * turn, 0.5 * case["eccentricity"]
        shift = 2 * jnp.arctan(crowding * jnp.sin(angle) / (1 + crowding * jnp.cos(angle)))
        return s, case["displacement_angle"] + angle - shift

    return Layout(along, around, place, marked=marked)


def end_layers(case: "Case", surface: Surface) -> tuple[Real, Real]:
    """The scales at the upstream and downstream ends of a slider, where drift makes a layer 1/Λ thick."""
    drag, still = drag_number(case) * jnp.cos(case["sliding_angle"]), layer(case, surface, 0.0, drag=0.0)
    still = 1 / (1 / still + 1 / (surface.high - surface.low))
    size = jnp.sqrt(1 + drag**2)
    return 1 / (1 / still + (size - drag) / 2), 1 / (1 / still + (size + drag) / 2)


def _segments(case: "Case", surface: Surface) -> tuple[list[Segment], tuple[int, ...]]:
    low, high = surface.low, surface.high
    joints: list[Real] = []
    marked: tuple[int, ...] = ()
    if case["kind"] in LINES:
        joints = [row / surface.size for row in row_positions(case)]
    elif "groove_count" in case:
        joints, inlets = groove_ends(case, surface)
        marked = tuple(inlets)
    elif is_central(case):
        rim = case[str(spot_key(case))] / 2 / surface.size
        inside = 1 / jnp.sqrt(porous_layer(case, surface)) if case["kind"] == "porous_inserts" else 1e3
        return [
            Segment(low, rim, last=inside),
            Segment(rim, high, layer(case, surface, rim), layer(case, surface, high)),
        ], (0,)
    edges = [low, *joints, high]
    scales = [1e3 if case["shape"] == "disc" else layer(case, surface, low)]
    scales += [layer(case, surface, s) for s in edges[1:]]
    if case["shape"] == "strip":
        before, after = end_layers(case, surface)
        return [Segment(edges[k], edges[k + 1], before, after) for k in range(len(joints) + 1)], marked
    return [Segment(*edges[k : k + 2], *scales[k : k + 2]) for k in range(len(joints) + 1)], marked
