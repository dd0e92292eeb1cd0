"""What a declaration holds."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from typing import Any, Literal


@dataclass(frozen=True)
class Parameter:
    """One input. `unit` is SI, `shown` is the unit for people, and the range is closed.

    A "real" can be traced and differentiated. A "count" or a "choice" shapes the program, so it is static.
    A "choice" with no `choices` takes any name. A "function" comes from Python only.
    """

    name: str
    table: str
    meaning: str
    unit: str = "1"
    shown: str = ""
    low: float = -inf
    high: float = inf
    default: Any = None
    kind: Literal["real", "count", "choice", "function"] = "real"
    choices: tuple[str, ...] = ()
    whole: bool = False  # a real that only makes sense whole in a finished design
    extensive: bool = False  # per metre on an endless shape
    optional: bool = False  # its part sees None unless it is given
    absence_differs: bool = False  # leaving it out has a meaning of its own, so its default is no value to vary
    zero_is_static: bool = False  # a plain zero is a symmetry that the solver exploits, and so part of the program
    off_centre: bool = False  # giving it takes away the film's symmetry about the axis
    high_with: tuple[tuple[str, float], ...] = ()  # a wider top of the range, in a case that has one of these tables
    lookup: Callable[[str], str] | None = None  # spells a choice that is not listed, or raises `CaseError`


@dataclass(frozen=True)
class Output:
    """One result. An `extensive` one is per metre on an endless shape; a field names its axes in `dims`."""

    name: str
    meaning: str
    unit: str = "1"
    shown: str = ""
    extensive: bool = False
    dims: tuple[str, ...] = ()
    may_be_infinite: bool = False
