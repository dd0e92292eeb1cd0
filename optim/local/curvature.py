"""The Lagrangian's inverse Hessian, from optax's L-BFGS."""

import jax
import jax.numpy as jnp
import numpy as np
import optax

_LBFGS = optax.scale_by_lbfgs(memory_size=20)
_BLOCK = 8  # vectors are padded to a multiple of this, so that most problems share one compilation


@jax.jit
def _remember(
    state: optax.ScaleByLBFGSState, step: jax.Array, change: jax.Array
) -> tuple[jax.Array, optax.ScaleByLBFGSState]:
    """Store one pair, and apply the new preconditioner to each unit vector."""

    def column(unit: jax.Array) -> tuple[optax.Updates, optax.OptState]:
        # optax takes differences from its state, but both ends of our pair must use the newest multipliers.
        before = state._replace(count=jnp.maximum(state.count, 1), params=-step, updates=unit - change)
        return _LBFGS.update(unit, before, jnp.zeros_like(step))

    with jax.numpy_dtype_promotion("standard"):  # optax mixes integers of two widths
        matrix, states = jax.vmap(column)(jnp.eye(len(step)))
    return jnp.asarray(matrix), jax.tree.map(lambda leaf: leaf[0], states)


_empty = jax.jit(_LBFGS.init)


class Curvature:
    """Starts as `reach / scale` times the identity, so that a slope of `scale` gives a step of `reach`."""

    def __init__(self, size: int, scale: float, reach: float) -> None:
        self._scale, self._padding = scale, -size % _BLOCK
        self._state = _empty(np.zeros(size + self._padding))
        self.inverse = np.eye(size) * reach / scale
        self.pairs = 0

    def learn(self, step: np.ndarray, change: np.ndarray) -> None:
        """Take in a step and the change of gradient along it."""
        length = np.linalg.norm(step)
        if length == 0:
            return
        step, change = step / length, change / length
        # Powell's damping: a Lagrangian may curve downward, and the estimate must stay positive.
        expected = np.linalg.solve(self.inverse, step)
        if step @ change < 0.2 * (step @ expected):
            share = 0.8 * (step @ expected) / (step @ (expected - change))
            change = share * change + (1 - share) * expected
        pair = (np.pad(vector, (0, self._padding)) for vector in (step, change / self._scale))
        matrix, self._state = _remember(self._state, *pair)
        inverse = np.asarray(matrix)[: len(step), : len(step)] / self._scale
        if np.isfinite(inverse).all():
            sizes, axes = np.linalg.eigh((inverse + inverse.T) / 2)
            self.inverse = (axes * np.maximum(sizes, 1e-12 * sizes[-1])) @ axes.T
            self.pairs += 1
