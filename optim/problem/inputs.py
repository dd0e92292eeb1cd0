"""Checks that every part of a problem shares, and values as people read them."""

import math
from collections.abc import Callable, Mapping
from numbers import Integral
from typing import Any

import numpy as np

from jaxbearing import OUTPUTS, Case, CaseError
from jaxbearing.checks import declared
from jaxbearing.files import from_si
from jaxbearing.files.documents import quoted
from jaxbearing.files.names import is_parameter
from jaxbearing.files.quantities import units_of

# A case, or a pure JAX function from named parameters to named outputs.
Model = Case | Callable[..., Any]


def number(value: Any, place: str, key: str) -> float:
    """One finite number."""
    if np.ndim(value) or np.asarray(value).dtype.kind not in "iuf" or not math.isfinite(value):
        raise CaseError(f"{place}: {quoted(value)} is not one finite number. Give one in SI.", key)
    return float(value)


def whole_number(value: Any, key: str, low: int, high: int) -> int:
    """A setting that counts something."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise CaseError(f"{key} = {quoted(value)} is not offered. Give a whole number from {low} to {high}.", key)
    return int(value)


def table(value: Any, key: str, example: str) -> Mapping[str, Any]:
    """A mapping by name; None is an empty one."""
    if value is not None and not (isinstance(value, Mapping) and all(isinstance(name, str) for name in value)):
        raise CaseError(f"{key} = {quoted(value)} is not a table. Give entries such as {example}.", key)
    return value or {}


def pair(value: Any, place: str, key: str) -> tuple[Any, Any]:
    """The two ends of a range."""
    if not isinstance(value, list | tuple | np.ndarray) or len(value) != 2:
        raise CaseError(f"{place} = {quoted(value)} is not a range. Give its two ends, as in [low, high].", key)
    return value[0], value[1]


def check_parameter(model: Model, name: str, place: str, low: float, high: float) -> None:
    """A case's parameter is a number that describes the bearing, and all of `low` to `high` is in its range."""
    if not isinstance(model, Case):
        return
    parameter = declared(name)
    if parameter.kind in ("choice", "function") or parameter.table == "solver":
        raise CaseError(f"{place}: {name} is not a quantity of the bearing. Run one study for each value.", name)
    for value in (low, high):
        if not parameter.low <= value <= parameter.high:
            hint = "" if parameter.unit == "1" else f" A bare number is in {parameter.unit}."
            raise CaseError(
                f"{place}: {name} reaches {show(model, name, value)}, which is out of range. Keep it from "
                f"{show(model, name, parameter.low)} to {show(model, name, parameter.high)}.{hint}",
                name,
            )


def units(model: Model, name: str) -> tuple[str, str]:
    """The SI unit of a parameter or an output, and the one for people. Both are empty if they are not known."""
    return units_of(name, model) if isinstance(model, Case) and (is_parameter(name) or name in OUTPUTS) else ("", "")


def show(model: Model, name: str, value: float) -> str:
    """A value in the unit for people."""
    if not math.isfinite(value):
        return "not solved" if math.isnan(value) else "infinite"
    unit = units(model, name)[1]
    return f"{figures(from_si(value, unit))} {'' if unit == '1' else unit}".rstrip()


def figures(value: float, count: int = 5) -> str:
    """A number without an exponent where one would be harder to read."""
    return f"{value:.0f}" if 10**count <= abs(value) < 1e9 else f"{value + 0.0:.{count}g}"
