"""The refusal of a point that is too large for this machine, before the system ends the process instead."""

import sys
from contextlib import suppress
from pathlib import Path

import jax
import psutil

from jaxbearing.case import Case
from jaxbearing.errors import CaseError
from jaxbearing.solving import footprint

# The limit of a container, under either version of Linux's control groups.
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def free_memory() -> int:
    """The bytes that this process may still take: the least that the machine, a container and `ulimit` leave it."""
    used, room = psutil.Process().memory_info(), [_shared_memory()]
    if sys.platform == "linux":
        import resource

        for kind, taken in ((resource.RLIMIT_AS, used.vms), (resource.RLIMIT_DATA, used.data)):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                room.append(limit - taken)
    return max(min(room), 0)


def check_fits(case: Case) -> None:
    """Refuse a case that this process has no room to solve. A GPU has its own memory, and reports a lack of it."""
    if jax.default_backend() == "cpu":
        check_memory(footprint(case))


def check_memory(needed: int, workers: int = 1) -> None:
    """Refuse a point that needs more bytes than are free. Each of the `workers` solves one at a time."""
    free = free_memory()
    size = f"One point of this case needs about {needed / 1e9:,.1f} GB of memory"
    if needed > free:
        remedy = "Use a coarser resolution, or fewer rows, per_row or grooves, or fewer dynamic outputs and gradients."
        raise CaseError(f"{size}, and {free / 1e9:,.1f} GB is free. {remedy}", "resolution")
    if workers > (most := _shared_memory() // max(needed, 1)):
        raise CaseError(f"{size}, which is too much for {workers} workers at once. Give at most {most}.", "workers")


def _shared_memory() -> int:
    """The free bytes that all processes here draw on."""
    room = [psutil.virtual_memory().available]
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):  # there is no such file, or it says "max"
            room.append(int(Path(path).read_text()) - psutil.Process().memory_info().rss)
    return min(room)
