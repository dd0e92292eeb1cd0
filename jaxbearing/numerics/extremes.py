"""The least and the greatest of an array, for results that are differentiated."""

from functools import partial

import jax
import jax.numpy as jnp
from jax import Array


@partial(jax.custom_jvp, nondiff_argnums=(1,))
def _least(values: Array, axis: int | None) -> Array:
    return jnp.min(values, axis)


@_least.defjvp
def _mean_slope(axis: int | None, primals: tuple[Array], tangents: tuple[Array]) -> tuple[Array, Array]:
    (values,), (changes,) = primals, tangents
    lowest = jnp.min(values, axis, keepdims=True)
    ties = values <= lowest + 64 * float(jnp.finfo(values.dtype).eps) * (1 + jnp.abs(lowest))
    return _least(values, axis), jnp.sum(jnp.where(ties, changes, 0), axis) / jnp.sum(ties, axis, values.dtype)


def least(values: Array, axis: int | None = None) -> Array:
    """`jnp.min`, with the mean slope of the entries that reach it but for rounding.

    JAX finds those entries by equality. XLA may compute them twice, a bit apart, and the slope is then 0/0.
    """
    return _least(values, axis)


def greatest(values: Array) -> Array:
    """The same for `jnp.max`."""
    return -least(-values)
