"""A bearing and how it runs, as one immutable pytree of named SI values."""

from collections.abc import Iterable, Mapping
from typing import Any

import jax
import numpy as np

from jaxbearing import checks, parts
from jaxbearing.declarations import PARAMETERS, displaced
from jaxbearing.declarations.parameters import FLAT
from jaxbearing.derived import DERIVED
from jaxbearing.errors import CaseError
from jaxbearing.models import select

# A plain zero in one of these is a symmetry that the solver exploits, so it is part of the program and not a leaf.
_SYMMETRY_BREAKERS = ("tilt", "axial_eccentricity", "taper", "saddle", "lobe_amplitude", "flow_bias", "sliding_angle")
_OFF_CENTRE = (
    "sliding_speed",
    "eccentricity",
    "applied_load",
    "tilt",
    "saddle",
    "lobe_amplitude",
    "flow_bias",
    "gap_function",
)


@jax.tree_util.register_pytree_with_keys_class
class Case:
    """One bearing at one operating point.

    `case[name]` reads any parameter, given or implied; `name in case` tells whether it was given.
    Plain numbers are checked at once and raise `CaseError`. Traced ones are checked by `solve`, as a status.
    """

    _values: dict[str, Any]
    _static: frozenset[str]
    _outputs: tuple[str, ...] | None

    def __init__(
        self,
        bearing: parts.Part,
        *,
        gas: parts.Gas | None = None,
        feed: parts.Part | None = None,
        grooves: parts.Grooves | None = None,
        form: parts.FormError | None = None,
        liquid: parts.Liquid | None = None,
        thermal: parts.Thermal | None = None,
        operation: parts.Operation | None = None,
        solver: parts.Solver | None = None,
        outputs: Iterable[str] | None = None,
    ) -> None:
        values: dict[str, Any] = {}
        given = (bearing, gas, feed, grooves, form, liquid, thermal, operation, solver)
        for (table, kinds), part in zip(parts.TABLES.items(), given, strict=True):
            if part is None:
                continue
            if type(part) not in kinds.values():
                names = ", ".join(kind.__name__ for kind in kinds.values())
                raise CaseError(f"{table} = {part!r} is not a part of that kind. Give one of: {names}.", table)
            values |= part.given() | ({parts.LABEL_KEYS[table]: part.label} if part.label else {})
        self._fill(values, outputs)

    @classmethod
    def from_values(cls, values: Mapping[str, Any], outputs: Iterable[str] | None = None) -> "Case":
        """A case from flat SI values, `shape` and `kind` among them: the inverse of `values`."""
        case = object.__new__(cls)
        case._fill(values, outputs)
        return case

    def _fill(self, values: Mapping[str, Any], outputs: Iterable[str] | None) -> None:
        self._values = {name: checks.cleaned(name, value) for name, value in values.items() if value is not None}
        self._outputs = None if outputs is None else checks.output_names(outputs)
        checks.check_keys(self._values)
        self._static = _static_names(self._values)
        checks.check_case(self)

    @property
    def values(self) -> dict[str, Any]:
        """Every parameter that was given, by name."""
        return dict(self._values)

    @property
    def outputs(self) -> tuple[str, ...]:
        """What `solve` computes: the outputs asked for, or the model's default set."""
        return self._outputs or select(self).default_outputs(self)

    @property
    def offered_outputs(self) -> tuple[str, ...]:
        """Every output that this case could be asked for."""
        return select(self).offered_outputs(self)

    @property
    def centred(self) -> bool:
        """Whether the film is known, before tracing, to keep the rotational symmetry of its parts."""
        return _centred(self._values, self._static)

    def active(self, name: str) -> bool:
        """Whether `name` is given and is not a built-in zero."""
        return name in self._values and name not in self._static

    def is_static(self, name: str, varied: Iterable[str] = ()) -> bool:
        """Whether each value of `name` needs its own compilation while the parameters `varied` are traced."""
        if name == "groove_count":
            varied = set(varied)
            return _needs_whole_count(self._values | dict.fromkeys(varied - {"method"}), self._static - varied)
        return checks.declared(name).kind in ("count", "choice")

    def replace(self, **changes: Any) -> "Case":
        """A copy with other values. None removes a key, and one of two alternatives displaces the other."""
        outputs = changes.pop("outputs", self._outputs)
        for name in changes:
            checks.declared(name)
        gone = displaced(name for name, value in changes.items() if value is not None)
        values = {name: value for name, value in self._values.items() if name not in gone}
        return Case.from_values(values | changes, outputs)

    def __contains__(self, name: object) -> bool:
        return name in self._values

    def __getitem__(self, name: str) -> Any:
        if name in self._values:
            return self._values[name]
        return DERIVED[name](self) if name in DERIVED else checks.declared(name).default

    def __getattr__(self, name: str) -> Any:
        if name in PARAMETERS:
            return self[name]
        raise AttributeError(f"a case has no parameter or attribute '{name}'")

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.startswith("_"):
            raise AttributeError(f"a case is immutable: use case.replace({name}=...)")
        super().__setattr__(name, value)

    def __repr__(self) -> str:
        return f"Case.from_values({self._values!r}, outputs={self._outputs!r})"

    def tree_flatten_with_keys(self) -> tuple[list[tuple[Any, Any]], Any]:
        names = tuple(sorted(self._values.keys() - self._static))
        static = tuple((name, self._values[name]) for name in sorted(self._static))
        return [(jax.tree_util.GetAttrKey(name), self._values[name]) for name in names], (names, static, self._outputs)

    @classmethod
    def tree_unflatten(cls, structure: Any, leaves: Iterable[Any]) -> "Case":
        names, static, outputs = structure
        case = object.__new__(cls)
        case._values = dict(static) | dict(zip(names, leaves, strict=True))
        case._static, case._outputs = frozenset(dict(static)), outputs
        return case


def substitute(case: Case, *, without: Iterable[str] = (), **changes: Any) -> Case:
    """`replace` for models: unchecked, with each new value a leaf even if it is zero, and `without` removed."""
    twin, gone = object.__new__(Case), {*without, *changes}
    twin._values = {name: value for name, value in case._values.items() if name not in gone} | changes
    twin._static, twin._outputs = case._static - gone, case._outputs
    return twin


def _is_zero(value: Any) -> bool:
    return isinstance(value, float) and value == 0


def _centred(values: Mapping[str, Any], static: Iterable[str]) -> bool:
    moved = set(_OFF_CENTRE).intersection(values).difference(static)
    return not (moved - {"applied_load"} if values["shape"] in FLAT else moved)


def _needs_whole_count(values: Mapping[str, Any], static: Iterable[str]) -> bool:
    return values.get("method") != "narrow_groove" and not _centred(values, static)


def _static_names(values: Mapping[str, Any]) -> frozenset[str]:
    static = {name for name in values if PARAMETERS[name].kind in ("count", "choice")}
    static |= {name for name in _SYMMETRY_BREAKERS if _is_zero(values.get(name))}
    if "groove_count" in values:
        if _is_zero(values.get("eccentricity")):
            static.add("eccentricity")
        if _needs_whole_count(values, static):
            count = values["groove_count"]
            if not isinstance(count, float) or count != np.round(count):
                shown = f"{count:g}" if isinstance(count, float) else "a traced value"
                raise CaseError(
                    f"groove_count = {shown}, but an off-centre bearing needs a fixed whole number of grooves. "
                    "Give a whole number, centre the rotor, or use method = 'narrow_groove'.",
                    "groove_count",
                )
            static.add("groove_count")
    return frozenset(static)
