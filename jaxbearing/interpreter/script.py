"""A program as a list of NumPy calls on numbered slots. It can be pickled."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

Value = np.ndarray


class Step(NamedTuple):
    """One call. It gives a sequence if `writes` is one, and is the last to read the slots that it `frees`."""

    call: Callable[..., object]
    reads: tuple[int, ...]
    writes: int | tuple[int, ...]
    frees: tuple[int, ...] = ()


class Script(NamedTuple):
    """The first slots take the arguments. The others start as `slots`, which holds the constants."""

    slots: list[Value | None]
    steps: list[Step]
    results: tuple[int, ...]

    def __call__(self, *arguments: Value) -> list[Value]:
        """The results, from arguments of the traced shapes and types."""
        slots: list = [*arguments, *self.slots[len(arguments) :]]
        for call, reads, writes, frees in self.steps:
            result = call(*[slots[at] for at in reads])
            if isinstance(writes, int):
                slots[writes] = result
            else:
                for at, each in zip(writes, result, strict=True):  # type: ignore[call-overload]
                    slots[at] = each
            for at in frees:
                slots[at] = None
        return [slots[at] for at in self.results]
