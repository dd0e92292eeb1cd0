"""The refusal of a point that is too large for this machine, before the system ends the process instead."""

import sys
from contextlib import suppress
from pathlib import Path

import psutil

from jaxbearing.errors import CaseError

# The limit of a container, under either version of Linux's control groups.
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def free_memory() -> int:
    """The bytes that this process may still take: the least that the machine, a container and `ulimit` leave it."""
    used, room = psutil.Process().memory_info(), [psutil.virtual_memory().available]
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):  # there is no such file, or it says "max"
            room.append(int(Path(path).read_text()) - used.rss)
    if sys.platform == "linux":
        import resource

        for kind, taken in ((resource.RLIMIT_AS, used.vms), (resource.RLIMIT_DATA, used.data)):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                room.append(limit - taken)
    return max(min(room), 0)


def check_memory(needed: int) -> None:
    """Refuse a point that needs more bytes than are free. `jaxbearing.solving.footprint` gives them for a case."""
    if needed > (free := free_memory()):
        raise CaseError(
            f"One point of this case needs about {needed / 1e9:,.1f} GB of memory, and {free / 1e9:,.1f} GB is free. "
            "Use a coarser resolution, or fewer rows, per_row or grooves, or ask for no dynamic outputs or gradients.",
            "resolution",
        )
