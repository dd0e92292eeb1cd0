"""The design variables, and the unit box in which the optimisers move them."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from jaxbearing import CaseError
from jaxbearing.errors import suggest
from optim.problem import inputs
from sweeps.subjects.subject import Subject

_DECADES = 100.0  # a positive range of at least this ratio is searched on a logarithmic scale
_MOST_CONFIGURATIONS = 256


@dataclass(frozen=True)
class Variable:
    """One parameter between its bounds. A `whole` one is relaxed during the search, unless it is `enumerated`."""

    name: str
    low: float
    high: float
    whole: bool = False
    enumerated: bool = False

    @property
    def logarithmic(self) -> bool:
        return self.low > 0 and self.high >= _DECADES * self.low

    @property
    def linear(self) -> bool:
        """Whether `value` is just low + (high − low) x, to the last bit."""
        return not (self.whole or self.logarithmic) and self.low + (self.high - self.low) == self.high

    def value(self, x: float | np.ndarray) -> np.ndarray:
        """The value at the share `x` of the range. Rounding never takes it past a bound, or off a whole number."""
        value = self.low * (self.high / self.low) ** x if self.logarithmic else self.low + (self.high - self.low) * x
        if self.whole:
            value = np.where(abs(value - np.rint(value)) < 1e-7, np.rint(value), value)
        return np.where(x >= 1, self.high, np.minimum(np.maximum(value, self.low), self.high))

    def share(self, value: float) -> float:
        """The inverse of `value`, for the nearest value within the bounds."""
        value = min(max(value, self.low), self.high)
        if self.logarithmic:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / ((self.high - self.low) or 1.0)

    def stretch(self, x: float | np.ndarray) -> np.ndarray:
        """d value / d x."""
        if self.logarithmic:
            return self.value(x) * math.log(self.high / self.low)
        return np.full(np.shape(x), self.high - self.low)


class Box:
    """Several variables at once. Each `x` has a last axis along them."""

    def __init__(self, variables: Sequence[Variable]) -> None:
        self._low = np.array([variable.low for variable in variables])
        self.span = np.array([variable.high - variable.low for variable in variables])
        self._others = [(index, variable) for index, variable in enumerate(variables) if not variable.linear]
        self._logarithmic = [(index, variable) for index, variable in self._others if variable.logarithmic]

    def values(self, x: np.ndarray) -> np.ndarray:
        """Each variable's `value`."""
        values = self._low + self.span * x
        for index, variable in self._others:
            values[..., index] = variable.value(x[..., index])
        return values

    def relative_stretch(self, x: np.ndarray) -> np.ndarray | None:
        """Each variable's `stretch` over its `span`; None if all of them are one."""
        if not self._logarithmic:
            return None
        stretch = np.ones(x.shape)
        for index, variable in self._logarithmic:
            stretch[..., index] = variable.stretch(x[..., index]) / self.span[index]
        return stretch


def read_variables(subject: Subject, vary: object, whole: Iterable[str], moved: Iterable[str]) -> tuple[Variable, ...]:
    """Checked variables. `moved` names the parameters that scenarios change."""
    vary = inputs.table(vary, "vary", "clearance = [low, high]")
    if not vary:
        raise CaseError("vary is empty. Name a parameter and its bounds, as in clearance = [low, high].", "vary")
    whole = [whole] if isinstance(whole, str) else list(whole)
    for name in whole:
        if name not in vary:
            raise CaseError(f"whole: '{name}' is not varied. {suggest(name, vary)}", "whole")
    variables = tuple(_variable(subject, name, vary[name], name in whole, [*vary, *moved]) for name in vary)
    counts = [variable for variable in variables if variable.enumerated]
    if (total := math.prod(int(count.high - count.low) + 1 for count in counts)) > _MOST_CONFIGURATIONS:
        raise CaseError(
            f"vary: {' and '.join(count.name for count in counts)} can take {total} values, and each needs its own "
            f"compilation. Narrow the bounds to at most {_MOST_CONFIGURATIONS}.",
            counts[0].name,
        )
    return variables


def _variable(subject: Subject, name: str, bounds: object, whole: bool, traced: list[str]) -> Variable:
    place = f"vary: {name}"
    low, high = (inputs.number(end, place, name) for end in inputs.pair(bounds, place, name))
    inputs.check_parameter(subject, name, "vary", low, high)
    shown = f"{place} = [{inputs.show(subject, name, low)}, {inputs.show(subject, name, high)}]"
    if low > high:
        raise CaseError(f"{shown} runs downward. Give the lower bound first.", name)
    enumerated = subject.is_static(name, traced)
    if whole := whole or enumerated or subject.parameter(name).whole:
        low, high = float(math.ceil(low)), float(math.floor(high))
        if low > high:
            raise CaseError(f"{shown} holds no whole number. Widen it.", name)
    return Variable(name, low, high, whole, enumerated)


def configurations(variables: Iterable[Variable]) -> list[Mapping[str, int]]:
    """Every combination of the enumerated counts."""
    counts = {v.name: range(int(v.low), int(v.high) + 1) for v in variables if v.enumerated}
    return [dict(zip(counts, values, strict=True)) for values in itertools.product(*counts.values())]
