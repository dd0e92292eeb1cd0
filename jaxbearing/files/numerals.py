"""Numbers as people write them, with either decimal mark and with groups of thousands."""

import re
from collections.abc import Iterable
from fractions import Fraction

from jaxbearing.errors import CaseError

_LONGEST = 100
_GAP = "[ _'’\u00a0\u2009\u202f]"
# An exponent is written as in 1e-5, 1×10⁻⁵, 1 x 10^-5 or 1*10**(-5).
_POWER = r"10(?:\s?(?:\^|\*\*)\s?(?:[-+−–]?\d+|\([-+−–]?\d+\))|[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+|[-−–]\d+)"
_NUMBER = re.compile(
    rf"(?P<sign>[-+−–]?)(?P<digits>(?:\d{{1,3}}(?:{_GAP}\d{{3}})+(?!\d)|[.,]?\d+)(?:[.,]\d+)*\.?)"
    rf"(?: ?[eE](?P<exponent>[-+−–]?\d+)|\s*[x×X*·⋅]\s*(?P<power>{_POWER}))?",
    re.ASCII,
)
_LONE_POWER = re.compile(r"10(?:⁻|(?:\^|\*\*)\(?[-−–])")
_PLAIN = str.maketrans("−–⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹", "---+0123456789", "^*() ")
DOUBTFUL = re.compile(r"[-+−–]?([1-9]\d{0,2})([.,])(\d{3})(?![\d.,]| ?[eE][-+−–\d]|\s*[x×X*·⋅]\s*10)")


def split_number(text: str, doubts: bool = True) -> tuple[Fraction, str]:
    """The exact number that `text` starts with, and the rest. With `doubts`, "1,200" is refused as ambiguous."""
    if len(text) > _LONGEST:
        raise CaseError("it is too long to be one quantity")
    text = f"1×{text}" if _LONE_POWER.match(text) else text
    match = _NUMBER.match(text)
    if not match:
        raise CaseError("it does not start with a number")
    digits = re.sub(_GAP, "", match["digits"])
    exponent = int((match["exponent"] or (match["power"] or "100")[2:]).strip().translate(_PLAIN))
    if abs(exponent) > 400:
        raise CaseError("its exponent is beyond any real quantity")
    if doubts:
        refuse_doubtful(text, ",")
    number = Fraction(match["sign"].translate(_PLAIN) + _with_point(digits)) * Fraction(10) ** exponent
    return number, text[match.end() :].strip()


def is_number(text: str) -> bool:
    """Whether `split_number` would find a number here and nothing after it."""
    return bool(_NUMBER.fullmatch(text))


def refuse_doubtful(text: str, mark: str) -> None:
    """Refuse a leading number in which `mark` could be the decimal mark or could group thousands."""
    match = DOUBTFUL.match(text)
    if match and match[2] == mark:
        whole, _, part = match.groups()
        name = "comma" if mark == "," else "point"
        raise CaseError(
            f"it is ambiguous, since the {name} could group thousands or be the decimal mark. "
            f"Did you mean {whole}{part} or {whole}.{part}0?"
        )


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The marks that some of these quantities use, beyond doubt, before their decimals."""
    marks = set()
    for text in {text[:_LONGEST].lstrip(" ±Øø⌀") for text in texts}:
        match = re.match(r"[-+−–]?(?:\d*|\d{1,3}(?:([.,' ])\d{3})+)([.,])\d+(?![\d.,])", text)
        if match and match[1] != match[2] and not DOUBTFUL.match(text):
            marks.add(match[2])
    return marks


def _with_point(digits: str) -> str:
    if digits.count(",") + digits.count(".") <= 1:
        return digits.replace(",", ".")
    for group, point in (",.", ".,"):
        if re.fullmatch(rf"[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+(?:[{point}]\d+)?", digits):
            return digits.replace(group, "").replace(point, ".")
    raise CaseError("its commas and points do not make one number")
