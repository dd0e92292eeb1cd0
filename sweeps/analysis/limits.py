"""What a user asks of a stored sweep's values: numbers with units, and warnings that must not occur."""

from collections.abc import Mapping
from functools import reduce
from operator import or_

import xarray as xr

from jaxbearing import CaseError, Caution
from jaxbearing.declarations import find_output, find_parameter
from jaxbearing.errors import suggest
from jaxbearing.files.documents import quoted
from jaxbearing.files.numerals import split_number
from jaxbearing.files.pint_quantities import as_text, is_quantity
from jaxbearing.files.quantities import read_quantity
from jaxbearing.files.units import parse_unit
from sweeps.spaces.axes import DEVIATION

ANY_WARNING = "warnings"


def avoided(name: str, limit: object) -> int | None:
    """The bits that a limit such as `pneumatic_hammer = False` forbids; None if it is a limit on a number."""
    if not isinstance(limit, bool):
        return None
    flags = {str(flag.name): int(flag) for flag in Caution}
    if name not in (*flags, ANY_WARNING):
        remedy = suggest(name[:80], [*flags, ANY_WARNING])
        raise CaseError(f"{quoted(name)} is not a warning, so it cannot be true or false. {remedy}", name)
    if limit:
        raise CaseError(f"{name} = true is not a limit. Give false, which rules the warning out.", name)
    return flags.get(name) or reduce(or_, flags.values())


def in_si(ds: xr.Dataset, study: Mapping[str, object], name: str, value: object, difference: bool = False) -> object:
    """A value of a parameter or a stored variable, if it has a unit, in SI. Anything else is given back."""
    if not (isinstance(value, str) or is_quantity(value)):
        return value
    stem, case = name.removesuffix(DEVIATION), study.get("case")
    if isinstance(case, Mapping) and (find_parameter(stem) or find_output(stem)):
        shape = ds["shape"].values.flat[0] if "shape" in ds.coords else case.get("shape")
        usual = find_parameter("ambient_pressure")
        setting = {"shape": shape, "ambient_pressure": case.get("ambient_pressure", usual and usual.default)}
        return read_quantity(stem, value, setting, difference or stem != name).number
    si = str(ds[name].attrs.get("units", "")) if name in ds.variables else ""
    try:
        number, written = split_number(as_text(value, si, difference) if is_quantity(value) else str(value))
        if not written:
            return float(number)
        if not si or (unit := parse_unit(written)).dimension != (stored := parse_unit(si)).dimension:
            raise CaseError(f"'{written}' does not convert to its unit" if si else "its unit is not stored")
    except CaseError as error:
        raise CaseError(f"{name} = {quoted(value)}: {error}. Give a bare number{si and f' in {si}'}.", name) from None
    return float((number * unit.size + (0 if difference else unit.zero - stored.zero)) / stored.size)
