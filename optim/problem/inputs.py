"""Checks that every part of a problem shares, and values as people read them."""

import math
from collections.abc import Mapping
from numbers import Integral

import numpy as np

from jaxbearing import CaseError
from jaxbearing.files import from_si
from jaxbearing.files.documents import quoted
from jaxbearing.files.pint_quantities import is_quantity
from sweeps.subjects.subject import Subject


def number(value: object, place: str, key: str) -> float:
    """One finite number."""
    given = np.asarray(None if is_quantity(value) else value)  # NumPy would drop the unit
    if given.ndim or given.dtype.kind not in "iuf" or not np.isfinite(given):
        raise CaseError(f"{place}: {quoted(value)} is not one finite number. Give one in SI.", key)
    return float(given)


def whole_number(value: object, key: str, low: int, high: int) -> int:
    """A setting that counts something."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise CaseError(f"{key} = {quoted(value)} is not offered. Give a whole number from {low} to {high}.", key)
    return int(value)


def table(value: object, key: str, example: str) -> Mapping[str, object]:
    """A mapping by name; None is an empty one."""
    if value is not None and not (isinstance(value, Mapping) and all(isinstance(name, str) for name in value)):
        raise CaseError(f"{key} = {quoted(value)} is not a table. Give entries such as {example}.", key)
    return value if isinstance(value, Mapping) else {}


def pair(value: object, place: str, key: str) -> tuple[object, object]:
    """The two ends of a range."""
    if is_quantity(value) and np.ndim(value.magnitude) == 1:
        value = list(value)
    if not isinstance(value, list | tuple | np.ndarray) or len(value) != 2:
        raise CaseError(f"{place} = {quoted(value)} is not a range. Give its two ends, as in [low, high].", key)
    return value[0], value[1]


def check_parameter(subject: Subject, name: str, place: str, low: float, high: float) -> None:
    """The parameter is a number that describes the bearing, and all of `low` to `high` is in its range."""
    parameter = subject.parameter(name)
    if parameter.kind in ("choice", "function") or parameter.table == "solver":
        raise CaseError(f"{place}: {name} is not a quantity of the bearing. Run one study for each value.", name)
    for value in (low, high):
        if not parameter.low <= value <= parameter.high:
            hint = "" if parameter.unit == "1" else f" A bare number is in {parameter.unit}."
            raise CaseError(
                f"{place}: {name} reaches {show(subject, name, value)}, which is out of range. Keep it from "
                f"{show(subject, name, parameter.low)} to {show(subject, name, parameter.high)}.{hint}",
                name,
            )


def show(subject: Subject, name: str, value: float) -> str:
    """A value in the unit for people."""
    if not math.isfinite(value):
        return "not solved" if math.isnan(value) else "infinite"
    unit = subject.units(name)[1]
    return f"{figures(from_si(value, unit))} {'' if unit == '1' else unit}".rstrip()


def figures(value: float, count: int = 5) -> str:
    """A number without an exponent where one would be harder to read."""
    return f"{value:.0f}" if 10**count <= abs(value) < 1e9 else f"{value + 0.0:.{count}g}"
