"""Units, as products of named units with small powers. Nothing here evaluates an expression.

The units of this trade are in a table, because importing pint takes longer than a solve. Any other name is looked
up in pint, one word at a time. Sizes are fractions, so that "45 µm" is exactly the float 45e-6.
"""

import re
import unicodedata
from fractions import Fraction
from functools import cache, lru_cache
from math import pi
from typing import TYPE_CHECKING, NamedTuple, TypeVar, cast

from jaxbearing.errors import CaseError

if TYPE_CHECKING:
    import pint

Numbers = TypeVar("Numbers")  # a number, or an array of any library

# The angle is a dimension of its own, so that turns a second can never pass for radians a second.
_BASES = {"m": "meter", "kg": "kilogram", "s": "second", "K": "kelvin", "rad": "radian"}
TURN = Fraction(2 * pi)

# Spellings, size, and the unit that the size is in.
_COMMON: tuple[tuple[str, str | Fraction, str], ...] = (
    ("% percent", "0.01", "1"),
    ("cm", "1e-2", "m"),
    ("mm", "1e-3", "m"),
    ("μm um μ micron microns", "1e-6", "m"),
    ("nm", "1e-9", "m"),
    ('in inch inches "', "0.0254", "m"),
    ("thou mil mils", "1e-3", "in"),
    ("μin uin microinch microinches", "1e-6", "in"),
    ("ft", "12", "in"),
    ("D darcy darcys darcies", Fraction(1, 101325 * 10**7), "m^2"),
    ("mD md mdarcy millidarcy millidarcys millidarcies", "1e-3", "D"),
    ("g gr gm gms gram grams", "1e-3", "kg"),
    ("kgs", "1", "kg"),
    ("lb lbs lbm pound pounds", "0.45359237", "kg"),
    ("oz", "0.0625", "lb"),
    ("sec secs", "1", "s"),
    ("min mins", "60", "s"),
    ("h hr hrs", "3600", "s"),
    ("L l ltr", "1e-3", "m^3"),
    ("mL ml cc", "1e-3", "L"),
    ("lpm", "1", "L/min"),
    ("cfm", "1", "ft^3/min"),
    ("deg degree degrees °", Fraction(pi / 180), "rad"),
    ("arcmin arcmins", Fraction(1, 60), "deg"),
    ("arcsec arcsecs", Fraction(1, 3600), "deg"),
    ("rads radian radians", "1", "rad"),
    ("mrad", "1e-3", "rad"),
    ("μrad urad", "1e-6", "rad"),
    ("rev revs turn turns r U u tr", TURN, "rad"),
    ("rpm rpms upm cpm", "1", "rev/min"),
    ("krpm", "1e3", "rpm"),
    ("Hz hertz rps cps", "1", "rev/s"),
    ("kHz kilohertz", "1e3", "Hz"),
    ("N", "1", "kg*m/s^2"),
    ("mN", "1e-3", "N"),
    ("kN", "1e3", "N"),
    ("kgf kp", "9.80665", "N"),
    ("gf", "1e-3", "kgf"),
    ("lbf", "0.45359237", "kgf"),
    ("J Nm", "1", "N*m"),
    ("mNm", "1", "mN*m"),
    ("Ns", "1", "N*s"),
    ("kgK", "1", "kg*K"),
    ("W", "1", "J/s"),
    ("Pa", "1", "N/m^2"),
    ("μPa uPa", "1e-6", "Pa"),
    ("mPa", "1e-3", "Pa"),
    ("kPa", "1e3", "Pa"),
    ("MPa", "1e6", "Pa"),
    ("GPa", "1e9", "Pa"),
    ("bar bars", "1e5", "Pa"),
    ("mbar", "1e2", "Pa"),
    ("atm", "101325", "Pa"),
    ("psi", "1", "lbf/in^2"),
    ("at ksc", "1", "kgf/cm^2"),
    ("Torr", Fraction(1, 760), "atm"),
    ("mTorr", "1e-3", "Torr"),
    ("mmHg", "133.322387415", "Pa"),
    ("inHg", "25.4", "mmHg"),
    ("mmWC", "9.80665", "Pa"),
    ("cmWC", "10", "mmWC"),
    ("inWC", "25.4", "mmWC"),
    ("hPa", "1e2", "Pa"),
    ("gon gons", "0.9", "deg"),
    ("Pas", "1", "Pa*s"),
    ("cP mPas", "1e-3", "Pa*s"),
    ("μPas uPas", "1e-6", "Pa*s"),
)
_TABLE = {word: (Fraction(size), unit) for words, size, unit in _COMMON for word in words.split()}

