"""The one Newton solver, and the one rule for differentiating its root."""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from jaxbearing.numerics.dense import inverse

Residual = Callable[[Array], Array]


class Root(NamedTuple):
    """`x` is differentiable to any order, and is NaN unless `converged`."""

    x: Array
    converged: Array


def find_root(residual: Residual, guess: Array, *, largest_step: Callable[[Array, Array], Array] | None = None) -> Root:
    """Solve residual(x) = 0 for a vector x of order one. `residual` may close over traced parameters.

    `largest_step(x, step)` gives the largest share of `step` that keeps x + share * step admissible.
    """

    def body(state: Any) -> Any:
        x, _, count = state
        step = -inverse(lax.stop_gradient(jax.jacfwd(residual)(x))) @ lax.stop_gradient(residual(x))
        share = 1.0 if largest_step is None else jnp.minimum(1.0, lax.stop_gradient(largest_step(x, step)))
        return x + share * step, jnp.max(jnp.abs(step)), count + 1

    state = (lax.stop_gradient(guess), jnp.asarray(jnp.inf, guess.dtype), 0)
    x, size, _ = lax.while_loop(lambda s: (s[1] > 1e-10) & (s[2] < 50), body, state)
    x = lax.stop_gradient(jnp.where(size <= 1e-10, x, jnp.nan))
    x = lax.custom_root(residual, x, lambda _, x: x, lambda g, y: jnp.linalg.solve(jax.jacfwd(g)(y), y))
    return Root(x, size <= 1e-10)
