"""One value of a named parameter or output, from what a person wrote to SI."""

import math
import re
from collections.abc import Mapping
from fractions import Fraction
from numbers import Real
from typing import Any, cast

from jaxbearing.case import Case
from jaxbearing.declarations import OUTPUTS, PARAMETERS, Parameter
from jaxbearing.errors import CaseError, suggest
from jaxbearing.files.documents import plain_name, quoted
from jaxbearing.files.numerals import refuse_doubtful, split_number
from jaxbearing.files.units import TURN, Unit, from_si, parse_unit
from jaxbearing.solving import output_unit, parameter_unit

# A case, or the two values of one that units depend on: `shape` and `ambient_pressure`.
Setting = Case | Mapping[str, Any]

_COLDEST_BARE = 150.0  # K; below this a bare number is likelier to be in °C or °F
_DATUM = re.compile(
    r"(?P<unit>(?:[hkm]?pa|m?bars?|psi|atm|torr|kgf/cm\S{1,2}?))[\s_,-]*[(\[]?(?P<datum>g|gauge|gage|a|abs|absolute)\.?[)\]]?",
    re.IGNORECASE,
)
_GAS_NAMES = {"n2": "nitrogen", "he": "helium", "h2": "hydrogen", "ar": "argon", "carbon_dioxide": "CO2"}


def to_si(name: str, value: Any, case: Setting | None = None) -> Any:
    """A quantity of the parameter or output `name`, as text with a unit or as a bare SI number, in SI.

    A count comes back as an int, and a choice in its own spelling. Gauge pressures need the `case`, and so do the
    per-metre quantities of endless shapes. The range is not checked, so that a sweep can mark such a point invalid.
    """
    if name not in PARAMETERS and name not in OUTPUTS:
        raise CaseError(f"{quoted(name)} is not a parameter or an output. {suggest(name, PARAMETERS | OUTPUTS)}", name)
    parameter = PARAMETERS.get(name)
    if parameter and parameter.kind == "function":
        raise CaseError(f"{name} is a function, and a file never holds code. Give it from Python.", name)
    if parameter and parameter.kind == "choice":
        return _choice(parameter, value)
    try:
        number, bare = _read(name, value, case)
    except CaseError as error:
        remedy = "" if str(error).endswith("?") else f". {_how_to_write(name, case)}"
        raise CaseError(f"{name} = {quoted(value)}: {error}{remedy}", name) from None
    if bare and (likely := likelier_unit(name, number)):
        unit = units_of(name, case)[0]
        raise CaseError(
            f'{name} = {quoted(value)} has no unit, so it would be in {unit}. Did you mean "{number:g} {likely}"? '
            f'If not, write "{number:g} {unit}".',
            name,
        )
    if parameter and parameter.kind == "count":
        if not number.is_integer():
            raise CaseError(f"{name} = {quoted(value)} is not a whole number. Round it.", name)
        return int(number)
    return number


def check_range(name: str, value: Any, number: Any, case: Setting | None) -> None:
    """Refuse a parameter outside its range, in the terms in which it was written: `value`, which is `number` in SI."""
    parameter = PARAMETERS[name]
    if parameter.kind == "choice" or parameter.low <= number <= parameter.high:
        return
    unit, shown = units_of(name, case)
    limits = f"{from_si(parameter.low, shown):g} to {from_si(parameter.high, shown):g} {shown}".removesuffix(" 1")
    message = f"{name} = {quoted(value)} is out of range. Give a value from {limits}."
    if unit != "1" and _read(name, value, case)[1]:
        message += f" A bare number is in {unit}."
        if parameter.low <= number * float(parse_unit(shown).size) <= parameter.high:
            message += f' Did you mean "{number:g} {shown}"?'
    raise CaseError(message, name)


