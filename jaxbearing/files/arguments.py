"""Values that a program gives with a unit, as text or as pint quantities. They pass the reader of files.

A bare number from a program is in SI, and is not questioned as one in a file is.
"""

from collections.abc import Iterable, Mapping

import jax
import numpy as np

from jaxbearing.declarations import PARAMETERS, find_parameter
from jaxbearing.errors import CaseError
from jaxbearing.files.pint_quantities import converts, is_quantity
from jaxbearing.files.quantities import split_quantity, units_of
from jaxbearing.files.reader import Reader


def has_unit(given: object) -> bool:
    """Whether a value, or any in a list or a table of them, is text or a pint quantity."""
    if isinstance(given, str) or is_quantity(given):
        return True
    if isinstance(given, Mapping | list | tuple):
        return any(map(has_unit, given.values() if isinstance(given, Mapping) else given))
    if getattr(getattr(given, "dtype", None), "kind", "") not in ("O", "U", "T"):
        return False
    column = np.asarray(given)  # an array, or a column of a DataFrame
    return column.ndim == 1 and has_unit(column.tolist())


def is_number_key(name: str) -> bool:
    """Whether this is a declared parameter whose values are numbers."""
    return getattr(find_parameter(name), "kind", "") in ("real", "count")


def case_in_si(values: Mapping[str, object]) -> Mapping[str, object]:
    """The flat values of a case, with those that have a unit read."""
    names = [
        name for name, each in values.items() if (isinstance(each, str) or is_quantity(each)) and is_number_key(name)
    ]
    if not names:
        return values
    shape = values.get("shape")
    # Which keys are given counts too, since a foil widens the range of the eccentricity.
    setting: dict[str, object] = {name: None for name, each in values.items() if each is not None}
    setting["shape"] = shape if shape in PARAMETERS["shape"].choices else None
    reader, read = Reader(setting), dict(values)
    setting["ambient_pressure"] = PARAMETERS["ambient_pressure"].default
    if "ambient_pressure" in names:
        read["ambient_pressure"] = _value(reader, "ambient_pressure", values["ambient_pressure"])
    if isinstance(ambient := read.get("ambient_pressure"), jax.core.Tracer):
        _refuse_gauge(name for name in names if _is_gauge(name, values[name]))
        setting["ambient_pressure"] = 0.0  # so that no supply is judged against it
    elif ambient is not None:
        setting["ambient_pressure"] = reader.value("ambient_pressure", np.asarray(ambient).tolist())
    read |= {name: _value(reader, name, values[name]) for name in names}
    reader.report()
    return read


def _value(reader: Reader, name: str, given: object) -> object:
    if not (is_quantity(given) and isinstance(given.magnitude, jax.core.Tracer)):
        return reader.value(name, given)
    si = units_of(name, reader.setting)[0]
    if converts(given, si):
        return given.m_as("" if si == "1" else si)
    return given.magnitude * reader.difference(name, type(given)(1.0, given.units))


def _is_gauge(name: str, given: object) -> bool:
    return (
        isinstance(given, str)
        and units_of(name, None)[0] == "Pa"
        and split_quantity(name, given)[1].qualifier == "gauge"
    )


def _refuse_gauge(names: Iterable[str]) -> None:
    for name in names:
        raise CaseError(
            f"{name} is a gauge pressure, above an ambient_pressure that is traced. Give it as absolute.", name
        )
