"""Numbers as people write them, with either decimal mark and with groups of thousands."""

import re
from fractions import Fraction

from jaxbearing.errors import CaseError

_LONGEST = 100
_GAP = "[ _'’\u00a0\u2009\u202f]"
_NUMBER = re.compile(
    rf"(?P<sign>[-+−–]?)(?P<digits>(?:\d{{1,3}}(?:{_GAP}\d{{3}})+(?!\d)|[.,]?\d+)(?:[.,]\d+)*\.?)"
    r"(?:[eE](?P<exponent>[-+−–]?\d+))?",
    re.ASCII,
)
_MINUS = str.maketrans("−–", "--")


def split_number(text: str) -> tuple[Fraction, str]:
    """The exact number that `text` starts with, and the rest."""
    if len(text) > _LONGEST:
        raise CaseError("it is too long to be one quantity")
    match = _NUMBER.match(text)
    if not match:
        raise CaseError("it does not start with a number")
    digits, exponent = re.sub(_GAP, "", match["digits"]), int((match["exponent"] or "0").translate(_MINUS))
    if abs(exponent) > 400:
        raise CaseError("its exponent is beyond any real quantity")
    if not match["exponent"] and digits == match["digits"]:
        refuse_doubtful(digits, ",")
    number = Fraction(match["sign"].translate(_MINUS) + _with_point(digits)) * Fraction(10) ** exponent
    return number, text[match.end() :].strip()


def is_number(text: str) -> bool:
    """Whether `split_number` would find a number here and nothing after it."""
    return bool(_NUMBER.fullmatch(text))


def refuse_doubtful(text: str, mark: str) -> None:
    """Refuse a leading number in which `mark` could be the decimal mark or could group thousands."""
    match = re.match(rf"[-+−–]?([1-9]\d{{0,2}}){re.escape(mark)}(\d{{3}})(?![\d.,]|[eE][-+\d])", text)
    if match:
        whole, part = match.groups()
        name = "comma" if mark == "," else "point"
        raise CaseError(
            f"it is ambiguous, since the {name} could group thousands or be the decimal mark. "
            f"Did you mean {whole}{part} or {whole}.{part}0?"
        )


def _with_point(digits: str) -> str:
    if digits.count(",") + digits.count(".") <= 1:
        return digits.replace(",", ".")
    for group, point in (",.", ".,"):
        if re.fullmatch(rf"[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+(?:[{point}]\d+)?", digits):
            return digits.replace(group, "").replace(point, ".")
    raise CaseError("its commas and points do not make one number")
