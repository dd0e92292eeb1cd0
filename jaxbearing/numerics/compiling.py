"""The options with which programs are compiled. They are passed to each program, so XLA_FLAGS stays the user's own."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache

import jax
import numpy as np


def compiler_options(quick: bool = False) -> dict[str, bool | int | str]:
    """The `compiler_options` for an outermost `jax.jit` that solves bearings. A GPU needs them.

    With `quick`, the program compiles in about a third of the time on a CPU, and runs about a third as fast.
    """
    # Triton cannot tile some products in double precision, and cuBLAS takes them all.
    options: dict[str, bool | int | str] = {"xla_gpu_enable_triton_gemm": False}
    if quick and jax.default_backend() == "cpu":
        options |= {"xla_backend_optimization_level": 0, "xla_llvm_disable_expensive_passes": True}
        options |= {"xla_cpu_use_fusion_emitters": False} if _has_old_emitters() else {}
    return options


@cache
def _has_old_emitters() -> bool:
    with suppress(jax.errors.JaxRuntimeError):
        jax.jit(lambda: 0.0).lower().compile({"xla_cpu_use_fusion_emitters": False})
        return True
    return False


def is_staging() -> bool:
    """Whether an outer `jit` or loop is being traced, within which a program can have no options of its own."""
    return isinstance(jax.device_put(np.zeros(())), jax.core.Tracer)


@contextmanager
def exact_products() -> Iterator[None]:
    """Trace matrix products in full precision. A recent GPU would round single precision to ten bits."""
    with jax.default_matmul_precision("highest"):
        yield
