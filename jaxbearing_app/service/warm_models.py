"""Compiled models, kept for the next case of the same structure."""

import threading
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager

import jax
import numpy as np
from jax.tree_util import PyTreeDef

from jaxbearing import Case, Result, compiler_options, solve
from jaxbearing.numerics.code_space import is_crowded
from jaxbearing_app.service.limits import Limits, Refusal, check_size

_Kept = tuple[jax.stages.Compiled, int]  # a program, and the bytes that it needs


class WarmModels:
    """Solves cases from many threads. One model compiles at a time, and a warm one never waits for that."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._programs: OrderedDict[PyTreeDef, _Kept] = OrderedDict()
        self._state = threading.Condition()
        self._compiling = threading.Lock()
        self._solving = threading.Semaphore(limits.solves_at_once)
        self._waiting = threading.Semaphore(limits.compilations_waiting)
        self._bytes_in_use = 0

    def solve(self, case: Case) -> Result:
        """What `jaxbearing.solve` returns, as NumPy values."""
        leaves, structure = jax.tree.flatten(case)
        numbers = [np.float64(leaf) for leaf in leaves]
        with _turn(self._solving, f"{self._limits.solves_at_once} cases are being solved"):
            # The limits depend on a case's structure alone, so a model that is kept has passed them.
            program, size = self._kept(structure) or self._compile(structure, numbers, check_size(case, self._limits))
            with self._memory(size):
                return jax.tree.map(np.asarray, program(numbers))

    def _kept(self, structure: PyTreeDef) -> _Kept | None:
        with self._state:
            if structure in self._programs:
                self._programs.move_to_end(structure)
            return self._programs.get(structure)

    def _compile(self, structure: PyTreeDef, numbers: list[np.float64], size: int) -> _Kept:
        crowd = f"{self._limits.compilations_waiting} models are waiting to compile"
        with _turn(self._waiting, crowd), self._compiling:
            if kept := self._kept(structure):
                return kept
            program = (
                jax.jit(lambda leaves: solve(jax.tree.unflatten(structure, leaves)))
                .lower(numbers)
                .compile(compiler_options())
            )
            with self._state:
                self._programs[structure] = program, size
                dropped = False
                while len(self._programs) > 1 and (len(self._programs) > self._limits.models or is_crowded()):
                    del self._programs[next(iter(self._programs))]
                    dropped = True
            if dropped:
                jax.clear_caches()  # or every trace ever made would stay; our programs are not in these caches
            return program, size

    @contextmanager
    def _memory(self, needed: int) -> Iterator[None]:
        """Wait until the cases under way leave room for this one."""
        with self._state:
            self._state.wait_for(lambda: self._bytes_in_use + needed <= 4 * self._limits.point_bytes)
            self._bytes_in_use += needed
        try:
            yield
        finally:
            with self._state:
                self._bytes_in_use -= needed
                self._state.notify_all()


@contextmanager
def _turn(places: threading.Semaphore, crowd: str) -> Iterator[None]:
    if not places.acquire(blocking=False):
        raise Refusal(429, f"{crowd}, which is all that this service takes. Try again in a moment.")
    try:
        yield
    finally:
        places.release()
