"""The names of parameters and outputs, which may be dotted, as in `groove.depth`, and their places in raw tables."""

from collections.abc import Mapping

from jaxbearing.declarations import OUTPUTS, PARAMETERS, Output, Parameter, declared, find_output, find_parameter
from jaxbearing.errors import CaseError, suggest
from jaxbearing.files.documents import quoted

_MOST_PARTS = 3


def is_parameter(name: str) -> bool:
    """Whether a parameter has this name."""
    return find_parameter(name) is not None


def declaration(name: str) -> Parameter | Output:
    """The declaration of a parameter or an output."""
    if found := find_parameter(name) or find_output(name):
        return found
    raise CaseError(f"{quoted(name)} is not a parameter or an output. {suggest(name, PARAMETERS | OUTPUTS)}", name)


def own_key(name: str) -> str:
    """A name without the tables that hold it: `depth` for `groove.depth`."""
    return name.rpartition(".")[2]


def with_dotted_names(entries: Mapping[str, object]) -> dict[str, object]:
    """Entries by parameter. TOML reads an unquoted `groove.depth` as nested tables, which are joined again here."""
    joined: dict[str, object] = {}
    for key, value in entries.items():
        found = _joined(key, value)
        for name, entry in found if any(_is_declared(name) for name, _ in found) else [(key, value)]:
            if name in joined:
                raise CaseError(f"The key {quoted(name)} is given twice. Remove one.", name)
            joined[name] = entry
    return joined


def table_of(document: dict[str, object], name: str) -> dict[str, object]:
    """The raw table that holds this parameter, or would hold it. A named table must exist; any other is added."""
    table, home = document, declared(name).table
    home = "rotor" if name == "rotor_mass" and "bearings" in document else home
    for at, part in enumerate(name.split(".")[:-1]):
        found = {key: each[part] for key, each in table.items() if isinstance(each, dict) and part in each}
        group = next((key for key in ("bearings", "zones") if isinstance(found.get(key), dict)), None)
        if group is None:
            raise CaseError(f"{name}: the file has no table named {quoted(part)}. Add one, or check the name.", name)
        table = found[group]
        if group == "zones":
            return table
        # [bearings.NAME] holds the keys of [bearing], and its own.
        rest = name.split(".", at + 1)[-1]
        home = PARAMETERS[rest].table if rest in PARAMETERS else "bearing"
        if "." not in rest and home in ("bearing", group):
            return table
    own = table.setdefault(home, {})
    if not isinstance(own, dict):
        raise CaseError(f"{home} = {quoted(own)} is not a table. Write [{home}], with keys below it.", home)
    return own


def _is_declared(name: str) -> bool:
    return is_parameter(name) or ("." in name and find_output(name) is not None)


def _joined(key: str, value: object) -> list[tuple[str, object]]:
    if _is_declared(key) or not isinstance(value, Mapping) or not value or key.count(".") + 1 >= _MOST_PARTS:
        return [(key, value)]
    return [pair for inner, item in value.items() for pair in _joined(f"{key}.{inner}", item)]
