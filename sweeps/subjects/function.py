"""A user's pure function as a subject."""

import hashlib
import inspect
import os
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NoReturn, cast

import jax
import jax.numpy as jnp
import numpy as np
from jax.extend.core import Jaxpr, jaxprs_in_params

from jaxbearing import CaseError, Result, Status
from jaxbearing.errors import suggest
from sweeps.declarations import Parameter
from sweeps.spaces.axes import Value
from sweeps.spaces.space import Space, is_name
from sweeps.subjects.digest import program_digest
from sweeps.subjects.program import Answer, Kernel, Numbers, Unshared, scalars
from sweeps.subjects.subject import Definition, Form, Roles, Stored, Subject, Variant


class FunctionSubject(Subject):
    """`function(**parameters)` gives named outputs, and may give `status` and `warnings` among them."""

    key = "function"
    selective = has_margins = built_in = False

    def __init__(
        self, function: Callable[..., object], static: tuple[str, ...] = (), units: Mapping[str, str] | None = None
    ) -> None:
        super().__init__()
        self.function, self._static, self._units = Unshared(function), static, dict(units or {})

    def _form(self, roles: Roles) -> Form:
        return FunctionForm(self, roles)

    def is_input(self, name: str) -> bool:
        return name in inspect.signature(self.function.call).parameters

    def read_measurements(self, path: str | os.PathLike[str]) -> NoReturn:
        raise CaseError("A function declares no units to read a file with. Give its columns by name, in SI.", "table")

    def parameter(self, name: str) -> Parameter:
        kind = "count" if name in self._static else "real"
        return Parameter(name=name, table="", meaning=name, unit=self.units(name)[0], kind=kind)  # type: ignore[arg-type]

    def output(self, name: str) -> None:
        return None

    def units(self, name: str) -> tuple[str, str]:
        return (self._units.get(name, ""),) * 2

    def meaning(self, name: str) -> str:
        return name

    def nominal(self, name: str) -> float | None:
        argument = inspect.signature(self.function.call).parameters.get(name)
        return None if argument is None or argument.default is argument.empty else argument.default

    def is_static(self, name: str, varied: Collection[str]) -> bool:
        return name in self._static

    def check_space(self, space: Space, swept: Sequence[str]) -> None:
        for name in self._static:
            if name not in swept:
                raise CaseError(f"static: '{name}' is not swept. {suggest(name, swept)}", name)

    def common_outputs(self, forms: Mapping[Variant, Form]) -> tuple[str, ...]:
        first = next(iter(forms.values()))
        for variant, form in forms.items():
            if _ranks(form) != _ranks(first):
                raise CaseError(f"The function gives other outputs at {dict(variant)}. Give the same everywhere.")
        return first.outputs

    def parts_of(self, name: str) -> tuple[str, ...]:
        return ()

    def hint(self, name: str) -> str:
        return ""

    def twin(self, point: Mapping[str, Value]) -> None:
        return None

    def negligible(self, name: str) -> float:
        return 0.0

    def at(self, values: Mapping[str, Value], outputs: Sequence[str], steps: Mapping[str, float]) -> None:
        return None

    def text(self, digits: int | None = None) -> NoReturn:
        raise CaseError("There is no case to write: the model is a function.")

    def definition(self, forms: Sequence[Form]) -> Definition:
        own = cast(Sequence[FunctionForm], forms)
        function = getattr(self.function.call, "func", self.function.call)
        name = getattr(function, "__name__", type(function).__name__)
        digest = hashlib.sha256("".join(form.digest() for form in own).encode()).hexdigest()
        return {"name": name, "digest": digest, "defaults": own[0].defaults}

    @classmethod
    def rebuilt(cls, definition: Definition) -> NoReturn:
        raise CaseError("This is the sweep of a function, so it holds no case.")

    @classmethod
    def stored_inputs(cls, definition: Definition, swept: Mapping[str, Stored]) -> dict[str, Stored]:
        return {**cast(Mapping[str, float], definition["defaults"]), **swept}

    @classmethod
    def blind_spot(cls, inputs: Mapping[str, Stored]) -> str:
        return ""


