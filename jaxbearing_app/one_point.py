"""Solving one point from a fresh process, where compiling and even tracing take far longer than the solve."""

import contextlib
import hashlib
import os
import pickle
import platform
from pathlib import Path

import jax
import numpy as np

import jaxbearing
from jaxbearing import Case, Result
from jaxbearing.cache import enable_compilation_cache, private_folder
from jaxbearing.interpreter import Interpreted, Script
from jaxbearing.memory import check_fits
from jaxbearing.properties.storage import provenance
from jaxbearing.solving import narrowed, solve_one, widened


def solve_once(case: Case) -> Result:
    """`jaxbearing.solve`, from a script that is kept for each structure of case."""
    folder = private_folder("programs") if jax.default_backend() == "cpu" else None
    if folder and jax.config.jax_enable_compilation_cache:  # type: ignore[attr-defined]
        wide = jax.tree.map(np.float64, widened(case))
        if script := _script(wide, folder / _key(jax.tree.structure(wide))):
            answer = jax.tree.structure(Result(dict.fromkeys(wide.outputs, 0), 0, 0))
            return narrowed(Interpreted(script, answer)(wide), case.outputs)
    check_fits(case)
    enable_compilation_cache()
    return jaxbearing.solve(case)


def _script(case: Case, path: Path) -> Script | None:
    with contextlib.suppress(OSError):
        stored = path.read_bytes()
        if hashlib.sha256(stored[32:]).digest() == stored[:32]:
            return pickle.loads(stored[32:])  # only this user can write to the folder
    check_fits(case)  # a script that is kept has passed this before
    if not (translated := solve_one.interpreted(case)):
        return None
    with contextlib.suppress(OSError):  # a full disk costs time, not answers
        draft, payload = path.with_suffix(f".{os.getpid()}"), pickle.dumps(translated.script)
        draft.write_bytes(hashlib.sha256(payload).digest() + payload)
        draft.replace(path)
    return translated.script


def _key(structure: jax.tree_util.PyTreeDef) -> str:
    """All that the script depends on: the case's structure, the code and the fluids' tables."""
    versions = (jax.__version__, jax.lib.__version__, np.__version__, platform.python_version())
    digest = hashlib.sha256(repr((str(structure), versions)).encode() + provenance())
    package = Path(jaxbearing.__file__).parent
    for source in [Path(__file__), *sorted([*package.rglob("*.py"), *package.rglob("*.json")])]:
        digest.update(source.read_bytes())
    return digest.hexdigest()
