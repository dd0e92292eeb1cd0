"""The outputs of a machine under its unbalance: the linear response, and the settled orbit."""

import jax.numpy as jnp
from jax import Array

from jaxbearing.errors import CaseError
from jaxbearing.film.validity.cautions import bits
from jaxbearing.inputs import Inputs
from jaxbearing.models.answer import Answer
from jaxbearing.models.machine.assembly import held_by
from jaxbearing.mounting import mountings
from jaxbearing.numerics.arrays import Real
from jaxbearing.rotor.orbits.response import major_radius, unit_response, whirls
from jaxbearing.rotor.orbits.settled import settled_orbit
from jaxbearing.rotor.rigid_body import RigidBody
from jaxbearing.status import Caution

RESPONSES = ("unbalance_response", "probe_unbalance_response", "unbalance_phase")
ORBITS = ("orbit_radius", "orbit_minimum_gap")


def check_in_time(machine: Inputs) -> None:
    """Refuse what cannot be followed in time."""
    if "unbalance" in machine and "x" not in held_by(machine):
        raise CaseError("unbalance has no bearing to hold the rotor across its axis. Remove it.", "unbalance")
    for each in mountings(machine).values():
        if "loss_factor" in each.inputs.values:
            key, why = each.full_name("loss_factor"), "a loss factor has a meaning only at one frequency"
            raise CaseError(f"{key} is not offered in an orbit: {why}. Remove it, or ask for unbalance_response.", key)


def linear_response(machine: Inputs, rotor: RigidBody, films: list[Array]) -> Answer:
    """`RESPONSES`, from the `steady` films of a settled rotor."""
    motion, rough = unit_response(rotor, films)
    force, (forward, backward) = machine["unbalance"] * rotor.speed**2, whirls(motion)
    lag = -jnp.where(rotor.speed < 0, -1.0, 1.0) * jnp.angle(forward)
    outputs: dict[str, Real] = {
        "unbalance_response": force * major_radius(forward, backward),
        "probe_unbalance_response": force * major_radius(*whirls(motion, machine["probe_position"])),
        # Cut at a lead of a quarter turn, which is farthest from the usual lags of none to a half.
        "unbalance_phase": (lag + jnp.pi / 2) % (2 * jnp.pi) - jnp.pi / 2,
    }
    return Answer(outputs, warnings=bits({Caution.under_resolved: rough}))


def orbit(machine: Inputs, rotor: RigidBody) -> Answer:
    """`ORBITS`, of a settled rotor."""
    found = settled_orbit(rotor, machine["unbalance"])
    return Answer({"orbit_radius": found.radius, "orbit_minimum_gap": found.minimum_gap}, found.status, found.warnings)