class FunctionForm(Form):
    """The function, traced once for the shapes of its outputs."""

    def __init__(self, subject: FunctionSubject, roles: Roles) -> None:
        self._subject, self._roles = subject, roles
        self.defaults = self._defaults()
        self._kernel = _Kernel(subject.function, roles, tuple(self.defaults.items()))
        traced, (outputs, _, _) = jax.make_jaxpr(self._kernel.point, return_shape=True)(*self._inputs())
        self._shapes: dict[str, tuple[int, ...]] = {name: value.shape for name, value in outputs.items()}
        self.outputs = self.offered = tuple(self._shapes)
        self.footprint = _bytes(traced.jaxpr)

    def _inputs(self) -> tuple[object, object]:
        return scalars(self._roles.coordinates), scalars(self._roles.gradients)

    def _defaults(self) -> dict[str, float]:
        """The values of the parameters that are stepped without being swept."""
        roles, static, defaults = self._roles, dict(self._roles.static), {}
        for name in (*dict(roles.deviations), *roles.gradients):
            if name in roles.traced:
                continue
            default = np.asarray(self._subject.nominal(name))
            if name in static or default.ndim or default.dtype.kind not in "iuf":
                remedy = "Sweep it as a number, or give it a default in the function."
                raise CaseError(f"{name} has no value to differentiate at or deviate from. {remedy}", name)
            defaults[name] = float(default)
        signature = inspect.signature(self._subject.function.call)
        try:
            signature.bind(**dict.fromkeys([*static, *roles.traced, *defaults]))
        except TypeError as error:
            if roles.search:
                raise CaseError(f"vary: the function cannot take {', '.join(roles.traced)}: {error}.", "vary") from None
            raise CaseError(f"The function does not fit the space: {error}. It takes {signature}.", "sweep") from None
        return defaults

    def digest(self) -> str:
        """A digest of its program. Stores hold this, so the operations of `point` and their order must not change."""
        with jax.enable_x64(True):
            return program_digest(self._kernel.point, *self._inputs())

    def unit(self, name: str) -> str:
        return self._subject.units(name)[0]

    def is_scalar(self, name: str) -> bool:
        return not self._shapes[name]

    def sizes(self, names: Sequence[str]) -> dict[str, dict[str, int]]:
        return {name: {f"{name}_axis_{n}": size for n, size in enumerate(self._shapes[name])} for name in names}

    def kernel(self, outputs: tuple[str, ...]) -> tuple[Kernel, np.ndarray]:
        return self._kernel, np.zeros(0)


@dataclass(frozen=True)
class _Kernel:
    function: Unshared
    roles: Roles
    defaults: tuple[tuple[str, float], ...]

    @property
    def owner(self) -> str:
        return self.function.token

    def __call__(self, fixed: jax.Array, coordinates: Numbers, steps: Numbers) -> Answer:
        return Answer(*self.point(coordinates, steps), {})

    def point(self, coordinates: Numbers, steps: Numbers) -> tuple[dict[str, jax.Array], jax.Array, jax.Array]:
        roles = self.roles
        values = dict[str, float | jax.Array](self.defaults) | {name: coordinates[name] for name in roles.traced}
        values |= {name: values[name] + coordinates[column] for name, column in roles.deviations}
        values |= {name: values[name] + step for name, step in steps.items()}
        given = {name: int(v) if isinstance(v, float) and v % 1 == 0 else v for name, v in roles.static}
        named = _named(self.function.call(**given, **values), bare=not roles.search)
        status = jnp.asarray(named.pop("status", int(Status.ok)))
        warnings = jnp.asarray(named.pop("warnings", 0))
        if roles.search:
            return {name: jnp.asarray(value, float) for name, value in named.items()}, status, warnings
        if not named or status.ndim or warnings.ndim or status.dtype.kind not in "iu":
            raise CaseError("The function must give at least one output; a status must be one jaxbearing.Status.")
        for name, value in named.items():
            if not is_name(name) or jnp.iscomplexobj(value):
                raise CaseError(f"The output {name!r} cannot be stored. Give real numbers under plain names.")
        outputs = {name: jnp.asarray(value, float) for name, value in named.items()}
        broken = jnp.any(jnp.array([jnp.isnan(value).any() for value in outputs.values()]))
        known = (status > int(Status.not_run)) & (status <= int(max(Status)))
        failed = ~known | (broken & (status == int(Status.ok)))
        return outputs, jnp.where(failed, int(Status.not_converged), status), warnings


def _named(answer: object, bare: bool) -> dict[str, jax.typing.ArrayLike]:
    """What a function returned, by name. With `bare`, one array is taken for the output `value`."""
    if isinstance(answer, Result):
        return answer.outputs | {"status": answer.status, "warnings": answer.warnings}
    if hasattr(answer, "_asdict"):
        return dict(answer._asdict())
    if isinstance(answer, Mapping):
        return dict(answer)
    if not bare:
        raise CaseError("The function must return its outputs by name, as in {'cost': ...}, or a Result.", "model")
    if isinstance(answer, jax.Array | np.ndarray | float | int):
        return {"value": answer}
    raise CaseError(f"The function returned a {type(answer).__name__}. Return a dict of named outputs.")


def _ranks(form: Form) -> dict[str, int]:
    return {name: len(sizes) for name, sizes in form.sizes(form.outputs).items()}


def _bytes(jaxpr: Jaxpr) -> int:
    """A rough working set: the largest intermediate values, of which only some are alive at once."""
    sizes = sorted(
        (int(np.prod(getattr(v.aval, "shape", ()))) for eqn in jaxpr.eqns for v in eqn.outvars), reverse=True
    )
    inner = [_bytes(part) for eqn in jaxpr.eqns for part in jaxprs_in_params(eqn.params)]
    return 8 * sum(sizes[:32]) + max(inner, default=8)
