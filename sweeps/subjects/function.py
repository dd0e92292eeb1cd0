"""A user's pure function as the subject of a sweep."""

import hashlib
import inspect
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax.extend.core import jaxprs_in_params

from jaxbearing import CaseError, Result, Status
from jaxbearing.errors import suggest
from sweeps.spaces.space import Space, combinations, deviations_of, rounded, scattered
from sweeps.subjects.program import Program, Values, Variable, Variant, prefers_reverse, program_digest, scalars


class FunctionModel:
    """`function(**parameters)` gives named outputs, and may give `status` and `warnings` among them."""

    def __init__(
        self,
        function: Callable[..., Any],
        space: Space,
        gradients: tuple[str, ...],
        static: tuple[str, ...],
        units: Mapping[str, str],
    ) -> None:
        self.function, self.gradients, self.units = function, gradients, dict(units)
        self.deviations = deviations_of(space)
        swept = [name for name in space.names if name not in self.deviations.values()]
        for name in static:
            if name not in swept:
                raise CaseError(f"static: '{name}' is not swept. {suggest(name, swept)}", name)
        first = scattered(space, 1)[1]
        self.static = [name for name in swept if name in static or first[name].dtype.kind in "bU"]
        self.traced = [name for name in swept if name not in self.static]
        self.space = rounded(space, self.static)
        self.defaults = self._defaults(swept)
        self.refused: dict[Variant, str] = {}
        self._programs: dict[Variant, Program] = {}
        self._trace([tuple((name, row[name]) for name in self.static) for row in combinations(self.space, self.static)])

    def _defaults(self, swept: list[str]) -> dict[str, float]:
        """The values of the parameters that are stepped without being swept."""
        signature, defaults = inspect.signature(self.function), {}
        for name in (*self.deviations, *self.gradients):
            if name in self.traced:
                continue
            default: Any = signature.parameters[name].default if name in signature.parameters else None
            if name in self.static or np.ndim(default) or np.asarray(default).dtype.kind not in "iuf":
                remedy = "Sweep it as a number, or give it a default in the function."
                raise CaseError(f"{name} has no value to differentiate at or deviate from. {remedy}", name)
            defaults[name] = float(np.asarray(default))
        try:
            signature.bind(**dict.fromkeys([*swept, *defaults]))
        except TypeError as error:
            raise CaseError(f"The function does not fit the space: {error}. It takes {signature}.", "sweep") from None
        return defaults

    def _trace(self, variants: list[Variant]) -> None:
        inputs = (scalars([*self.traced, *self.deviations.values()]), scalars(self.gradients))
        shapes: dict[str, tuple[int, ...]] = {}
        errors, digest, self.variants, sizes = [], hashlib.sha256(), [], []
        for variant in variants:
            point = partial(self._point, variant, None)
            try:
                traced, (outputs, _, _) = jax.make_jaxpr(point, return_shape=True)(*inputs)
            except CaseError as error:
                errors.append(error)
                self.refused[variant] = str(error)
                continue
            if shapes and {n: len(s) for n, s in shapes.items()} != {n: v.ndim for n, v in outputs.items()}:
                raise CaseError(f"The function gives other outputs at {dict(variant)}. Give the same everywhere.")
            shapes = {name: tuple(map(max, shapes.get(name, v.shape), v.shape)) for name, v in outputs.items()}
            digest.update(program_digest(point, *inputs).encode())
            sizes.append(_bytes(traced.jaxpr))
            self.variants.append(variant)
        if not self.variants:
            raise errors[0]
        self.heaviest = self.variants[sizes.index(max(sizes))]
        self.footprint = max(sizes) * (1 + len(self.gradients))
        self._digest = digest.hexdigest()
        self.outputs = {
            name: Variable(self.units.get(name, ""), name, {f"{name}_axis_{n}": size for n, size in enumerate(shape)})
            for name, shape in shapes.items()
        }

    def _point(self, variant: Variant, _: Any, coordinates: Values, steps: Values) -> tuple[Values, Any, Any]:
        values = self.defaults | {name: coordinates[name] for name in self.traced}
        values |= {name: values[name] + coordinates[column] for name, column in self.deviations.items()}
        values |= {name: values[name] + step for name, step in steps.items()}
        given = {name: int(value) if isinstance(value, float) and value % 1 == 0 else value for name, value in variant}
        outputs = _named(self.function(**given, **values))
        status = jnp.asarray(outputs.pop("status", int(Status.ok)))
        warnings = jnp.asarray(outputs.pop("warnings", 0))
        if not outputs or status.ndim or warnings.ndim or status.dtype.kind not in "iu":
            raise CaseError("The function must give at least one output; a status must be one jaxbearing.Status.")
        for name, value in outputs.items():
            if not isinstance(name, str) or not name.isidentifier() or jnp.iscomplexobj(value):
                raise CaseError(f"The output {name!r} cannot be stored. Give real numbers under plain names.")
        outputs = {name: jnp.asarray(value, float) for name, value in outputs.items()}
        broken = jnp.any(jnp.array([jnp.isnan(value).any() for value in outputs.values()]))
        known = (status > int(Status.not_run)) & (status <= int(max(Status)))
        failed = ~known | (broken & (status == int(Status.ok)))
        return outputs, jnp.where(failed, int(Status.not_converged), status), warnings

    def parameter(self, name: str) -> Variable:
        return Variable(self.units.get(name, ""), name)

    def definition(self) -> Values:
        function = getattr(self.function, "func", self.function)
        name = getattr(function, "__name__", type(function).__name__)
        return {"function": {"name": name, "digest": self._digest, "defaults": self.defaults}}

    def program(self, variant: Variant) -> tuple[Program, np.ndarray]:
        if variant not in self._programs:
            coordinates = (*self.traced, *self.deviations.values())
            program = Program(partial(self._point, variant), coordinates, self.gradients, False)
            if self.gradients:
                program.reverse = prefers_reverse(self.outputs, self.gradients)
                try:
                    jax.eval_shape(program.solve, np.zeros(0), np.zeros(len(coordinates)))
                except (TypeError, ValueError):  # while_loop has forward mode only, and custom_vjp reverse only
                    program.reverse = not program.reverse
            self._programs.setdefault(variant, program)
        return self._programs[variant], np.zeros(0)

    def __getstate__(self) -> Values:
        return self.__dict__ | {"_programs": {}}


def _named(answer: Any) -> Values:
    if isinstance(answer, Result):
        return answer.outputs | {"status": answer.status, "warnings": answer.warnings}
    if hasattr(answer, "_asdict"):
        return dict(answer._asdict())
    if isinstance(answer, Mapping):
        return dict(answer)
    if isinstance(answer, jax.Array | np.ndarray | float | int):
        return {"value": answer}
    raise CaseError(f"The function returned a {type(answer).__name__}. Return a dict of named outputs.")


def _bytes(jaxpr: Any) -> int:
    """A rough working set: the largest intermediate values, of which only some are alive at once."""
    sizes = sorted(
        (int(np.prod(getattr(v.aval, "shape", ()))) for eqn in jaxpr.eqns for v in eqn.outvars), reverse=True
    )
    inner = [_bytes(part) for eqn in jaxpr.eqns for part in jaxprs_in_params(eqn.params)]
    return 8 * sum(sizes[:32]) + max(inner, default=8)
