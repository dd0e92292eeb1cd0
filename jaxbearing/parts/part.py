"""What every part has in common: named keys, and values that may be traced."""

from abc import ABC
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any, ClassVar, NamedTuple, Protocol, Self, dataclass_transform

import jax

from jaxbearing.declarations import PARAMETERS, Output, Parameter
from jaxbearing.numerics.arrays import Real
from jaxbearing.parts.help_text import HelpText


class Given(Protocol):
    """The parameters of a case, as a part reads them."""

    def __contains__(self, name: object) -> bool:
        """Whether this parameter was given."""

    def __getitem__(self, name: str) -> Any:
        """Its value: given, implied or by default."""

    @property
    def zone_names(self) -> tuple[str, ...]:
        """The zones in their order."""

    def active(self, name: str) -> bool:
        """Whether it was given and is not a built-in zero."""


class Rule(NamedTuple):
    """A dimensionless `margin` that must be positive, and what to say about `key` if it is not."""

    name: str
    key: str
    margin: Real
    remedy: str


@dataclass_transform(frozen_default=True)
class Part(ABC):
    """One table of a case file, as a frozen pytree. Each field is a declared parameter in SI; None means not given.

    `label` is its `shape` or `kind`, where the table has several. `declares` lists the parameters that it brings,
    and `gives` the outputs. `example` holds typical values of its keys, for `help()` and the contract test.
    """

    table: ClassVar[str]
    label: ClassVar[str] = ""
    declares: ClassVar[tuple[Parameter, ...]] = ()
    gives: ClassVar[tuple[Output, ...]] = ()
    example: ClassVar[Mapping[str, object]] = {}

    def __init_subclass__(cls, label: str = "") -> None:
        cls.label = label
        own = cls.__doc__
        dataclass(frozen=True)(cls)
        cls.__doc__ = HelpText(own)  # type: ignore[assignment]
        jax.tree_util.register_pytree_node(cls, cls._flatten, cls._unflatten)

    @classmethod
    def keys(cls) -> tuple[str, ...]:
        """The parameters that this part takes."""
        return tuple(field.name for field in fields(cls))  # type: ignore[arg-type]

    def given(self) -> dict[str, Any]:
        """The parameters that were given."""
        return {key: value for key, value in vars(self).items() if value is not None}

    def value(self, key: str) -> Real:
        """The number in a field that may be left out, or else its declared default."""
        given = getattr(self, key)
        return PARAMETERS[key].default if given is None else given

    @classmethod
    def built(cls, case: Given) -> Self:
        """This part of a case, with defaults filled in. A term that the case lacks, or fixes at zero, is None."""

        def value(parameter: Parameter) -> object:
            name = parameter.name
            if parameter.optional or parameter.zero_is_static:
                return case[name] if case.active(name) else None
            return int(case[name]) if parameter.whole and not case.active(name) else case[name]

        return cls(*map(value, (PARAMETERS[key] for key in cls.keys())))

    def _flatten(self) -> tuple[list[object], tuple[tuple[str, object], ...]]:
        # Choices and counts shape the program, so they belong to the structure.
        static = {key: value for key, value in vars(self).items() if isinstance(value, str | int | None)}
        return [value for key, value in vars(self).items() if key not in static], tuple(static.items())

    @classmethod
    def _unflatten(cls, structure: tuple[tuple[str, object], ...], leaves: Iterable[object]) -> Self:
        static = dict(structure)
        return cls(**static, **dict(zip([key for key in cls.keys() if key not in static], leaves, strict=True)))
