"""One sweep from start to end: refuse, measure, lay out, solve what is missing, check."""

import json
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr
import zarr

from jaxbearing import CaseError, Status
from jaxbearing.memory import check_memory
from sweeps.devices import check_name, default_workers, local_device
from sweeps.errors import Cancelled, SweepError, SweepWarning, named
from sweeps.execution import cluster, refinement, sizing, tasks
from sweeps.execution.driver import Task
from sweeps.execution.pools import InProcess, OnCluster
from sweeps.job import Job
from sweeps.progress import Progress, from_tally
from sweeps.spaces.space import whole_number
from sweeps.storage import layout, reading, replacing, writing
from sweeps.storage.blocks import Blocks
from sweeps.storage.checksums import Document
from sweeps.storage.inspection import Found, Survey
from sweeps.storage.location import Location

if TYPE_CHECKING:
    from distributed import Client

_FEW_GPU_POINTS = 64  # too few to share among GPUs
# A cluster takes seconds to start. A sweep that touches fewer bytes than this is tried without one,
_SMALL_BYTES = 2**30
# and moves to one after all if it then proves to need longer than this.
_SMALL_SECONDS = 15.0
_OLDER_POINTS = (
    "{count:,} points were solved by jaxbearing {version}, and lack the corrections and warnings made since. "
    "The store keeps format version 1, which has no checksums. To solve them all anew, use --overwrite."
)


def admit(job: Job, place: Location | None, overwrite: bool) -> None:
    """Refuse a store that holds something else, or has no room."""
    sizing.check_room(job, place, writing.resumable(place, layout.attributes(job), overwrite) if place else None)


