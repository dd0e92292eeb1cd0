"""Every parameter and output, declared once. Readers, errors, datasets, forms and docs all read these tables.

A key of a named table is `NAME.key`. Such a name is resolved from the right, and a zone's keys come first: what
`front.length` belongs to is only known to the case or the machine that holds it, and the units are the same.
"""

import re
from collections.abc import Container, Mapping
from dataclasses import replace
from typing import TypeVar

from jaxbearing.declarations.long_outputs import LONG_OUTPUTS
from jaxbearing.declarations.machine import MACHINE_OUTPUTS, PLACEMENT
from jaxbearing.declarations.outputs import FILM_OUTPUTS
from jaxbearing.declarations.parameters import ALTERNATIVES, PARAMETERS, displaced
from jaxbearing.declarations.types import Output, Parameter
from jaxbearing.declarations.zones import ZONE_KEYS, ZONE_OUTPUTS
from jaxbearing.errors import CaseError, suggest

OUTPUTS: dict[str, Output] = {output.name: output for output in (*FILM_OUTPUTS, *LONG_OUTPUTS, *MACHINE_OUTPUTS)}

# These hold parameters in a study, so `together.speed` is no key of a table that is named so.
RESERVED_NAMES = ("together", "samples", "tolerances", "zones", "bearings")

_DOTTED = re.compile(rf"(?:(?!(?:{'|'.join(RESERVED_NAMES)})\.)\w{{1,40}}\.){{1,2}}(\w+)")
_NAMED_KEYS = PLACEMENT | ZONE_KEYS
_Declaration = TypeVar("_Declaration", Parameter, Output)


def find_parameter(name: str) -> Parameter | None:
    """The declaration of a parameter, if this is one. Its `name` is the key without the tables that hold it."""
    return _find(name, PARAMETERS, _NAMED_KEYS)


def find_output(name: str) -> Output | None:
    """The declaration of an output, if this is one."""
    return _find(name, OUTPUTS, ZONE_OUTPUTS)


def declared(name: str) -> Parameter:
    """The declaration of a parameter."""
    if found := PARAMETERS.get(name) or find_parameter(name):
        return found
    raise CaseError(f"'{name}' is not a parameter. {_remedy(name, PARAMETERS, _NAMED_KEYS)}", name)


def declared_among(name: str, given: Container[str]) -> Parameter:
    """The declaration, with the range that it has beside the keys that are `given`."""
    parameter = declared(name)
    for table, high in parameter.high_with:
        if any(key in given for key, other in PARAMETERS.items() if other.table == table):
            return replace(parameter, high=high)
    return parameter


def declared_output(name: str) -> Output:
    """The declaration of an output."""
    if found := find_output(name):
        return found
    raise CaseError(f"outputs: '{name}' is not an output. {_remedy(name, OUTPUTS, ZONE_OUTPUTS)}", "outputs")


def _find(name: str, plain: Mapping[str, _Declaration], zones: Mapping[str, _Declaration]) -> _Declaration | None:
    dotted = _DOTTED.fullmatch(name) if isinstance(name, str) else None
    return (zones.get(dotted[1]) or plain.get(dotted[1])) if dotted else plain.get(name)


def _remedy(name: str, plain: Mapping[str, object], zones: Mapping[str, object]) -> str:
    owner = str(name)[:80].rpartition(".")[0]
    return suggest(name, [f"{owner}.{key}" for key in (*zones, *plain)] if owner else plain)


__all__ = [
    "ALTERNATIVES",
    "OUTPUTS",
    "PARAMETERS",
    "RESERVED_NAMES",
    "ZONE_KEYS",
    "ZONE_OUTPUTS",
    "Output",
    "Parameter",
    "declared",
    "declared_among",
    "declared_output",
    "displaced",
    "find_output",
    "find_parameter",
]
