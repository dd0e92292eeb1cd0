"""Inverses of stacks of small dense matrices, for preconditioners. Nothing here is differentiated."""

import jax
import jax.numpy as jnp
from jax import Array, lax


def inverse(matrices: Array) -> Array:
    """The pivoted inverse of one matrix or of a stack."""
    stack = matrices.reshape(-1, *matrices.shape[-2:])
    return _inverse(stack).reshape(matrices.shape)


@jax.custom_batching.custom_vmap
def _inverse(stack: Array) -> Array:
    # Two batched LAPACK calls that run side by side can deadlock XLA's CPU thread pool. Single ones cannot.
    return lax.platform_dependent(stack, cpu=lambda a: lax.map(jnp.linalg.inv, a), default=jnp.linalg.inv)


@_inverse.def_vmap
def _inverse_batched(size: int, batched: list[bool], stack: Array) -> tuple[Array, bool]:
    return inverse(stack), batched[0]
