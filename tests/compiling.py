import contextlib
from functools import cache

import jax


@cache
def quick_options():
    """Compiler options that compile several times as fast, and run about half as fast."""
    options = {"xla_backend_optimization_level": 0}
    with contextlib.suppress(jax.errors.JaxRuntimeError):  # newer versions of JAX lack this option
        jax.jit(lambda: 0.0).lower().compile({"xla_cpu_use_fusion_emitters": False})
        options["xla_cpu_use_fusion_emitters"] = False
    return options
