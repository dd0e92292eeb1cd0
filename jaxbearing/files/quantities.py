"""One value of a named parameter or output, from what a person wrote to SI."""

import math
import re
from collections.abc import Mapping
from fractions import Fraction
from numbers import Real
from typing import Any, NamedTuple, cast

from jaxbearing.case import Case
from jaxbearing.checks import declared
from jaxbearing.declarations import Parameter, declared_among
from jaxbearing.errors import CaseError, suggest
from jaxbearing.files.documents import plain_name, quoted
from jaxbearing.files.names import declaration, is_parameter, own_key
from jaxbearing.files.numerals import refuse_doubtful, split_number
from jaxbearing.files.pint_quantities import as_text, is_quantity
from jaxbearing.files.qualifiers import Suffix, check_qualifier, split_suffix
from jaxbearing.files.units import TURN, Unit, as_weight, from_si, parse_unit
from jaxbearing.solving import output_unit, parameter_unit

# A case, or the two values of one that units depend on: `shape` and `ambient_pressure`, with the keys that
# widen a range.
Setting = Case | Mapping[str, object]

_COLDEST_BARE = 150.0  # K; below this a bare number is likelier to be in °C or °F
_STEEPEST_SLOPE = 0.1  # rad; only an angle that stays this small is the same thing as a slope
_DIAMETER_SIGN = re.compile(r"(?:[Øø⌀∅φϕΦ]|dia\.?)\s*", re.IGNORECASE)
_SEXAGESIMAL = re.compile(r"(\d{1,3})\s*[°º]\s*([0-5]?\d)\s*['′’](?:\s*([0-5]?\d)\s*(?:[\"″”]|''))?")
_SLOPE = re.compile(r"(?P<rise>[^\W\d]+)\s*(?:/|\s(?:per|over)\s)\s*(?P<run>[1-9]\d{0,3})?\s*(?P<unit>[^\W\d]+)")
_FULL_WIDTH = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}  # as East Asian keyboards type ASCII
_ARC_SIGNS = dict.fromkeys("'′’", "arcmin") | dict.fromkeys(('"', "″", "”", "''"), "arcsec")


class Quantity(NamedTuple):
    """A number in SI, with the unit and the qualifier that were written after it."""

    number: float
    suffix: Suffix


def to_si(name: str, value: object, case: Setting | None = None) -> Any:
    """A quantity of the parameter or output `name`, as text with a unit or as a bare SI number, in SI.

    A count comes back as an int, and a choice in its own spelling. Gauge pressures need the `case`, and so do the
    per-metre quantities of endless shapes. The range is not checked, so that a sweep can mark such a point invalid.
    """
    found = declaration(name)
    if isinstance(found, Parameter) and found.kind == "choice":
        return _choice(name, found, value)
    return read_quantity(name, value, case).number


def read_quantity(name: str, value: object, case: Setting | None, difference: bool = False) -> Quantity:
    """`to_si` for a number. A `difference` has no zero of its own: "2 °C" is 2 K, and "0.1 barg" is 0.1 bar."""
    kind = getattr(declaration(name), "kind", "real")
    if kind == "function":
        raise CaseError(f"{name} is a function, and a file never holds code. Give it from Python.", name)
    try:
        number, suffix = _read(name, value, case, difference)
    except CaseError as error:
        remedy = "" if str(error).endswith("?") else f". {_how_to_write(name, case)}"
        raise CaseError(f"{name} = {quoted(value)}: {error}{remedy}", name) from None
    likely = None if suffix.unit else likelier_unit(name, number)
    if likely and not (difference and likely == "°C"):
        unit = units_of(name, case)[0]
        raise CaseError(
            f'{name} = {quoted(value)} has no unit, so it would be in {unit}. Did you mean "{number:g} {likely}"? '
            f'If not, write "{number:g} {unit}".',
            name,
        )
    if kind != "count":
        return Quantity(number, suffix)
    if not number.is_integer():
        raise CaseError(f"{name} = {quoted(value)} is not a whole number. Round it.", name)
    return Quantity(int(number), suffix)


