"""Words beside a unit that change what a number means: gauge or absolute, diametral or radial."""

import re
from functools import lru_cache
from typing import NamedTuple

from jaxbearing.errors import CaseError

_SPELLINGS = {
    "gauge": "gauge gage guage relative rel overpressure",
    "absolute": "absolute absolut abs",
    "diametral": "diametral diametric diametrical diametrally dia diam ø ⌀",
    "radial": "radial radially",
    "": "nominal nom",
}
QUALIFIERS = {word: meaning for meaning, words in _SPELLINGS.items() for word in words.split()}
_WORD = re.compile(rf"(?<![^\W_])({'|'.join(QUALIFIERS)})(?![^\W_])\.?", re.IGNORECASE)
# One letter says the same of a pressure, as in "barg", "psia", "kPa (g)" and the German "barü".
_LETTER = re.compile(
    r"(?:(?P<joined>[hkm]?pa|m?bars?|psi|atm|torr|.*m\^?[2²])|(?P<apart>.*?)(?:^|[\s_,(\[-]+))(?P<letter>[gaü])\.?[)\]]?",
    re.IGNORECASE,
)
_TECHNICAL = {"atü": "at g", "ata": "at a"}


class Suffix(NamedTuple):
    """What follows a number, or a name in a header: a unit, and the meaning of its qualifier. Either may be empty."""

    unit: str = ""
    qualifier: str = ""

    def __str__(self) -> str:
        return f"{self.unit} {self.qualifier}".strip()


@lru_cache(maxsize=1024)
def split_suffix(text: str, pressure: bool) -> Suffix:
    """The unit and the qualifier in `text`. Only for a `pressure` is one letter a qualifier."""
    found = {QUALIFIERS.get(word.lower(), "") for word in _WORD.findall(text)}
    if found:
        text = re.sub(r"[(\[][\s,;]*[)\]]", " ", _WORD.sub(" ", text)).strip(" _,;-")
        text = re.sub(r"^[(\[]([^()\[\]]*)[)\]]$", r"\1", text).strip(" ,;")
    if pressure and (match := _LETTER.fullmatch(_TECHNICAL.get(text.lower(), text))):
        found.add("absolute" if match["letter"] in "aA" else "gauge")
        text = match["joined"] or match["apart"]
    found.discard("")
    if len(found) > 1:
        raise CaseError(f"it cannot be both {' and '.join(sorted(found))}")
    return Suffix(text, "".join(found))


def check_qualifier(key: str, unit: str, qualifier: str) -> None:
    """Refuse a qualifier that says nothing of this key, whose SI unit is `unit`."""
    fits = {
        "gauge": unit == "Pa",
        "absolute": unit in ("Pa", "K", "Pa*s"),
        "diametral": key == "clearance" or key.endswith("diameter"),
        "radial": key in ("clearance", "eccentricity"),
    }
    if not fits.get(qualifier, True):
        raise CaseError(f"'{qualifier}' does not apply to it")