# Capitals matter in mPa and MPa, or nm and Nm. They cannot in these.
_ANY_CASE = {
    word.lower(): word
    for word in (
        *("mm", "cm", "um", "μm", "micron", "microns", "in", "inch", "inches", "thou", "mil", "mils", "kg", "min"),
        *("deg", "degree", "degrees", "rad", "rev", "rpm", "krpm", "rps", "Hz", "kHz", "hertz", "lpm", "cfm"),
        *("Pa", "kPa", "bar", "bars", "mbar", "atm", "psi", "kN", "kgf", "lbf"),
        *("Torr", "mTorr", "mmHg", "inHg", "mmWC", "cmWC", "inWC", "hPa", "cP", "lb", "lbs", "oz", "gr", "ft", "cc"),
        *("s", "sec", "hr", "N", "W", "upm", "cpm", "kp"),
    )
}
_OTHER_STANDARDS = ("nl", "nlpm", "sl", "slm", "slpm", "sccm", "scfm", "scfh")

# Pint would read these as grains, gons and short tons, which is seldom what an engineer means.
_MISLEADING = {"grain": "g (grams)", "grade": "deg or gon", "ton": "tonne or short_ton"}
_WEIGHED = re.compile(r"(?<![^\W\d])(kgs?|g|lbs?|pounds?|oz)(?![^\W\d])", re.IGNORECASE)
# Units in words, or with a space or a digit inside.
_PHRASES = tuple(
    (re.compile(pattern, re.IGNORECASE), plain)
    for pattern, plain in (
        (r"\br\.p\.m\b\.?", "rpm"),
        (r"\bp\.s\.i\b\.?", "psi"),
        (r"(?:^|[\s_])per[\s_]", "/"),
        (r"\b(?:square|sq\.?)\s*([^\W\d]+)", r"\1^2"),
        (r"\b(?:cu\.?|cubic)\s+([^\W\d]+)", r"\1^3"),
        (r"\b(mm|in)\.?\s*hg\b", r"\1Hg"),
        (r"\b(mm|cm|in)\.?\s*(?:h2o|wc|ws)\b", r"\1WC"),
        (r"\barc[\s-](sec|min)", r"arc\1"),
        (r"\b(micro|milli|centi|kilo)[\s-](?=\w)", r"\1"),
        (r"\bμ[\s-](?=in)", "μ"),
        (r"\b(kg|lb)[\s_-]?(?:f|force)\b", r"\1f"),
        (r"(?:°|\bdeg(?:rees?)?)[ _]?(?:k|kelvin)\b", "K"),
        (r"(?<=[^\W\d][\s*./(-])(?:°|deg ?)C\b", "K"),  # in a product, a degree is a difference
    )
)

_NO_EXPRESSIONS = "a quantity is one number and one unit, never an expression or a range"
_SIGNS = str.maketrans("º˚−–·⋅×″”", '°°--***""')
_SUPERSCRIPTS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_FACTOR = re.compile(r'([^\W\d]+|[°%"])(?:\^?(-?[1-4]))?')
_CELSIUS = re.compile(r"(°|deg|degrees?)?[ _]?(c|celsius|centigrade)\.?", re.IGNORECASE)
_FAHRENHEIT = re.compile(r"(°|deg|degrees?)?[ _]?(f|fahrenheit)", re.IGNORECASE)


class Unit(NamedTuple):
    """A value in this unit is `value * size + zero` in SI. `dimension` holds the powers of m, kg, s, K and rad."""

    size: Fraction
    dimension: tuple[int, ...]
    zero: Fraction = Fraction(0)


def from_si(value: Numbers, unit: str) -> Numbers:
    """An SI number or array in a unit for people, such as "µm", "rpm" or "N/µm". "Hz" is turns a second."""
    if unit in ("", "1", "SI"):
        return value
    size, _, zero = parse_unit(unit)
    above = cast(float, value) - float(zero)
    return cast(Numbers, above * float(1 / size) if size < 1 else above / float(size))


