"""A problem with its counts fixed: from places in the unit box to the Points that the optimisers see."""

from collections import Counter
from collections.abc import Mapping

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
_WIDEST = 64


class Evaluator:
    """`failures` counts the solves that failed, by status."""

    def __init__(self, problem: Problem, counts: Mapping[str, int], lanes: int) -> None:
        self.problem, self.counts = problem, counts
        self.solver = problem.solver(counts, problem.columns, slopes=True)
        memory = problem.form(counts).footprint * (1 + len(problem.relaxed))
        if jax.default_backend() == "cpu":
            check_memory(memory)
        widest, points = min(max(_MEMORY // memory, 1), _WIDEST), lanes * len(problem.scenarios)
        self.width = -(-points // -(-points // widest))
        self.lower = np.zeros(len(problem.relaxed))
        self.upper = np.array([float(variable.low < variable.high) for variable in problem.relaxed])
        self.rules: tuple[str, ...] = ()
        self.scales: list[float] | None = None
        self.failures: Counter[Status] = Counter()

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
        batch = self.run(x, self.problem.solver(self.counts, ()), 1024)
        return {name: margin.min(axis=1) for name, margin in batch.margins.items()}

    def points(self, x: np.ndarray) -> list[Point | None]:
        """Solve the designs `x`. One that fails in any scenario is None."""
        problem, batch = self.problem, self.run(x, self.solver, self.width)
        self.rules = tuple(batch.margins)
        stretch = np.array([v.stretch(x[:, index]) for index, v in enumerate(problem.relaxed)]).reshape(-1, len(x)).T
        values = np.dstack([batch.values, *batch.margins.values()])
        slopes = np.zeros((*values.shape, 0))
        if problem.relaxed:
            slopes = np.concatenate([batch.slopes, *(s[:, :, None] for s in batch.margin_slopes.values())], axis=2)
            slopes = np.where(np.isinf(values)[..., None], 0.0, slopes * stretch[:, None, None])
        used = problem.pieces(*problem.goal) + [
            c for name, sign, _ in problem.limits for c in problem.pieces(name, sign)
        ]
        sound = ~np.isnan(values[..., used]).any(axis=2) & np.isfinite(slopes[:, :, used]).all(axis=(2, 3))
        status = np.where((batch.status == Status.ok) & ~sound, Status.not_converged, batch.status)
        self.failures.update(Status(code) for code in status[status != Status.ok].tolist())
        ok = (status == Status.ok).all(axis=1)
        if self.scales is None and ok.any():
            # An output may be zero at the first design, and then only its change across the box tells its size.
            sizes = np.fmax(abs(values[ok]), np.linalg.norm(slopes[ok], axis=-1))
            self.scales = [
                self._scale(limit.value, sizes[..., problem.columns.index(limit.name)]) for limit in problem.limits
            ]
        warnings = np.bitwise_or.reduce(batch.warnings.astype(int), axis=1)
        return [
            self._point(*each) if good else None for good, *each in zip(ok, x, values, slopes, warnings, strict=True)
        ]

    @staticmethod
    def _scale(limit: float, sizes: np.ndarray) -> float:
        """What an excess is measured against: the limit, kept clear of rounding. For zero, the usual size."""
        sizes = sizes[np.isfinite(sizes)]
        usual = float(np.median(sizes)) if sizes.size else 0.0
        return max(abs(limit), 1e-6 * usual) if limit else usual or 1.0

    def owners(self) -> list[int | str]:
        """For each row, the index of its limit or the name of its rule."""
        problem = self.problem
        limits = [index for index, (name, sign, _) in enumerate(problem.limits) for _ in problem.pieces(name, sign)]
        owners: list[int | str] = [*limits, *self.rules]
        return [owner for owner in owners for _ in range(len(problem.scenarios))]

    def _point(self, x: np.ndarray, values: np.ndarray, slopes: np.ndarray, warnings: int) -> Point:
        problem, size = self.problem, len(x)
        pieces, sign = problem.pieces(*problem.goal), problem.goal.sign
        goal, goal_slopes = sign * values[:, pieces], sign * slopes[:, pieces]
        if problem.mean:
            weights = problem.scenarios.weights
            goal, goal_slopes = goal * weights[:, None], goal_slopes * weights[:, None, None]
            if len(pieces) == 1:
                goal, goal_slopes = goal.sum(axis=0)[None], goal_slopes.sum(axis=0)[None]
        else:
            goal, goal_slopes = goal.reshape(1, -1), goal_slopes.reshape(1, goal.size, size)

        rows, row_slopes = [np.zeros(0)], [np.zeros((0, size))]
        for limit, scale in zip(problem.limits, self.scales or (), strict=True):
            # Equal limits leave no inside to aim at, so they are widened instead.
            gaps = [
                abs(other.value - limit.value) for other in problem.limits if other[:2] == (limit.name, -limit.sign)
            ]
            slack = -SLACK if min(gaps, default=np.inf) < 4 * SLACK * scale else SLACK
            for column in problem.pieces(limit.name, limit.sign):
                rows.append(np.clip(limit.sign * (values[:, column] - limit.value) / scale + slack, -_FAR, _FAR))
                row_slopes.append(limit.sign * slopes[:, column] / scale)
        count = sum(map(len, rows))
        for column in range(len(problem.columns), values.shape[1]):
            # A margin that no variable changes is as the user wants it, however small.
            rows.append(np.where(slopes[:, column].any(axis=1), GAP - values[:, column], -1.0))
            row_slopes.append(-slopes[:, column])
        table = values[:, : len(problem.columns)]
        return Point(
            x, goal, goal_slopes, np.concatenate(rows), np.concatenate(row_slopes), count, table, int(warnings)
        )
