"""From raw tables to a case, and back."""

import os
import re
from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any

from jaxbearing.case import Case
from jaxbearing.declarations import OUTPUTS, PARAMETERS
from jaxbearing.errors import CaseError, suggest
from jaxbearing.files.documents import plain_name, quoted, read_document, with_plain_keys
from jaxbearing.files.numerals import refuse_doubtful
from jaxbearing.files.quantities import check_range, likelier_unit, names_its_datum, to_si
from jaxbearing.parts import TABLES

_STUDY_TABLES = ("sweep", "optimize")


def load(path: str | os.PathLike[str]) -> Case:
    """The case in a TOML or JSON file."""
    return case_from_document(read_document(path))


def case_from_document(document: Mapping[str, Any]) -> Case:
    """The case that raw tables describe. [sweep] and [optimize] are left to their own readers."""
    if not isinstance(document, Mapping):
        raise CaseError(f"A case is a set of tables, not {quoted(document)}. Start with a [bearing] table.")
    document = with_plain_keys(document)
    written = _flat(document)
    if "shape" not in written:
        raise CaseError(f"[bearing] needs the key 'shape'. Choose from: {', '.join(TABLES['bearing'])}.", "shape")
    setting: dict[str, Any] = {"shape": None, "ambient_pressure": PARAMETERS["ambient_pressure"].default}
    setting |= {name: _checked(name, written[name], setting) for name in setting if name in written}
    values = {name: _checked(name, value, setting) for name, value in written.items()}
    _question_points(written, values)
    if "supply_pressure" in values:
        _question_supply(written["supply_pressure"], values["supply_pressure"], setting["ambient_pressure"])
    return Case.from_values(values, read_outputs(document.get("outputs")))


def document_from_case(case: Case) -> dict[str, Any]:
    """Raw tables in SI that `case_from_document` turns into exactly this case.

    Numbers are bare, except those that the reader would question, which carry their unit.
    """
    # Only outputs that were asked for are written, so that a default set stays a default.
    asked = case.tree_flatten_with_keys()[1][2]
    document: dict[str, Any] = {"outputs": list(asked)} if asked else {}
    for name, parameter in PARAMETERS.items():
        if name in case:
            document.setdefault(parameter.table, {})[name] = _written(case, name)
    return document


def read_outputs(outputs: Any) -> list[str] | None:
    """The names in a list, or in one text with commas between them."""
    if outputs is None:
        return None
    names = outputs.split(",") if isinstance(outputs, str) else outputs
    if not isinstance(names, list | tuple) or not all(isinstance(name, str) for name in names):
        raise CaseError(f'outputs = {quoted(outputs)} is not a list of names. Write it as ["load", ...].', "outputs")
    names = [plain_name(name) for name in names if name.strip()]
    for name in names:
        if name not in (*OUTPUTS, "status", "warnings"):
            raise CaseError(f"outputs: {quoted(name)} is not an output. {suggest(name[:80], OUTPUTS)}", "outputs")
    return names


def _checked(name: str, value: Any, setting: Mapping[str, Any]) -> Any:
    number = to_si(name, value, setting)
    check_range(name, value, number, setting)
    return number


def _written(case: Case, name: str) -> Any:
    parameter, value = PARAMETERS[name], case[name]
    if parameter.kind == "function":
        raise CaseError(f"{name} is a function, and a file never holds code. Remove it with {name}=None.", name)
    if parameter.kind != "real":
        return value
    value = float(value)
    if name == "supply_pressure" and value <= case["ambient_pressure"]:
        return f"{value!r} Pa abs"
    return f"{value!r} {parameter.unit}" if likelier_unit(name, value) else value


def _question_supply(value: Any, pressure: float, ambient: float) -> None:
    if pressure <= ambient and not names_its_datum(value):
        bar = f"{pressure / 1e5:.10g}"
        raise CaseError(
            f"supply_pressure = {quoted(value)} is absolute, and at or below the ambient {ambient / 1e5:g} bar, so it "
            f'feeds no gas. Did you mean the gauge pressure "{bar} barg"? For a vacuum or an idle feed, write '
            f'"{bar} bar abs".',
            "supply_pressure",
        )


def _question_points(written: Mapping[str, Any], values: Mapping[str, Any]) -> None:
    """Where commas are decimal marks, "1.200 N" may well be twelve hundred newtons."""
    texts = {name: value.strip() for name, value in written.items() if isinstance(value, str)}
    if any(re.fullmatch(r"\W*\d*,\d+[^.,]*", text) for text in texts.values()):
        for name, text in texts.items():
            if PARAMETERS[name].kind == "real" and PARAMETERS[name].low <= 1000 * values[name] <= PARAMETERS[name].high:
                try:
                    refuse_doubtful(text, ".")
                except CaseError as error:
                    raise CaseError(f"{name} = {quoted(text)}, among decimal commas: {error}", name) from None


def _flat(document: Mapping[str, Any]) -> dict[str, Any]:
    """What was written for each parameter, once every key is found in its own table."""
    written = {}
    for table, entries in document.items():
        if table in ("outputs", *_STUDY_TABLES):
            continue
        if table not in TABLES:
            raise _stray_at_top(table, entries)
        if not isinstance(entries, Mapping):
            raise CaseError(f"{table} = {quoted(entries)} is not a table. Write [{table}], with keys below it.", table)
        for name, value in entries.items():
            if name not in PARAMETERS or PARAMETERS[name].table != table:
                raise _stray_key(name, table)
            written[name] = value
    return written


def _stray_at_top(name: str, value: Any) -> CaseError:
    if isinstance(value, Mapping):
        return CaseError(f"{quoted(name)} is not a table. {suggest(name[:80], (*TABLES, *_STUDY_TABLES))}", name)
    if name in PARAMETERS:
        return CaseError(f"{name} belongs in [{PARAMETERS[name].table}], not at the top of the file. Move it.", name)
    remedy = _nearest(name, None) or f"Only 'outputs' stands above the tables, which are: {', '.join(TABLES)}."
    return CaseError(f"{quoted(name)} is not a key. {remedy}", name)


def _stray_key(name: str, table: str) -> CaseError:
    if name == "outputs":
        return CaseError(f"outputs belongs at the top of the file, above the first table, not in [{table}].", name)
    if name in PARAMETERS:
        return CaseError(f"{name} belongs in [{PARAMETERS[name].table}], not in [{table}]. Move it.", name)
    keys = [key for key, parameter in PARAMETERS.items() if parameter.table == table]
    remedy = _nearest(name, table) or f"Choose from: {', '.join(keys)}."
    return CaseError(f"{quoted(name)} is not a key of [{table}]. {remedy}", name)


def _nearest(name: str, table: str | None) -> str | None:
    """A question that names the nearest key, with its table if that is another."""
    homes = {key: parameter.table for key, parameter in PARAMETERS.items()} | {"outputs": None}
    near = get_close_matches(name[:80], homes, n=1) or [key for key in homes if name in key.split("_")]
    if not near:
        return None
    key = next((key for key in near if homes[key] == table), near[0])
    place = "" if homes[key] == table else f", in [{homes[key]}]" if homes[key] else ", at the top of the file"
    return f"Did you mean '{key}'{place}?"
