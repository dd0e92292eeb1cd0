"""Room for compiled programs in one process.

Each takes up to a few thousand memory mappings. Linux allows 65,530 by default, and XLA aborts when they run out.
"""

import gc
from collections.abc import Callable
from pathlib import Path

import jax

_MOST_SHARE = 0.7

# Each of these lets go of programs that JAX's own caches do not hold.
releases: list[Callable[[], None]] = []
_compiled_since_check = True


def is_crowded() -> bool:
    """Whether a few more programs might use up the mappings."""
    try:
        limit = int(Path("/proc/sys/vm/max_map_count").read_text())
        return Path("/proc/self/maps").read_bytes().count(b"\n") > _MOST_SHARE * limit
    except OSError:  # other systems have no such limit
        return False


def make_room() -> None:
    """Drop the programs that are kept, if they crowd the process. The cache on disk brings back those still needed."""
    global _compiled_since_check
    if _compiled_since_check:
        _compiled_since_check = False
        if is_crowded():
            release_programs()


def release_programs() -> None:
    """Drop every program that is kept and not in use."""
    for release in releases:
        release()
    jax.clear_caches()
    gc.collect()


def _note(event: str, duration_secs: float, **details: str | int) -> None:
    global _compiled_since_check
    _compiled_since_check |= event.endswith("backend_compile_duration")  # also after a load from the disk


jax.monitoring.register_event_duration_secs_listener(_note)
