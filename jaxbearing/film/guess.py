"""Where the search for a steady film starts."""

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from jaxbearing.fem.polynomials import lobatto
from jaxbearing.fem.space import Space
from jaxbearing.meshing.layout import Layout
from jaxbearing.meshing.mesh import on_points
from jaxbearing.meshing.plan import Plan
from jaxbearing.numerics.circle import cos_sin


def plain_journal(plan: Plan, layout: Layout, space: Space) -> Array:
    """The pressure at the nodes by Ausman's linearisation in p h, which spares one factorisation in three."""
    nodes, free, shape = layout.along.nodes(), space.basis.argmax(axis=0), plan.shape
    x = lobatto(space.around.size)[None, :-1, None]
    s, phi = layout.place(on_points(nodes.segment[free]), jnp.asarray(on_points(nodes.t[free])), jnp.asarray(x))
    cos, sin = cos_sin(phi - plan.position.direction)
    drag, eccentricity = jnp.asarray(plan.setting.drag_number, float), plan.position.eccentricity
    drag = lax.complex(0 * drag, drag)
    rate, distances = jnp.sqrt(1 + drag), (s - shape.low, shape.high - s, shape.high - shape.low)
    from_low, from_high, whole = (jnp.exp(-rate * jnp.asarray(length, complex)) for length in distances)
    wave = (1 + drag * (from_low + from_high) / (1 + whole)) / (1 + drag)
    h = 1 - eccentricity * cos
    p = (1 - eccentricity * (wave.real * cos - wave.imag * sin)) / h
    # Each ring of the film holds the same ∫ h³p² dφ as the edge does.
    step = jnp.roll(phi.reshape(-1, 1, 1), -1, 0) - jnp.roll(phi.reshape(-1, 1, 1), 1, 0)
    weight = (step % (2 * np.pi)).reshape(phi.shape) * h**3
    p *= jnp.sqrt(jnp.sum(weight, (0, 1), keepdims=True) / jnp.sum(weight * p**2, (0, 1), keepdims=True))
    # A sharper peak would undershoot between the nodes, and could lead the search astray.
    return lax.stop_gradient(jnp.where(eccentricity <= 0.8, p, 1))
