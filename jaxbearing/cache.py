"""JAX's persistent compilation cache, kept per user."""

import jax
from platformdirs import user_cache_path


def enable_compilation_cache() -> None:
    """Keep compiled programs between runs, in JAX_COMPILATION_CACHE_DIR if that is set."""
    if not jax.config.jax_compilation_cache_dir:  # type: ignore[attr-defined]
        folder = user_cache_path("jaxbearing") / "compiled"
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError:
            return  # a read-only home costs time, not answers
        jax.config.update("jax_compilation_cache_dir", str(folder))
    jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.1)
