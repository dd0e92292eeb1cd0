"""Bounds, limits and scenarios that a program gives with units."""

import math
from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from jaxbearing import Case, CaseError
from jaxbearing.declarations import find_output
from jaxbearing.files.arguments import has_unit, is_number_key
from jaxbearing.files.pint_quantities import is_quantity
from jaxbearing.files.quantities import read_quantity
from jaxbearing.files.reader import Reader


def in_si(model: object, options: Mapping[str, object]) -> dict[str, object]:
    """The options with each value that has a unit in SI. What is malformed is left for the checks that follow."""
    if not isinstance(model, Case):
        return dict(options)
    reader = Reader(model)

    def values(name: str, given: object) -> object:
        if isinstance(given, Mapping):
            return {side: values(name, end) for side, end in given.items()}
        if isinstance(given, str) or (is_quantity(given) and not getattr(given.magnitude, "ndim", 0)):
            return reader.numbers(name, [given])[0]
        if not has_unit(given):
            return given
        listed = list(given)  # type: ignore[call-overload]
        read = iter(reader.numbers(name, [each for each in listed if not _is_open(each)]))
        return [each if _is_open(each) else next(read) for each in listed]

    def width(name: str, given: object) -> object:
        return reader.tolerance(name, {"plus_minus": given})["high"] if not isinstance(given, Mapping) else given

    def entries(table: object, read: Callable[[str, object], object]) -> object:
        if isinstance(table, list | tuple):
            return [entries(each, read) for each in table]
        if not isinstance(table, Mapping):
            return table
        known = {name for name in table if isinstance(name, str) and (is_number_key(name) or find_output(name))}
        return {name: read(name, each) if name in known and has_unit(each) else each for name, each in table.items()}

    readers = {"vary": values, "subject_to": values, "operating_points": values, "tolerances": width}
    converted = {key: entries(each, readers[key]) if key in readers else each for key, each in options.items()}
    reader.report()
    return converted


def columns_in_si(model: object, columns: Mapping[str, ArrayLike]) -> dict[str, ArrayLike]:
    """Conditions, measurements and their `NAME_uncertainty`, with each column that has a unit in SI."""
    read = dict(columns)
    for name, column in columns.items():
        stem = str(name).removesuffix("_uncertainty")
        if isinstance(model, Case) and (is_number_key(stem) or find_output(stem)) and has_unit(column):
            read[name] = _cells_in_si(model, stem, column, stem != name)
        elif is_quantity(column):
            raise CaseError(f"{name} is not a number of a case, so it takes no pint quantity. Give bare numbers.", name)
    return read


def _cells_in_si(case: Case, name: str, given: object, difference: bool) -> ArrayLike:
    magnitude = given.magnitude if is_quantity(given) else given
    if isinstance(magnitude, list | tuple) or np.ndim(magnitude) > 0:  # type: ignore[arg-type]
        return np.array([_cells_in_si(case, name, each, difference) for each in given])  # type: ignore[attr-defined]
    if isinstance(magnitude, float) and (math.isnan(magnitude) or given is magnitude):
        return magnitude  # not measured, or in SI
    return read_quantity(name, given, case, difference).number


def _is_open(end: object) -> bool:
    return end is None or (isinstance(end, float) and math.isinf(end))
