"""The outputs that a machine offers: its own, and each bearing's as `NAME.output`."""

from jaxbearing.errors import suggest
from jaxbearing.inputs import Inputs
from jaxbearing.models import finite
from jaxbearing.models.machine.assembly import held_by
from jaxbearing.models.machine.orbits import ORBITS, RESPONSES
from jaxbearing.mounting import mountings
from jaxbearing.parts import shape_class

TOTALS = ("mass_flow", "standard_flow", "friction_torque", "power_loss")
_ALONE = ("critical_mass", "critical_whirl_ratio", "load_capacity")  # these move a bearing by itself
RENAMED = {"pressure": "film_pressure"}  # `NAME.pressure` is the mean pressure of a zone


def missing_inertia(machine: Inputs) -> list[str]:
    """The keys of [rotor] that its motion needs, and that it lacks."""
    needed = ["rotor_mass"] + ["polar_inertia", "transverse_inertia"] * ("b" in held_by(machine))
    return [key for key in needed if key not in machine]


def turns(machine: Inputs) -> bool:
    """Whether its bearings let the rotor turn."""
    return all(shape_class(each.inputs["shape"]).turns for each in mountings(machine).values())


def bearing_outputs(bearing: Inputs) -> tuple[str, ...]:
    """What one bearing of a machine can give."""
    position = ("clearance",) + ("eccentricity", "displacement_angle") * (not shape_class(bearing["shape"]).is_flat())
    names = (RENAMED.get(name, name) for name in finite.offered_outputs(bearing) if name not in _ALONE)
    return (*names, *position)


def offered_outputs(machine: Inputs) -> tuple[str, ...]:
    """Every output that this machine can give."""
    held = held_by(machine)
    names = ["probe_stiffness", "probe_displacement", "probe_x", "probe_y"] * ("x" in held)
    names += ["axial_stiffness", "axial_displacement"] * ("z" in held) + ["slope_x", "slope_y"] * ("b" in held)
    names += [name for name in TOTALS if turns(machine) or name != "friction_torque"]
    names += ["minimum_gap", "peak_pressure"]
    if not missing_inertia(machine):
        ways = ["axial_"] * ("z" in held) + ["radial_"] * (held != "z") + [""]
        names += [f"{way}stability_margin" for way in ways] + [f"{way}threshold_speed" for way in ways] * turns(machine)
        names += [*RESPONSES] * ("x" in held) + [*ORBITS]
    for name, each in mountings(machine).items():
        names += [f"{name}.{output}" for output in bearing_outputs(each.inputs)]
    return tuple(names)


def default_outputs(machine: Inputs) -> tuple[str, ...]:
    """The static outputs that a designer looks at first."""
    fed = any("kind" in each.inputs for each in mountings(machine).values())
    held, pushed = held_by(machine), any(map(machine.active, ("applied_load", "gravity")))
    names = ["probe_stiffness"] * ("x" in held and "b" in held) + ["probe_displacement"] * pushed
    names += ["axial_stiffness", "axial_displacement"] * ("z" in held) + ["mass_flow", "standard_flow"] * fed
    return (*names, "power_loss", "minimum_gap")


def why_not_offered(machine: Inputs, output: str) -> str:
    """The remedy for an output that is declared, but that this machine does not offer."""
    offered, (owner, dot, _), bearings = offered_outputs(machine), output.partition("."), mountings(machine)
    if dot and owner not in bearings:
        return f"There is no bearing '{owner}'. {suggest(owner, bearings)}"
    if dot:
        return suggest(output, [name for name in offered if name.startswith(f"{owner}.")])
    if each := [name for name in offered if name.endswith(f".{output}")]:
        return f"Name the bearing, as in '{each[0]}'."
    if output.endswith(("margin", "threshold_speed", *RESPONSES, *ORBITS)) and (missing := missing_inertia(machine)):
        return f"It needs {' and '.join(missing)} in [rotor]."
    lacking = [way for way, motion in (("along", "z"), ("across", "x")) if motion not in held_by(machine)]
    reason = "".join(f"No bearing holds the rotor {way} its axis. " for way in lacking)
    return f"{reason}Choose from: {', '.join(name for name in offered if '.' not in name)}."
