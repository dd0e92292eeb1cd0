"""The title of a table's column: the parameter that it names, and what it says of every cell below it."""

import re
from functools import lru_cache
from typing import NamedTuple

from jaxbearing.declarations import PARAMETERS, find_output
from jaxbearing.errors import CaseError
from jaxbearing.files.documents import plain_name, quoted
from jaxbearing.files.names import declaration, is_parameter, own_key
from jaxbearing.files.qualifiers import QUALIFIERS, Suffix, split_suffix
from jaxbearing.files.quantities import Setting, split_quantity, unit_of

# Titles of columns for people: those that hold free text, and those that tell the rows apart.
NOTES = re.compile(r"#.+|(note|remark|comment|description)s?", re.IGNORECASE)
_NUMBERED = r"(#|id|no|nr|n[°º]|№|num|number|index|idx|labels?)\.?"
_ROW = r"(design|case|run|point|test|trial|variant|version|option|sample|item|row|tag|part|serial|config|configuration)"
LABELS = re.compile(rf"{_NUMBERED}|{_ROW}([\s_-]*({_NUMBERED}|name))?|s/n|s\.? ?no\.?|unnamed: 0", re.IGNORECASE)
RPM = ("rpm", "krpm")  # as a whole title, these mean the speed

_BRACKETS = re.compile(r"[\[({]((?:[^\[\](){}]|[\[(][^\[\]()]*[\])])*)[\])}]")
_NO_UNIT = re.compile(r"[-–—:]*|1|dimensionless|unitless|none|ratio|count|pcs|si", re.IGNORECASE)
_SYNONYMS = {
    "diameter": "outer_diameter outside_diameter journal_diameter shaft_diameter bearing_diameter od",
    "inner_diameter": "inside_diameter",
    "length": "bearing_length journal_length",
    "clearance": "gap air_gap",
    "speed": "rotational_speed rotation_speed shaft_speed rotor_speed spindle_speed",
    "eccentricity": "eccentricity_ratio relative_eccentricity ε",
    "supply_pressure": "feed_pressure",
    "temperature": "gas_temperature temp",
    "viscosity": "dynamic_viscosity",
    "name": "gas gas_name",
}


class Header(NamedTuple):
    """A name, which may be no parameter's, and the rest of the title: a unit, a qualifier, or both."""

    name: str
    rest: str


@lru_cache(maxsize=4096)
def read_header(title: str, outputs: bool = False) -> Header:
    """Read "clearance [µm]", "Clearance in µm", "clearance_um", "Diameter, inner" or "Diametral clearance (µm)".

    With `outputs`, the name may be an output's too.
    """
    title = " ".join(title[:200].split()).removesuffix(":")
    if title.lower() in RPM:
        return Header("speed", title)
    groups = [plain_unit(group) for group in _BRACKETS.findall(title)]
    text = _BRACKETS.sub(" ", title).strip(" _,")
    for at, group in enumerate(groups):  # as in "diameter (inner)"
        if group and (name := _named(f"{text} {group}", outputs)):
            return Header(name, _joined(*groups[:at], *groups[at + 1 :]))
    first, *others = re.split(r"[\s_]+", text, maxsplit=1)
    starts = [("", text), *((first, other) for other in others if first.lower().rstrip(".") in QUALIFIERS)]
    for qualifier, words in starts:
        for cut in (len(words), *reversed([gap.start() for gap in re.finditer(r"[\s_/,]", words)][:8])):
            if name := _named(words[:cut], outputs):
                unit = plain_unit(re.sub(r"^[\s_/,]*(in[\s_]+(?=\S))?", "", words[cut:]))
                return Header(name, _joined(unit, *groups, qualifier))
    return Header(plain_name(text), _joined(*groups))


def plain_unit(text: str) -> str:
    """A unit as a header gives it, or nothing if it only says that there is none."""
    text = re.sub(r"^in\s+(?!hg|h2o)(?=\S)", "", text.strip(), flags=re.IGNORECASE)
    return "" if _NO_UNIT.fullmatch(text) else text


def header_suffix(header: Header, setting: Setting | None) -> Suffix:
    """The header's unit and qualifier. Every word must be understood, even if the cells have units of their own."""
    name, rest = header
    parameter = declaration(name)
    if getattr(parameter, "kind", "") == "choice" or not rest:
        return Suffix()
    if re.match(r"(?!1\s*/)[x×*]?\s*[\d.,]", rest):  # it would run into each cell's own digits
        raise CaseError(f"the unit {quoted(rest)} of {name} holds a number. Give a plain unit.", name)
    try:
        suffix = split_suffix(rest, parameter.unit == "Pa")
        unit_of(name, suffix, setting, difference=True)
    except CaseError as error:
        remedy = "" if str(error).endswith("?") else ". Give only the name and its unit."
        raise CaseError(f"the header of {name} says {quoted(rest)}, but {error}{remedy}", name) from None
    return suffix


def under_header(name: str, cell: str, header: Suffix) -> str:
    """A cell as a case file would hold it. Its own unit stands, and the header's qualifier applies to it as well."""
    if not any(header):
        return cell
    try:
        digits, own = split_quantity(name, cell)
    except CaseError:
        return cell  # which the reader will refuse
    if own.qualifier and header.qualifier not in ("", own.qualifier):
        raise CaseError(
            f"{name} = {quoted(cell)} is {own.qualifier}, but its header says {header.qualifier}. Change one."
        )
    thousands = own.unit in ("k", "K") and declaration(name).unit != "K"
    unit = f"k {header.unit}".strip() if thousands else own.unit or header.unit
    return f"{digits} {Suffix(unit, own.qualifier or header.qualifier)}"


def unapplied_qualifier(name: str, aside: str, cells: list[str]) -> str | None:
    """A qualifier that the text `aside` from a table mentions, and that would change these cells, which lack one."""
    word = "diametral" if own_key(name) == "clearance" else "gauge" if own_key(name) == "supply_pressure" else None
    if word and word in aside.lower() and not any(split_quantity(name, cell)[1].qualifier for cell in cells):
        return word
    return None


def _joined(*parts: str) -> str:
    return " ".join(filter(None, parts))


def _named(text: str, outputs: bool) -> str | None:
    """The parameter that these words name, in any order, or with `outputs` the output."""
    name = plain_name(text.replace(",", " ")).strip("_")
    parameter = name if is_parameter(name) else _by_words().get(_words(name))
    return parameter or (name if outputs and find_output(name) else None)


def _words(name: str) -> tuple[str, ...]:
    return tuple(sorted("diameter" if word.rstrip(".") in ("dia", "diam", "ø") else word for word in name.split("_")))


@lru_cache(maxsize=1)
def _by_words() -> dict[tuple[str, ...], str]:
    synonyms = {_words(other): name for name, others in _SYNONYMS.items() for other in others.split()}
    return synonyms | {_words(name): name for name in PARAMETERS}
