"""A bearing case as the subject of a sweep."""

from collections.abc import Collection
from functools import lru_cache, partial

import jax
import numpy as np

from jaxbearing import OUTPUTS, Case, CaseError, solve
from jaxbearing.checks import cleaned, declared
from jaxbearing.declarations import ALTERNATIVES, displaced
from jaxbearing.derived import DERIVED
from jaxbearing.files.names import is_parameter
from jaxbearing.solving import footprint, output_unit, parameter_unit
from sweeps.spaces.space import Space, axes_of, combinations, deviations_of, rounded, scattered
from sweeps.subjects.program import Program, Values, Variable, Variant, prefers_reverse, program_digest, scalars

_LEAF = jax.ShapeDtypeStruct((), np.float64)


def shifted(case: Case, steps: Values) -> Case:
    """The case with a step added to some parameters, given or implied.

    An implied value is read after the steps in whatever it follows from, so those keep their whole effect.
    """
    implied = [name for name in DERIVED if name in steps and name not in case]
    direct = {name: case[name] + step for name, step in steps.items() if name not in implied}
    case = case.replace(**direct) if direct else case
    for name in implied:
        case = case.replace(**{name: case[name] + steps[name]})
    return case


def without_displaced(values: Values, swept: Collection[str]) -> Values:
    """The values, less those whose alternative is swept."""
    gone = displaced(swept)
    return {name: value for name, value in values.items() if name not in gone}


def with_whole_counts(space: Space) -> Space:
    """The space with its sampled counts rounded, even those that the solver could take as real numbers."""
    swept = {name: declared(name) for name in space.names if is_parameter(name)}
    return rounded(space, [name for name, each in swept.items() if each.kind == "count" or each.whole])


def _asked_outputs(case: Case) -> tuple[str, ...] | None:
    """The outputs that a case asks for, or None if it takes the model's default set."""
    return case.tree_flatten_with_keys()[1][2]


class CaseModel:
    """A case, checked against a space and a list of gradients without compiling anything."""

    def __init__(self, case: Case, space: Space, gradients: tuple[str, ...], outputs: tuple[str, ...] = ()) -> None:
        self.case, self.gradients, self.deviations = case, gradients, deviations_of(space)
        swept = [name for name in space.names if name not in self.deviations.values()]
        varied = [*swept, *self.deviations, *gradients]
        for name in varied:
            if declared(name).kind == "function":
                raise CaseError(f"{name} is a function, so it cannot be swept or differentiated.", name)
        self.static = [name for name in swept if case.is_static(name, varied)]
        if "groove_count" in swept and "method" in swept and "groove_count" not in self.static:
            self.static.append("groove_count")
        self.traced = [name for name in swept if name not in self.static]
        self.space = with_whole_counts(space)
        _check_values(self.space, swept)

        self.refused: dict[Variant, str] = {}
        self._templates: dict[Variant, Case] = {}
        errors, defaults, offered, sizes = [], [], [], []
        asked = outputs or _asked_outputs(case)
        for row in combinations(self.space, self.static):
            variant = tuple((name, row[name]) for name in self.static)

            def look(values: Values, step: jax.Array, row: Values = row) -> Case:
                start = case.replace(**row, **values, outputs=asked)
                final = self._all_traced(start, step)
                defaults.append(start.outputs)
                offered.append(final.offered_outputs)
                sizes.append(footprint(final))
                return final

            try:
                self._templates[variant] = jax.eval_shape(look, scalars(self.traced), _LEAF)
            except CaseError as error:
                errors.append(error)
                self.refused[variant] = str(error)
        if not self._templates:
            raise errors[0]
        self.variants = list(self._templates)
        self.heaviest = self.variants[sizes.index(max(sizes))]
        self.footprint = max(sizes) * (1 + len(gradients))
        names = tuple(name for name in defaults[0] if all(name in offer for offer in offered))
        self.outputs = self._describe(names)

    def _all_traced(self, start: Case, step: jax.Array) -> Case:
        """The case as the program will hold it, with its tolerances and gradients traced too."""
        for purpose, names in (("given a tolerance", self.deviations), ("differentiated", self.gradients)):
            for name in names:
                _check_steppable(start, name, purpose)
        return shifted(start, dict.fromkeys([*self.deviations, *self.gradients], step))

    def _describe(self, names: tuple[str, ...]) -> dict[str, Variable]:
        shapes = {name: (0,) * len(OUTPUTS[name].dims) for name in names}
        fields = [name for name in names if shapes[name]]
        for variant in self.variants if fields else ():  # only a field's size needs the solver traced
            result = jax.eval_shape(partial(solve, outputs=fields), self._templates[variant])
            shapes |= {name: tuple(map(max, shapes[name], result[name].shape)) for name in fields}
        for name in names:
            if len({output_unit(template, name) for template in self._templates.values()}) > 1:
                raise CaseError(f"shape: only some of these give {name} per metre. Sweep those apart.", "shape")
        return {
            name: Variable(
                output_unit(self._templates[self.heaviest], name),
                OUTPUTS[name].meaning,
                dict(zip(OUTPUTS[name].dims, shapes[name], strict=True)),
            )
            for name in names
        }

    def parameter(self, name: str) -> Variable:
        return Variable(parameter_unit(self._templates[self.heaviest], name), declared(name).meaning)

    def definition(self) -> Values:
        values = dict(sorted(self.case.values.items()))
        if "gap_function" in values:
            values["gap_function"] = {"digest": program_digest(values["gap_function"], _LEAF, _LEAF)}
        return {"case": values}

    def program(self, variant: Variant) -> tuple[Program, np.ndarray]:
        # The case's own numbers are arguments, so one compilation serves every bearing of this kind.
        template = self._templates[variant].values
        given = without_displaced(self.case.values, [*self.traced, *self.static]) | dict(variant)
        given = {name: value for name, value in given.items() if name not in self.traced}
        free = [name for name in sorted(given) if isinstance(template.get(name, _LEAF), jax.ShapeDtypeStruct)]
        plain = tuple(sorted((name, value) for name, value in given.items() if name not in free))
        reverse = prefers_reverse(self.outputs, self.gradients)
        swept, deviations = tuple(self.traced), tuple(self.deviations.items())
        program = _program(plain, tuple(free), swept, deviations, tuple(self.outputs), self.gradients, reverse)
        return program, np.array([given[name] for name in free], float)


