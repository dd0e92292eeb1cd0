"""Starts shared out over the workers of a dask cluster."""

import copy
import time
from collections import Counter
from typing import TYPE_CHECKING, Any

import jax

from jaxbearing import Status
from jaxbearing.cache import enable_compilation_cache
from optim.local.point import Ending
from optim.search.evaluator import Evaluator
from optim.search.multistart import Settings, Start, run_together
from optim.search.progress import Watch

if TYPE_CHECKING:
    from distributed import Client

_MOST_PER_TASK = 128  # keeps a task short, so that progress moves


def run_on_cluster(
    client: "Client", workers: int, evaluator: Evaluator, starts: list[Start], settings: Settings, watch: Watch
) -> list[Ending]:
    """Run every start to its end, and give the endings in the starts' order."""
    tasks = min(max(workers, -(-len(starts) // _MOST_PER_TASK)), len(starts))
    pending = {
        index: client.submit(_task, _Job(evaluator, starts[index::tasks], settings), pure=False)
        for index in range(tasks)
    }
    endings: list[Any] = [None] * len(starts)
    try:
        while pending:
            # `distributed.wait` needs a default client, and this may not be one.
            time.sleep(0.05)
            watch.solved(0)
            for index in [index for index, future in pending.items() if future.done()]:
                ended, solves, failures = pending.pop(index).result()
                endings[index::tasks] = ended
                evaluator.failures += failures
                watch.solved(solves)
                for ending in ended:
                    watch.ended(ending.point)
    finally:
        if pending:
            client.cancel(list(pending.values()))
    return endings


class _Job:
    """One object, because dask would look inside lists and tuples and rebuild them."""

    def __init__(self, evaluator: Evaluator, starts: list[Start], settings: Settings) -> None:
        self.evaluator, self.starts, self.settings = copy.copy(evaluator), starts, settings
        self.evaluator.failures = Counter()


def _task(job: _Job) -> tuple[list[Ending], int, Counter[Status]]:
    # A worker imports jaxbearing to read the job, and that turns on double precision there.
    from sweeps.execution.cluster import stop_if_dropped
    from sweeps.execution.devices import first_device

    enable_compilation_cache()
    watch = Watch(lambda _: stop_if_dropped())
    with jax.default_device(first_device(job.settings.device)):
        endings = run_together(job.evaluator, job.starts, job.settings, watch)
    return endings, watch.progress.solves, job.evaluator.failures
