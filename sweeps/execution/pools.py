"""Where tasks run: in this process, or on a dask cluster."""

import pickle
import queue
import time
import uuid
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from itertools import islice
from typing import TYPE_CHECKING, Any

from jaxbearing import CaseError
from jaxbearing.cache import enable_compilation_cache
from sweeps.errors import SweepError
from sweeps.execution import tasks
from sweeps.job import Job
from sweeps.storage.location import Location
from sweeps.versions import find_versions, mismatch, versions

if TYPE_CHECKING:
    from distributed import Client

Task = tuple[Any, ...]  # a function of sweeps.execution.tasks, and its own arguments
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


class InProcess:
    """One task after another, here."""

    threads = 1

    def __init__(self, check: tasks.Check) -> None:
        self.check = check
        enable_compilation_cache()

    def inspect(self, device: str | None, place: Location | None) -> tuple[str, int]:
        """The kind of device, and its memory."""
        found = tasks.device_memory(device)
        if not found:
            raise CaseError(f"device = {device!r}, but JAX was started without one. Check JAX_PLATFORMS.", "device")
        return found

    def measure(self, job: Job) -> tuple[float, float]:
        """Seconds to compile, and seconds per point."""
        return tasks.measure(job, self.check)

    def completed(self, job: Job, work: Iterable[Task]) -> Generator[Any, None, None]:
        """The tasks' results."""
        for task, *arguments in work:
            self.check()
            yield task(job, self.check, *arguments)


class OnCluster:
    """A bounded number of tasks in flight. Dask gives a lost worker's tasks to another."""

    def __init__(self, client: "Client", check: tasks.Check) -> None:
        self.client, self._check, self._crew = client, check, getattr(client, "embedded_crew", None)
        self._deaths = self._crew.deaths if self._crew else 0
        self._parcel: tuple[Job, Any] | None = None

    def check(self) -> None:
        self._check()
        if self.client.status != "running":
            raise SweepError(_LOST)
        if self._crew and self._crew.deaths - self._deaths > 4 * self._crew.size:
            raise SweepError("The workers keep dying. They may be short of memory: try fewer.")

    @_over_the_network()
    def _workers(self) -> dict[str, int]:
        return dict(self.client.nthreads())

    @property
    def threads(self) -> int:
        """How many tasks can run at once."""
        return max(sum(self._workers().values()), self._crew.size if self._crew else 1)

    def inspect(self, device: str | None, place: Location | None) -> tuple[str, int]:
        """Wait for a worker, and refuse a cluster that would fail later. Gives the kind of device and its memory."""
        # A GPU sweep may have just one block for each card, so all must be there when the blocks are dealt out.
        while len(self._workers()) < (self._crew.size if self._crew and device == "gpu" else 1):
            self.check()
            time.sleep(_TICK / 4)
        for worker, found in self._everywhere(find_versions).items():
            if difference := mismatch(versions(), found):
                raise CaseError(f"The worker {worker} has {difference}. Install the same on both.", "scheduler")
        if place:
            self._probe(place)
        devices = self._everywhere(tasks.device_memory, device)
        for worker, found in devices.items():
            if not found:
                remedy = "Install the extra jaxbearing[cuda] there, or use the device 'cpu'."
                raise CaseError(f"device = {device!r}, but JAX finds none on the worker {worker}. {remedy}", "device")
        return min(devices.values(), default=(device or "cpu", 0))  # with some GPUs and some not, "cpu" sorts first

    def _everywhere(self, function: Callable[..., Any], *arguments: Any) -> dict[str, Any]:
        with _over_the_network():
            answers = self.client.run(function, *arguments, on_error="return")
        for worker, answer in answers.items():
            if isinstance(answer, Exception) and not isinstance(answer, OSError):  # a worker that left is no fault
                raise CaseError(f"The worker {worker} cannot run sweeps: {answer!r}", "scheduler")
        return {worker: answer for worker, answer in answers.items() if not isinstance(answer, Exception)}

    def _probe(self, place: Location) -> None:
        suffix = f"probe-{uuid.uuid4().hex}"
        system, path = place.beside(suffix)
        system.pipe_file(path, b"")
        try:
            faults = self._everywhere(tasks.answer_probe, place, suffix)
        finally:
            system.rm_file(path)
        for worker, fault in faults.items():
            if fault:
                remedy = "Put the store on a shared path, or give an fsspec URL."
                raise CaseError(f"The worker {worker} cannot reach the store {place}: {fault}. {remedy}", "store")

    def measure(self, job: Job) -> tuple[float, float]:
        """Every worker compiles, as it must anyway, and the first to finish gives the time."""
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        workers: list[str | None] = [*self._workers()] or [None]
        futures = [self._submit(job, (tasks.measure,), finished, worker) for worker in workers]
        try:
            return self._result(self._next(finished))
        finally:
            self._drop(futures)

    def completed(self, job: Job, work: Iterable[Task]) -> Generator[Any, None, None]:
        """The tasks' results, as they come."""
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        work, flying, dealt = iter(work), dict[str, Any](), dict[str, str | None]()
        try:
            while True:
                for task in islice(work, max(2 * self.threads + 1 - len(flying), 0)):
                    # Left to itself, dask would queue a few long tasks where the job already is.
                    load = Counter(dealt.values())
                    idlest = min(self._workers(), key=load.__getitem__, default=None) if job.device == "gpu" else None
                    future = self._submit(job, task, finished, idlest)
                    flying[future.key], dealt[future.key] = future, idlest
                if not flying:
                    return
                future = self._next(finished)
                result = self._result(future)
                flying.pop(future.key).release()
                del dealt[future.key]
                self._deaths = self._crew.deaths if self._crew else 0
                yield result
        finally:
            self._drop(list(flying.values()))

    @_over_the_network()
    def _submit(self, job: Job, task: Task, finished: "queue.SimpleQueue[Any]", worker: str | None = None) -> Any:
        if not self._parcel or self._parcel[0] is not job:
            try:
                parcel = tasks.packed(job)
            except (TypeError, pickle.PicklingError) as error:
                raise CaseError(f"The function cannot be sent to workers ({error}). Give workers=0.") from None
            # As a task's result, the job travels once to each worker, and outlives any of them.
            self._parcel = job, self.client.submit(bytes, parcel, pure=False)
        wish = {"workers": [worker], "allow_other_workers": True} if worker else {}
        key = f"{task[0].__name__}-{uuid.uuid4().hex}"
        future = self.client.submit(tasks.on_worker, self._parcel[1], *task, key=key, **wish)
        future.add_done_callback(finished.put)
        return future

    def _next(self, finished: "queue.SimpleQueue[Any]") -> Any:
        while True:
            self.check()
            with suppress(queue.Empty):
                return finished.get(timeout=_TICK)

    def _result(self, future: Any) -> Any:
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
                raise SweepError("One block killed several workers in turn. They may be short of memory.") from None
            except CancelledError:
                raise SweepError("The scheduler dropped the sweep's tasks, or was lost.") from None

    def _drop(self, futures: list[Any]) -> None:
        for future in futures:
            future.release()