def as_weight(text: str) -> Unit | None:
    """The unit with its one mass taken as a weight, as in "lb/in²" and "kg/cm²"."""
    if len(_WEIGHED.findall(text.partition("/")[0])) != 1:
        return None
    unit, gravity = parse_unit(text), parse_unit("kgf/kg")
    return Unit(unit.size * gravity.size, tuple(map(sum, zip(unit.dimension, gravity.dimension, strict=True))))


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit:
    """The unit that `text` names. All that follows a slash divides, as in "J/kg K"."""
    plain = re.sub("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda power: "^" + power[0].translate(_SUPERSCRIPTS), text)
    plain = unicodedata.normalize("NFKC", plain.translate(_SIGNS)).replace("**", "^").strip()
    for phrase, spelling in _PHRASES:
        plain = phrase.sub(spelling, plain)
    if _CELSIUS.fullmatch(plain):
        return parse_unit("K")._replace(zero=Fraction("273.15"))
    if _FAHRENHEIT.fullmatch(plain):
        return Unit(Fraction(5, 9), parse_unit("K").dimension, Fraction("459.67") * 5 / 9)
    if plain != "1" and not _FACTOR.search(plain):
        raise CaseError(_NO_EXPRESSIONS)
    above, _, below = plain.partition("/")
    size, dimension = Fraction(1), (0,) * len(_BASES)
    for sign, side in ((1, "" if above.strip() == "1" else above), (-1, below)):
        for factor in filter(None, re.split(r"[\s*./()]+|-(?!\d)", side)):
            match = _FACTOR.fullmatch(factor)
            if not match:
                raise CaseError(_NO_EXPRESSIONS)
            unit, power = _named(match[1]), sign * int(match[2] or 1)
            size *= unit.size**power
            dimension = tuple(have + power * more for have, more in zip(dimension, unit.dimension, strict=True))
    return Unit(size, dimension)


def _named(word: str) -> Unit:
    word = _ANY_CASE.get(word.lower(), word)
    if len(word) > 4 and word not in _TABLE and word.lower() in _TABLE:
        word = word.lower()
    if word in _BASES:
        return Unit(Fraction(1), tuple(int(base == word) for base in _BASES))
    if word in _TABLE:
        size, unit = _TABLE[word]
        return Unit(size * parse_unit(unit).size, parse_unit(unit).dimension)
    if word.lower() in _OTHER_STANDARDS:
        raise CaseError(f"makers refer '{word}' to different states, so convert it to L/min at 20 °C and 101.325 kPa")
    if word.lower() in ("grad", "grads"):  # degrees in German, and gons in English
        raise CaseError(f"'{word}' means different things to different people. Did you mean deg or gon?")
    if word.lower() == "mpa":
        raise CaseError(f"'{word}' could be MPa or mPa")
    return _from_pint(word)


def _from_pint(word: str) -> Unit:
    import pint

    try:
        # Capitals cannot matter in a name that is spelt out, such as "Newtons".
        name = _registry().get_name(word.lower() if len(word) > 3 and not _registry().parse_unit_name(word) else word)
        zero, one = (_registry().Quantity(value, name).to_base_units() for value in (0.0, 1.0))
    except (pint.PintError, ArithmeticError, ValueError):
        raise CaseError(f"'{word}' is not a known unit") from None
    stem = _registry().parse_unit_name(name)[0][1] if _registry().parse_unit_name(name) else name
    if stem in _MISLEADING and not re.search("grain|short", word):
        raise CaseError(f"'{word}' means different things to different people. Did you mean {_MISLEADING[stem]}?")
    powers = cast(dict[str, float], dict(one.unit_items()))
    dimension = tuple(powers.pop(base, 0) for base in _BASES.values())
    # Pint also knows constants such as pi, and scales with an offset or a logarithm.
    if powers or zero.magnitude != 0 or not one.magnitude > 0 or not any(dimension) or any(p % 1 for p in dimension):
        raise CaseError(f"'{word}' is not a unit that fits here")
    return Unit(Fraction(f"{one.magnitude:.15g}"), tuple(map(int, dimension)))


@cache
def _registry() -> "pint.UnitRegistry":
    import pint

    return pint.UnitRegistry()
