"""Whether the mesh is fine enough for an output, judged by the highest polynomial terms of the fields behind it.

The limits come from seeded random bearings at `standard`, compared with `fine`.
"""

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from jaxbearing.film.reynolds import Film
from jaxbearing.film.space import Space
from jaxbearing.numerics.arrays import Flag, Real, Scalar
from jaxbearing.numerics.polynomials import lobatto, to_modes


def tail(space: Space, fields: Array) -> Scalar:
    """The highest term around an element, as a share of the field's size: the largest in this stack of unknowns."""
    if not space.around.chained:
        return jnp.zeros(())
    fields, size = lax.stop_gradient(fields), space.around.size
    highest = to_modes(size)[-1] @ space.around.functions(lobatto(size))[0]
    local = jnp.stack([space.local(field) for field in fields])
    terms = jnp.einsum("kemn,m->ken", local, np.asarray(highest, local.dtype))
    return jnp.max(jnp.max(jnp.abs(terms), (1, 2)) / (jnp.max(jnp.abs(fields), (1, 2, 3)) + 1e-12))


def peak_is_rough(film: Film, w: Array) -> Flag:
    """Whether the peak pressure may be over 1 % off. A peak converges more slowly than a sum such as the load."""
    size = jnp.max(jnp.abs(w))
    return tail(film.space, w[None]) * size > (0.04 if film.mesh.layout.skewed else 0.007) * (1 + size)


def motion_is_rough(film: Film, w: Array, disturbed: Real, lead: Real = 1.0) -> Flag:
    """Whether the film's answer to a motion may be over 5 % off. `disturbed` is the `tail` of that answer.

    Galerkin's error goes as a product of two tails. `lead` is the size of the impedance over that of its damping part,
    which near contact at speed is so small a share that the error swamps it.
    """
    steady = tail(film.space, w[None])
    # The corners of grooves and holes leave large terms that are local, and do little harm.
    allowance = 30.0 if film.mesh.layout.skewed else 1.0
    return (lead * steady * disturbed > 2e-4 * allowance) | (disturbed > 0.15)


def damping_lead(impedance: Array, frequency: Scalar) -> Scalar:
    """The size of an impedance over that of its damping part. In slow motion, both its error and that part vanish."""
    damping = jnp.max(jnp.abs(impedance.imag)) * jnp.maximum(1, 10 / jnp.abs(frequency))
    return lax.stop_gradient(jnp.maximum(1, jnp.max(jnp.abs(impedance)) / (damping + 1e-30)))
