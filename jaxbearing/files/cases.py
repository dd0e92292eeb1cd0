"""From raw tables to a case, and back."""

import os
from collections.abc import Mapping
from functools import partial

from jaxbearing.case import Case
from jaxbearing.checks import declared
from jaxbearing.declarations import OUTPUTS, PARAMETERS, ZONE_KEYS, find_output
from jaxbearing.errors import CaseError, nearest, suggest
from jaxbearing.files import machines
from jaxbearing.files.documents import dump_document, plain_name, quoted, read_document, with_plain_keys
from jaxbearing.files.names import own_key
from jaxbearing.files.quantities import likelier_unit
from jaxbearing.files.readable import readable as as_typed
from jaxbearing.files.reader import Reader
from jaxbearing.machine import Machine
from jaxbearing.named_tables import check_name
from jaxbearing.parts import TABLES

_STUDY_TABLES = ("sweep", "optimize", "fit")


def load(path: str | os.PathLike[str]) -> Case:
    """The case or the machine in a TOML or JSON file.

    Args:
        path: The file. Any [sweep], [optimize] or [fit] table in it is passed over.

    Example:
        >>> jb.load("bearing.toml").clearance
        0.000102
    """
    return case_from_document(read_document(path))


def case_from_document(document: Mapping[str, object]) -> Case:
    """The case that raw tables describe. [sweep] and [optimize] are left to their own readers."""
    document = with_plain_keys(document)
    kind = Machine if machines.is_machine(document) else Case
    written = machines.written_in(document, _flat) if kind is Machine else _flat(document)
    if kind is Case and "shape" not in written:
        raise CaseError(f"[bearing] needs the key 'shape'. Choose from: {', '.join(TABLES['bearing'])}.", "shape")
    reader = Reader.of(document)
    values = {name: reader.value(name, value) for name, value in written.items()}
    case = kind.from_values(values, read_outputs(document.get("outputs")))
    reader.report()
    return case


def document_from_case(case: Case, *, readable: bool = False, digits: int | None = None) -> dict[str, object]:
    """Raw tables that `case_from_document` turns into exactly this case, unless `digits` rounds it.

    Args:
        case: A case or a machine.
        readable: Write values in people's units, as "45 µm". By default numbers are bare and in SI, except those that
            the reader would question, which carry their unit.
        digits: Write readable values, and round those that need more than ten digits to this many.
    """
    check_digits(digits)
    written = partial(_readable, case, digits=digits) if readable or digits else partial(_written, case)
    # Only outputs that were asked for are written, so that a default set stays a default.
    asked = case.tree_flatten_with_keys()[1][2]
    if isinstance(case, Machine):
        return ({"outputs": list(asked)} if asked else {}) | machines.tables_of(case, written)
    tables: dict[str, dict[str, object]] = {}
    for name, parameter in PARAMETERS.items():
        if name in case:
            tables.setdefault(parameter.table, {})[name] = written(name)
    # The order is written out, since JSON may come back with its keys sorted.
    for zone in case.zone_names:
        keys = {key: written(f"{zone}.{key}") for key in ZONE_KEYS if f"{zone}.{key}" in case}
        tables.setdefault("zones", {})[zone] = keys
    return {"outputs": list(asked), **tables} if asked else {**tables}


def check_digits(digits: object) -> None:
    """Refuse what is neither None nor a number of significant digits."""
    if digits is not None and (isinstance(digits, bool) or not isinstance(digits, int) or not 1 <= digits <= 17):
        raise CaseError(f"digits = {quoted(digits)} is not offered. Give a whole number from 1 to 17.", "digits")


def case_text(case: Case, digits: int | None = None) -> str:
    """The text of a case file, in people's units. Where rounding to `digits` would spoil the case, it is exact."""
    document = document_from_case(case, readable=True, digits=digits)
    try:
        case_from_document(document)
    except CaseError:
        document = document_from_case(case, readable=True)
    return dump_document(document)


