"""From a formula for one point to a function of arrays, with the rule that a failed point shows no number."""

from collections.abc import Callable
from typing import TypeAlias, TypeVar

import jax
import jax.numpy as jnp
from jaxtyping import Array, Float, Integer

from jaxbearing.numerics.arrays import Flag, Real, Scalar

T = TypeVar("T")
# Results have the shape to which the arguments broadcast.
Values: TypeAlias = Float[Array, "*points"]
Warnings: TypeAlias = Integer[Array, "*points"]


def at_each(point: Callable[..., tuple[T, Flag]], *groups: Real) -> T:
    """Broadcast the groups and apply `point`, which gives a result and whether it holds."""
    arrays = jnp.broadcast_arrays(*(jnp.asarray(group, float) for group in groups))

    def masked(*values: Scalar) -> T:
        result, valid = point(*values)
        valid &= jnp.isfinite(sum(values))
        # Every group is tied to the NaN, so that a failed point has no finite derivative either.
        poison = jnp.where(valid, 0.0, jnp.nan) * sum(values)
        return jax.tree.map(
            lambda x: x + poison if x.dtype.kind == "f" else jnp.where(valid, x, 0).astype(jnp.uint32), result
        )

    results = jax.vmap(masked)(*(array.ravel() for array in arrays))
    return jax.tree.map(lambda x: x.reshape(arrays[0].shape), results)


def is_open(eccentricity: Scalar) -> Flag:
    """Whether the shaft is clear of the sleeve."""
    return (eccentricity >= 0) & (eccentricity < 1)
