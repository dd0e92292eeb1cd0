"""Where a sweep's tasks run: in this process, or on a dask cluster."""

import uuid
from collections.abc import Generator, Iterable

from jaxbearing import CaseError
from jaxbearing.cache import enable_compilation_cache
from sweeps.execution import tasks
from sweeps.execution.driver import Check, Driver, Outcome, Task
from sweeps.job import Job
from sweeps.storage.location import Location
from sweeps.versions import find_versions, mismatch, versions


class InProcess:
    """One task after another, here."""

    threads = 1

    def __init__(self, check: Check) -> None:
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

    def completed(self, job: Job, work: Iterable[Task[Job, Outcome]]) -> Generator[Outcome, None, None]:
        """The tasks' results."""
        for task in work:
            self.check()
            yield task(job, self.check)


class OnCluster(Driver):
    """Many tasks at once, on the workers of a cluster."""

    def inspect(self, device: str | None, place: Location | None) -> tuple[str, int]:
        """Wait for a worker, and refuse a cluster that would fail later. Gives the kind of device and its memory."""
        self.wait_for_workers(device)
        for worker, found in self.everywhere(find_versions).items():
            if difference := mismatch(versions(), found):
                raise CaseError(f"The worker {worker} has {difference}. Install the same on both.", "scheduler")
        if place:
            self._probe(place)
        devices = self.everywhere(tasks.device_memory, device)
        for worker, present in devices.items():
            if not present:
                remedy = "Install the extra jaxbearing[cuda] there, or use the device 'cpu'."
                raise CaseError(f"device = {device!r}, but JAX finds none on the worker {worker}. {remedy}", "device")
        return min(
            filter(None, devices.values()), default=(device or "cpu", 0)
        )  # in a mixed cluster, "cpu" sorts first

    def _probe(self, place: Location) -> None:
        suffix = f"probe-{uuid.uuid4().hex}"
        system, path = place.beside(suffix)
        system.pipe_file(path, b"")
        try:
            faults = self.everywhere(tasks.answer_probe, place, suffix)
        finally:
            system.rm_file(path)
        for worker, fault in faults.items():
            if fault:
                remedy = "Put the store on a shared path, or give an fsspec URL."
                raise CaseError(f"The worker {worker} cannot reach the store {place}: {fault}. {remedy}", "store")

    def measure(self, job: Job) -> tuple[float, float]:
        """Every worker compiles, as it must anyway, and the first to finish gives the time."""
        return self.first(job, tasks.measure)
