"""A problem with its counts fixed: from places in the unit box to the Points that the optimisers see."""

import statistics
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

import jax
import numpy as np

from jaxbearing import Status
from jaxbearing.memory import check_memory
from optim.local.point import SLACK, Point
from optim.problem.program import Batch, Solver
from optim.problem.statement import Problem

GAP = 1e-4  # the least margin of geometry, mostly as a share of the span: parts that touch cannot be solved or made
_FAR = 1e9  # stands for infinity in a row
_MEMORY = 2**29
_TRIFLE = 2**24  # bytes for which asking the system takes longer than a solve
_WIDEST = 64


class _LimitRows(NamedTuple):
    """For each piece of each limit, the row is (column - value) / scale + slack. A lower limit's scale is negative."""

    column: np.ndarray
    value: np.ndarray
    scale: np.ndarray
    slack: np.ndarray


class Evaluator:
    """`failures` counts the solves that failed, by status."""

    def __init__(self, problem: Problem, counts: Mapping[str, int], lanes: int, quick: bool = False) -> None:
        self.problem, self.counts, self.quick = problem, counts, quick
        self.solver = problem.solver(counts, problem.columns, slopes=True, quick=quick)
        memory = problem.form(counts).footprint * (1 + len(problem.relaxed))
        if memory > _TRIFLE and jax.default_backend() == "cpu":
            check_memory(memory)
        widest, points = min(max(_MEMORY // memory, 1), _WIDEST), lanes * len(problem.scenarios)
        self.width = -(-points // -(-points // widest))
        self.lower = np.zeros(len(problem.relaxed))
        self.upper = np.array([float(variable.low < variable.high) for variable in problem.relaxed])
        self._goal_columns = problem.pieces(*problem.goal)
        self._limit_columns = [problem.pieces(name, sign) for name, sign, _ in problem.limits]
        self._limit_rows: _LimitRows | None = None
        self.rules: tuple[str, ...] = ()
        self.scales: list[float] | None = None
        self.failures: Counter[Status] = Counter()
        self.warned: Counter[str] = Counter()  # the designs that solved, but with a warning that is ruled out

    def design(self, x: np.ndarray) -> dict[str, float | np.ndarray]:
        """The value of every variable at `x`, whose last axis runs along the relaxed variables."""
        relaxed = {v.name: v.value(x[..., index]) for index, v in enumerate(self.problem.relaxed)}
        values: dict[str, float | np.ndarray] = {**self.counts, **relaxed}
        return {variable.name: values[variable.name] for variable in self.problem.variables}

    def run(self, x: np.ndarray, solver: Solver, width: int) -> Batch:
        """What `solver` gives for the designs `x`, in each scenario."""
        scenarios = self.problem.scenarios
        return solver(scenarios.applied(self.problem.subject, self.design(x)), (len(x), len(scenarios)), width)

    def margins(self, x: np.ndarray) -> dict[str, np.ndarray]:
        """The least margin of each rule of geometry for the designs `x`, without solving them."""
        if not self.problem.subject.has_margins:
            return {}
        batch = self.run(x, self.problem.solver(self.counts, (), quick=True), 1 if len(x) == 1 else 1024)
        return {name: margin.min(axis=1) for name, margin in batch.margins.items()}

    def points(self, x: np.ndarray) -> list[Point | None]:
        """Solve the designs `x`. One that fails in any scenario, or has a warning that is ruled out, is None."""
        problem, batch = self.problem, self.run(x, self.solver, self.width)
        self.rules, values, status = batch.rules, batch.rows, batch.status
        stretch = np.array([v.stretch(x[:, index]) for index, v in enumerate(problem.relaxed)]).reshape(-1, len(x)).T
        slopes = batch.row_slopes * stretch[:, None, None]
        if not (np.isfinite(values).all() and np.isfinite(slopes).all()):
            slopes[np.isinf(values)] = 0.0
            used = [column for columns in (self._goal_columns, *self._limit_columns) for column in columns]
            sound = ~np.isnan(values[..., used]).any(axis=2) & np.isfinite(slopes[:, :, used]).all(axis=(2, 3))
            status = np.where((status == Status.ok) & ~sound, Status.not_converged, status)
        failed = status != int(Status.ok)
        ok = ~failed.any(axis=1)
        if not ok.all():
            self.failures.update(Status(code) for code in status[failed].tolist())
        if self.scales is None and ok.any():
            # An output may be zero at the first design, and then only its change across the box tells its size.
            sizes = np.fmax(abs(values[ok]), np.linalg.norm(slopes[ok], axis=-1))
            self.scales = [
                self._scale(limit.value, sizes[..., problem.columns.index(limit.name)]) for limit in problem.limits
            ]
            self._limit_rows = self._rows_of_limits(self.scales)
        warnings = np.bitwise_or.reduce(batch.warnings, axis=1)
        for name, bits in problem.avoided:
            self.warned[name] += int((warned := ok & (warnings & bits != 0)).sum())
            ok = ok & ~warned
        return [self._point(x[at], values[at], slopes[at], warnings[at]) if ok[at] else None for at in range(len(x))]

    @staticmethod
    def _scale(limit: float, sizes: np.ndarray) -> float:
        """What an excess is measured against: the limit, kept clear of rounding. For zero, the usual size."""
        sizes = sizes[np.isfinite(sizes)]
        usual = statistics.median(sizes.tolist()) if sizes.size else 0.0
        return max(abs(limit), 1e-6 * usual) if limit else usual or 1.0

    def owners(self) -> list[int | str]:
        """For each row, the index of its limit or the name of its rule."""
        problem = self.problem
        limits = [index for index, (name, sign, _) in enumerate(problem.limits) for _ in problem.pieces(name, sign)]
        owners: list[int | str] = [*limits, *self.rules]
        return [owner for owner in owners for _ in range(len(problem.scenarios))]

    def _rows_of_limits(self, scales: list[float]) -> _LimitRows:
        limits, rows = self.problem.limits, []
        for limit, scale, columns in zip(limits, scales, self._limit_columns, strict=True):
            # Equal limits leave no inside to aim at, so they are widened instead.
            gaps = [abs(other.value - limit.value) for other in limits if other[:2] == (limit.name, -limit.sign)]
            slack = -SLACK if min(gaps, default=np.inf) < 4 * SLACK * scale else SLACK
            rows += [(column, limit.value, limit.sign * scale, slack) for column in columns]
        column, *numbers = np.array(rows).reshape(-1, 4).T
        return _LimitRows(column.astype(int), *(each[:, None] for each in numbers))

    def _point(self, x: np.ndarray, values: np.ndarray, slopes: np.ndarray, warnings: int) -> Point:
        problem, size, limits = self.problem, len(x), self._limit_rows
        assert limits is not None
        pieces, sign = self._goal_columns, problem.goal.sign
        goal, goal_slopes = sign * values[:, pieces], sign * slopes[:, pieces]
        if problem.mean:
            weights = problem.scenarios.weights
            goal, goal_slopes = goal * weights[:, None], goal_slopes * weights[:, None, None]
            if len(pieces) == 1:
                goal, goal_slopes = goal.sum(axis=0)[None], goal_slopes.sum(axis=0)[None]
        else:
            goal, goal_slopes = goal.reshape(1, -1), goal_slopes.reshape(1, goal.size, size)

        count = len(problem.columns)
        table, values, slopes = values[:, :count], values.T, slopes.swapaxes(0, 1)
        excess = ((values[limits.column] - limits.value) / limits.scale + limits.slack).clip(-_FAR, _FAR)
        # A margin that no variable changes is as the user wants it, however small.
        overlap = np.where(slopes[count:].any(axis=2), GAP - values[count:], -1.0)
        rows = np.concatenate([excess, overlap]).ravel()
        row_slopes = np.concatenate([slopes[limits.column] / limits.scale[..., None], -slopes[count:]])
        return Point(x, goal, goal_slopes, rows, row_slopes.reshape(len(rows), size), excess.size, table, int(warnings))
