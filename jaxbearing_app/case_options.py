"""A case file on the command line, and changes to it."""

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from jaxbearing import Case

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
