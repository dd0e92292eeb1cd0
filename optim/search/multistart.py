"""The whole search: every combination of counts, many starts in step, then whole numbers by branch and bound."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from optim.local.point import Ending, Point, Stop
from optim.problem.statement import Problem
from optim.problem.variables import configurations
from optim.search.cluster import run_on_cluster
from optim.search.evaluator import Evaluator
from optim.search.lockstep import Settings, Start, run_together
from optim.search.progress import Watch
from optim.search.starts import first_points, fits, own_design
from sweeps.execution.driver import Driver

if TYPE_CHECKING:
    from distributed import Client

_SAME = 1e-3  # two ends this close, as a share of the bounds, are one optimum
_UNBATCHED = 4  # up to this many starts, idle lanes would cost more than a batch saves


class Finish(NamedTuple):
    """An ended run. Its `stage` is "start", or "whole" for a neighbour of a relaxed optimum."""

    evaluator: Evaluator
    ending: Ending
    stage: str

    @property
    def rank(self) -> tuple[float, float]:
        return self.ending.point.rank


class Outcome(NamedTuple):
    """The best whole design, feasible or not, if any could be solved, and all that was tried."""

    best: Finish | None
    finishes: list[Finish]
    evaluators: list[Evaluator]


def search(
    problem: Problem,
    settings: Settings,
    watch: Watch,
    client: "Client | None" = None,
    hints: Sequence[Mapping[str, float]] = (),
) -> Outcome:
    """Search all of `problem`. `hints` are designs that are worth a look as starts."""
    driver = None if client is None else Driver(client, partial(watch.solved, 0))
    workers = driver.size if driver else 1
    share = math.ceil(settings.starts / workers)
    lanes = 1 if share <= _UNBATCHED else math.ceil(share / 2)
    evaluators = [Evaluator(problem, counts, lanes, settings.quick) for counts in configurations(problem.variables)]
    watch.plan(problem, len(evaluators) * settings.starts)
    finishes = [
        Finish(evaluator, ending, "start")
        for evaluator in evaluators
        for ending in _from_starts(evaluator, settings, hints, watch, driver)
    ]
    return Outcome(_best_whole(finishes, settings, watch), finishes, evaluators)


def _from_starts(
    evaluator: Evaluator, settings: Settings, hints: Sequence[Mapping[str, float]], watch: Watch, driver: Driver | None
) -> list[Ending]:
    """The runs for one combination of counts. Among a few, the first is from the model's own design."""

    def run(points: list[Point]) -> list[Ending]:
        starts = [(point, evaluator.lower, evaluator.upper) for point in points]
        watch.stage("searching", evaluator.counts)
        if driver is None:
            return run_together(evaluator, starts, settings, watch)
        return run_on_cluster(driver, driver.size, evaluator, starts, settings, watch)

    leads = settings.starts <= _UNBATCHED and not hints
    points: list[Point] = []
    endings: list[Ending] = []
    if (own := own_design(evaluator) if leads else None) is not None:
        watch.stage("compiling", evaluator.counts)
        points = [point for point in watch.solve(evaluator, own[None]) if point is not None and fits(point)]
    wanted = settings.starts - len(points)
    if points and (driver is None or not wanted):
        points, endings = [], run(points)
    settled = not wanted and endings[0].stop in (Stop.converged, Stop.exhausted)
    if settled and not evaluator.problem.costly:
        return endings
    # A lone run that found no smooth optimum gets a second.
    points += first_points(evaluator, wanted or 1, settings.seed, hints, watch, own)
    # A threshold has several optima, and only one run by default. So that run must at least beat a few other designs.
    if settled and not (points and points[0].rank < endings[0].point.rank):
        return endings
    watch.plan(evaluator.problem, len(endings) + len(points) - settings.starts)
    return endings + run(points)


def same_design(one: Finish, other: Finish) -> bool:
    """Whether two runs ended at one design."""
    return one.evaluator is other.evaluator and np.allclose(one.ending.point.x, other.ending.point.x, 0, _SAME)


def _best_whole(finishes: list[Finish], settings: Settings, watch: Watch) -> Finish | None:
    """Split the best design at a fractional count until the best is whole. New runs are appended to `finishes`."""
    waiting: list[Finish] = list(finishes)
    split: list[Finish] = []
    while waiting:
        waiting.sort(key=lambda finish: finish.rank)
        best = waiting.pop(0)
        evaluator, ending = best.evaluator, best.ending
        counts = {i: float(v.value(ending.point.x[i])) for i, v in enumerate(evaluator.problem.relaxed) if v.whole}
        fractional = [index for index, count in counts.items() if not count.is_integer()]
        if not fractional:
            return best
        if best.stage == "start" and any(same_design(best, other) for other in split):
            continue
        split.append(best)
        index = fractional[0]
        variable, starts = evaluator.problem.relaxed[index], []
        watch.stage(f"making {variable.name} whole", evaluator.counts)
        for way, nearest in ((-1, math.floor(counts[index])), (1, math.ceil(counts[index]))):
            starts += _neighbour(evaluator, ending, index, nearest, way, watch)
        watch.plan(evaluator.problem, len(starts))
        new = [Finish(evaluator, end, "whole") for end in run_together(evaluator, starts, settings, watch)]
        waiting += new
        finishes += new
    return None


def _neighbour(evaluator: Evaluator, ending: Ending, index: int, count: int, way: int, watch: Watch) -> list[Start]:
    """The start of the branch in which variable `index` is `count`, or further the same `way`."""
    variable, lower, upper = evaluator.problem.relaxed[index], ending.lower.copy(), ending.upper.copy()
    # If the neighbour fails to solve, the earlier designs of the run may not, and then the next counts.
    for step in range(3):
        x = variable.share(count + way * step)
        if not lower[index] <= x <= upper[index]:
            break
        for point in (ending.point, *ending.path[-2::-1][:: max(len(ending.path) // 3, 1)]):
            solved = watch.solve(evaluator, np.where(np.arange(len(lower)) == index, x, point.x)[None])[0]
            if solved is not None:
                (lower if way > 0 else upper)[index] = x
                return [(solved, lower, upper)]
    return []
