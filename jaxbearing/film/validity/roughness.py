"""Whether the mesh is fine enough for an output, judged by the highest polynomial terms of the fields behind it.

The limits come from seeded random bearings at `standard`, compared with `fine`.
"""

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from jaxbearing.fem.polynomials import lobatto, to_modes
from jaxbearing.film.equation import Equation
from jaxbearing.film.moved_gap import sample
from jaxbearing.numerics.arrays import Flag, Real, Scalar


def is_rough(film: Equation, x: Array) -> Flag:
    """Whether the load may be over 1 % off."""
    along, around = film.mesh.layout.along, film.space.around
    if not around.chained and around.size > 1:
        return jnp.asarray(False)
    nodes = lobatto(around.size) if around.chained else np.zeros(1)
    nodal = lax.stop_gradient(sample(film, lax.stop_gradient(x), np.eye(len(film.space.basis)), nodes))
    size = jnp.max(jnp.abs(nodal)) + 1e-6
    rough = jnp.any(jnp.abs(nodal @ along.tails().T) > 0.08 * size)
    if around.chained:
        rough |= jnp.any(jnp.abs(jnp.einsum("q,eqp->ep", to_modes(around.size)[-1], nodal)) > 0.04 * size)
    return rough


def peak_is_rough(film: Equation, x: Array) -> Flag:
    """Whether the peak pressure may be over 1 % off. A peak converges more slowly than a sum such as the load."""
    w = film.split(x)[0]
    size = jnp.max(jnp.abs(w))
    return film.space.tail(w) * size > (0.04 if film.mesh.layout.skewed else 0.007) * (1 + size)


def motion_is_rough(film: Equation, x: Array, disturbed: Real, lead: Real = 1.0) -> Flag:
    """Whether the film's answer to a motion may be over 5 % off. `disturbed` is the tail of that answer.

    Galerkin's error goes as a product of two tails. `lead` is the size of the impedance over that of its damping part,
    which near contact at speed is so small a share that the error swamps it.
    """
    # The corners of grooves and holes leave large terms that are local, and do little harm.
    allowance = 30.0 if film.mesh.layout.skewed else 1.0
    return (lead * film.space.tail(film.split(x)[0]) * disturbed > 2e-4 * allowance) | (disturbed > 0.15)


def damping_lead(impedance: Array, frequency: Scalar) -> Scalar:
    """The size of an impedance over that of its damping part. In slow motion, both its error and that part vanish."""
    damping = jnp.max(jnp.abs(impedance.imag)) * jnp.maximum(1, 10 / jnp.abs(frequency))
    return lax.stop_gradient(jnp.maximum(1, jnp.max(jnp.abs(impedance)) / (damping + 1e-30)))