@lru_cache(maxsize=128)
def _program(
    plain: Variant,
    free: tuple[str, ...],
    swept: tuple[str, ...],
    deviations: tuple[tuple[str, str], ...],
    outputs: tuple[str, ...],
    gradients: tuple[str, ...],
    reverse: bool,
) -> Program:
    def point(fixed: jax.Array, coordinates: Values, steps: Values) -> tuple[Values, jax.Array, jax.Array]:
        values = dict(plain) | dict(zip(free, fixed, strict=True)) | {name: coordinates[name] for name in swept}
        steps = steps | {name: coordinates[column] + steps.get(name, 0.0) for name, column in deviations}
        result = solve(shifted(Case.from_values(values, outputs), steps))
        return result.outputs, result.status, result.warnings

    return Program(point, (*swept, *dict(deviations).values()), gradients, reverse)


def _check_steppable(case: Case, name: str, purpose: str) -> None:
    if declared(name).kind != "real":
        raise CaseError(f"{name} is a {declared(name).kind}, so it cannot be {purpose}. Sweep it instead.", name)
    if name in case or name in DERIVED:
        return
    for pair in ALTERNATIVES:
        for side, other in (pair, pair[::-1]):
            held = [key for key in other if key in case]
            if name in side and held:
                raise CaseError(f"{name} cannot be {purpose} while {held[0]} is given. Use {held[0]}.", name)
    if case[name] is None:
        raise CaseError(f"{name} cannot be {purpose}, since the case gives it no value. Give it one.", name)


def _check_values(space: Space, swept: list[str]) -> None:
    """Refuse slips of the pen. One value out of range is only an invalid point, but all of them mean a missing unit."""
    for one, other in ALTERNATIVES:
        both = [next((name for name in side if name in swept), None) for side in (one, other)]
        if all(both):
            raise CaseError(f"{both[0]} and {both[1]} are alternatives. Sweep only one of them.", both[1])
    for axis in axes_of(space):
        few = axis.size <= 2**20
        columns = axis.take(np.arange(axis.size)) if few else scattered(Space([axis]), 2**16)[1]
        for name in set(swept).intersection(columns):
            parameter, column = declared(name), columns[name]
            if parameter.kind == "choice" or column.dtype.kind in "bU":
                for value in np.unique(column).tolist():
                    cleaned(name, value)
            elif few and not np.any((column >= parameter.low) & (column <= parameter.high)):
                cleaned(name, column[0])