def read_outputs(outputs: object) -> list[str] | None:
    """The names in a list, or in one text with commas between them."""
    if outputs is None:
        return None
    names = outputs.split(",") if isinstance(outputs, str) else outputs
    if not isinstance(names, list | tuple) or not all(isinstance(name, str) for name in names):
        raise CaseError(f'outputs = {quoted(outputs)} is not a list of names. Write it as ["load", ...].', "outputs")
    names = [plain_name(name) for name in names if name.strip()]
    for name in names:
        if name not in ("status", "warnings") and not find_output(name):
            raise CaseError(f"outputs: {quoted(name)} is not an output. {suggest(name[:80], OUTPUTS)}", "outputs")
    return names


def _written(case: Case, name: str) -> object:
    parameter, value = declared(name), case[name]
    if parameter.kind == "function":
        raise CaseError(f"{name} is a function, and a file never holds code. Remove it with {name}=None.", name)
    if parameter.kind != "real":
        return value
    value = float(value)
    if own_key(name) == "supply_pressure" and value <= case["ambient_pressure"]:
        return f"{value!r} Pa abs"
    return f"{value!r} {parameter.unit}" if likelier_unit(name, value) else value


def _readable(case: Case, name: str, digits: int | None) -> object:
    exact = _written(case, name)
    if declared(name).kind != "real" or (text := as_typed(name, float(case[name]), case, digits)) is None:
        return exact
    return f"{text} abs" if str(exact).endswith(" abs") else text


def _flat(document: Mapping[str, object]) -> dict[str, object]:
    """What was written for each parameter, once every key is found in its own table."""
    written: dict[str, object] = {}
    for table, entries in document.items():
        if table in ("outputs", *_STUDY_TABLES):
            continue
        if table == "zones":
            written |= _zones(entries)
            continue
        if table == "rotor":
            remedy = "Write [bearings.NAME] in place of [bearing], or give rotor_mass in [operation]."
            raise CaseError(f"[rotor] belongs to a machine. {remedy}", table)
        if table not in TABLES:
            raise _stray_at_top(table, entries)
        if not isinstance(entries, Mapping):
            raise CaseError(f"{table} = {quoted(entries)} is not a table. Write [{table}], with keys below it.", table)
        for name, value in entries.items():
            if name not in PARAMETERS or PARAMETERS[name].table != table:
                raise _stray_key(name, table)
            written[name] = value
    return written


def _zones(tables: object) -> dict[str, object]:
    """What was written in each [zones.NAME], as `NAME.key`."""
    if not isinstance(tables, Mapping) or not all(isinstance(entries, Mapping) for entries in tables.values()):
        raise CaseError("Each zone needs a name. Write it as [zones.groove], with keys below it.", "zones")
    for zone, entries in tables.items():
        check_name(zone)
        if not entries:
            raise CaseError(f"[zones.{zone}] has no keys. Give its place and its depth, or remove it.", "zones")
        for key in entries:
            if key not in ZONE_KEYS:
                own = f"It belongs in [{PARAMETERS[key].table}]." if key in PARAMETERS else suggest(key[:80], ZONE_KEYS)
                raise CaseError(f"{quoted(key)} is not a key of [zones.{zone}]. {own}", f"{zone}.{key}")
    return {f"{zone}.{key}": value for zone, entries in tables.items() for key, value in entries.items()}


def _stray_at_top(name: str, value: object) -> CaseError:
    if isinstance(value, Mapping):
        tables = (*TABLES, "zones", "rotor", "bearings", *_STUDY_TABLES)
        return CaseError(f"{quoted(name)} is not a table. {suggest(name[:80], tables)}", name)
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
    remedy = _nearest(name, table) or suggest(name, keys)
    return CaseError(f"{quoted(name)} is not a key of [{table}]. {remedy}", name)


def _nearest(name: str, table: str | None) -> str | None:
    """A question that names the nearest key, with its table if that is another."""
    homes = {key: parameter.table for key, parameter in PARAMETERS.items()} | {"outputs": None}
    near = nearest(name, homes)
    if not near:
        return None
    key = next((key for key in near if homes[key] == table and name in key.split("_")), near[0])
    place = "" if homes[key] == table else f", in [{homes[key]}]" if homes[key] else ", at the top of the file"
    return f"Did you mean '{key}'{place}?"
