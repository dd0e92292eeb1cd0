"""Compiling is nearly all of these tests' time, and each program runs a few times, so its code is left unoptimised."""

import jax
import numpy as np
import pytest
from compiling import quick_options

import jaxbearing as jb

OPTIONS = quick_options()
_solve = jax.jit(jb.solve, compiler_options=OPTIONS)


def solve(case):
    """`jaxbearing.solve`, giving NumPy."""
    return jax.device_get(_solve(jax.tree.map(np.float64, case)))


def run_and_lower_for_cuda(function, batch):
    """The function's result, once it is known to lower for a GPU with no call back to the host."""
    traced = jax.jit(function).trace(batch)
    assert "callback" not in traced.lower(lowering_platforms=("cuda",)).as_text()
    return jax.device_get(traced.lower().compile(OPTIONS)(batch))


def approx(expected, **tolerances):
    """`pytest.approx`, which cannot take JAX arrays itself."""
    return pytest.approx(np.asarray(expected)[()], **tolerances)
