"""Many runs in step, so that the designs that they ask for are solved in one batch."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import optax

from optim.local.descent import descend
from optim.local.point import Ending, Point, Run
from optim.local.rounds import in_rounds
from optim.search.evaluator import Evaluator
from optim.search.progress import Watch

Start = tuple[Point, np.ndarray, np.ndarray]  # a solved design, and the box that its run keeps to


@dataclass(frozen=True)
class Settings:
    """How to search."""

    starts: int
    seed: int
    optimizer: optax.GradientTransformationExtraArgs | None
    max_iterations: int
    device: str | None = None  # that the workers of a cluster use
    quick: bool = False  # whether the model compiles sooner and runs slower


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
