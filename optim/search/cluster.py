"""Starts shared out over the workers of a dask cluster."""

import copy
from collections import Counter
from contextlib import closing
from functools import partial
from typing import NamedTuple

import jax

from jaxbearing import Status
from optim.local.point import Ending
from optim.search.evaluator import Evaluator
from optim.search.lockstep import Settings, Start, run_together
from optim.search.progress import Watch
from sweeps.devices import first_device
from sweeps.execution.driver import Check, Driver

_MOST_PER_TASK = 128  # keeps a task short, so that progress moves


class _Search(NamedTuple):
    evaluator: Evaluator
    settings: Settings

    @property
    def device(self) -> str | None:
        return self.settings.device


def run_on_cluster(
    driver: Driver, workers: int, evaluator: Evaluator, starts: list[Start], settings: Settings, watch: Watch
) -> list[Ending]:
    """Run every start to its end, and give the endings in the starts' order."""
    tasks = min(max(workers, -(-len(starts) // _MOST_PER_TASK)), len(starts))
    shares = ({index: starts[index] for index in range(first, len(starts), tasks)} for first in range(tasks))
    work, endings = (partial(_run_starts, starts=share) for share in shares), dict[int, Ending]()
    driver.wait_for_workers(settings.device)
    with closing(driver.completed(_Search(evaluator, settings), work)) as results:
        for ended, solves, failures in results:
            endings |= ended
            evaluator.failures += failures
            watch.solved(solves)
            for ending in ended.values():
                watch.ended(ending.point)
    return [endings[index] for index in range(len(starts))]


def _run_starts(
    search: _Search, check: Check, starts: dict[int, Start]
) -> tuple[dict[int, Ending], int, Counter[Status]]:
    # A worker imports jaxbearing to read the search, and that turns on double precision there.
    evaluator, watch = copy.copy(search.evaluator), Watch(lambda _: check())
    evaluator.failures = Counter()
    with jax.default_device(first_device(search.device)):
        endings = run_together(evaluator, starts.values(), search.settings, watch)
    return dict(zip(starts, endings, strict=True)), watch.progress.solves, evaluator.failures
