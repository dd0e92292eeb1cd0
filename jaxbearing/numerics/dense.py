"""Inverses and eigenvalues of small dense matrices. Nothing here is differentiated."""

from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array, lax

_ELIMINATE_UP_TO = 20  # above this, halving the matrix and multiplying blocks is quicker
_HALVE_UP_TO = 40  # above this, LAPACK's call overhead no longer matters, and it compiles faster


def _stacked(function: Callable[[Array], Any]) -> Callable[[Array], Any]:
    """Apply a function of one stack of matrices to any leading axes, those that `vmap` adds among them."""

    @jax.custom_batching.custom_vmap
    def apply(matrices: Array) -> Any:
        results = function(matrices.reshape(-1, *matrices.shape[-2:]))
        return jax.tree.map(lambda result: result.reshape(*matrices.shape[:-2], *result.shape[1:]), results)

    @apply.def_vmap
    def batched(size: int, in_batched: list[bool], matrices: Array) -> tuple[Any, Any]:
        results = apply(matrices)
        return results, jax.tree.map(lambda _: in_batched[0], results)

    return lambda matrices: apply(lax.stop_gradient(matrices))


def _one_at_a_time(function: Callable[[Array], Any]) -> Callable[[Array], Any]:
    # Two batched LAPACK calls that run side by side can deadlock XLA's CPU thread pool. Single ones cannot.
    return _stacked(lambda stack: lax.platform_dependent(stack, cpu=lambda a: lax.map(function, a), default=function))


def _gauss_jordan(stack: Array) -> Array:
    index = jnp.arange(stack.shape[-1])

    def eliminate(k: Array, a: Array) -> Array:
        on_diagonal, row = (index == k)[:, None], a[k]
        column = jnp.where(on_diagonal, -1, a[:, k])
        row = jnp.where(on_diagonal, 1, row) / row[k]
        return jnp.where(on_diagonal[:, None] | on_diagonal[None], 0, a) - column[:, None] * row[None]

    # With the stack last, each step is one vectorised pass however small the matrices are.
    return jnp.moveaxis(lax.fori_loop(0, len(index), eliminate, jnp.moveaxis(stack, 0, -1)), -1, 0)


def _by_halves(stack: Array) -> Array:
    if stack.shape[-1] <= _ELIMINATE_UP_TO:
        return _gauss_jordan(stack)
    half = stack.shape[-1] // 2
    first = _by_halves(stack[:, :half, :half])
    right, below = first @ stack[:, :half, half:], stack[:, half:, :half] @ first
    last = _by_halves(stack[:, half:, half:] - stack[:, half:, :half] @ right)
    corner = -right @ last
    return jnp.block([[first - corner @ below, corner], [-last @ below, last]])


inverse = _one_at_a_time(jnp.linalg.inv)
eigenpairs = _one_at_a_time(lambda matrix: tuple(jnp.linalg.eig(matrix)))
_unpivoted = _stacked(_by_halves)


def definite_inverse(matrices: Array) -> Array:
    """The inverse of matrices that need no pivoting, such as those of diffusion with drift."""
    return _unpivoted(matrices) if matrices.shape[-1] <= _HALVE_UP_TO else inverse(matrices)
