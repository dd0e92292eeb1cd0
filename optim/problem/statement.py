"""A checked statement of what to optimise. Making one compiles nothing."""

import inspect
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

import jax
import numpy as np

from jaxbearing import OUTPUTS, Case, CaseError
from jaxbearing.checks import geometry_margins
from jaxbearing.errors import suggest
from jaxbearing.files.documents import quoted
from optim.problem import inputs
from optim.problem.program import FORMULA, Program, Unshared, named_outputs
from optim.problem.scenarios import Scenarios, read_scenarios
from optim.problem.variables import Variable, configurations, read_variables

Objective = str | Callable[[Any], Any]

# Each of these is the least of its parts, so it has a kink where they cross. That is usually right at the optimum.
_LESSER_OF = {name: (f"axial_{name}", f"radial_{name}") for name in ("threshold_speed", "stability_margin")}
# The result's datasets use these names themselves.
_TAKEN = ("run", "iteration", "objective", "violation", "stop", "design", "scenario", "scenario_weight")


class Goal(NamedTuple):
    """A column to lower (`sign` = 1) or to raise (−1)."""

    name: str
    sign: int


class Limit(NamedTuple):
    """An output to keep at most (`sign` = 1) or at least (−1) `value`."""

    name: str
    sign: int
    value: float

    @property
    def side(self) -> Literal["min", "max"]:
        return "max" if self.sign > 0 else "min"


@dataclass(frozen=True)
class Problem:
    """`columns` are what each solve of the search gives; `reported` are the outputs of the answer."""

    model: inputs.Model
    goal: Goal
    limits: tuple[Limit, ...]
    variables: tuple[Variable, ...]
    scenarios: Scenarios
    mean: bool
    columns: tuple[str, ...]
    reported: tuple[str, ...]
    function: Unshared | None
    formula: Unshared | None

    @cached_property
    def relaxed(self) -> tuple[Variable, ...]:
        """The variables that the optimisers move."""
        return tuple(variable for variable in self.variables if not variable.enumerated)

    def pieces(self, name: str, sign: int) -> list[int]:
        """The columns whose largest, times `sign`, is `sign` times the output: smooth ones where there are any."""
        parts = [part for part in _LESSER_OF.get(name, ()) if part in self.columns and self.function is None]
        return [self.columns.index(part) for part in (parts if sign < 0 and parts else [name])]

    def program(self, counts: Mapping[str, int], columns: Iterable[str], slopes: bool = False) -> Program:
        """The program that gives `columns` for one combination of counts."""
        varied = tuple(variable.name for variable in self.relaxed)
        others = tuple(name for name in self.scenarios.names if name not in varied)
        return Program(self.function, self.formula, varied, others, tuple(counts.items()), tuple(columns), slopes)


def read_problem(
    model: inputs.Model,
    objective: Objective,
    sign: int,
    *,
    vary: Any,
    subject_to: Any = None,
    whole: Iterable[str] = (),
    operating_points: Any = None,
    tolerances: Any = None,
    robust: str = "worst",
    also: tuple[str, ...] = (),
) -> Problem:
    """Check everything that can be checked without solving. `also` names outputs that the search must give too."""
    if not isinstance(model, Case) and not callable(model):
        raise CaseError(f"{quoted(model)} is not a case or a function. Read a file with jaxbearing.load.", "model")
    key = "minimize" if sign > 0 else "maximize"
    if not isinstance(objective, str) and not callable(objective):
        raise CaseError(f"{key} = {quoted(objective)} is not an output. Give the name of one.", key)
    if robust not in ("worst", "mean"):
        raise CaseError(f"robust = {quoted(robust)} is not offered. Choose from: worst, mean.", "robust")
    bounds = {variable.name: (variable.low, variable.high) for variable in read_variables(model, vary, whole, ())}
    scenarios = read_scenarios(model, operating_points, tolerances, bounds)
    variables = read_variables(model, vary, whole, scenarios.names)
    limits = _read_limits(model, subject_to)

    offered, own = _outputs(model, variables, scenarios)
    asked = {limit.name: "subject_to" for limit in limits} | dict.fromkeys(also, "pareto")
    asked = ({objective: key} if isinstance(objective, str) else {}) | asked
    for name, place in asked.items():
        _check_output(model, name, place, offered, bounds)
    for name in (*own, *bounds, *scenarios.names):
        if name in _TAKEN and not name == objective == "objective":
            raise CaseError(f"{quoted(name)} is a name that the result uses itself. Rename it in the function.", name)
    needed = [*asked] if isinstance(model, Case) and isinstance(objective, str) else [*asked, *own]
    if isinstance(model, Case):
        needed += [part for name in needed for part in _LESSER_OF.get(name, ()) if part in offered]
    return Problem(
        model,
        Goal(objective if isinstance(objective, str) else FORMULA, sign),
        limits,
        variables,
        scenarios,
        robust == "mean",
        (*sorted(set(needed)), *[FORMULA] * callable(objective)),
        tuple(dict.fromkeys([*asked, *needed, *own])),
        None if isinstance(model, Case) else Unshared(model),
        None if isinstance(objective, str) else Unshared(objective),
    )


