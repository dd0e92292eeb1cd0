"""Solving one point from a fresh process, where compiling and even tracing take far longer than the solve."""

import contextlib
import hashlib
import os
import platform
from pathlib import Path
from typing import Any

import jax
import numpy as np
from jax.experimental import serialize_executable
from jax.experimental.compilation_cache import compilation_cache

import jaxbearing
from jaxbearing import Case, Result
from jaxbearing.cache import enable_compilation_cache, private_folder
from jaxbearing.memory import check_fits
from jaxbearing.numerics.compiling import compiler_options
from jaxbearing.properties.storage import provenance
from jaxbearing.solving import narrowed, solve_apart, widened


def solve_once(case: Case) -> Result:
    """`jaxbearing.solve`, from a program that is kept, ready to run, for each structure of case."""
    folder = private_folder("programs") if jax.default_backend() == "cpu" else None
    if folder is None or not jax.config.jax_enable_compilation_cache:  # type: ignore[attr-defined]
        check_fits(case)
        enable_compilation_cache()
        return jaxbearing.solve(case)
    return narrowed(_solve_kept(jax.tree.map(np.float64, widened(case)), folder), case.outputs)


def _solve_kept(case: Case, folder: Path) -> Result:
    path = folder / _key(jax.tree.structure(case))
    with contextlib.suppress(OSError, jax.errors.JaxRuntimeError):
        stored = path.read_bytes()
        if hashlib.sha256(stored[32:]).digest() == stored[:32]:
            return _run(stored[32:], case)
    check_fits(case)  # a program that is kept has passed this before
    program = _compile_afresh(case)
    with contextlib.suppress(OSError, jax.errors.JaxRuntimeError):  # a full disk costs time, not answers
        draft, payload = path.with_suffix(f".{os.getpid()}"), serialize_executable.serialize(program)[0]
        draft.write_bytes(hashlib.sha256(payload).digest() + payload)
        draft.replace(path)
    return program(case)


def _compile_afresh(case: Case) -> jax.stages.Compiled:
    """Compile past JAX's own caches, on disk and in memory: a program out of them serialises without its code."""
    jax.config.update("jax_enable_compilation_cache", False)
    compilation_cache.reset_cache()  # JAX reads that setting once
    try:
        return jax.jit(lambda case: solve_apart(case)).lower(case).compile(compiler_options(quick=True))
    finally:
        jax.config.update("jax_enable_compilation_cache", True)
        compilation_cache.reset_cache()


def _key(structure: Any) -> str:
    """All that the program depends on: the case's structure, the code, the fluids' tables, and the machine."""
    machine = (platform.node(), platform.machine(), os.environ.get("XLA_FLAGS"), os.environ.get("PJRT_NPROC"))
    versions = (jax.__version__, jax.lib.__version__, np.__version__, platform.python_version())
    digest = hashlib.sha256(repr((str(structure), machine, versions)).encode() + provenance())
    package = Path(jaxbearing.__file__).parent
    for source in [Path(__file__), *sorted([*package.rglob("*.py"), *package.rglob("*.json")])]:
        digest.update(source.read_bytes())
    return digest.hexdigest()


def _run(payload: bytes, case: Case) -> Result:
    if b"lapack_" in payload:  # JAX binds LAPACK when it first lowers a call to it
        jax.jit(jax.lax.linalg.lu).lower(np.eye(2))
    trees = jax.tree.structure(((case,), {})), jax.tree.structure(Result(dict.fromkeys(case.outputs, 0), 0, 0))
    program = serialize_executable.deserialize_and_load(payload, *trees, execution_devices=jax.devices()[:1])
    return jax.block_until_ready(program(case))
