"""The whole search: every combination of counts, many starts in step, then whole numbers by branch and bound."""

import math
from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from optim.local.descent import descend
from optim.local.point import Ending, Point, Run
from optim.local.rounds import in_rounds
from optim.problem.statement import Problem
from optim.problem.variables import configurations
from optim.search.evaluator import Evaluator
from optim.search.progress import Watch
from optim.search.starts import first_points

_SAME = 1e-3  # two ends this close, as a share of the bounds, are one optimum
_UNBATCHED = 4  # up to this many starts, idle lanes would cost more than a batch saves


@dataclass(frozen=True)
class Settings:
    """How to search."""

    starts: int
    seed: int
    optimizer: Any
    max_iterations: int
    device: str | None = None  # that the workers of a cluster use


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


Start = tuple[Point, np.ndarray, np.ndarray]  # a solved design, and the box that its run keeps to


def search(
    problem: Problem, settings: Settings, watch: Watch, client: Any = None, hints: Sequence[Mapping[str, float]] = ()
) -> Outcome:
    """Search all of `problem`. `hints` are designs that are worth a look as starts."""
    crew = getattr(client, "embedded_crew", None)  # whose workers may still be starting
    workers = max(len(client.nthreads()), crew.size if crew else 1) if client is not None else 1
    share = math.ceil(settings.starts / workers)
    lanes = 1 if share <= _UNBATCHED else math.ceil(share / 2)
    evaluators = [Evaluator(problem, counts, lanes) for counts in configurations(problem.variables)]
    finishes: list[Finish] = []
    watch.plan(problem, len(evaluators) * settings.starts)
    for evaluator in evaluators:
        points = first_points(evaluator, settings.starts, settings.seed, hints, watch)
        watch.plan(problem, len(points) - settings.starts)
        starts = [(point, evaluator.lower, evaluator.upper) for point in points]
        watch.stage("searching", evaluator.counts)
        if client is None:
            endings = run_together(evaluator, starts, settings, watch)
        else:
            from optim.search.cluster import run_on_cluster

            endings = run_on_cluster(client, workers, evaluator, starts, settings, watch)
        finishes += [Finish(evaluator, ending, "start") for ending in endings]
    return Outcome(_best_whole(finishes, settings, watch), finishes, evaluators)


def run_together(evaluator: Evaluator, starts: Iterable[Start], settings: Settings, watch: Watch) -> list[Ending]:
    """Run every start to its end. The designs that the runs ask for are solved together, in vmapped batches."""
    runs = [_begin(start, settings) for start in starts]
    endings: dict[int, Ending] = {}
    waiting: deque[tuple[int, np.ndarray]] = deque()

    def advance(index: int, point: Point | None) -> None:
        try:
            waiting.append((index, runs[index].send(point)))
        except StopIteration as end:
            endings[index] = end.value
            watch.ended(end.value.point)

    for index in range(len(runs)):
        advance(index, None)
    lanes = max(evaluator.width // len(evaluator.problem.scenarios), 1)
    while waiting:
        indices, designs = zip(*(waiting.popleft() for _ in range(min(lanes, len(waiting)))), strict=True)
        for index, point in zip(indices, watch.solve(evaluator, np.array(designs)), strict=True):
            advance(index, point)
    return [endings[index] for index in range(len(runs))]


def _begin(start: Start, settings: Settings) -> Run:
    if settings.optimizer is None or (start[1] == start[2]).all():
        return descend(*start, settings.max_iterations)
    return in_rounds(settings.optimizer, *start, settings.max_iterations)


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
        values = [float(v.value(x)) for v, x in zip(evaluator.problem.relaxed, ending.point.x, strict=True)]
        fractional = [i for i, v in enumerate(evaluator.problem.relaxed) if v.whole and not values[i].is_integer()]
        if not fractional:
            return best
        if best.stage == "start" and any(same_design(best, other) for other in split):
            continue
        split.append(best)
        index = fractional[0]
        variable, starts = evaluator.problem.relaxed[index], []
        watch.stage(f"making {variable.name} whole", evaluator.counts)
        for way, nearest in ((-1, math.floor(values[index])), (1, math.ceil(values[index]))):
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
