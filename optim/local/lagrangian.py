"""The augmented Lagrangian, and the multipliers that tell what each limit costs."""

import math
from collections.abc import Iterator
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
        self.multipliers, self._at = multipliers, at
        self._prices: list[float] = multipliers.prices.tolist()
        self._penalty, self._goal_penalty = penalty * scale, penalty / scale
        self._row_penalties: dict[int, float] = {}

    def updated(self, point: Point) -> Multipliers:
        """The next estimate of the multipliers."""
        prices = np.zeros(len(self._prices))
        for index, row, price, penalty in self._rows_that_count(point):
            prices[index] = max(price + penalty * row, 0.0)
        return Multipliers(self._weights(point), prices)

    def value(self, point: Point | None) -> float:
        if point is None or (value := point.objective) == math.inf:
            return math.inf
        if value == -math.inf:
            return math.inf if point.violation else -math.inf
        if (new := self._weights(point)) is not (old := self.multipliers.weights):
            value += float((new * self._below_top(point) - (new - old) ** 2 / (2 * self._goal_penalty)).sum())
        for _, row, price, penalty in self._rows_that_count(point):
            row = max(row, -price / penalty)
            value += row * (price + penalty * row / 2)
        return value

    def gradient(self, point: Point) -> np.ndarray:
        return self.updated(point).gradient(point)

    def _rows_that_count(self, point: Point) -> Iterator[tuple[int, float, float, float]]:
        """The index, value, price and penalty of each row that has a price or is passed. They are too few for NumPy."""
        penalties = self._row_penalties
        for index, row in enumerate(point.rows.tolist()):
            if (price := self._prices[index]) or row > 0:
                if index not in penalties:
                    slope = math.hypot(*self._at.row_slopes[index].tolist())
                    penalties[index] = self._penalty / max(slope, min(abs(self._at.rows.item(index)), 1.0), 1e-6) ** 2
                yield index, row, price, penalties[index]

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
