"""A case with some of its parameters traced, and the kernel that solves it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import jax
import jax.numpy as jnp
import numpy as np

from jaxbearing import Case, Status, solve
from jaxbearing.checks import geometry_margins
from jaxbearing.files.quantities import units_of
from jaxbearing.solving import footprint, solve_from, state_size
from sweeps import declarations
from sweeps.subjects.case.feeds import of_own_feed
from sweeps.subjects.case.values import check_steppable, shifted, without_displaced
from sweeps.subjects.program import Answer, Kernel, Numbers, scalars
from sweeps.subjects.subject import Form, Roles

LEAF = jax.ShapeDtypeStruct((), np.float64)


class CaseForm(Form):
    """Its template is the case as the program will hold it, with a stand-in for each traced number."""

    def __init__(self, case: Case, roles: Roles) -> None:
        self._case, self._roles = case, roles
        # A search traces the case's own numbers too, so that only a combination of keys is refused, and no misfit.
        look = partial(self._look, case) if not roles.search else self._look
        self._template: Case = jax.eval_shape(look, *[case] * roles.search, scalars(roles.traced), LEAF)

    def _look(self, case: Case, values: Numbers, step: jax.Array) -> Case:
        roles = self._roles
        changes = of_own_feed(case.values, {**dict(roles.static), **values})
        start = case.replace(**changes, **({"outputs": roles.outputs} if roles.outputs else {}))
        toleranced = tuple(dict(roles.deviations))
        for purpose, names in (("given a tolerance", toleranced), ("differentiated", roles.gradients)):
            for name in names:
                check_steppable(start, name, purpose)
        final = shifted(start, dict.fromkeys([*toleranced, *roles.gradients], step))
        self.outputs, self.offered, self.footprint = start.outputs, final.offered_outputs, footprint(final)
        return final

    def state_size(self) -> int:
        return state_size(self._template)

    def unit(self, name: str) -> str:
        return units_of(name, self._template)[0]

    def is_scalar(self, name: str) -> bool:
        return not _dimensions(name)

    def sizes(self, names: Sequence[str]) -> dict[str, dict[str, int]]:
        sizes: dict[str, dict[str, int]] = {name: {} for name in names}
        if fields := [name for name in names if _dimensions(name)]:  # only a field's size needs the solver traced
            result = jax.eval_shape(partial(solve, outputs=fields), self._template)
            sizes |= {name: dict(zip(_dimensions(name), result[name].shape, strict=True)) for name in fields}
        return sizes

    def kernel(self, outputs: tuple[str, ...]) -> tuple[Kernel, np.ndarray]:
        # The case's own numbers are arguments, so one compilation serves every bearing of this kind.
        roles, template = self._roles, self._template.values
        given = without_displaced(self._case.values, [*roles.traced, *dict(roles.static)]) | dict(roles.static)
        given = {name: value for name, value in sorted(given.items()) if name not in roles.traced}
        free = tuple(name for name in given if isinstance(template.get(name, LEAF), jax.ShapeDtypeStruct))
        plain = tuple((name, _hashable(value)) for name, value in given.items() if name not in free)
        build = type(self._case).from_values
        kernel = _Kernel(build, plain, free, roles.traced, roles.deviations, outputs, roles.search)
        return kernel, np.array([given[name] for name in free], float)


@dataclass(frozen=True)
class _Kernel:
    build: Callable[..., Case]
    plain: tuple[tuple[str, object], ...]
    free: tuple[str, ...]
    traced: tuple[str, ...]
    deviations: tuple[tuple[str, str], ...]
    outputs: tuple[str, ...]  # with none, only the margins are computed
    margins: bool
    owner = None

    def __call__(
        self, fixed: jax.Array, coordinates: Numbers, steps: Numbers, start: jax.Array | None = None
    ) -> Answer:
        values = dict(zip(self.free, fixed, strict=True)) | {name: coordinates[name] for name in self.traced}
        steps = {**steps, **{name: coordinates[column] + steps.get(name, 0.0) for name, column in self.deviations}}
        later = {name: step for name, step in steps.items() if name not in values}
        values |= {name: values[name] + step for name, step in steps.items() if name in values}
        case = shifted(self.build(of_own_feed((), dict(self.plain) | values), self.outputs), later)
        margins = (
            {name: jnp.asarray(each, float) for name, each in geometry_margins(case).items()} if self.margins else {}
        )
        if not self.outputs:
            return Answer({}, jnp.asarray(int(Status.ok)), jnp.asarray(0), margins)
        result, state = (solve(case), None) if start is None else solve_from(case, start)
        return Answer(result.outputs, result.status, result.warnings, margins, state)


def _dimensions(name: str) -> tuple[str, ...]:
    output = declarations.output(name)
    return output.dims if output else ()


def _hashable(value: object) -> object:
    """A case wraps its function anew each time, and the same function should find the same program."""
    bare = isinstance(value, partial) and not value.args and not value.keywords
    return value.func if isinstance(value, partial) and bare else value