def check_range(name: str, value: object, number: float | str, case: Setting | None) -> None:
    """Refuse a parameter outside its range, in the terms in which it was written: `value`, which is `number` in SI."""
    parameter = declared_among(name, case or ())
    if isinstance(number, str) or parameter.low <= number <= parameter.high:
        return
    unit, shown = units_of(name, case)
    limits = f"{from_si(parameter.low, shown):g} to {from_si(parameter.high, shown):g} {shown}".removesuffix(" 1")
    bare = not _read(name, value, case, False)[1].unit
    written = f"{number:g}" if bare else quoted(value)
    message = f"{name} = {written} is out of range. Give a value from {limits}."
    if unit != "1" and bare:
        message += f" A bare number is in {unit}."
        if parameter.low <= number * float(parse_unit(shown).size) <= parameter.high:
            message += f' Did you mean "{number:g} {shown}"?'
    raise CaseError(message, name)


def likelier_unit(name: str, number: float) -> str | None:
    """The unit that a bare number is likelier to be in than SI, if there is one."""
    found = declaration(name)
    if found.unit == "rad":
        whole = number != 0 and float(number).is_integer()
        return "deg" if whole or abs(number) > getattr(found, "high", math.tau) else None
    return "°C" if found.unit == "K" and number < _COLDEST_BARE else None


def units_of(name: str, case: Setting | None) -> tuple[str, str]:
    """The SI unit of a parameter or output, and the one shown to people."""
    unit = parameter_unit if is_parameter(name) else output_unit
    setting = cast(Case, {"shape": None} if case is None else case)
    return unit(setting, name), unit(setting, name, shown=True)


def split_quantity(name: str, text: str) -> tuple[str, Suffix]:
    """The number as it was written, and what follows it."""
    text, found = text.strip().translate(_FULL_WIDTH), declaration(name)
    if name.endswith("diameter") and (sign := _DIAMETER_SIGN.match(text)):
        text = text[sign.end() :]
    if found.unit == "rad" and (angle := _SEXAGESIMAL.fullmatch(text)):
        text = f"{3600 * int(angle[1]) + 60 * int(angle[2]) + int(angle[3] or 0)} arcsec"
    rest = split_number(text, doubts=False)[1]
    return text.removesuffix(rest).strip(), split_suffix(rest, found.unit == "Pa")


def unit_of(name: str, suffix: Suffix, case: Setting | None, difference: bool = False) -> Unit:
    """What turns a number that is followed by `suffix` into SI."""
    si = units_of(name, case)[0]
    unit = _unit(name, suffix.unit, case) if suffix.unit else Unit(Fraction(1), ())
    check_qualifier(own_key(name), si, suffix.qualifier)
    if suffix.qualifier == "diametral" and own_key(name) == "clearance":
        unit = unit._replace(size=unit.size / 2)
    if difference:
        return unit._replace(zero=Fraction(0))
    if suffix.qualifier != "gauge":
        return unit
    if name == "ambient_pressure" or case is None:
        raise CaseError("a gauge pressure is above a case's ambient_pressure, so only an absolute one fits here")
    if not suffix.unit:
        raise CaseError("a gauge pressure needs its unit")
    return unit._replace(zero=Fraction(repr(ambient_of(case))))


def is_in_rpm(name: str, text: str) -> bool:
    """Whether this is a speed in rpm, which nobody gives to three decimals."""
    try:
        return unit_of(name, split_quantity(name, text)[1], None).size == parse_unit("rpm").size
    except CaseError:
        return False


def ambient_of(case: Setting | None) -> float:
    """The ambient pressure of a case, or the default one."""
    return float(declared("ambient_pressure").default if case is None else cast(float, case["ambient_pressure"]))


def _how_to_write(name: str, case: Setting | None) -> str:
    unit, shown = units_of(name, case)
    if unit in ("1", "SI"):
        return "Write a plain number."
    return f'Write a number and a unit, as in "2.5 {shown}", or a bare number in {unit}.'


