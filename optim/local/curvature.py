"""The Lagrangian's inverse Hessian, from optax's L-BFGS."""

from collections.abc import Callable
from functools import cache

import jax
import jax.numpy as jnp
import numpy as np
import optax

from jaxbearing import compiler_options

_MEMORY = 20
_LBFGS = optax.scale_by_lbfgs(memory_size=_MEMORY)
_BLOCK = 8  # vectors are padded to a multiple of this, so that most problems share one compilation


def _inverse(pairs: jax.Array) -> jax.Array:
    """The preconditioner, as a matrix, for the steps and the changes of gradient in `pairs`. The newest is last."""
    steps, changes = jnp.roll(pairs, 1, axis=1)  # optax's second update writes the first place of its memory
    products = (steps * changes).sum(axis=1)
    weights = jnp.where(products == 0, 0.0, 1 / products)

    def column(unit: jax.Array) -> optax.Updates:
        # optax takes differences from its state, but both ends of our pair must use the newest multipliers.
        state = optax.ScaleByLBFGSState(jnp.int32(1), -steps[0], unit - changes[0], steps, changes, weights)
        return _LBFGS.update(unit, state, jnp.zeros_like(unit))[0]

    with jax.numpy_dtype_promotion("standard"):  # optax mixes integers of two widths
        return jnp.asarray(jax.vmap(column)(jnp.eye(steps.shape[1])))


@cache
def _compiled() -> Callable[[np.ndarray], jax.Array]:
    return jax.jit(_inverse, compiler_options=compiler_options(quick=True))


class Curvature:
    """Starts as `reach / scale` times the identity, so that a slope of `scale` gives a step of `reach`."""

    def __init__(self, size: int, scale: float, reach: float) -> None:
        self._scale, self._memory = scale, np.zeros((2, _MEMORY, size + -size % _BLOCK))
        self.inverse = np.eye(size) * reach / scale
        self.pairs = 0

    def learn(self, step: np.ndarray, change: np.ndarray) -> None:
        """Take in a step and the change of gradient along it."""
        length = np.linalg.norm(step)
        if length == 0:
            return
        step, change = step / length, change / length
        if len(step) == 1:  # with one variable, the update and its damping reduce to the secant
            if np.isfinite(curvature := max(step @ change, 0.2 / self.inverse[0, 0])):
                self.inverse, self.pairs = np.array([[1 / curvature]]), self.pairs + 1
            return
        # Powell's damping: a Lagrangian may curve downward, and the estimate must stay positive.
        expected = np.linalg.solve(self.inverse, step)
        if step @ change < 0.2 * (step @ expected):
            share = 0.8 * (step @ expected) / (step @ (expected - change))
            change = share * change + (1 - share) * expected
        self._memory[:, :-1] = self._memory[:, 1:]
        self._memory[:, -1, : len(step)] = step, change / self._scale
        inverse = np.asarray(_compiled()(self._memory))[: len(step), : len(step)] / self._scale
        if np.isfinite(inverse).all():
            sizes, axes = np.linalg.eigh((inverse + inverse.T) / 2)
            self.inverse = (axes * np.maximum(sizes, 1e-12 * sizes[-1])) @ axes.T
            self.pairs += 1
