"""A function that is compiled only as well as its use has earned."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Generic, TypeVar
from weakref import WeakKeyDictionary

import jax

from jaxbearing.interpreter import Interpreted, interpret
from jaxbearing.numerics.compiling import compiler_options

Argument = TypeVar("Argument")
Answer = TypeVar("Answer")

INTERPRETED_CALLS = 16
# Each stage lasts about as long as the next one takes to compile, so no loop loses more than half of its time.
INTERPRETED_SECONDS = 3.0
QUICK_SECONDS = 10.0


@dataclass
class _Use:
    """What the calls with one kind of argument have cost so far, without tracing and compiling."""

    calls: int = 0
    seconds: float = 0.0
    quick: bool | None = None  # how it is compiled, once it is


class Escalating(Generic[Argument, Answer]):
    """Its first calls run in NumPy, later ones in code that compiles quickly, and a long loop in the best code."""

    def __init__(self, function: Callable[[Argument], Answer]) -> None:
        self.uses: dict[object, _Use] = {}
        self._jitted = cache(lambda quick: jax.jit(function, compiler_options=compiler_options(quick)))
        # A script lasts as long as JAX keeps its trace, so `jax.clear_caches` drops it too.
        self._scripts: WeakKeyDictionary[object, Interpreted | None] = WeakKeyDictionary()
        self._traceable = jax.jit(function)  # JAX shares its trace with the others

    def __call__(self, argument: Argument) -> Answer:
        """The function's answer, in NumPy. No leaf of the argument may be traced."""
        leaves, structure = jax.tree.flatten(argument)
        use = self.uses.setdefault((structure, *(leaf.dtype for leaf in leaves)), _Use())
        few = use.calls < INTERPRETED_CALLS and use.seconds < INTERPRETED_SECONDS and jax.default_backend() == "cpu"
        translated, start = self.interpreted(argument) if few else None, time.perf_counter()
        use.calls += 1
        if translated:
            answer = translated(argument)
        else:
            quick = use.seconds < QUICK_SECONDS
            answer = jax.device_get(self._jitted(quick)(argument))
            if use.quick is not quick:
                use.quick = quick
                return answer
        use.seconds += time.perf_counter() - start
        return answer

    def interpreted(self, argument: Argument) -> Interpreted | None:
        """The function in NumPy for arguments like this one, if it can be had."""
        traced = self._traceable.trace(argument)
        if traced.jaxpr not in self._scripts:
            self._scripts[traced.jaxpr] = interpret(traced)
        return self._scripts[traced.jaxpr]
