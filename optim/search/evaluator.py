"""A problem with its counts fixed: from places in the unit box to the Points that the optimisers see."""

import math
from collections import Counter
from collections.abc import Mapping
from functools import reduce
from operator import or_

import jax
import numpy as np

from jaxbearing import Status
from jaxbearing.memory import check_memory
from optim.local.point import Point
from optim.problem.program import FLAGS, Batch, Solver
from optim.problem.statement import Problem
from optim.problem.variables import Box
from optim.search.rounding import RoundDesigns
from optim.search.rows import Rows
from sweeps.subjects.case.subject import CaseSubject

_MEMORY = 2**29
_TRIFLE = 2**24  # bytes for which asking the system takes longer than a solve
_WIDEST = 64
_OK = float(Status.ok)


class Evaluator:
    """`failures` counts the solves that failed, by status."""

    def __init__(self, problem: Problem, counts: Mapping[str, int], lanes: int, quick: bool = False) -> None:
        self.problem, self.counts, self.quick = problem, counts, quick
        self.solver = problem.solver(counts, problem.columns, slopes=True, quick=quick)
        memory = problem.form(counts).footprint * (1 + len(problem.relaxed))
        if memory > _TRIFLE and jax.default_backend() == "cpu":
            check_memory(memory)
        self.scenarios = len(problem.scenarios)
        widest, points = min(max(_MEMORY // memory, 1), _WIDEST), lanes * self.scenarios
        self.width = -(-points // -(-points // widest))
        self.lower = np.zeros(len(problem.relaxed))
        self.upper = np.array([float(variable.low < variable.high) for variable in problem.relaxed])
        self._box, self._nominal = Box(problem.relaxed), not problem.scenarios.names
        self.round_designs: RoundDesigns | None = None  # a function has no units to round in
        if isinstance(problem.subject, CaseSubject):
            self.round_designs = RoundDesigns(problem.relaxed, self._box, problem.subject.case)
        self._rows: Rows | None = None
        self.rules: tuple[str, ...] = ()
        self.failures: Counter[Status] = Counter()
        self.warned: Counter[str] = Counter()  # the designs that solved, but with a warning that is ruled out

    @property
    def scales(self) -> list[float]:
        """What the excess over each limit is measured against. The first designs that solve set them."""
        return self._rows.scales if self._rows else []

    def design(self, x: np.ndarray) -> dict[str, float | np.ndarray]:
        """The value of every variable at `x`, whose last axis runs along the relaxed variables."""
        found = self._box.values(x)
        relaxed = {variable.name: found[..., index] for index, variable in enumerate(self.problem.relaxed)}
        values: dict[str, float | np.ndarray] = {**self.counts, **relaxed}
        return {variable.name: values[variable.name] for variable in self.problem.variables}

    def run(self, x: np.ndarray, solver: Solver, width: int) -> Batch:
        """What `solver` gives for the designs `x`, in each scenario."""
        shape = len(x), self.scenarios
        if self._nominal:
            return solver.at(self._box.values(x).T, shape, width)
        return solver(self.problem.scenarios.applied(self.problem.subject, self.design(x)), shape, width)

    def margins(self, x: np.ndarray) -> dict[str, np.ndarray]:
        """The least margin of each rule of geometry for the designs `x`, without solving them."""
        if not self.problem.subject.has_margins:
            return {}
        batch = self.run(x, self.problem.solver(self.counts, (), quick=True), 1 if len(x) == 1 else 1024)
        return {name: margin.min(axis=1) for name, margin in batch.margins.items()}

    def points(self, x: np.ndarray) -> list[Point | None]:
        """Solve the designs `x`. One that fails in any scenario, or has a warning that is ruled out, is None."""
        tables, self.rules = self.run(x, self.solver, self.width)
        if (stretch := self._box.relative_stretch(x)) is not None:
            tables = tables.copy()
            tables[..., 1:] *= stretch[:, None, None]
        if not math.isfinite(np.vdot(tables, tables)):
            self._mark_unsound(tables := tables.copy())
        warnings = [self._warnings(*flags) for flags in tables[:, :, :FLAGS, 0].swapaxes(1, 2).tolist()]
        if self._rows is None:
            if not (solved := [at for at, bits in enumerate(warnings) if bits is not None]):
                return [None] * len(x)
            self._rows = Rows(self.problem, self._box.span, tables.take(solved, 0))
        for name, avoided in self.problem.avoided:
            warned = [at for at, bits in enumerate(warnings) if bits is not None and bits & avoided]
            self.warned[name] += len(warned)
            for at in warned:
                warnings[at] = None
        return [None if bits is None else self._rows.point(x[at], tables[at], bits) for at, bits in enumerate(warnings)]

    def _warnings(self, statuses: list[float], warnings: list[float]) -> int | None:
        """Those of a design in all its scenarios; None if any of them failed, which is counted."""
        if statuses.count(_OK) == len(statuses):
            return reduce(or_, map(int, set(warnings)))
        self.failures.update(Status(int(status)) for status in statuses if status != _OK)
        return None

    def _mark_unsound(self, tables: np.ndarray) -> None:
        """Fail each solve that gives no number for the goal or a limit. An infinite value is sound, and is flat."""
        problem, status, values, slopes = self.problem, tables[..., 0, 0], tables[..., 0], tables[..., 1:]
        slopes[np.isinf(values)] = 0.0
        outputs = [problem.goal, *((limit.name, limit.sign) for limit in problem.limits)]
        used = [FLAGS + piece for name, sign in outputs for piece in problem.pieces(name, sign)]
        sound = ~np.isnan(values[..., used]).any(axis=2) & np.isfinite(slopes[:, :, used]).all(axis=(2, 3))
        status[(status == _OK) & ~sound] = Status.not_converged

    def owners(self) -> list[int | str]:
        """For each row, the index of its limit or the name of its rule."""
        problem = self.problem
        limits = [index for index, (name, sign, _) in enumerate(problem.limits) for _ in problem.pieces(name, sign)]
        owners: list[int | str] = [*limits, *self.rules]
        return [owner for owner in owners for _ in range(len(problem.scenarios))]
