"""JAX's persistent compilation cache, kept per user."""

from pathlib import Path

import jax
from platformdirs import user_cache_path


def private_folder(name: str) -> Path | None:
    """A folder in the user's cache that only the user can enter, or None: a read-only home costs time, not answers."""
    folder = user_cache_path("jaxbearing") / name
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError:
        return None
    return folder


def enable_compilation_cache() -> None:
    """Keep compiled programs between runs, in JAX_COMPILATION_CACHE_DIR if that is set."""
    if not jax.config.jax_compilation_cache_dir and (folder := private_folder("compiled")):  # type: ignore[attr-defined]
        jax.config.update("jax_compilation_cache_dir", str(folder))
    jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.1)
