"""What workers do. Each task takes the job, and a `check` to call between batches."""

import time

import jax
import numpy as np

from sweeps.execution.driver import Check
from sweeps.job import Arrays, Job
from sweeps.progress import tally
from sweeps.spaces.space import scattered
from sweeps.storage.blocks import Blocks
from sweeps.storage.location import Location
from sweeps.storage.writing import Writer

Solved = tuple[int, np.ndarray, Arrays | None]  # a block, the tally of its points, and perhaps its results
_PROBE_SECONDS = 0.1
_LONG_SECONDS = 3.0


def measure(job: Job, check: Check) -> tuple[float, float]:
    """Compile the heaviest variant, and time it: seconds to compile, and seconds per point."""
    variant, start = job.model.heaviest, time.perf_counter()
    with job.loaded(variant):
        compiled = time.perf_counter()
    sample = scattered(job.space, min(32 * job.batch, max(job.batch, 2**16)))[1]
    count, times = len(next(iter(sample.values()))), list[float]()
    sample |= {name: np.full(count, value) for name, value in variant}
    # The first batch loads libraries, so it does not count unless it is long. All are no more than 1 % of the sweep.
    most = min(max(job.space.points // (100 * job.batch), 2), 32)
    while len(times) < most and sum(times[1:]) < _PROBE_SECONDS and sum(times) < _LONG_SECONDS:
        rows, before = np.arange(len(times) * job.batch, (len(times) + 1) * job.batch) % count, time.perf_counter()
        job.solve({name: column[rows] for name, column in sample.items()}, check=check)
        times.append(time.perf_counter() - before)
    return compiled - start, float(np.mean(times[1:] or times)) / job.batch


def solve_block(job: Job, check: Check, blocks: Blocks, block: int, writer: Writer | None) -> Solved:
    """Solve one block and store it. The results come back only if there is no writer for them."""
    results = job.solve_run(blocks.run(block), check)
    if writer:
        writer.write_block(blocks, block, results)
    return block, tally(results["status"]), None if writer else results


def device_memory(device: str | None) -> tuple[str, int] | None:
    """The kind of the device to be used, and its memory if that is its own; None if it is absent."""
    try:
        found = jax.devices(device)[0]
    except RuntimeError:
        return None
    return device or found.platform, (found.memory_stats() or {}).get("bytes_limit", 0)


def answer_probe(place: Location, suffix: str) -> str | None:
    """Why this process cannot read and write beside the store, if it cannot."""
    try:
        system, path = place.beside(suffix)
        system.pipe_file(path, system.cat_file(path))
    except FileNotFoundError:
        return "it sees another file system there"
    except Exception as error:  # each remote file system has errors of its own
        return str(error)
    return None
