"""The named SI values of a case, as a pytree. Models read this; `Case` adds the checks."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, ClassVar, Self, TypeAlias

import jax
import numpy as np

from jaxbearing.declarations import Parameter, declared, declared_among
from jaxbearing.derived import DERIVED
from jaxbearing.errors import CaseError
from jaxbearing.parts import Rule
from jaxbearing.parts.assembly import rules_of
from jaxbearing.parts.registry import added, register, shape_class

# The names of the leaves, the static values, and the outputs that were asked for.
Structure: TypeAlias = tuple[tuple[str, ...], tuple[tuple[str, object], ...], tuple[str, ...] | None]


@jax.tree_util.register_pytree_with_keys_class
class Inputs:
    """`inputs[name]` reads any parameter, given or implied; `name in inputs` tells whether it was given."""

    model: ClassVar[str] = ""  # the package in `models` that solves it, if its shape does not say

    _values: dict[str, Any]
    _static: frozenset[str]
    _outputs: tuple[str, ...] | None

    @property
    def values(self) -> dict[str, Any]:
        """Every parameter that was given, by name."""
        return dict(self._values)

    @property
    def outputs(self) -> tuple[str, ...]:
        """What is to be computed."""
        return self._outputs or ()

    @property
    def centred(self) -> bool:
        """Whether the film is known, before tracing, to keep the rotational symmetry of its parts."""
        return _centred(self._values, self._static)

    @property
    def zone_names(self) -> tuple[str, ...]:
        """The zones in their order: where two overlap, the later one stands."""
        orders = {name: order for name, order in self._values.items() if name.endswith(".order")}
        return tuple(name.removesuffix(".order") for name in sorted(orders, key=orders.__getitem__))

    def active(self, name: str) -> bool:
        """Whether `name` is given and is not a built-in zero."""
        return name in self._values and name not in self._static

    def is_static(self, name: str, varied: Iterable[str] = ()) -> bool:
        """Whether each value of `name` needs its own compilation while the parameters `varied` are traced."""
        if declared(name).whole:
            varied = set(varied)
            values = self._values | dict.fromkeys(varied - {"method", "shape"})
            return _needs_whole_count(values, self._static - varied)
        return declared(name).kind in ("count", "choice")

    def declared(self, name: str) -> Parameter:
        """The declaration of one of its parameters."""
        return declared_among(name, self)

    def follows(self, name: str) -> int:
        """Zero for a value that is given or a default. One that is implied ranks after all that it follows from."""
        return 1 + list(DERIVED).index(name) if name in DERIVED and name not in self else 0

    def rules(self) -> Iterator[Rule]:
        """What must hold for its parts to fit together."""
        return rules_of(self)

    def renamed(self, names: Mapping[str, str]) -> "Inputs":
        """Some of its values as inputs of their own. `names` has the present name of each."""
        part = object.__new__(Inputs)
        part._values, part._outputs = {name: self._values[old] for name, old in names.items()}, None
        part._static = frozenset(name for name, old in names.items() if old in self._static)
        return part

    def substituted(
        self, *, without: Iterable[str] = (), outputs: tuple[str, ...] | None = None, **new: object
    ) -> Self:
        """`replace` for models: unchecked, with each new value a leaf even if it is zero, and `without` removed."""
        twin, gone = object.__new__(type(self)), {*without, *new}
        twin._values = {name: value for name, value in self._values.items() if name not in gone} | new
        twin._static, twin._outputs = self._static - gone, outputs or self._outputs
        return twin

    def __contains__(self, name: object) -> bool:
        return name in self._values

    def __getitem__(self, name: str) -> Any:
        if name in self._values:
            return self._values[name]
        return DERIVED[name](self) if name in DERIVED else declared(name).default

    def __getstate__(self) -> dict[str, object]:
        # A worker knows only the built-in parts until a case brings the user's own.
        return vars(self) | {"_parts": added()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        for kind in state.pop("_parts", ()):
            register(kind)
        vars(self).update(state)

    def tree_flatten_with_keys(self) -> tuple[list[tuple[object, object]], Structure]:
        names = tuple(sorted(self._values.keys() - self._static))
        static = tuple((name, self._values[name]) for name in sorted(self._static))
        return [(jax.tree_util.GetAttrKey(name), self._values[name]) for name in names], (names, static, self._outputs)

    @classmethod
    def tree_unflatten(cls, structure: Structure, leaves: Iterable[object]) -> Self:
        names, static, outputs = structure
        inputs = object.__new__(cls)
        inputs._values = dict(static) | dict(zip(names, leaves, strict=True))
        inputs._static, inputs._outputs = frozenset(dict(static)), outputs
        return inputs


def _is_zero(value: object) -> bool:
    return isinstance(value, float) and value == 0


def _centred(values: Mapping[str, object], static: Iterable[str]) -> bool:
    moved = {name for name in values if declared(name).off_centre}.difference(static)
    return not (moved - {"applied_load"} if shape_class(str(values["shape"])).is_flat() else moved)


def _needs_whole_count(values: Mapping[str, object], static: Iterable[str]) -> bool:
    return values.get("method") != "narrow_groove" and ("per_row" in values or not _centred(values, static))


def static_names(values: Mapping[str, object]) -> frozenset[str]:
    """The parameters that shape the program, and so are no leaves."""
    static = {name for name in values if declared(name).kind in ("count", "choice")}
    static |= {name for name, value in values.items() if declared(name).zero_is_static and _is_zero(value)}
    if "groove_count" in values:
        if _is_zero(values.get("eccentricity")):
            static.add("eccentricity")
        if _needs_whole_count(values, static):
            count = values["groove_count"]
            if not isinstance(count, float) or count != np.round(count):
                shown = f"{count:g}" if isinstance(count, float) else "a traced value"
                raise CaseError(
                    f"groove_count = {shown}, but an off-centre bearing, or one with inserts or holes, needs a fixed "
                    "whole number of grooves. Give a whole number, centre the rotor, or use method = 'narrow_groove'.",
                    "groove_count",
                )
            static.add("groove_count")
    return frozenset(static)
