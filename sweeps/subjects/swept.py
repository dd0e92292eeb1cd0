"""A subject over a design space: its variants, what is stored of it, and the program of each variant."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import jax
import jax.numpy as jnp
import numpy as np

from jaxbearing import CaseError, Caution, Status
from sweeps.declarations import Parameter
from sweeps.spaces.space import Space, combinations, deviations_of, rounded, scattered
from sweeps.subjects.program import Answer, Program, Slopes
from sweeps.subjects.subject import Form, Roles, Subject, Variant

STATE = ""  # beside a batch's stored variables, under a name that no output can have
StoringProgram = Program[dict[str, jax.Array]]


@dataclass(frozen=True)
class Variable:
    """What is stored under one name. `sizes` gives a field's own dimensions."""

    units: str
    long_name: str
    sizes: dict[str, int] = field(default_factory=dict)


class Swept:
    """A subject, checked against a space and a list of gradients without compiling anything."""

    def __init__(self, subject: Subject, space: Space, gradients: tuple[str, ...], outputs: tuple[str, ...] = ()):
        self.subject, self.gradients, self.deviations = subject, gradients, deviations_of(space)
        swept = swept_names(space)
        varied = [*swept, *self.deviations, *gradients]
        for name in varied:
            if subject.parameter(name).kind == "function":
                raise CaseError(f"{name} is a function, so it cannot be swept or differentiated.", name)
        self.space = with_whole_counts(space, subject.parameter)
        subject.check_space(self.space, swept)
        first = scattered(space, 1)[1]
        self.static = [name for name in swept if first[name].dtype.kind in "bU" or subject.is_static(name, varied)]
        traced = tuple(name for name in swept if name not in self.static)
        self._roles = Roles((), traced, tuple(self.deviations.items()), gradients, outputs)

        self._forms: dict[Variant, Form] = {}
        errors: dict[Variant, CaseError] = {}
        for row in combinations(self.space, self.static):
            variant = tuple((name, row[name]) for name in self.static)
            try:
                self._forms[variant] = subject.form(replace(self._roles, static=variant))
            except CaseError as error:
                errors[variant] = error
        if not self._forms:
            raise next(iter(errors.values()))
        self.variants = list(self._forms)  # the valid combinations of the static inputs
        self.refused = {variant: str(error) for variant, error in errors.items()}
        self.heaviest = max(self.variants, key=lambda variant: self._forms[variant].footprint)  # and so the slowest
        self.footprint = self._forms[self.heaviest].footprint * (1 + len(gradients))
        self.outputs = self._described(subject.common_outputs(self._forms))
        self.definition = {subject.key: subject.definition(list(self._forms.values()))}
        self._programs: dict[tuple[Variant, bool], tuple[StoringProgram, np.ndarray]] = {}

    def _described(self, names: tuple[str, ...]) -> dict[str, Variable]:
        each = [form.sizes(names) for form in self._forms.values()]
        largest = {name: {dim: max(sizes[name][dim] for sizes in each) for dim in each[0][name]} for name in names}
        return {name: replace(self.variable(name), sizes=largest[name]) for name in names}

    @cached_property
    def continues(self) -> bool:
        """Whether a point can start from its neighbours."""
        return self._forms[self.heaviest].state_size() > 0

    def variable(self, name: str) -> Variable:
        """The unit and meaning of an input or an output."""
        return Variable(self._forms[self.heaviest].unit(name), self.subject.meaning(name))

    def program(self, variant: Variant, continued: bool = False) -> tuple[StoringProgram, np.ndarray]:
        """The program for one valid variant, and the fixed values to call it with. A `continued` one takes starts."""
        if (variant, continued) not in self._programs:
            kernel, fixed = self._forms[variant].kernel(tuple(self.outputs))
            # Reverse mode costs a pass per output and has more to keep, so it needs a clear lead.
            reverse = 2 * sum(math.prod(each.sizes.values()) for each in self.outputs.values()) < len(self.gradients)
            program = Program(kernel, self._roles.coordinates, self.gradients, _as_stored, reverse)
            program = replace(program, state_size=self._forms[variant].state_size() if continued else 0)
            if self.gradients and not self.subject.built_in:
                try:
                    jax.eval_shape(program.solve, fixed, np.zeros(len(program.coordinates)))
                except (TypeError, ValueError):  # while_loop has forward mode only, and custom_vjp reverse only
                    program = replace(program, reverse=not reverse)
            self._programs[variant, continued] = program, fixed
        return self._programs[variant, continued]


def _as_stored(answer: Answer, slopes: Slopes, gradients: tuple[str, ...]) -> dict[str, jax.Array]:
    """Every stored variable at one point, with no number where it failed."""
    stored = {name: jnp.where(answer.status == int(Status.ok), each, jnp.nan) for name, each in answer.outputs.items()}
    warnings = answer.warnings.astype(jnp.uint32)
    for name in answer.outputs:
        for column, parameter in enumerate(gradients):
            slope = jnp.where(jnp.isfinite(stored[name]), slopes.outputs[name][..., column], jnp.nan)
            stored[gradient_name(name, parameter)] = slope
            lost = jnp.any(jnp.isfinite(stored[name]) & jnp.isnan(slope))
            warnings |= jnp.where(lost, int(Caution.no_gradient), 0).astype(jnp.uint32)
    return (
        stored
        | {"status": answer.status.astype(jnp.int8), "warnings": warnings}
        | ({} if answer.state is None else {STATE: answer.state})
    )


def gradient_name(output: str, parameter: str) -> str:
    """The stored name of a derivative."""
    return f"d_{output}_d_{parameter}"


def swept_names(space: Space) -> list[str]:
    """The inputs that a space sets, as opposed to deviating from."""
    deviations = deviations_of(space).values()
    return [name for name in space.names if name not in deviations]


def with_whole_counts(space: Space, parameter: Callable[[str], Parameter]) -> Space:
    """The space with its sampled counts rounded, even those that the solver could take as real numbers."""
    declared = {name: parameter(name) for name in swept_names(space)}
    return rounded(space, [name for name, each in declared.items() if each.kind == "count" or each.whole])
