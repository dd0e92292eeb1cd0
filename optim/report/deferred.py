"""Fields of a result that are built when they are first read. A dataset takes longer than a small search does."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar, cast

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class _Recipe:
    build: Callable[[], object]


def later(build: Callable[[], _Value]) -> _Value:
    """A stand-in for what `build` gives, to pass as a field of a `Deferring` dataclass."""
    return cast(_Value, _Recipe(build))


class Deferring:
    """A dataclass whose fields may be given as `later(build)`. Whatever reads one gets the built value."""

    if not TYPE_CHECKING:  # a type checker would take any name for an attribute

        def __getattribute__(self, name: str) -> object:
            value = object.__getattribute__(self, name)
            if isinstance(value, _Recipe):
                object.__setattr__(self, name, value := value.build())
            elif name == "__dict__":  # as `vars` asks for it
                for field in tuple(value):
                    getattr(self, field)
            return value

    def __getstate__(self) -> dict[str, object]:
        return vars(self)
