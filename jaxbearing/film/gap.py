"""The gap between the surfaces, grooves and pockets aside, and how each rigid motion closes it."""

from typing import TYPE_CHECKING

import jax.numpy as jnp
from jax import Array, lax

from jaxbearing.declarations.parameters import FLAT, SLIDING
from jaxbearing.film.surface import Surface
from jaxbearing.numerics.circle import cos_sin
from jaxbearing.parts import Real

if TYPE_CHECKING:
    from jaxbearing.case import Case

MOTIONS = "xyzab"  # along x, y and z; about x and y
UNEVEN = ("tilt", "axial_eccentricity", "taper", "crown", "saddle", "lobe_amplitude", "gap_function")


def closing(case: "Case", surface: Surface, motion: str, s: Real, phi: Real) -> Real:
    """The gap that one unit of a rigid motion of the shaft closes."""
    if motion == "z":
        return surface.axial(s)
    if case["shape"] in SLIDING:
        return {"a": s, "b": -phi if case["shape"] == "rectangle" else 0.0}.get(motion, 0.0)
    size = surface.radial(s) if motion in "xy" else surface.lever(s)
    cos, sin = cos_sin(phi)
    return size * {"x": cos, "y": sin, "a": -sin, "b": cos}[motion]


def gap(case: "Case", surface: Surface, s: Real, phi: Real) -> Real:
    """The gap in clearances."""
    h = jnp.ones(())
    if case.active("eccentricity"):
        (cos, sin), (x, y) = cos_sin(phi), cos_sin(case["displacement_angle"])
        h -= case["eccentricity"] * surface.radial(s) * (x * cos + y * sin)
    if case.active("axial_eccentricity"):
        h -= case["axial_eccentricity"] * surface.axial(s)
    if case.active("tilt"):
        direction = jnp.pi / 2 if case["shape"] == "strip" else case["tilt_direction"]
        about_x, about_y = (closing(case, surface, motion, s, phi) for motion in "ab")
        angle = case["tilt"] * surface.size / case["clearance"] * (-1 if case["shape"] in FLAT else 1)
        h -= angle * (about_y * jnp.cos(direction) - about_x * jnp.sin(direction))
    return h + _form_error(case, surface, s, phi) / case["clearance"]


def _form_error(case: "Case", surface: Surface, s: Real, phi: Real) -> Real:
    shape, error = case["shape"], 0.0
    # From -1 on the inner edge to 1 on the outer one; a disc's middle is its centre.
    place = jnp.abs(s) if shape == "hemispheres" else s
    place = s if shape == "disc" else (2 * place - surface.low - surface.high) / (surface.high - surface.low)
    if case.active("taper"):
        error += case["taper"] * (place if shape == "disc" else place / 2)
    if case.active("crown"):
        error += case["crown"] * place**2
    if case.active("saddle"):
        error += case["saddle"] * ((2 * phi) ** 2 - place**2 if shape == "rectangle" else s**2 * jnp.cos(2 * phi))
    if case.active("lobe_amplitude"):
        wave = jnp.cos(case["lobe_count"] * (phi - case["lobe_angle"]))
        error -= case["lobe_amplitude"] * wave * (s**2 if shape == "disc" else 1.0)
    if case.active("gap_function"):
        error += drawn_gap(case, surface, s, phi) * case["clearance"]
    return error


def drawn_gap(case: "Case", surface: Surface, s: Real, phi: Real) -> Real:
    """What `gap_function` adds, in clearances."""
    shape = case["shape"]
    angle = phi if shape == "rectangle" else 0 * phi if shape == "strip" else phi % (2 * jnp.pi)
    return case["gap_function"](*jnp.broadcast_arrays(s * surface.size, angle)) / case["clearance"]


def minimum_gap(case: "Case", surface: Surface) -> Array:
    """The narrowest gap in clearances, by a search that closes in on the best point of a grid."""
    if not any(case.active(name) for name in UNEVEN):
        widest = surface.low if case["shape"] == "hemispheres" else 0.0
        return jnp.asarray(1 - case["eccentricity"] * surface.radial(widest))
    bounded = case["shape"] == "rectangle"
    sides = jnp.array([1.0, -1.0] if case["shape"] == "hemispheres" else [1.0])[:, None, None]

    def position(u: Array, v: Array) -> tuple[Array, Array]:
        return surface.low + u * (surface.high - surface.low), v - 0.5 if bounded else turned + 2 * jnp.pi * v

    def best(u: Array, v: Array) -> tuple[Array, Array, Array]:
        u, v = jnp.clip(u, 0, 1), jnp.clip(v, 0, 1) if bounded else v
        s, phi = position(u[:, None], v)
        h = jnp.broadcast_to(lax.stop_gradient(gap(case, surface, sides * s, phi)), (len(sides), len(u), len(v)))
        side, i, j = jnp.unravel_index(jnp.argmin(h), h.shape)
        return sides[side, 0, 0], u[i], v[j]

    # Ties go to the first point, the direction of displacement, which gives the one-sided slope when centred.
    turned = case["displacement_angle"]
    along = 64 if case.active("gap_function") else 8
    around = 192 if case.active("gap_function") or case.active("lobe_amplitude") else 16
    side, u, v = best(jnp.linspace(0, 1, along + 1), jnp.linspace(0, 1, around + 1))
    steps = jnp.array([0, -1, 1, -2, 2, -3, 3]) / 4

    def zoom(level: Array, found: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
        return best(found[1] + steps / along / 4.0**level, found[2] + steps / around / 4.0**level)

    side, u, v = lax.fori_loop(0, 5, zoom, (side, u, v))
    s, phi = position(u, v)
    return gap(case, surface, side * s, phi)
