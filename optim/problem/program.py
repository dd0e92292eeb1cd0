"""What a search asks of the compiled program: some columns, the margins of geometry, and their slopes."""

import math
import sys
import weakref
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from jaxbearing import CaseError, Result
from sweeps.devices import default_device, is_out_of_memory
from sweeps.subjects.program import Answer, Kernel, Numbers, Program, Slopes, Unshared
from sweeps.subjects.subject import Form

FORMULA = "<objective>"  # the column of an objective that is a function of the outputs


# The names of the rules of geometry, and one array, since each that leaves the device has a cost. Its rows are the
# status, the warnings, the columns and the margins. Each row holds a value and then its slopes.
Table = dict[tuple[str, ...], jax.Array]
FLAGS = 2  # the rows before the columns


class Batch(NamedTuple):
    """What a program gives, along the leading axes of points. Without variables, the slopes are empty."""

    table: np.ndarray
    rules: tuple[str, ...]

    @property
    def status(self) -> np.ndarray:
        return self.table[..., 0, 0].astype(int)

    @property
    def warnings(self) -> np.ndarray:
        return self.table[..., 1, 0].astype(int)

    @property
    def values(self) -> np.ndarray:
        """The columns."""
        return self.table[..., FLAGS : self.table.shape[-2] - len(self.rules), 0]

    @property
    def slopes(self) -> np.ndarray:
        """Their derivatives, with a last axis along the variables."""
        return self.table[..., FLAGS : self.table.shape[-2] - len(self.rules), 1:]

    @property
    def margins(self) -> dict[str, np.ndarray]:
        """By the name of each rule of geometry."""
        return {name: self.table[..., at, 0] for at, name in enumerate(self.rules, -len(self.rules))}


class Solver:
    """Solves for `columns`. With none, it gives only the margins. Bounds and limits are not part of its program.

    A `quick` one compiles sooner and runs slower. One that is called just `once` runs in NumPy if it can.
    """

    _last: tuple[object, Callable[[], Callable[..., Table] | None]] = None, lambda: None

    def __init__(
        self,
        form: Form,
        formula: Unshared | None,
        traced: tuple[str, ...],
        differentiated: tuple[str, ...],
        columns: tuple[str, ...],
        quick: bool = False,
        once: bool = False,
    ) -> None:
        kernel, self._fixed = form.kernel(tuple(name for name in columns if name != FORMULA))
        # Forward mode: there are few variables, and it compiles fastest.
        self._program = Program(_Columns(kernel, formula, columns), traced, differentiated, _as_table)
        self._quick, self._once = quick, once
        self._widest = sys.maxsize  # the widest call for which the device has had the memory

    def __call__(self, values: Mapping[str, np.ndarray], shape: tuple[int, ...], width: int) -> Batch:
        """Solve the points of `shape`, to which `values` broadcast, in calls of up to `width` points."""
        names = self._program.coordinates
        points = np.empty((len(names), *shape))
        for row, name in zip(points, names, strict=True):
            row[...] = values[name]
        return self.at(points.reshape(len(names), math.prod(shape)), shape, width)

    def executable(self, width: int) -> Callable[[np.ndarray], Table]:
        """The compiled program, which takes one column of coordinates for each of `width` points."""
        # Finding a program takes a good part of a closed form's solve. Holding on to it would defeat `code_space`.
        key, (last_key, held) = (width, jax.default_device.value), self._last
        if key != last_key or (compiled := held()) is None:
            program, wanted = self._program, (self._fixed, width, default_device())
            compiled = program.interpreted(*wanted) if self._once else program.compiled(*wanted, self._quick)
            self._last = key, weakref.ref(compiled)
        return partial(compiled, self._fixed)

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_last"}

    def at(self, points: np.ndarray, shape: tuple[int, ...], width: int) -> Batch:
        """The same for `points` that hold one column of coordinates for each."""
        while True:
            width = min(width, self._widest)
            try:
                rules, table = self._in_calls(points, width)
                return Batch(table.reshape(shape + table.shape[1:]), rules)
            except jax.errors.JaxRuntimeError as error:
                if not is_out_of_memory(error):
                    raise
                if width == 1:
                    remedy = "Use a coarser resolution or fewer variables, or free the device of other programs."
                    raise CaseError(f"The device has too little memory for even one point. {remedy}") from error
                self._widest = -(-width // 2)

    def _in_calls(self, points: np.ndarray, width: int) -> tuple[tuple[str, ...], np.ndarray]:
        run, total, tables = self.executable(width), points.shape[1], []
        if total == width:
            ((rules, table),) = run(points).items()
            return rules, np.asarray(table)
        if total % width:  # another width would compile again, so the last call is filled up with copies
            points = np.hstack([points, np.repeat(points[:, -1:], -total % width, axis=1)])
        for at in range(0, total, width):
            ((rules, table),) = run(points[:, at : at + width]).items()
            tables.append(np.asarray(table))
        return rules, np.concatenate(tables)[:total]


@dataclass(frozen=True)
class _Columns:
    """A kernel whose one output is the row of `columns`."""

    kernel: Kernel
    formula: Unshared | None
    columns: tuple[str, ...]

    @property
    def owner(self) -> str | None:
        return self.kernel.owner or (self.formula.token if self.formula else None)

    def __call__(self, fixed: jax.Array, coordinates: Numbers, steps: Numbers) -> Answer:
        answer = self.kernel(fixed, coordinates, steps)
        outputs = answer.outputs
        if self.formula and FORMULA in self.columns:
            result = Result(outputs, answer.status, answer.warnings)
            outputs = outputs | {FORMULA: formula_value(self.formula.call, result)}
        return answer._replace(outputs={"row": jnp.array([outputs[name] for name in self.columns], float)})


def _as_table(answer: Answer, slopes: Slopes, differentiated: tuple[str, ...]) -> Table:
    rules = tuple(sorted(answer.margins))
    flags = jnp.stack([jnp.asarray(answer.status, float), jnp.asarray(answer.warnings, float)])
    table = jnp.hstack([flags, answer.outputs["row"], *(answer.margins[name] for name in rules)])[:, None]
    if differentiated:
        rows = [jnp.zeros((2, len(differentiated))), slopes.outputs["row"], *(slopes.margins[name] for name in rules)]
        table = jnp.hstack([table, jnp.vstack(rows)])
    return {rules: table}


def formula_value(formula: Callable[[Result], object], result: Result) -> jax.Array:
    """An objective that is a function of the outputs."""
    value = jnp.asarray(formula(result), float)
    if value.ndim:
        raise CaseError(f"The objective has the shape {value.shape}. Return one number.", "objective")
    return value
