"""From the values of a machine to its rotor."""

from collections.abc import Iterator
from functools import reduce

import jax.numpy as jnp
from jax import Array

from jaxbearing.film.bearing import Bearing
from jaxbearing.inputs import Inputs
from jaxbearing.mounting import Mounting, mountings
from jaxbearing.numerics.arrays import Real, namespace
from jaxbearing.parts import Rule, shape_class
from jaxbearing.parts.motion import Displacement
from jaxbearing.rotor.rigid_body import RigidBody, held_motions
from jaxbearing.rotor.supports import Support


def held_by(machine: Inputs) -> str:
    """The motions of the rotor that its bearings hold."""
    return held_motions([_motions(each) for each in mountings(machine).values()])


def rotor_of(machine: Inputs) -> RigidBody:
    """The rotor with its loads, before it has settled. Its supports are in the order of `mountings`."""
    bearings: dict[str, Bearing] = {}
    supports = []
    for each in mountings(machine).values():
        if each.design not in bearings:
            bearings[each.design] = Bearing.of(each.inputs)
        supports.append(Support(bearings[each.design], each.position, each.growth, each.flipped, each.design))
    # Outputs that need the mass or the inertia are only offered with them.
    inertias = (machine[key] if key in machine else 1.0 for key in ("polar_inertia", "transverse_inertia"))  # noqa: SIM401
    mass = machine["rotor_mass"] if "rotor_mass" in machine else 1.0  # noqa: SIM401
    load = machine["applied_load"] * along_probe(machine) if "applied_load" in machine else jnp.zeros(5)
    weight = (
        machine["gravity"] * jnp.cos(machine["gravity_angle"]),
        machine["gravity"] * jnp.sin(machine["gravity_angle"]),
    )
    load += mass * jnp.array([*weight, machine["axial_gravity"], 0.0, 0.0])
    load = load.at[2].add(machine["applied_axial_load"])
    loaded = "x" * any(map(machine.active, ("applied_load", "gravity")))
    loaded += "z" * any(map(machine.active, ("applied_axial_load", "axial_gravity")))
    direction = machine["load_angle" if machine.active("applied_load") or "x" not in loaded else "gravity_angle"]
    polar, transverse = inertias
    rotor = RigidBody(tuple(supports), mass, polar, transverse, load, Displacement(direction=direction))
    return rotor.free_to_settle(loaded)


def along_probe(machine: Inputs) -> Array:
    """The forces and moments of a unit force at the probe, along `load_angle`."""
    x, y, z = jnp.cos(machine["load_angle"]), jnp.sin(machine["load_angle"]), machine["probe_position"]
    return jnp.array([x, y, 0.0, -z * y, z * x])


def search_speed(machine: Inputs) -> Real:
    """The top of the search for thresholds, which ends before a growing shaft has taken four fifths of a gap."""
    speed = machine["max_search_speed"]
    for each in mountings(machine).values():
        if each.growth is not None:
            speed = speed / jnp.sqrt(jnp.maximum(1, each.growth * speed**2 / (0.8 * each.inputs["clearance"])))
    return speed


def rules(machine: Inputs) -> Iterator[Rule]:
    """What must hold for the bearings and the rotor to fit together."""
    bearings = mountings(machine)
    for name, each in bearings.items():
        if each.design == name:
            for rule in each.inputs.rules():
                yield rule._replace(name=f"{name}.{rule.name}", key=each.full_name(rule.key))
        if each.growth is not None:
            margin = 1 - each.growth * machine["speed"] ** 2 / each.inputs["clearance"]
            remedy = "the shaft fills the clearance at this speed. Widen the clearance, or lower the speed."
            yield Rule(f"{name}.shaft_fits", f"{name}.shaft_growth", margin, remedy)
    if "polar_inertia" in machine and "transverse_inertia" in machine:
        margin = 1.001 - machine["polar_inertia"] / (2 * machine["transverse_inertia"])
        remedy = "no rigid body has more than twice its transverse_inertia. Are the two swapped?"
        yield Rule("inertia_is_possible", "polar_inertia", margin, remedy)
    radial = [each for each in bearings.values() if "x" in _motions(each)]
    if radial and not any("b" in _motions(each) for each in bearings.values()):
        yield from _rules_without_moments(machine, radial)


def _rules_without_moments(machine: Inputs, radial: list[Mounting]) -> Iterator[Rule]:
    """A ball holds no tilt of its own. Several must stand apart, and one alone must be where the loads act."""
    first, last = radial[0], radial[-1]
    size = shape_class(first.inputs["shape"]).size_of(first.inputs)
    if len(radial) > 1:
        xp = namespace(*(each.position for each in radial))
        spread = reduce(xp.maximum, (xp.abs(each.position - first.position) for each in radial))
        remedy = "bearings with one centre do not hold the rotor's tilt. Move them apart."
        yield Rule("centres_apart", f"{last.name}.position", spread / size - 1e-6, remedy)
        return
    remedy = f"no bearing holds the rotor's tilt, so a radial force must act at the centre of '{first.name}'."
    if machine.active("applied_load") or "probe_stiffness" in machine.outputs:
        margin = 1e-6 - abs(machine["probe_position"] - first.position) / size
        yield Rule("probe_is_held", "probe_position", margin, f"{remedy} Move the probe there, or add a bearing.")
    if "unbalance" in machine:
        margin = 1e-6 - namespace(first.position).abs(first.position) / size
        yield Rule("unbalance_is_held", "unbalance", margin, f"{remedy} Give it position = 0, or add a bearing.")
    if machine.active("gravity"):
        margin = 1e-6 - namespace(first.position).abs(first.position) / size
        yield Rule("weight_is_held", "gravity", margin, f"{remedy} Give it position = 0, or add a bearing.")


def _motions(mounting: Mounting) -> str:
    return shape_class(mounting.inputs["shape"]).motions
