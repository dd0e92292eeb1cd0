"""The one driver of a dask cluster, for a sweep's blocks and a search's starts alike."""

import pickle
import queue
import time
import uuid
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import lru_cache
from itertools import islice
from typing import TYPE_CHECKING, Protocol, TypeAlias, TypeVar

import cloudpickle

from jaxbearing import CaseError
from jaxbearing.cache import enable_compilation_cache
from sweeps.errors import SweepError
from sweeps.execution.cluster import stop_if_dropped
from sweeps.versions import mismatch, versions

if TYPE_CHECKING:
    from distributed import Client, Future


class Shared(Protocol):
    """What all the tasks of a run need. It travels once to each worker."""

    @property
    def device(self) -> str | None:
        """The kind of device that they use."""


Check = Callable[[], None]  # called between batches; it raises to stop the task
Given = TypeVar("Given", bound=Shared)
Outcome = TypeVar("Outcome")
Task: TypeAlias = Callable[[Given, Check], Outcome]

_TICK = 0.2
_LOST = "The connection to the scheduler was lost."


@contextmanager
def _over_the_network() -> Iterator[None]:
    """A broken connection is an OSError too, and must not pass for a fault of the store."""
    from distributed.client import ClosedClientError

    try:
        yield
    except (OSError, ClosedClientError) as error:
        raise SweepError(_LOST) from error


class Driver:
    """Keeps a bounded number of tasks in flight. Dask gives a lost worker's tasks to another."""

    def __init__(self, client: "Client", check: Check) -> None:
        self.client, self._check, self._crew = client, check, getattr(client, "embedded_crew", None)
        self._deaths = self._crew.deaths if self._crew else 0
        self._parcel: tuple[Shared, Future] | None = None

    def check(self) -> None:
        """Raise if the run is cancelled, or cannot go on."""
        self._check()
        if self.client.status != "running":
            raise SweepError(_LOST)
        if self._crew and self._crew.deaths - self._deaths > 4 * self._crew.size:
            raise SweepError("The workers keep dying. They may be short of memory: try fewer.")

    @_over_the_network()
    def _workers(self) -> dict[str, int]:
        return dict(self.client.nthreads())

    @property
    def size(self) -> int:
        """How many workers there are, with those of the embedded cluster that are still starting."""
        return max(len(self._workers()), self._crew.size if self._crew else 1)

    @property
    def threads(self) -> int:
        """How many tasks can run at once."""
        return max(sum(self._workers().values()), self._crew.size if self._crew else 1)

    def wait_for_workers(self, device: str | None) -> None:
        """Wait for the first. There may be just one task for each GPU, so all of those must be there."""
        while len(self._workers()) < (self._crew.size if self._crew and device == "gpu" else 1):
            self.check()
            time.sleep(_TICK / 4)

    def everywhere(self, function: Callable[..., Outcome], *arguments: object) -> dict[str, Outcome]:
        """What a quick function gives on each worker."""
        with _over_the_network():
            answers = self.client.run(function, *arguments, on_error="return")
        for worker, answer in answers.items():
            if isinstance(answer, Exception) and not isinstance(answer, OSError):  # a worker that left is no fault
                raise CaseError(f"The worker {worker} cannot run sweeps: {answer!r}", "scheduler")
        return {worker: answer for worker, answer in answers.items() if not isinstance(answer, Exception)}

    def first(self, shared: Given, task: Task[Given, Outcome]) -> Outcome:
        """Start one task on every worker, and give the result of the first to finish."""
        finished: queue.SimpleQueue[Future] = queue.SimpleQueue()
        workers: list[str | None] = [*self._workers()] or [None]
        futures = [self._submit(shared, task, finished, worker) for worker in workers]
        try:
            return self._result(self._next(finished))
        finally:
            _drop(futures)

    def completed(self, shared: Given, work: Iterable[Task[Given, Outcome]]) -> Generator[Outcome, None, None]:
        """The tasks' results, as they come. Closing this ends the tasks that are left."""
        finished: queue.SimpleQueue[Future] = queue.SimpleQueue()
        work, flying = iter(work), dict["Future", str | None]()
        try:
            while True:
                for task in islice(work, max(2 * self.threads + 1 - len(flying), 0)):
                    # Left to itself, dask would queue a few long tasks where the shared part already is.
                    load, gpu = Counter(flying.values()), shared.device == "gpu"
                    idlest = min(self._workers(), key=load.__getitem__, default=None) if gpu else None
                    flying[self._submit(shared, task, finished, idlest)] = idlest
                if not flying:
                    return
                future = self._next(finished)
                result: Outcome = self._result(future)
                del flying[future]
                future.release()
                self._deaths = self._crew.deaths if self._crew else 0
                yield result
        finally:
            _drop(flying)

    @_over_the_network()
    def _submit(
        self, shared: Given, task: Task[Given, Outcome], finished: "queue.SimpleQueue[Future]", worker: str | None
    ) -> "Future":
        if not self._parcel or self._parcel[0] is not shared:
            try:
                parcel = cloudpickle.dumps((versions(), cloudpickle.dumps(shared)))
            except (TypeError, pickle.PicklingError) as error:
                raise CaseError(f"The function cannot be sent to workers ({error}). Give workers=0.") from None
            # As a task's result, it travels once to each worker, and outlives any of them.
            self._parcel = shared, self.client.submit(bytes, parcel, pure=False)
        wish = {"workers": [worker], "allow_other_workers": True} if worker else {}
        key = f"{getattr(task, 'func', task).__name__}-{uuid.uuid4().hex}"
        future = self.client.submit(_on_worker, self._parcel[1], task, key=key, **wish)
        future.add_done_callback(finished.put)
        return future

    def _next(self, finished: "queue.SimpleQueue[Future]") -> "Future":
        while True:
            self.check()
            with suppress(queue.Empty):
                return finished.get(timeout=_TICK)

    def _result(self, future: "Future[Outcome]") -> Outcome:
        from distributed import KilledWorker

        while True:
            try:
                return future.result(timeout=5)
            except OSError:  # unless the task raised it, its worker died before handing over, or the scheduler did
                if future.status == "error":
                    raise
                time.sleep(_TICK)
                self.check()
            except KilledWorker:
                raise SweepError("One task killed several workers in turn. They may be short of memory.") from None
            except CancelledError:
                raise SweepError("The scheduler dropped the tasks, or was lost.") from None


def _drop(futures: Iterable["Future"]) -> None:
    for future in futures:
        future.release()


def _on_worker(parcel: bytes, task: Task[Shared, Outcome]) -> Outcome:
    return task(_unpacked(parcel), stop_if_dropped)


@lru_cache(maxsize=4)
def _unpacked(parcel: bytes) -> Shared:
    wanted, shared = cloudpickle.loads(parcel)
    if difference := mismatch(wanted, versions()):
        raise SweepError(f"A worker has {difference}. Install the same on both.")
    enable_compilation_cache()
    try:
        return cloudpickle.loads(shared)
    except (ImportError, AttributeError) as error:
        remedy = "Install its module on the workers, define it in the main script, or give workers=0."
        raise SweepError(f"The workers cannot load your function ({error}). {remedy}") from None