class Sweep:
    """A job on its way into a store. Whatever it starts is closed with `stack`."""

    def __init__(
        self,
        job: Job,
        stack: ExitStack,
        workers: int | None,
        client: "Client | None",
        device: str | None,
        progress: Callable[[Progress], None] | None = None,
        cancel: threading.Event | None = None,
    ) -> None:
        if isinstance(client, str):
            raise CaseError(f"client = {client!r} is an address. Give distributed.Client({client!r}).", "client")
        if client and workers is not None:
            raise CaseError("A cluster of your own has its own workers. Give only one of the two.", "workers")
        self.job, self.stack, self.client, self.progress, self.cancel = job, stack, client, progress, cancel
        self.workers = None if workers is None else whole_number("workers", workers, 0, 1024)
        check_name(device)
        job.device = device if client else local_device(device, self.workers)
        self.counts = np.zeros(len(Status), np.int64)

    def measure(self) -> tuple[int, float, float]:
        """The threads that would solve, the seconds to compile, and the seconds per point."""
        pool = self._pool(None, here=not self.client)
        threads = default_workers(str(self.job.device)) if self.workers is None else max(self.workers, 1)
        return pool.threads if self.client else threads, *pool.measure(self.job)

    def run(self, place: Location | None, overwrite: bool, check: bool, chunk_size: int | None) -> xr.Dataset:
        """Solve whatever the store lacks."""
        admit(self.job, place, overwrite)  # a refusal leaves no trace, not even a lock
        attrs = layout.attributes(self.job)
        held = place and self.stack.enter_context(place.locked())
        writer = writing.Writer(held or zarr.storage.MemoryStore(), attrs["fingerprint"])
        try:
            if held:
                replacing.finish_replacing(held)
            self._fill(writer, writing.resumable(held, attrs, overwrite) if held else None, attrs, check, chunk_size)
        except OSError as error:
            raise SweepError(f"The store {place} could not be written: {error.strerror or error}.") from error
        ds = reading.open_store(place.address, verify=False) if place else reading.dataset(writer.zarr, lazy=False)
        return self._concluded(ds)

    def _concluded(self, ds: xr.Dataset) -> xr.Dataset:
        self._report("done")
        for concern in refinement.concerns(json.loads(ds.attrs["refinement"])) if "refinement" in ds.attrs else ():
            self._warn(concern, 1)
        return ds

    def _fill(
        self, writer: writing.Writer, found: Found | None, attrs: Document, check: bool, chunk_size: int | None
    ) -> None:
        job, survey = self.job, Survey()
        stored = writing.stored_blocks(found, job) if found else None
        if found and stored:
            survey, faults, checked = writer.resume(found, job, stored, self._check_cancel)
            self.counts, check = survey.counts, check and not checked
            if faults:
                self._warn(f"The store was damaged, and that part is done again: {named(faults)}.", 1)
        check = check and job.model.subject.twin({}) is not None
        for variant, reason in list(job.model.refused.items())[:5]:
            values = ", ".join(f"{name} = {value}" for name, value in variant)
            self._warn(f"Points with {values} are invalid: {reason}", 1)
        self._report("starting")
        if not check and self.counts.sum() == job.space.points:
            return
        pool, blocks = self._prepare(writer.place, stored, chunk_size)
        if not (found and stored):
            writer.lay_out(job, blocks, attrs, self._check_cancel)
        elif found.identity["format_version"] == 1 and not found.is_copy and self.counts.sum() < job.space.points:
            writer.rewrite_layout(found, job, blocks, self._check_cancel, resumed_with=attrs["versions"])
            if self.counts.any():
                began = json.loads(found.identity["versions"])["jaxbearing"]
                self._warn(_OLDER_POINTS.format(count=self.counts.sum(), version=began), 1)
        writer.discard(survey.faults, len(blocks.shape))
        if writer.place:
            writing.remove_debris(writer.place)
        self._solve(pool, blocks, survey.done, writer, check)

    def _prepare(
        self, place: Location | None, blocks: Blocks | None, chunk_size: int | None
    ) -> tuple[InProcess | OnCluster, Blocks]:
        job, left = self.job, self._left()
        free = self.workers is None and not self.client
        small = left * job.model.footprint < _SMALL_BYTES and len(job.model.variants) <= 2
        if job.device == "gpu":  # it never moves to a cluster later, as this process would keep a card's memory
            small = left <= _FEW_GPU_POINTS
        alone = free and default_workers(str(job.device)) == 1
        here = self.workers == 0 or alone or (free and small)
        pool = self._pool(place, here)
        self._report("compiling")
        if job.device == "gpu":
            blocks = blocks or sizing.gpu_blocks(job, pool.threads, chunk_size)
            job.batch = sizing.gpu_batch(job, blocks)
            return pool, blocks
        per_point = pool.measure(job)[1]
        if free and here and not alone and left * per_point > _SMALL_SECONDS:
            pool = self._pool(place, here=False)
        return pool, blocks or sizing.choose_blocks(job, per_point, pool.threads, chunk_size)

    def _pool(self, place: Location | None, here: bool) -> InProcess | OnCluster:
        pool: InProcess | OnCluster
        if not self.client and self.job.device != "gpu":
            check_memory(self.job.model.footprint, 1 if here else self.workers or cluster.default_workers("cpu"))
        if here:
            pool = InProcess(self._check_cancel)
        else:
            client = self.client or self.stack.enter_context(cluster.local_cluster(self.workers, self.job.device))
            pool = OnCluster(client, self._check_cancel)
        self.job.device, memory = pool.inspect(self.job.device, place)
        self.job.batch = sizing.batch_size(self.job, memory)
        return pool

    def _solve(
        self,
        pool: InProcess | OnCluster,
        blocks: Blocks,
        done: set[tuple[int, ...]],
        writer: writing.Writer,
        check: bool,
    ) -> None:
        def work() -> Iterator[Task[Job, tasks.Solved | list[refinement.Sample]]]:
            # The check has its own program to compile, so with several workers it starts first.
            early = check and pool.threads > 1
            yield from [refinement.solve_finer] * early
            for block in range(len(blocks)):
                if blocks.position(block) not in done:
                    yield self._block_task(blocks, block, writer)
            yield from [refinement.solve_finer] * (check and not early)

        samples = []
        self._report("solving")
        with closing(pool.completed(self.job, work())) as results:
            for result in results:
                if isinstance(result, list):
                    samples = result
                    continue
                block, counts, arrays = result
                if arrays:
                    writer.write_block(blocks, block, arrays)
                self.counts += counts
                self._report("checking" if check and self.counts.sum() == self.job.space.points else "solving")
        if check:
            group = zarr.open_group(writer.zarr, mode="r")
            writer.add_refinement(json.dumps(refinement.compare(self.job, group, samples)))

    def _left(self) -> int:
        """How many points there are to solve."""
        return self.job.space.points - int(self.counts.sum())

    def _block_task(self, blocks: Blocks, block: int, writer: writing.Writer) -> Task[Job, tasks.Solved]:
        return partial(tasks.solve_block, blocks=blocks, block=block, writer=writer if writer.place else None)

    def _check_cancel(self) -> None:
        if self.cancel is not None and self.cancel.is_set():
            raise Cancelled("The sweep was cancelled.")

    def _report(self, stage: str) -> None:
        if self.progress:
            self.progress(from_tally(stage, self.job.space.points, self.counts))

    def _warn(self, message: str, depth: int = 0) -> None:
        warnings.warn(message, SweepWarning, stacklevel=4 + depth)