def likelier_unit(name: str, number: float) -> str | None:
    """The unit that a bare number is likelier to be in than SI, if there is one."""
    declaration = PARAMETERS.get(name) or OUTPUTS[name]
    if declaration.unit == "rad":
        whole = number != 0 and float(number).is_integer()
        return "deg" if whole or abs(number) > getattr(declaration, "high", math.tau) else None
    return "°C" if declaration.unit == "K" and number < _COLDEST_BARE else None


def names_its_datum(value: Any) -> bool:
    """Whether a pressure says that it is gauge or absolute, as "5 barg" and "6 bar abs" do."""
    return isinstance(value, str) and bool(_DATUM.fullmatch(split_number(value.strip())[1]))


def units_of(name: str, case: Setting | None) -> tuple[str, str]:
    """The SI unit of a parameter or output, and the one shown to people."""
    unit = parameter_unit if name in PARAMETERS else output_unit
    setting = cast(Case, {"shape": None} if case is None else case)
    return unit(setting, name), unit(setting, name, shown=True)


def _how_to_write(name: str, case: Setting | None) -> str:
    unit, shown = units_of(name, case)
    if unit in ("1", "SI"):
        return "Write a plain number."
    return f'Write a number and a unit, as in "2.5 {shown}", or a bare number in {unit}.'


def _choice(parameter: Parameter, value: Any) -> str:
    known = {choice.lower(): choice for choice in parameter.choices} | (_GAS_NAMES if parameter.name == "name" else {})
    if isinstance(value, str) and plain_name(value) in known:
        return known[plain_name(value)]
    remedy = suggest(value if isinstance(value, str) else "", parameter.choices)
    raise CaseError(f"{parameter.name} = {quoted(value)} is not offered. {remedy}", parameter.name)


def _read(name: str, value: Any, case: Setting | None) -> tuple[float, bool]:
    """The value in SI, and whether it came without a unit."""
    written = ""
    if isinstance(value, str):
        value = value.strip()
        exact, written = split_number(value)
        if written:
            unit = _unit(name, written, case)
            if unit.size == parse_unit("rpm").size:
                refuse_doubtful(value, ".")  # nobody gives a speed to a thousandth of an rpm
            exact = exact * unit.size + unit.zero
        value = exact
    elif value is None:
        raise CaseError("it has no value, and only a key that is left out takes its default")
    elif isinstance(value, bool) or not isinstance(value, Real):
        raise CaseError("it is not one number" + (" (many values belong in [sweep])" * isinstance(value, list | dict)))
    try:
        if math.isfinite(value):
            return float(value), not written
    except OverflowError:
        pass
    raise CaseError("it is not a finite number")


def _unit(name: str, written: str, case: Setting | None) -> Unit:
    si, shown = units_of(name, case)
    wanted = parse_unit("1" if si == "SI" else si)
    if si == "Pa" and written.lower().startswith("mpa"):
        if written.startswith("mPa"):
            raise CaseError("mPa is a thousandth of a pascal. Did you mean MPa?")
        written = "MPa" + written[3:]
    if si == "Pa" and (marked := _DATUM.fullmatch(written)):
        unit = parse_unit(marked["unit"])
        if marked["datum"].lower().startswith("a"):
            return unit
        if name == "ambient_pressure" or case is None:
            raise CaseError("a gauge pressure is above a case's ambient_pressure, so only an absolute one fits here")
        return unit._replace(zero=Fraction(repr(float(case["ambient_pressure"]))))
    unit = parse_unit(written)
    if si == "rad/s" and unit.dimension == parse_unit("1/s").dimension:
        if unit.size == parse_unit("1/min").size:
            return Unit(unit.size * TURN, wanted.dimension)
        raise CaseError(f"'{written}' is ambiguous. Did you mean Hz (turns a second) or rad/s?")
    if unit.dimension != wanted.dimension or written == "1":
        if si == "1":
            raise CaseError(f"it has no dimension, so '{written}' does not fit")
        endless = si != units_of(name, None)[0]
        raise CaseError(
            f"'{written}' has the wrong dimension, as it does not convert to {shown}"
            + " (an endless shape takes this per metre)" * endless
        )
    return unit
