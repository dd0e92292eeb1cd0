"""Any optax optimiser, in the classical rounds of the augmented Lagrangian."""

from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import optax

from optim.descent import restore
from optim.lagrangian import AugmentedLagrangian, Multipliers
from optim.point import Ending, Point, Run, Stop
from optim.step import moved

_TOLERANCE = 1e-4  # on the gradient, relative to the first
_ROUND = 100  # the most steps between two updates of the multipliers

Probe = Callable[[np.ndarray], Point | None]


class _WantsValues(Exception):
    """The optimiser calls the function itself, as a line search does."""


def _refuse(angles: jax.Array) -> jax.Array:
    raise _WantsValues


@partial(jax.jit, static_argnums=0)
def _compiled_update(optimizer: Any, gradient: Any, state: Any, angles: Any, value: Any) -> Any:
    return optimizer.update(gradient, state, angles, value=value, grad=gradient, value_fn=_refuse)


class _Walk:
    """The optimiser moves angles, whose sines span the box: every value is within bounds, and a bound is reached."""

    def __init__(self, optimizer: Any, start: Point, lower: np.ndarray, upper: np.ndarray, probe: Probe) -> None:
        self.optimizer, self.lower, self.upper, self.probe = optimizer, lower, upper, probe
        self.scale, self.eager = start.steepness or 1.0, False
        share = (start.x - lower) / np.where(lower < upper, upper - lower, 1.0)
        self.angles = np.arcsin(2 * share - 1) / 2
        self.state = optimizer.init(jnp.asarray(self.angles))
        self.seen: dict[bytes, Point | None] = {}

    def place(self, angles: np.ndarray) -> np.ndarray:
        return moved(self.lower, (self.upper - self.lower) * (1 + np.sin(2 * angles)) / 2, self.lower, self.upper)

    def measure(self, merit: AugmentedLagrangian, point: Point | None, angles: np.ndarray) -> tuple[float, np.ndarray]:
        value = merit.value(point) / self.scale
        if point is None or not np.isfinite(value):
            return value, np.zeros(len(angles))
        return value, merit.gradient(point) / self.scale * (self.upper - self.lower) * np.cos(2 * angles)

    def update(self, merit: AugmentedLagrangian, point: Point) -> np.ndarray:
        value, gradient = self.measure(merit, point, self.angles)
        self.seen = {point.x.tobytes(): point}
        if not self.eager:
            try:
                update, self.state = _compiled_update(self.optimizer, gradient, self.state, self.angles, value)
                return np.asarray(update)
            except _WantsValues:
                self.eager = True
        # Uncompiled, a line search calls the one compiled model, instead of holding several copies of it.
        with jax.disable_jit():
            extras = {"value": jnp.asarray(value), "grad": jnp.asarray(gradient), "value_fn": self._function(merit)}
            update, self.state = self.optimizer.update(extras["grad"], self.state, jnp.asarray(self.angles), **extras)
        return np.asarray(update)

    def _function(self, merit: AugmentedLagrangian) -> Callable[[jax.Array], jax.Array]:
        def solved(angles: jax.Array) -> tuple[float, np.ndarray]:
            x = self.place(np.asarray(angles))
            if x.tobytes() not in self.seen:
                with jax.disable_jit(False):
                    self.seen[x.tobytes()] = self.probe(x)
            return self.measure(merit, self.seen[x.tobytes()], np.asarray(angles))

        def rule(primals: tuple[jax.Array], tangents: tuple[jax.Array]) -> tuple[jax.Array, jax.Array]:
            value, gradient = solved(*primals)
            return jnp.asarray(value), jnp.vdot(gradient, *tangents)

        function = jax.custom_jvp(lambda angles: jnp.asarray(solved(angles)[0]))
        function.defjvp(rule)
        return function


def in_rounds(
    optimizer: optax.GradientTransformationExtraArgs,
    probe: Probe,
    start: Point,
    lower: np.ndarray,
    upper: np.ndarray,
    max_iterations: int,
) -> Run:
    """Minimise from `start` with `optimizer`. `probe` solves a design for an optimiser that has its own line search."""
    walk, path, point = _Walk(optimizer, start, lower, upper, probe), [start], start
    multipliers = Multipliers(np.full(start.goal.shape, 1 / start.goal.shape[1]), np.zeros(len(start.rows)))
    penalty, tolerance, last_error, share, steps = 10.0, 1e-2, np.inf, 1.0, 0
    stop = Stop.infinite if np.isinf(start.objective) else None
    while stop is None:
        merit = AugmentedLagrangian(multipliers, penalty, walk.scale, start)
        recent, stuck = deque([merit.value(point)], maxlen=10), None
        for _ in range(_ROUND):
            downhill = np.clip(point.x - merit.gradient(point) / walk.scale, lower, upper) - point.x
            slope, steps = abs(downhill).max(initial=0.0), steps + 1
            if slope < tolerance or steps > max_iterations:
                break
            # On a bound the sine is flat, so a variable that should leave it needs a push.
            push = 0.02 * np.sign(downhill * np.cos(2 * walk.angles)) * (abs(np.cos(2 * walk.angles)) < 0.01)
            push *= abs(downhill) > tolerance
            update = push if push.any() else walk.update(merit, point)
            for _ in range(20):
                x = walk.place(walk.angles + share * np.nan_to_num(update))
                new = walk.seen[x.tobytes()] if x.tobytes() in walk.seen else (yield x)
                # Momentum may climb for a while, but not above the last few values, and never into a failed solve.
                if new is not None and merit.value(new) <= max(recent):
                    walk.angles, share = walk.angles + share * np.nan_to_num(update), min(1.0, 1.5 * share)
                    path.append(point := new)
                    recent.append(merit.value(new))
                    stuck = None
                    break
                share /= 2
            else:
                if stuck:
                    break
                stuck = Stop.stalled if new is not None else Stop.edge
                walk.state, share = optimizer.init(jnp.asarray(walk.angles)), 1.0
            if np.isinf(point.objective):
                return Ending(point, Stop.infinite, path, lower, upper)
        multipliers, old = merit.updated(point), multipliers
        changes = abs(multipliers.prices - old.prices) * np.linalg.norm(start.row_slopes, axis=1) / walk.scale
        error = max([*changes, abs(multipliers.weights - old.weights).max()]) / penalty
        if error < _TOLERANCE / 100 and (stuck or slope < _TOLERANCE):
            stop = stuck or Stop.converged
        elif steps > max_iterations or penalty > 1e7:
            stop = Stop.exhausted if steps > max_iterations else Stop.stalled
        elif error > last_error / 2 and (stuck or slope < tolerance):
            penalty *= 3
        tolerance, last_error = max(min(tolerance / 3, error), _TOLERANCE / 10), error
        share = 1.0 if stuck else share
    if point.violation:
        # The rounds approach a limit from either side, and the answer must be inside.
        point, _ = yield from restore(point, path, lower, upper, len(path) + 50)
    if stop is not Stop.converged or point.violation:
        point = min(path, key=lambda other: other.rank)
    return Ending(point, stop, path, lower, upper)
