"""Where the search for a steady film starts."""

from typing import TYPE_CHECKING

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from jaxbearing.film.gap import UNEVEN
from jaxbearing.film.layout import Layout, drag_number
from jaxbearing.film.space import Space
from jaxbearing.film.surface import Surface
from jaxbearing.numerics.circle import cos_sin
from jaxbearing.numerics.polynomials import lobatto

if TYPE_CHECKING:
    from jaxbearing.case import Case


def first_guess(case: "Case", surface: Surface, layout: Layout, space: Space, power: int) -> Array:
    """The unknowns, p to this power less one."""
    plain = not any(name in case for name in ("kind", "groove_count", "inner_pressure", "outer_pressure"))
    plain = plain and not any(case.active(name) for name in UNEVEN)
    if case["shape"] == "journal" and plain and space.around.chained:
        # A sharper peak would undershoot between the nodes, and could lead the search astray.
        p = jnp.where(case["eccentricity"] <= 0.8, _plain_journal(case, surface, layout, space), 1)
        return lax.stop_gradient(p**power - 1)
    guess = jnp.zeros(space.shape)
    if "kind" in case:
        guess += ((case["supply_pressure"] / case["ambient_pressure"]) ** power - 1) / 3
    return guess.at[0, 0].set(0) if space.around.open_ends else guess


def _plain_journal(case: "Case", surface: Surface, layout: Layout, space: Space) -> Array:
    """The pressure at the nodes by Ausman's linearisation in p h, which spares one factorisation in three."""
    nodes, free = layout.along.nodes(), space.basis.argmax(axis=0)
    x = lobatto(space.around.size)[None, :-1, None]
    s, phi = layout.place(nodes.segment[free], jnp.asarray(nodes.t[free]), jnp.asarray(x))
    cos, sin = cos_sin(phi - case["displacement_angle"])
    drag, eccentricity = 1j * drag_number(case), case["eccentricity"]
    rate = jnp.sqrt(1 + drag)
    inward = jnp.exp(-rate * (s - surface.low)) + jnp.exp(-rate * (surface.high - s))
    wave = (1 + drag * inward / (1 + jnp.exp(-rate * (surface.high - surface.low)))) / (1 + drag)
    h = 1 - eccentricity * cos
    p = (1 - eccentricity * (wave.real * cos - wave.imag * sin)) / h
    # Each ring of the film holds the same ∫ h³p² dφ as the edge does.
    step = jnp.roll(phi.reshape(-1, 1, 1), -1, 0) - jnp.roll(phi.reshape(-1, 1, 1), 1, 0)
    weight = (step % (2 * np.pi)).reshape(phi.shape) * h**3
    return p * jnp.sqrt(jnp.sum(weight, (0, 1)) / jnp.sum(weight * p**2, (0, 1)))