def _choice(name: str, parameter: Parameter, value: object) -> str:
    if not parameter.choices and isinstance(value, str):
        return plain_name(value)
    known = {plain_name(choice): choice for choice in parameter.choices}
    if isinstance(value, str) and plain_name(value) in known:
        return known[plain_name(value)]
    if parameter.lookup and isinstance(value, str):
        return parameter.lookup(value)
    remedy = suggest(value if isinstance(value, str) else "", parameter.choices)
    raise CaseError(f"{name} = {quoted(value)} is not offered. {remedy}", name)


def _read(name: str, value: object, case: Setting | None, difference: bool) -> Quantity:
    suffix = Suffix()
    if is_quantity(value):
        value = as_text(value, units_of(name, case)[0], difference)
    if isinstance(value, str):
        digits, suffix = split_quantity(name, value)
        exact, unit = split_number(digits)[0], unit_of(name, suffix, case, difference)
        if unit.size == parse_unit("rpm").size:
            refuse_doubtful(digits, ".")  # nobody gives a speed to a thousandth of an rpm
        value = exact * unit.size + unit.zero
    elif value is None:
        raise CaseError("it has no value, and only a key that is left out takes its default")
    if isinstance(value, bool) or not isinstance(value, Real):
        raise CaseError("it is not one number" + (" (many values belong in [sweep])" * isinstance(value, list | dict)))
    try:
        if math.isfinite(value):
            return Quantity(float(value), suffix)
    except OverflowError:
        pass
    raise CaseError("it is not a finite number")


def _unit(name: str, written: str, case: Setting | None) -> Unit:
    si, shown = units_of(name, case)
    wanted = parse_unit("1" if si == "SI" else si)
    if si not in ("K", "1") and written in ("k", "K"):
        raise CaseError(f"'{written}' is no unit here. Did you mean thousands, as in \"30k {shown}\"?")
    if si != "K" and (thousands := re.fullmatch(r"[kK]\s+([^kK\s].*|kg.*)", written)):
        unit = _unit(name, thousands[1], case)
        return unit._replace(size=1000 * unit.size)
    unit = _slope(name, written) or parse_unit(_spelling(written, si))
    if si == "rad/s" and unit.dimension == parse_unit("1/s").dimension:
        if unit.size == parse_unit("1/min").size:
            return Unit(unit.size * TURN, wanted.dimension)
        raise CaseError(f"'{written}' is ambiguous. Did you mean Hz (turns a second) or rad/s?")
    if unit.dimension == wanted.dimension and written != "1":
        return unit
    if (weight := as_weight(written)) and weight.dimension == wanted.dimension:
        if written.lower() in ("kg", "g"):  # a mass that is given as a load may have been meant for rotor_mass
            raise CaseError(f"'{written}' has the wrong dimension, as it is a mass. Did you mean {written.lower()}f?")
        return weight
    if si == "1":
        raise CaseError(f"it has no dimension, so '{written}' does not fit")
    endless = si != units_of(name, None)[0]
    raise CaseError(
        f"'{written}' has the wrong dimension, as it does not convert to {shown}"
        + " (an endless shape takes this per metre)" * endless
    )


def _spelling(written: str, si: str) -> str:
    """The usual spelling of a unit that only the kind of quantity makes plain."""
    if si == "Pa" and written.lower() == "mpa":
        if written == "mPa":
            raise CaseError("mPa is a thousandth of a pascal. Did you mean MPa?")
        return "MPa"
    if si == "Pa*s":
        return "cP" if written.lower() == "cps" else re.sub("^mpa", "mPa", written)
    if si == "rad":
        return _ARC_SIGNS.get(written, written)
    return "K" if si == "K" and written == "k" else written


def _slope(name: str, written: str) -> Unit | None:
    """A small angle as a rise over a run, as in "mm/m" or "µm/100 mm"."""
    found, match = declaration(name), _SLOPE.fullmatch(written)
    if found.unit != "rad" or getattr(found, "high", math.inf) > _STEEPEST_SLOPE or not match:
        return None
    rise, run = parse_unit(match["rise"]), parse_unit(match["unit"])
    if not rise.dimension == run.dimension == parse_unit("m").dimension:
        return None
    return Unit(rise.size / run.size / int(match["run"] or 1), parse_unit("rad").dimension)
