"""The best step for a quadratic model of the Lagrangian, within the bounds and the linearised rows."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from optim.local.lagrangian import Multipliers
from optim.local.point import Point


class Step(NamedTuple):
    move: np.ndarray
    multipliers: Multipliers


def best_step(point: Point, inverse_hessian: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> Step | None:
    """The step and its multipliers, or None if no step in the box meets the linearised rows."""
    free, count = (lower < upper).nonzero()[0], len(point.goal)
    size, steepness = len(free), point.steepness or 1e-12 / np.trace(inverse_hessian)
    sizes, axes = np.linalg.eigh(inverse_hessian[free[:, None], free])
    # With move = root @ z the model is round. A step far longer than the box would only cost precision.
    own = axes * np.sqrt(np.minimum(sizes, 1e4 / steepness))
    root = np.zeros((len(lower), size))
    root[free] = own
    # Each group's top is an unknown too, with a slight curvature that keeps the problem strictly convex.
    top = math.sqrt(100 * steepness * math.sqrt(len(lower)))

    below = point.goal - point.goal.max(axis=1, keepdims=True)
    groups, pieces = np.isfinite(below).nonzero()
    rows = (point.rows + abs(point.row_slopes) @ (upper - lower) > 0).nonzero()[0]
    room = np.concatenate([-below[groups, pieces], -point.rows[rows], (upper - point.x)[free], (point.x - lower)[free]])
    matrix = np.zeros((len(room), size + count))
    slopes = np.concatenate([point.goal_slopes[groups, pieces], point.row_slopes[rows]])
    matrix[:, :size] = np.concatenate([slopes @ root, own, -own])
    matrix[np.arange(len(groups)), size + groups] = -top
    room[: len(groups)] -= top * top
    solution = _least_distance(matrix, room)
    if solution is None:
        return None
    nearest, duals = solution
    weights, prices = np.zeros(below.shape), np.zeros(len(point.rows))
    weights[groups, pieces] = duals[: len(groups)]
    prices[rows] = duals[len(groups) : len(groups) + len(rows)]
    sums = weights.sum(axis=1, keepdims=True)
    if not (sums > 0).all():
        return None
    return Step(root @ nearest[: root.shape[1]], Multipliers(weights / sums, prices / sums.mean()))


def _least_distance(matrix: np.ndarray, room: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """The shortest w with matrix @ w <= room, and its multipliers, by Lawson and Hanson's reduction to NNLS."""
    norms = np.sqrt((matrix * matrix).sum(axis=1))
    if not norms.all():
        if (room[norms == 0] < 0).any():
            return None
        norms[norms == 0] = 1.0
    need = -room / norms
    size = need.max()
    system = np.concatenate([-matrix.T / norms, need[None] / size])
    found, residual = nnls(system, np.eye(len(system))[-1], maxiter=50 * len(need))
    if residual < 1e-6:
        return None
    duals = size * found / residual**2 / norms
    return -duals @ matrix, duals


def moved(x: np.ndarray, move: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    """x + move, and exactly on a bound where only rounding keeps it off."""
    new = x + move
    return np.where(new < lower + 1e-10, lower, np.where(new > upper - 1e-10, upper, new))
