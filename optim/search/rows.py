"""From the table that a program gives to the goal and the rows of each Point."""

import math
import statistics

import numpy as np

from optim.local.point import SLACK, Point
from optim.problem.program import FLAGS
from optim.problem.statement import Limit, Problem

GAP = 1e-4  # the least margin of geometry, mostly as a share of the span: parts that touch cannot be solved or made
_FAR = 1e9  # stands for infinity in a row


class Rows:
    """Each piece of the goal and each row is (an entry of the table − a shift) × a factor.

    A slope times its variable's `span` is the slope over the unit box. The tables `first` set the limits' `scales`.
    """

    def __init__(self, problem: Problem, span: np.ndarray, first: np.ndarray) -> None:
        _, scenarios, height, width = first.shape
        to_box = np.array([1.0, *span.tolist()])
        self.scales = [
            _scale(limit.value, first[:, :, FLAGS + problem.columns.index(limit.name)] * to_box)
            for limit in problem.limits
        ]
        pieces, sign, count = problem.pieces(*problem.goal), problem.goal.sign, FLAGS + len(problem.columns)
        weights = problem.scenarios.weights.tolist() if problem.mean else [1.0] * scenarios
        goal = [(at * height + FLAGS + piece, 0.0, sign * weights[at]) for at in range(scenarios) for piece in pieces]
        limits = [
            (FLAGS + piece, _aim(problem, limit, scale), limit.sign / scale)
            for limit, scale in zip(problem.limits, self.scales, strict=True)
            for piece in problem.pieces(limit.name, limit.sign)
        ]
        rows = [*limits, *((row, GAP, -1.0) for row in range(count, height))]
        rows = [(at * height + row, shift, factor) for row, shift, factor in rows for at in range(scenarios)]
        index, shifts, factors = zip(*goal, *rows, strict=True)
        self._index, self._factors = np.array(index), np.array(factors)[:, None] * to_box
        self._shifts = np.zeros((len(index), width))
        self._shifts[:, 0] = shifts
        self._pieces, self._limits, self._columns = len(goal), len(limits) * scenarios, slice(FLAGS, count)
        self._groups = scenarios if problem.mean else 1
        self._summed = len(pieces) == 1 < self._groups

    def point(self, x: np.ndarray, table: np.ndarray, warnings: int) -> Point:
        """The design `x`, whose table has an axis along the scenarios."""
        found = (table.reshape(-1, table.shape[-1]).take(self._index, 0) - self._shifts) * self._factors
        goal = found[: self._pieces].reshape(self._groups, -1, found.shape[1])
        if self._summed:
            goal = goal.sum(axis=0, keepdims=True)
        rows, slopes = found[self._pieces :, 0], found[self._pieces :, 1:]
        if not np.vdot(rows, rows) < _FAR**2:
            rows = rows.clip(-_FAR, _FAR)
        if len(rows) > self._limits:  # a margin that no variable changes is as the user wants it, however small
            rows[self._limits :] = np.where(slopes[self._limits :].any(axis=1), rows[self._limits :], -1.0)
        return Point(x, goal[..., 0], goal[..., 1:], rows, slopes, self._limits, table[:, self._columns, 0], warnings)


def _scale(limit: float, entries: np.ndarray) -> float:
    """What an excess is measured against: the limit, kept clear of rounding. For zero, the usual size."""
    # An output may be zero at the first design, and then only its change across the box tells its size.
    sizes = [max(abs(value), math.hypot(*slopes)) for design in entries.tolist() for value, *slopes in design]
    usual = statistics.median([size for size in sizes if math.isfinite(size)] or [0.0])
    return max(abs(limit), 1e-6 * usual) if limit else usual or 1.0


def _aim(problem: Problem, limit: Limit, scale: float) -> float:
    """The value at which a limit's row is zero. Equal limits leave no inside to aim at, so they are widened instead."""
    gaps = [abs(other.value - limit.value) for other in problem.limits if other[:2] == (limit.name, -limit.sign)]
    slack = -SLACK if min(gaps, default=math.inf) < 4 * SLACK * scale else SLACK
    return limit.value - limit.sign * scale * slack
