"""What a search asks of the compiled program: some columns, the margins of geometry, and their slopes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from jaxbearing import CaseError, Result
from sweeps.devices import default_device
from sweeps.subjects.program import Answer, Kernel, Numbers, Program, Slopes, Unshared
from sweeps.subjects.subject import Form

FORMULA = "<objective>"  # the column of an objective that is a function of the outputs


class Batch(NamedTuple):
    """What a program gives, along the leading axes of points. Without variables, the slopes are empty."""

    values: np.ndarray
    status: np.ndarray
    warnings: np.ndarray
    margins: dict[str, np.ndarray]  # by the name of each rule of geometry
    slopes: np.ndarray
    margin_slopes: dict[str, np.ndarray]


class Solver:
    """Solves for `columns`. With none, it gives only the margins. Bounds and limits are not part of its program."""

    def __init__(
        self,
        form: Form,
        formula: Unshared | None,
        traced: tuple[str, ...],
        differentiated: tuple[str, ...],
        columns: tuple[str, ...],
    ) -> None:
        kernel, self._fixed = form.kernel(tuple(name for name in columns if name != FORMULA))
        # Forward mode: there are few variables, and it compiles fastest.
        self._program = Program(_Columns(kernel, formula, columns), traced, differentiated, _as_batch)

    def __call__(self, values: Mapping[str, np.ndarray], shape: tuple[int, ...], width: int) -> Batch:
        """Solve the points of `shape`, to which `values` broadcast, in calls of `width` points."""
        names, total = self._program.coordinates, int(np.prod(shape))
        points = np.array([np.broadcast_to(values[name], shape).ravel() for name in names]).reshape(-1, total)
        # Another width would compile again, so the last call is filled up with copies.
        points = np.pad(points, ((0, 0), (0, -total % width)), "edge") if names else np.zeros((0, total + width))
        run = self._program.compiled(self._fixed, width, default_device())
        calls = [Batch(*jax.device_get(run(self._fixed, points[:, at : at + width]))) for at in range(0, total, width)]
        return jax.tree.map(lambda *parts: np.concatenate(parts)[:total].reshape(*shape, *parts[0].shape[1:]), *calls)


@dataclass(frozen=True)
class _Columns:
    """A kernel whose one output is the row of `columns`, since each array that leaves the device has a cost."""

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


def _as_batch(answer: Answer, slopes: Slopes, differentiated: tuple[str, ...]) -> tuple[object, ...]:
    row = answer.outputs["row"]
    row_slopes = slopes.outputs["row"] if differentiated else jnp.zeros((len(row), 0))
    return row, answer.status, answer.warnings, answer.margins, row_slopes, slopes.margins


def formula_value(formula: Callable[[Result], object], result: Result) -> jax.Array:
    """An objective that is a function of the outputs."""
    value = jnp.asarray(formula(result), float)
    if value.ndim:
        raise CaseError(f"The objective has the shape {value.shape}. Return one number.", "objective")
    return value
