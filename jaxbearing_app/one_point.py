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

import jaxbearing
from jaxbearing import Case, Result
from jaxbearing.cache import enable_compilation_cache, private_folder, quick_options


def solve_once(case: Case) -> Result:
    """`jaxbearing.solve`, from a program that is kept, ready to run, for each structure of case."""
    leaves, structure = jax.tree.flatten(case)
    values, names = np.array(leaves, float), case.outputs
    folder = private_folder("programs") if jax.default_backend() == "cpu" else None
    if folder is None or not jax.config.jax_enable_compilation_cache:  # type: ignore[attr-defined]
        enable_compilation_cache()
        return jaxbearing.solve(case)

    def flat(values: jax.Array) -> list[jax.Array]:
        return jax.tree.leaves(jaxbearing.solve(jax.tree.unflatten(structure, list(values))))

    path = folder / _key(structure)
    program = _load(path, len(names) + 2)
    if program is None:
        program = jax.jit(flat).lower(values).compile(quick_options())
        with contextlib.suppress(OSError):  # a full disk costs time, not answers
            draft = path.with_suffix(f".{os.getpid()}")
            payload = serialize_executable.serialize(program)[0]
            draft.write_bytes(hashlib.sha256(payload).digest() + payload)
            draft.replace(path)
    return Result.tree_unflatten(names, program(values))


def _key(structure: Any) -> str:
    """All that the program depends on: the case's structure, the code, and the machine."""
    machine = (platform.node(), platform.machine(), os.environ.get("XLA_FLAGS"), os.environ.get("PJRT_NPROC"))
    versions = (jax.__version__, jax.lib.__version__, np.__version__, platform.python_version())
    digest = hashlib.sha256(repr((str(structure), machine, versions)).encode())
    for source in [Path(__file__), *sorted(Path(jaxbearing.__file__).parent.rglob("*.py"))]:
        digest.update(source.read_bytes())
    return digest.hexdigest()


def _load(path: Path, results: int) -> Any:
    try:
        stored = path.read_bytes()
        if hashlib.sha256(stored[32:]).digest() != stored[:32]:
            return None
        if b"lapack_" in stored:  # JAX binds LAPACK when it first lowers a call to it
            jax.jit(jax.lax.linalg.lu).lower(np.eye(2))
        trees = jax.tree.structure(((0,), {})), jax.tree.structure([0] * results)
        return serialize_executable.deserialize_and_load(stored[32:], *trees, execution_devices=jax.devices()[:1])
    except (OSError, jax.errors.JaxRuntimeError):
        return None
