"""A case file on the command line, and changes to it."""

import re
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from jaxbearing import Case

_MOST_VALUES = 1000
SPEED_FORMS = "Write START:STOP:COUNT and a unit, as in '10:60:11 krpm', or a list, as in '50, 100, 200 Hz'."

CaseFile = Annotated[Path, typer.Argument(metavar="CASE", help="A case file, in TOML or JSON.")]
Changes = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key, as in clearance=30um; KEY= removes it. Repeatable."),
]


def read_case(path: Path, changes: Sequence[str] | None, outputs: Sequence[str] | None = None) -> "Case":
    """The case in a file, read as if the `changes` and `outputs` had been typed into it."""
    from jaxbearing.files import case_from_document

    document = read_study(path, changes)[0]
    if outputs:
        document["outputs"] = ",".join(outputs)
    return case_from_document(document)


def read_study(path: Path, changes: Sequence[str] | None) -> tuple[dict[str, object], list[str]]:
    """A file's raw tables with the `changes` typed into them, and the keys to which those give a value."""
    from jaxbearing.declarations import displaced
    from jaxbearing.files import read_document

    document = read_document(path)
    values = dict(_change(text) for text in changes or ())
    given = [name for name, value in values.items() if value]
    _put(document, dict.fromkeys(displaced(given)) | values)
    return document, given


def refuse_overridden(changed: Sequence[str], varied: Collection[str], place: str) -> None:
    """A change that the study would replace at every point must not pass for one that was made."""
    from jaxbearing import CaseError
    from jaxbearing.declarations import displaced

    for name in changed:
        if rivals := [key for key in varied if key == name or name in displaced([key])]:
            remedy = f"Change or remove {rivals[0]} there."
            raise CaseError(f"--set {name} would have no effect, since {place} gives its values. {remedy}", name)


def read_speeds(option: str, name: str, text: str) -> list[float]:
    """A range or a list in rad/s. The last unit that is written serves every number that has none."""
    import numpy as np

    from jaxbearing import CaseError
    from jaxbearing.files import to_si
    from jaxbearing.files.documents import quoted
    from jaxbearing.files.numerals import split_number

    try:
        if re.search(r"\d,\d{1,3}(?!\d)", text):
            raise CaseError(
                "a comma could part the values or be in one. Put a space after each, and use decimal points"
            )
        words = [word.strip() for word in re.split(":" if ":" in text else "[,;]", text)]
        numbers, units = zip(*map(split_number, words), strict=True)
        if ":" in text and (len(words) != 3 or numbers[2].denominator != 1 or not 2 <= numbers[2] <= _MOST_VALUES):
            raise CaseError(f"a range has three parts, the last a whole count from 2 to {_MOST_VALUES}")
        shared = next((unit for unit in reversed(units) if unit), "")
        if not shared and any(numbers):
            raise CaseError("it has no unit. Did you mean rpm, Hz or rad/s")
    except CaseError as error:
        mark = "?" if "Did you mean" in str(error) else "."
        raise CaseError(f"{option} {quoted(text)}: {str(error).rstrip('?')}{mark} {SPEED_FORMS}", name) from None
    quantities = [word if unit else f"{word} {shared}" for word, unit in zip(words, units, strict=True)]
    if ":" in text:
        return np.linspace(to_si(name, quantities[0]), to_si(name, quantities[1]), int(numbers[2])).tolist()
    return [to_si(name, quantity) for quantity in quantities]


def _change(text: str) -> tuple[str, str | None]:
    from jaxbearing import CaseError
    from jaxbearing.checks import declared
    from jaxbearing.declarations import PARAMETERS, ZONE_KEYS
    from jaxbearing.files.documents import plain_name, quoted
    from jaxbearing.parts import TABLES

    key, equals, value = text.partition("=")
    if not equals:
        raise CaseError(f"--set {quoted(text)} has no value. Write KEY=VALUE, as in --set clearance=30um.", key)
    if plain_name(key) == "outputs":
        raise CaseError("--set changes keys of the tables only. Name the outputs with --outputs.", "outputs")
    name, value = plain_name(key)[:80], value.strip()
    table, _, rest = name.partition(".")
    # As in bearing.clearance or zones.groove.depth, but not feed.diameter for a zone that is named feed.
    of_zone = rest in ZONE_KEYS and not (rest in PARAMETERS and PARAMETERS[rest].table == table)
    if (table == "zones" and "." in rest) or (rest and table in TABLES and not of_zone):
        name = rest
    declared(name)
    return name, (value[1:-1] if len(value) > 1 and value[0] == value[-1] in "\"'" else value) or None


def _put(document: dict[str, object], values: dict[str, str | None]) -> None:
    from jaxbearing.files.names import own_key, table_of

    for name, value in values.items():
        table = table_of(document, name)
        table.pop(own_key(name), None)
        table.update({} if value is None else {own_key(name): value})
