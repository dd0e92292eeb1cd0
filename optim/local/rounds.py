"""Any optax optimiser, in the classical rounds of the augmented Lagrangian."""

from collections import deque
from collections.abc import Generator

import numpy as np
import optax

from optim.local.descent import descend, restore
from optim.local.lagrangian import AugmentedLagrangian, Multipliers
from optim.local.optax_steps import Stepper
from optim.local.point import Ending, Point, Run, Stop

_TOLERANCE = 1e-4  # on the gradient, relative to the first
_ROUND = 100  # the most steps between two updates of the multipliers
_LANDING = 5


def in_rounds(
    optimizer: optax.GradientTransformationExtraArgs,
    start: Point,
    lower: np.ndarray,
    upper: np.ndarray,
    max_iterations: int,
) -> Run:
    """Minimise from `start` with `optimizer`, renewing the multipliers and the penalty after each round."""
    stepper, path = Stepper(optimizer, start, lower, upper), [start]
    multipliers = Multipliers(np.full(start.goal.shape, 1 / start.goal.shape[1]), np.zeros(len(start.rows)))
    penalty, tolerance, last_error, rounds = 10.0, 1e-2, np.inf, 0
    stop = Stop.infinite if np.isinf(start.objective) else None
    while stop is None:
        stepper.merit, rounds = AugmentedLagrangian(multipliers, penalty, stepper.scale, start), rounds + 1
        end = yield from _round(stepper, path, tolerance, min(_ROUND, max_iterations + 1 - len(path)))
        if end is Stop.infinite:
            stop = end
            break
        multipliers, old = stepper.merit.updated(path[-1]), multipliers
        changes = abs(multipliers.prices - old.prices) * np.linalg.norm(start.row_slopes, axis=1) / stepper.scale
        error = max([*changes, abs(multipliers.weights - old.weights).max()]) / penalty
        settled = abs(_downhill(stepper, path[-1])).max() < _TOLERANCE
        if error < _TOLERANCE / 100 and (settled or end in (Stop.edge, Stop.stalled)):
            stop = (Stop.converged if start.steepness else Stop.flat) if settled else end
        elif max(len(path), rounds) > max_iterations:
            stop = Stop.exhausted
        elif penalty > 1e7:
            stop = Stop.stalled
        elif error > max(last_error / 2, _TOLERANCE / 100) and end is not Stop.exhausted:
            penalty *= 3
        tolerance, last_error = max(min(tolerance / 3, error), _TOLERANCE / 10), error
    point = path[-1]
    if stop is Stop.converged:
        # The rounds only come near a bound or a limit. A few default steps land on it, so that it is seen to be active.
        landed = yield from descend(point, lower, upper, _LANDING)
        path += landed.path[1:]
        point = landed.point
    if point.violation:
        # The rounds approach a limit from either side, and the answer must be inside.
        point, _ = yield from restore(point, path, lower, upper, len(path) + 50)
    if stop is not Stop.converged or point.violation:
        point = min(path, key=lambda other: other.rank)
    return Ending(point, Stop.blocked if point.violation else stop, path, lower, upper)


def _downhill(stepper: Stepper, point: Point) -> np.ndarray:
    return np.clip(point.x - stepper.merit.gradient(point) / stepper.scale, stepper.lower, stepper.upper) - point.x


def _round(
    stepper: Stepper, path: list[Point], tolerance: float, steps: int
) -> Generator[np.ndarray, Point | None, Stop]:
    """Lower one augmented Lagrangian, from the end of `path`."""
    recent, share, restarted = deque([stepper.merit.value(path[-1])], maxlen=10), 1.0, False
    for _ in range(steps):
        downhill = _downhill(stepper, path[-1])
        if abs(downhill).max() < tolerance:
            return Stop.converged
        # On a bound the sine is flat, so a variable that should leave it needs a push.
        flat = (abs(np.cos(2 * stepper.angles)) < 0.01) & (abs(downhill) > tolerance)
        push = 0.02 * np.sign(downhill * np.cos(2 * stepper.angles)) * flat
        update = push if push.any() else (yield from stepper.update(path[-1]))
        while share * abs(update).max() > (1e-5 if stepper.met_failure else 1e-12):
            new = yield from stepper.solve(stepper.angles + share * update)
            # Momentum may climb for a while, but not above the last few values, and never into a failed solve.
            if new is not None and stepper.merit.value(new) <= max(recent):
                stepper.angles, share, restarted = stepper.angles + share * update, min(1.0, 1.5 * share), False
                path.append(new)
                recent.append(stepper.merit.value(new))
                break
            share /= 2
        else:
            if restarted or stepper.met_failure:
                return Stop.edge if stepper.met_failure else Stop.stalled
            # A schedule may warm up from no step at all, and a restart would keep it there.
            if update.any():
                stepper.restart()
            share, restarted = 1.0, True
        if np.isinf(path[-1].objective):
            return Stop.infinite
    return Stop.exhausted
