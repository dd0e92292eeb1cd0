"""The augmented Lagrangian, and the multipliers that tell what each limit costs."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from optim.local.point import Point

_NEAR = 2e-5  # within this of its limit, a row is active


class Multipliers(NamedTuple):
    """A weight for each piece of the goal (each group's sum to one), and a price for each row."""

    weights: np.ndarray
    prices: np.ndarray

    def gradient(self, point: Point) -> np.ndarray:
        """The gradient of the plain Lagrangian."""
        if self.weights.size == 1:
            return point.goal_slopes[0, 0] + self.prices.dot(point.row_slopes)
        return np.einsum("gp,gpn->n", self.weights, point.goal_slopes) + self.prices.dot(point.row_slopes)


class AugmentedLagrangian:
    """Powell, Hestenes and Rockafellar's function, with the penalty scaled by the slopes at one point.

    The largest piece of a group is treated as the least t above all its pieces. Minimising over t in closed form
    leaves a projection on the simplex, so the function is smooth where two pieces cross.
    """

    def __init__(self, multipliers: Multipliers, penalty: float, scale: float, at: Point) -> None:
        self.multipliers = multipliers
        squares = np.maximum(np.vecdot(at.row_slopes, at.row_slopes), np.minimum(at.rows * at.rows, 1.0))
        self._row_penalty = penalty * scale / np.maximum(squares, 1e-12)
        self._row_floor = -multipliers.prices / self._row_penalty
        self._goal_penalty = penalty / scale

    def updated(self, point: Point) -> Multipliers:
        """The next estimate of the multipliers."""
        prices = np.maximum(self.multipliers.prices + self._row_penalty * point.rows, 0.0)
        return Multipliers(self._weights(point), prices)

    def value(self, point: Point | None) -> float:
        if point is None or (value := point.objective) == math.inf:
            return math.inf
        if value == -math.inf:
            return math.inf if point.violation else -math.inf
        if (new := self._weights(point)) is not (old := self.multipliers.weights):
            value += float((new * self._below_top(point) - (new - old) ** 2 / (2 * self._goal_penalty)).sum())
        rows = np.maximum(point.rows, self._row_floor)
        return value + (float(rows.dot(self.multipliers.prices)) + float(rows.dot(self._row_penalty * rows)) / 2)

    def gradient(self, point: Point) -> np.ndarray:
        return self.updated(point).gradient(point)

    def _weights(self, point: Point) -> np.ndarray:
        weights = self.multipliers.weights
        if weights.shape[1] == 1:  # a lone piece has all the weight
            return weights
        return _onto_simplex(weights + self._goal_penalty * self._below_top(point))

    def _below_top(self, point: Point) -> np.ndarray:
        # A piece this far down gets no weight, so the floor changes nothing but an infinity.
        return np.maximum(point.goal - point.goal.max(axis=1, keepdims=True), -4 / self._goal_penalty)


def _onto_simplex(values: np.ndarray) -> np.ndarray:
    falling = -np.sort(-values, axis=1)
    levels = (np.cumsum(falling, axis=1) - 1) / np.arange(1, values.shape[1] + 1)
    return np.maximum(values - levels.max(axis=1, keepdims=True), 0.0)


def active_rows(point: Point) -> np.ndarray:
    """Which rows are at their limits."""
    return point.rows > -_NEAR


def balance(point: Point, lower: np.ndarray, upper: np.ndarray) -> Multipliers:
    """The multipliers of the active pieces, rows and bounds that best cancel the objective's gradient."""
    scale, eye, free = point.steepness or 1.0, np.eye(len(point.x)), lower < upper
    groups, pieces = np.nonzero(point.goal >= point.goal.max(axis=1, keepdims=True) - _NEAR * scale)
    rows = np.flatnonzero(active_rows(point))
    bounds = (-eye[point.x <= lower], eye[point.x >= upper])
    # A variable that cannot move needs no balance, and must not put a price on a limit.
    slopes = np.vstack([point.goal_slopes[groups, pieces] / scale, point.row_slopes[rows], *bounds]) * free
    sums = np.zeros((len(point.goal), len(slopes)))
    sums[groups, np.arange(len(groups))] = 1.0
    heavy = 1e4  # holds each group's weights to a sum of one
    target = np.concatenate([np.zeros(len(eye)), np.full(len(sums), heavy)])
    found, _ = nnls(np.vstack([slopes.T, heavy * sums]), target, maxiter=50 * len(slopes))
    weights, prices = np.zeros(point.goal.shape), np.zeros(len(point.rows))
    weights[groups, pieces] = found[: len(groups)]
    prices[rows] = scale * found[len(groups) : len(groups) + len(rows)]
    return Multipliers(weights, prices)