def _read_limits(model: inputs.Model, subject_to: Any) -> tuple[Limit, ...]:
    limits: list[Limit] = []
    for name, ends in inputs.table(subject_to, "subject_to", "mass_flow = (None, 5e-3)").items():
        place = f"subject_to: {name}"
        if isinstance(ends, Mapping):
            for side in ends.keys() - {"min", "max"}:
                raise CaseError(f"{place}: {quoted(side)} is not a key. Choose from: min, max.", name)
            ends = ends.get("min"), ends.get("max")
        own = [
            Limit(name, sign, inputs.number(end, place, name))
            for sign, end in zip((-1, 1), inputs.pair(ends, place, name), strict=True)
            if end is not None and not (isinstance(end, float) and end == sign * math.inf)
        ]
        if not own:
            raise CaseError(f"{place} sets no limit. Give min, max or both.", name)
        if own[0].value > own[-1].value:
            low, high = (inputs.show(model, name, limit.value) for limit in own)
            raise CaseError(f"{place}: min = {low} is above max = {high}. Swap them.", name)
        limits += own
    return tuple(limits)


def _outputs(
    model: inputs.Model, variables: tuple[Variable, ...], scenarios: Scenarios
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The single numbers that the model can give, and those that it gives unasked."""
    designed = [variable.name for variable in variables if not variable.enumerated]
    traced = dict.fromkeys([*designed, *scenarios.names], np.zeros(()))
    if not isinstance(model, Case):
        try:
            inspect.signature(model).bind(**traced)
        except TypeError as error:
            raise CaseError(f"vary: the function cannot take {', '.join(traced)}: {error}.", "vary") from None
        shapes = jax.eval_shape(lambda values: named_outputs(model(**values))[0], traced)
        names = tuple(name for name, shape in shapes.items() if not shape.ndim)
        return names, names
    found: list[tuple[str, ...]] = []

    def build(case: Case, values: dict[str, jax.Array]) -> None:
        # Traced, so that what is refused is a combination of keys, and not the fit of the case's own values.
        for counts in configurations(variables):
            geometry_margins(changed := case.replace(**counts, **values))
            nominal = case.replace(**counts, **{name: values[name] for name in designed})
        found.extend([tuple(n for n in changed.offered_outputs if n in nominal.offered_outputs), changed.outputs])

    jax.eval_shape(build, model, traced)
    offered = tuple(name for name in found[0] if not OUTPUTS[name].dims)
    return offered, tuple(name for name in found[1] if name in offered)


def _check_output(model: inputs.Model, name: str, place: str, offered: tuple[str, ...], vary: Iterable[str]) -> None:
    if name in offered:
        return
    if name in vary:
        raise CaseError(f"{place}: {name} is varied, and is not an output. Its bounds belong in vary.", name)
    if isinstance(model, Case) and name in OUTPUTS:
        needs = " (it needs rotor_mass)" * (name.endswith(tuple(_LESSER_OF)) and "rotor_mass" not in model)
        why = "is not a single number" if OUTPUTS[name].dims else f"is not offered for this case{needs}"
        raise CaseError(f"{place}: {name} {why}. Choose from: {', '.join(offered)}.", name)
    raise CaseError(f"{place}: {quoted(name)} is not an output. {suggest(name[:80], offered)}", name)
