"""The combinations that a machine refuses, each by name. Each bearing is checked as a case of its own as well."""

from jaxbearing.declarations import declared
from jaxbearing.errors import CaseError
from jaxbearing.inputs import Inputs
from jaxbearing.models.machine.assembly import held_by
from jaxbearing.models.machine.orbits import ORBITS, check_in_time
from jaxbearing.mounting import SHARED_KEYS, mountings
from jaxbearing.parts import shape_class

_LOADS = {"applied_load": "x", "gravity": "x", "applied_axial_load": "z", "axial_gravity": "z"}
_HOLDERS = {"x": "across its axis. Add a journal, a cone or a sphere", "z": "along its axis. Add a thrust bearing"}


def check(machine: Inputs) -> None:
    """Refuse the combinations that are not offered."""
    for key in machine.values:
        if "." not in key and declared(key).table not in ("gas", "rotor") and key not in SHARED_KEYS:
            table = declared(key).table
            keys = [name for name in SHARED_KEYS if declared(name).table == table]
            remedy = f"Remove it; [{table}] takes: {', '.join(keys)}." if keys else f"Write NAME.{key} for one bearing."
            raise CaseError(f"{key} does not apply to a whole machine. {remedy}", key)
    bearings, method = mountings(machine), machine["method"]
    if method in ("series", "asymptote"):
        raise CaseError(f"method = '{method}' is not offered for a machine. Use method = 'full'.", "method")
    if method != "full" and not any("groove_count" in each.inputs for each in bearings.values()):
        raise CaseError(f"method = '{method}' needs a bearing with grooves. Use method = 'full'.", "method")
    for name, each in bearings.items():
        shape, key = shape_class(each.inputs["shape"]), f"{name}.shape"
        if shape.endless or shape.model:
            raise CaseError(f"{key} = '{shape.label}' is endless, so it carries no rotor. Use a finite shape.", key)
        if not shape.turns and "speed" in machine:
            raise CaseError(f"{key} = '{shape.label}' cannot turn. Use a round shape, or remove speed.", key)
        if not shape.is_flat() and f"{name}.position" not in machine:
            remedy = f"Add it to [bearings.{name}]."
            raise CaseError(f"'{name}' needs the key 'position' (z of its centre). {remedy}", f"{name}.position")
    if set(ORBITS).intersection(machine.outputs):
        check_in_time(machine)
    _check_turning_grooves(machine)
    for key, motion in _LOADS.items():
        if machine.active(key) and motion not in held_by(machine):
            raise CaseError(f"{key} has no bearing to hold the rotor {_HOLDERS[motion]}, or remove {key}.", key)
        if key.endswith("gravity") and machine.active(key) and "rotor_mass" not in machine:
            raise CaseError(f"{key} needs the key 'rotor_mass'. Add it to [rotor].", "rotor_mass")


def _check_turning_grooves(machine: Inputs) -> None:
    """Name what moves the rotor off its axis, since a bearing's own refusal would name a key that nobody gave."""
    bearings, method = mountings(machine), machine["method"]
    turning = [each for each in bearings.values() if each.inputs.values.get("groove_member") == "rotor"]
    if not turning or method == "narrow_groove":
        return
    causes = [key for key, motion in _LOADS.items() if motion == "x" and machine.active(key)]
    for each in bearings.values():
        # Which of a bearing's zeros are built in is not settled yet, so `active` cannot be asked.
        given = (key for key, value in each.inputs.values.items() if not (isinstance(value, float) and value == 0))
        causes += [each.full_name(key) for key in given if declared(key).off_centre]
    if set(ORBITS).intersection(machine.outputs):
        where, remedy = "in an orbit", "Use"
    elif causes:
        where, remedy = f"with {causes[0]}", f"Remove {causes[0]}, or use"
    else:
        return
    key = turning[0].full_name("groove_member")
    raise CaseError(
        f"{key} = 'rotor' is not offered {where}: method = '{method}' follows turning grooves only while the rotor "
        f"stays centred. {remedy} method = 'narrow_groove'.",
        key,
    )
