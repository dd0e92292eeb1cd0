"""Validation: errors for plain values, and the same rules as a flag for traced ones."""

from collections.abc import Container, Iterable, Mapping
from dataclasses import MISSING, fields
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from jaxbearing.declarations import ALTERNATIVES, PARAMETERS, declared, declared_among, declared_output
from jaxbearing.declarations.machine import MACHINE_PARAMETERS
from jaxbearing.errors import CaseError, suggest
from jaxbearing.inputs import Inputs
from jaxbearing.models import select
from jaxbearing.named_tables import check_zone_keys
from jaxbearing.numerics.arrays import Real
from jaxbearing.parts import LABEL_KEYS, TABLES, Part
from jaxbearing.parts.assembly import features_of, setting_of
from jaxbearing.parts.features.zones.feature import check_into

_NEEDS = {"free_flow": "free_flow_pressure", "free_flow_pressure": "free_flow"}


def output_names(outputs: Iterable[str]) -> tuple[str, ...] | None:
    """Declared outputs without repeats. `status` and `warnings` always come, so asking for them adds nothing."""
    names = [outputs] if isinstance(outputs, str) else list(outputs)
    names = [name for name in names if name not in ("status", "warnings")]
    for name in names:
        declared_output(name if isinstance(name, str) else repr(name))
    return tuple(dict.fromkeys(names)) or None


def cleaned(name: str, value: Any, given: Container[str] = ()) -> Any:
    """A value in its one canonical type, checked against its declaration unless it is traced."""
    parameter = declared_among(name, given)
    if parameter.kind == "function":
        if not callable(value):
            raise CaseError(f"{name} = {value!r} is not a function. Give one from Python.", name)
        return value if isinstance(value, jax.tree_util.Partial) else jax.tree_util.Partial(value)
    if parameter.kind == "choice":
        if parameter.lookup and isinstance(value, str):
            return parameter.lookup(str(value))
        if not isinstance(value, str) or (parameter.choices and value not in parameter.choices):
            raise CaseError(f"{name} = {value!r} is not offered. {suggest(value, parameter.choices)}", name)
        return str(value)
    if isinstance(value, jax.core.Tracer):
        if parameter.kind == "count":
            raise CaseError(f"{name} shapes the mesh, so it cannot be traced. Give a plain whole number.", name)
        if value.ndim:
            raise CaseError(f"{name} has the shape {value.shape}. Give one number, and use jax.vmap for many.", name)
        return value
    if isinstance(value, int) and value.bit_length() > 63:  # NumPy cannot hold it, and Python may refuse to print it
        raise CaseError(f"{name} is out of range. Give a value from {parameter.low:g} to {parameter.high:g}.", name)
    if np.ndim(value) or np.asarray(value).dtype.kind not in "iuf":
        raise CaseError(f"{name} = {value!r} is not one number. Give one in SI; jax.vmap or a sweep takes many.", name)
    number = float(value)
    if not parameter.low <= number <= parameter.high:
        unit = "" if parameter.unit == "1" else f" {parameter.unit}"
        hint = f" A bare number is in{unit}." if unit else ""
        raise CaseError(
            f"{name} = {number:g}{unit} is out of range. "
            f"Give a value from {parameter.low:g} to {parameter.high:g}{unit}.{hint}",
            name,
        )
    if parameter.kind == "count" and number != round(number):
        raise CaseError(f"{name} = {number:g} is not a whole number. Round it.", name)
    return round(number) if parameter.kind == "count" else number


def check_keys(values: Mapping[str, object]) -> None:
    """Every part has the keys that it needs, and no others."""
    check_zone_keys(values)
    for name in (parameter.name for parameter in MACHINE_PARAMETERS if parameter.name in values):
        raise CaseError(f"{name} applies to a machine, which has [bearings.NAME] tables. Remove it.", name)
    for table, kinds in TABLES.items():
        names = [name for name in values if "." not in name and PARAMETERS[name].table == table]
        label = LABEL_KEYS.get(table)
        if label and label not in values and (names or table == "bearing"):
            raise CaseError(f"[{table}] needs the key '{label}'. Choose from: {', '.join(kinds)}.", label)
        if names:
            _check_part(table, kinds[str(values[label]) if label else ""], [name for name in names if name != label])
    for one, other in ALTERNATIVES:
        both = [next((name for name in side if name in values), None) for side in (one, other)]
        if all(both):
            raise CaseError(f"{both[0]} and {both[1]} are alternatives. Give only one of them.", both[1])
    for name, needed in _NEEDS.items():
        if name in values and needed not in values:
            raise CaseError(f"{name} needs the key '{needed}' ({PARAMETERS[needed].meaning}). Add it.", needed)
    if "porous_thickness" in values and "permeability" not in values and "free_flow" not in values:
        raise CaseError("[feed] needs the key 'permeability', or free_flow and free_flow_pressure.", "permeability")
    if "clearance" not in values and "applied_load" not in values:
        raise CaseError("[bearing] needs the key 'clearance', or else [operation] an applied_load.", "clearance")


def _check_part(table: str, part: type[Part], names: list[str]) -> None:
    owner, keys = f"'{part.label}'" if part.label else f"[{table}]", part.keys()
    for name in names:
        if name not in keys:
            raise CaseError(f"{name} does not apply to {owner}. Remove it; the keys are: {', '.join(keys)}.", name)
    for field in fields(part):  # type: ignore[arg-type]
        if field.default is MISSING and field.name not in names:
            meaning = PARAMETERS[field.name].meaning
            raise CaseError(f"{owner} needs the key '{field.name}' ({meaning}). Add it to [{table}].", field.name)


def check_case(case: Inputs) -> None:
    """The model offers this combination and these outputs, and plain values fit together."""
    check_into(case)
    model = select(case)
    model.check(case)
    setting = setting_of(case)
    for feature in features_of(case):
        feature.check(case, setting)
    offered = model.offered_outputs(case)
    for name in case.outputs:
        if name not in offered:
            raise CaseError(
                f"outputs: '{name}' is not offered for this {case['shape']} with method = '{case['method']}'"
                f"{_missing_input(case, name)}. {suggest(name, offered)}",
                "outputs",
            )
    check_rules(case)


def check_rules(case: Inputs) -> None:
    """Plain values fit together. Traced ones are left to `is_valid`."""
    traced = any(isinstance(leaf, jax.core.Tracer) for leaf in jax.tree.leaves(case))
    for rule in () if traced else case.rules():
        if not rule.margin > 0:
            raise CaseError(f"{rule.key} = {case[rule.key]:g} {declared(rule.key).unit}: {rule.remedy}", rule.key)


def _missing_input(case: Inputs, output: str) -> str:
    if output.endswith(("margin", "threshold_speed")) and "rotor_mass" not in case:
        return " (it needs rotor_mass)"
    return " (it needs applied_load)" if output in PARAMETERS and "applied_load" not in case else ""


def geometry_margins(case: Inputs) -> dict[str, Real]:
    """Smooth dimensionless margins, all positive when the geometry can be made, for an optimiser to keep so."""
    return {rule.name: rule.margin for rule in case.rules()}


def is_valid(case: Inputs) -> jax.Array:
    """The rules on values, as a flag that works under `jit`."""
    valid = jnp.asarray(True)
    for name, value in case.values.items():
        if (parameter := case.declared(name)).kind == "real":
            valid &= (value >= parameter.low) & (value <= parameter.high)
    for rule in case.rules():
        valid &= rule.margin > 0
    return valid
