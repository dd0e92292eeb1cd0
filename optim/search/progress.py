"""Progress and cancellation."""

import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from optim.local.point import Point
from optim.problem.statement import Problem
from optim.search.evaluator import Evaluator
from sweeps import Cancelled


@dataclass(frozen=True)
class Progress:
    """`done` of `total` runs have ended. `total` grows as counts are made whole, or a front's points are begun.

    `best` is the best objective yet of a design that meets the limits, before its counts are made whole.
    """

    stage: str = "compiling"
    done: int = 0
    total: int = 0
    solves: int = 0
    best: float | None = None


class Watch:
    """Every solve of a search passes through here, so it is counted, reported, and can be cancelled."""

    def __init__(
        self, report: Callable[[Progress], object] | None = None, cancel: threading.Event | None = None
    ) -> None:
        self._report, self._cancel = report, cancel
        self.progress = Progress()
        self.prefix = ""
        self._problem: Problem | None = None

    def plan(self, problem: Problem, runs: int) -> None:
        now, same, self._problem = self.progress, problem is self._problem, problem
        self.tell(Progress(now.stage, now.done, now.total + runs, now.solves, now.best if same else None))

    def stage(self, name: str, counts: Mapping[str, int] | None = None) -> None:
        now, where = self.progress, "".join([f", {key} = {value}" for key, value in (counts or {}).items()])
        self.tell(Progress(self.prefix + name + where, now.done, now.total, now.solves, now.best))

    def solve(self, evaluator: Evaluator, x: np.ndarray) -> list[Point | None]:
        points = evaluator.points(x)
        self.solved(len(x) * evaluator.scenarios, points)
        return points

    def solved(self, count: int, points: Sequence[Point | None] = ()) -> None:
        now = self.progress
        self.tell(Progress(now.stage, now.done, now.total, now.solves + count, self._best(points)))

    def ended(self, point: Point) -> None:
        now = self.progress
        self.tell(Progress(now.stage, now.done + 1, now.total, now.solves, self._best([point])))

    def tell(self, progress: Progress) -> None:
        self.progress = progress
        if self._report is not None:
            self._report(progress)
        if self._cancel is not None and self._cancel.is_set():
            raise Cancelled("The optimisation was cancelled.")

    def _best(self, points: Sequence[Point | None]) -> float | None:
        sign, best = self._problem.goal.sign if self._problem else 1, self.progress.best
        for point in points:
            if point is not None and not point.violation and (best is None or point.objective < sign * best):
                best = sign * point.objective
        return best
