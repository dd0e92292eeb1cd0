"""The declarations that the form is made from, and a case as the text of its fields."""

from collections.abc import Mapping
from dataclasses import MISSING, fields

from jaxbearing import OUTPUTS, PARAMETERS, Case, CaseError, Machine
from jaxbearing.declarations import ALTERNATIVES, ZONE_KEYS, ZONE_OUTPUTS, Output, Parameter, declared_output
from jaxbearing.declarations.machine import PLACEMENT
from jaxbearing.files import from_si, to_si
from jaxbearing.files.names import is_parameter, with_dotted_names
from jaxbearing.mounting import SHARED_KEYS, is_shared
from jaxbearing.parts import LABEL_KEYS, TABLES, Part, shape_class
from jaxbearing_app.views.report.tables import LISTED_DIMS
from optim.problem.inputs import pair


def declarations() -> dict[str, object]:
    """Every key and output, the keys of each part, and what a shape changes in their labels."""
    offered = {name: parameter for name, parameter in PARAMETERS.items() if parameter.kind != "function"}
    parts = {table: {label: _part(part) for label, part in kinds.items()} for table, kinds in TABLES.items()}
    rotor = ["rotor_mass", *(name for name, parameter in offered.items() if parameter.table == "rotor")]
    shared = {"rotor": rotor}
    for name, parameter in offered.items():
        if is_shared(name) and name not in rotor and (name in SHARED_KEYS or parameter.table == "gas"):
            shared.setdefault(parameter.table, []).append(name)
    shapes = {label: shape_class(label) for label in TABLES["bearing"]}
    return {
        "parameters": {name: _parameter(parameter) for name, parameter in offered.items()},
        "zone_keys": {name: _parameter(parameter) for name, parameter in ZONE_KEYS.items()},
        "placement": {name: _parameter(parameter) for name, parameter in PLACEMENT.items()},
        "outputs": {name: _quantity(output) for name, output in OUTPUTS.items() if output.dims in LISTED_DIMS},
        "zone_outputs": {name: _quantity(output) for name, output in ZONE_OUTPUTS.items()},
        "parts": parts,
        "shared": shared,
        "shapes": {label: {"flat": shape.is_flat(), "endless": shape.endless} for label, shape in shapes.items()},
        "labels": LABEL_KEYS,
        "alternatives": ALTERNATIVES,
    }


def filled(case: Case) -> dict[str, object]:
    """A case or a machine as the form holds it."""
    bearings = case.bearing_names if isinstance(case, Machine) else ()
    owners = dict.fromkeys([*case.zone_names, *(name.rpartition(".")[0] for name in case.values)])
    return {
        "values": {name: _typed(case, name) for name in case.values},
        "bearings": bearings,
        "zones": [owner for owner in owners if owner and owner not in bearings],
        # Outputs that were not asked for stay a default, which follows the shape and the feed.
        "outputs": listed(case.tree_flatten_with_keys()[1][2] or ()),
    }


def typed_bounds(case: Case, vary: object) -> list[list[str]]:
    """The name and the two ends of each range in a file's table `vary`, as the form holds them."""
    rows = []
    for name, ends in with_dotted_names(vary if isinstance(vary, Mapping) else {}).items():
        if not is_parameter(name):
            raise CaseError(f"vary: the page fits parameters only, and not {name[:80]!r}. Use `jaxbearing fit`.", name)
        rows.append([name, *(_text(case.declared(name), to_si(name, end, case)) for end in pair(ends, name, name))])
    return rows


def scalars(outputs: tuple[str, ...]) -> list[str]:
    """Those outputs that are one number."""
    return [name for name in outputs if not declared_output(name).dims]


def listed(outputs: tuple[str, ...]) -> list[str]:
    """Those outputs that the result's table shows."""
    return [name for name in outputs if declared_output(name).dims in LISTED_DIMS]


def required(part: type[Part]) -> list[str]:
    """The keys that a part cannot do without."""
    return [key.name for key in fields(part) if key.default is MISSING]  # type: ignore[arg-type]


def is_absolute(quantity: Parameter | Output) -> bool:
    """Whether this is a pressure above vacuum, which people may take for a gauge pressure."""
    return quantity.unit == "Pa" and "absolute" in quantity.meaning.lower()


def _part(part: type[Part]) -> Mapping[str, object]:
    return {
        "keys": [key for key in part.keys() if PARAMETERS[key].kind != "function"],
        "required": required(part),
        "example": {key: _text(PARAMETERS[key], value) for key, value in part.example.items() if not callable(value)},
    }


def _quantity(quantity: Parameter | Output) -> dict[str, object]:
    unit = quantity.shown or quantity.unit
    described = {"meaning": quantity.meaning, "unit": "" if unit == "1" else unit}
    return described | {"extensive": quantity.extensive, "absolute": is_absolute(quantity)}


def _parameter(parameter: Parameter) -> dict[str, object]:
    default = None if parameter.default is None else _text(parameter, parameter.default)
    choice = {
        "choices": ("false", "true") if _is_switch(parameter) else parameter.choices,
        "open": parameter.lookup is not None,
    }
    return _quantity(parameter) | choice | {"kind": parameter.kind, "default": default}


def _is_switch(parameter: Parameter) -> bool:
    return parameter.kind == "count" and (parameter.low, parameter.high) == (0, 1)


def _text(parameter: Parameter, value: object) -> str:
    if _is_switch(parameter):
        return "true" if value else "false"
    if parameter.kind != "real" or not isinstance(value, float | int):
        return str(value)
    number = f"{from_si(value, parameter.shown):.10g}"
    # The reader questions 1.234 rpm, in case the point separates thousands.
    return number + "0" * (parameter.shown == "rpm" and len(number.partition(".")[2]) == 3 and "e" not in number)


def _typed(case: Case, name: str) -> str:
    idle = name.endswith("supply_pressure") and case[name] <= case["ambient_pressure"]
    return _text(case.declared(name), case[name]) + " bar abs" * idle
