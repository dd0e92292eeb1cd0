"""The Lagrangian's inverse Hessian, from optax's L-BFGS."""

import math
from collections.abc import Callable
from functools import cache

import jax
import jax.numpy as jnp
import numpy as np
import optax
from scipy.linalg.lapack import dsyev

from jaxbearing import compiler_options

_MEMORY = 20
_LBFGS = optax.scale_by_lbfgs(memory_size=_MEMORY)
_BLOCK = 4  # vectors are padded to a multiple of this, so that most problems share one compilation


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
    """Starts as `reach / scale` times the identity, so that a slope of `scale` gives a step of `reach`.

    The inverse Hessian is kept as its eigenvalues `sizes` and its eigenvectors `axes`.
    """

    def __init__(self, size: int, scale: float, reach: float) -> None:
        self._scale, self._memory = scale, np.zeros((2, _MEMORY, size + -size % _BLOCK))
        self.sizes, self.axes = np.array([reach / scale] * size), np.eye(size)
        self.pairs = 0

    def root(self, free: np.ndarray, most: float) -> np.ndarray:
        """R such that R @ R.T is the inverse Hessian of the `free` variables, with no eigenvalue above `most`."""
        if all(free.tolist()):
            return self.axes * np.sqrt(np.minimum(self.sizes, most))
        sizes, axes = np.linalg.eigh((self.axes[free] * self.sizes) @ self.axes[free].T)
        root = np.zeros((len(free), len(sizes)))
        root[free] = axes * np.sqrt(np.minimum(sizes, most))
        return root

    def learn(self, step: np.ndarray, change: np.ndarray) -> None:
        """Take in a step and the change of gradient along it."""
        length = math.hypot(*step.tolist())
        if length == 0:
            return
        if len(step) == 1:  # with one variable, the update and its damping reduce to the secant
            if math.isfinite(curvature := max(change.item() / step.item(), 0.2 / self.sizes.item())):
                self.sizes[0], self.pairs = 1 / curvature, self.pairs + 1
            return
        step, change = step / length, change / length
        # Powell's damping: a Lagrangian may curve downward, and the estimate must stay positive.
        expected = self.axes.dot(step.dot(self.axes) / self.sizes)
        if (found := step.dot(change)) < 0.2 * (foreseen := step.dot(expected)):
            share = 0.8 * foreseen / (foreseen - found)
            change = share * change + (1 - share) * expected
        self._memory[:, :-1] = self._memory[:, 1:]
        self._memory[:, -1, : len(step)] = step, change / self._scale
        inverse = np.asarray(_compiled()(self._memory))[: len(step), : len(step)]
        # LAPACK itself, since NumPy's wrapper takes longer than the work.
        sizes, axes, failed = dsyev(inverse + inverse.T)
        if not failed and math.isfinite(sum(sizes.tolist())):
            self.sizes, self.axes = np.maximum(sizes, 1e-12 * sizes[-1]) / (2 * self._scale), axes
            self.pairs += 1
