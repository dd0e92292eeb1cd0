"""The tables of a machine's file, to flat dotted names and back."""

from collections.abc import Callable, Mapping
from typing import Any

from jaxbearing.declarations import PARAMETERS
from jaxbearing.declarations.machine import PLACEMENT
from jaxbearing.errors import CaseError, nearest, suggest
from jaxbearing.files.documents import plain_name, quoted
from jaxbearing.machine import Machine, naming
from jaxbearing.named_tables import check_name
from jaxbearing.parts import TABLES

Flatten = Callable[[Mapping[str, object]], dict[str, object]]  # the tables of a single case, by parameter

_SHARED = ("gas", "operation", "solver")
_TRUTHS = {"true": 1, "false": 0}


def is_machine(document: Mapping[str, object]) -> bool:
    """Whether raw tables with plain keys describe a machine."""
    return "bearings" in document or ("rotor" in document and "bearing" not in document)


def written_in(document: Mapping[str, object], flatten: Flatten) -> dict[str, object]:
    """What was written for each parameter of a machine."""
    for table in document:
        if table in (*TABLES, "zones") and table not in _SHARED:
            place = "bearings.NAME" + f".{table}" * (table != "bearing")
            raise CaseError(f"[{table}] is for a single bearing. In a machine, write it as [{place}].", table)
    written = flatten({table: each for table, each in document.items() if table not in ("rotor", "bearings")})
    if "rotor_mass" in written:
        raise CaseError("rotor_mass of a machine belongs in [rotor], not in [operation]. Move it.", "rotor_mass")
    written |= _rotor(document.get("rotor", {}))
    bearings = document.get("bearings", {})
    if not isinstance(bearings, Mapping) or not all(isinstance(each, Mapping) for each in bearings.values()):
        raise CaseError("Each bearing needs a name. Write it as [bearings.front], with keys below it.", "bearings")
    for name, entries in bearings.items():
        check_name(name, "bearing")
        written |= {f"{name}.{key}": value for key, value in _bearing(name, entries, flatten).items()}
    return written


def tables_of(machine: Machine, written: Callable[[str], object]) -> dict[str, object]:
    """Raw tables, with each value as `written` gives it."""
    tables: dict[str, dict[str, object]] = {}
    for key, parameter in PARAMETERS.items():
        if key in machine:
            tables.setdefault("rotor" if key == "rotor_mass" else parameter.table, {})[key] = written(key)
    for name in machine.bearing_names:
        table: dict[str, Any] = {}
        tables.setdefault("bearings", {})[name] = table
        for key in (key.partition(".")[2] for key in machine.values if key.startswith(f"{name}.")):
            zone, _, last = key.rpartition(".")
            home = table.setdefault("zones", {}).setdefault(zone, {}) if zone else table
            if not zone and key in PARAMETERS and PARAMETERS[key].table != "bearing":
                home = table.setdefault(PARAMETERS[key].table, {})
            home[last] = bool(machine[f"{name}.{key}"]) if key == "flipped" else written(f"{name}.{key}")
    return {**tables}


def _rotor(entries: object) -> dict[str, object]:
    if not isinstance(entries, Mapping):
        raise CaseError(f"rotor = {quoted(entries)} is not a table. Write [rotor], with keys below it.", "rotor")
    keys = ["rotor_mass", *(key for key, parameter in PARAMETERS.items() if parameter.table == "rotor")]
    for key in entries:
        if key not in keys:
            shared = key in PARAMETERS and PARAMETERS[key].table in _SHARED
            remedy = f"It belongs in [{PARAMETERS[key].table}]." if shared else suggest(key[:80], keys)
            raise CaseError(f"{quoted(key)} is not a key of [rotor]. {remedy}", key)
    return dict(entries)


def _bearing(name: str, entries: Mapping[str, object], flatten: Flatten) -> dict[str, object]:
    if not entries:
        raise CaseError(f"[bearings.{name}] needs the key 'shape', or else same_as.", f"{name}.shape")
    tables = {key: each for key, each in entries.items() if isinstance(each, Mapping)}
    own = {key: each for key, each in entries.items() if key not in tables and key not in PLACEMENT}
    offered = [table for table in (*TABLES, "zones") if table not in (*_SHARED, "bearing")]
    for table in tables:
        if table not in offered:
            remedy = f"All bearings share [{table}]." if table in _SHARED else suggest(table[:80], offered)
            raise CaseError(f"{quoted(table)} is not a table of [bearings.{name}]. {remedy}", f"{name}.{table}")
    for key in own:
        if key not in PARAMETERS and nearest(key, PLACEMENT):
            raise CaseError(
                f"{quoted(key)} is not a key of [bearings.{name}]. {suggest(key, PLACEMENT)}", f"{name}.{key}"
            )
    with naming(name):
        written = flatten({"bearing": own, **tables})
    written |= {key: entries[key] for key in PLACEMENT if key in entries}
    if "flipped" in written:
        if (truth := _TRUTHS.get(plain_name(str(written["flipped"])), written["flipped"])) not in (0, 1):
            raise CaseError(f"{name}.flipped = {quoted(truth)} is not offered. Write true or false.", f"{name}.flipped")
        written["flipped"] = truth
    return written
