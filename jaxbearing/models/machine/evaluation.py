"""A rotor that has settled on its films, and from it the outputs that were asked for."""

from collections.abc import Callable
from functools import partial, reduce
from operator import or_

import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxbearing.film.validity.round_off import flushed
from jaxbearing.inputs import Inputs
from jaxbearing.models import finite
from jaxbearing.models.answer import Answer
from jaxbearing.models.machine.assembly import along_probe, rotor_of, search_speed
from jaxbearing.models.machine.films import Reading, Request, mode_warnings, read
from jaxbearing.models.machine.offer import RENAMED, TOTALS
from jaxbearing.models.machine.orbits import ORBITS, RESPONSES, linear_response, orbit
from jaxbearing.mounting import mountings
from jaxbearing.numerics.arrays import Real, Whole
from jaxbearing.numerics.dense import small_inverse
from jaxbearing.parts import shape_class
from jaxbearing.parts.motion import MOTIONS
from jaxbearing.rotor.rigid_body import RigidBody
from jaxbearing.rotor.thresholds import threshold_speeds
from jaxbearing.status import Status

_COMBINED: dict[str, Callable[[Array], Array]] = {
    **dict.fromkeys(TOTALS, jnp.sum),
    "minimum_gap": jnp.min,
    "peak_pressure": jnp.max,
}
_STIFFNESSES = {"probe_stiffness": "xyab", "axial_stiffness": "z"}


def evaluate(machine: Inputs) -> Answer:
    """Settle the rotor, and compute `machine.outputs`."""
    rotor, wanted, warnings = rotor_of(machine), set(machine.outputs), jnp.asarray(0)
    # The smallest clearance is the one on which rarefaction is judged.
    outputs = {"clearance": rotor.clearance}
    if ways := _ways_for(machine, "threshold_speed"):
        speeds, warnings = threshold_speeds(rotor, ways, machine["speed"], search_speed(machine))
        outputs |= _by_way(ways, "threshold_speed", speeds)
    if wanted <= outputs.keys():
        return Answer(outputs, warnings=warnings)

    rotor, overloaded = rotor.settled()
    status = jnp.where(overloaded, int(Status.overloaded), int(Status.ok))
    if wanted.intersection(ORBITS):
        found = orbit(machine, rotor)
        outputs, warnings = outputs | dict(found.outputs), warnings | found.warnings
        status = jnp.where(overloaded, status, found.status)
        if wanted <= outputs.keys():
            return Answer(outputs, status, warnings)

    ways, driven = _ways_for(machine, "stability_margin"), "speed" in machine
    responds = bool(wanted.intersection(RESPONSES))
    asked = frozenset(name.partition(".")[2] or name for name in wanted if "." in name or name in _COMBINED)
    asked |= {name for name, renamed in RENAMED.items() if renamed in asked}
    coupled = {name: _coupled(rotor, motions) for name, motions in _STIFFNESSES.items() if name in wanted}
    stiff = "".join(motion for motion in MOTIONS if motion in "".join(coupled.values()))
    request = Request(
        asked, stiff, bool(ways) or responds, driven, machine["whirl_frequency"], rotor.position.direction
    )
    readings = rotor.each(partial(read, request))
    outputs |= _displacements(machine, rotor) | _of_films(machine, readings)
    for name, motions in coupled.items():
        force = along_probe(machine) if name == "probe_stiffness" else jnp.eye(5)[2]
        outputs[name] = _stiffness(rotor, readings, motions, force)
    films = [reading.moving for reading in readings if reading.moving is not None]
    if responds:
        found = linear_response(machine, rotor, films)
        outputs, warnings = outputs | dict(found.outputs), warnings | found.warnings
    if ways:
        modes = rotor.least_stable(films, ways)
        outputs |= _by_way(ways, "stability_margin", jnp.stack([-mode.growth.real for mode in modes]))
        tails = jnp.max(jnp.stack([mode.tails for mode in modes]), axis=0)
        warnings |= reduce(or_, rotor.each(partial(mode_warnings, modes, driven), films, list(tails)))
    warnings |= reduce(or_, (reading.warnings for reading in readings))
    return Answer(outputs, jnp.where(status == int(Status.ok), status_of(overloaded, readings), status), warnings)


def status_of(overloaded: Array, readings: list[Reading]) -> Whole:
    """The first failure, if there is one."""
    failed = [overloaded, *(reading.status != int(Status.ok) for reading in readings)]
    return jnp.select(failed, [int(Status.overloaded), *(reading.status for reading in readings)], int(Status.ok))


def footprint(machine: Inputs) -> int:
    """The sum over the films, each at a position with the symmetries that it has in the machine."""
    dynamic = any(
        name.endswith(("margin", "threshold_speed", "stiffness", *RESPONSES, *ORBITS)) for name in machine.outputs
    )
    total, orbits = 0, bool(set(ORBITS).intersection(machine.outputs))
    for each in mountings(machine).values():
        moved = {} if shape_class(each.inputs["shape"]).is_flat() else {"eccentricity": 0.1}
        moved = {} if machine.centred and not orbits else moved | {"tilt": 1e-6}
        outputs = ("stiffness_matrix" if dynamic else "load",)
        total += finite.footprint(each.inputs.substituted(without=(), outputs=outputs, **moved))
    # An orbit keeps the factors of every instant.
    return total * (4 if orbits else 1)


def _ways_for(machine: Inputs, output: str) -> tuple[str, ...]:
    """The ways of moving that this output is asked for. One search serves for the least of them."""
    ways = tuple(way for way in ("axial", "radial") if f"{way}_{output}" in machine.outputs)
    return ways + ("any",) * (output in machine.outputs and len(ways) < 2)


def _by_way(ways: tuple[str, ...], output: str, values: Array) -> dict[str, Real]:
    named: dict[str, Real] = {f"{way}_{output}": value for way, value in zip(ways, values, strict=True)}
    return named | {output: values[-1] if ways[-1] == "any" else reduce(jnp.minimum, values)}


def _coupled(rotor: RigidBody, motions: str) -> str:
    """The held motions that answer a force along these."""
    return "".join(motion for motion in rotor.held if motion in motions or not rotor.is_centred)


def _displacements(machine: Inputs, rotor: RigidBody) -> dict[str, Real]:
    x, y, z, a, b = (0.0 if value is None else value for value in map(rotor.position.along, MOTIONS))
    probe, angle, gap = machine["probe_position"], machine["load_angle"], rotor.clearance
    x, y = x + probe * b, y - probe * a
    shifts = {"probe_x": x, "probe_y": y, "probe_displacement": x * jnp.cos(angle) + y * jnp.sin(angle)}
    shifts |= {"axial_displacement": z, "slope_x": b, "slope_y": -a}
    return {name: flushed(value, gap) for name, value in shifts.items()}


def _of_films(machine: Inputs, readings: list[Reading]) -> dict[str, Real]:
    outputs: dict[str, Real] = {}
    for bearing, reading in zip(mountings(machine), readings, strict=True):
        outputs |= {f"{bearing}.{RENAMED.get(name, name)}": value for name, value in reading.outputs.items()}
    for name, combine in _COMBINED.items():
        if name in machine.outputs:
            outputs[name] = combine(jnp.array([reading.outputs[name] for reading in readings]))
    return outputs


def _stiffness(rotor: RigidBody, readings: list[Reading], motions: str, force: Array) -> Array:
    """A small force over the displacement along it, with these motions free to follow."""
    index, matrix, floor = np.array([MOTIONS.index(motion) for motion in motions]), jnp.zeros((5, 5)), jnp.zeros(5)
    for support, reading in zip(rotor.supports, readings, strict=True):
        link, setting = support.link(), support.bearing.setting
        matrix += link.T @ reading.stiffness @ link
        floor += setting.force_unit / setting.clearance * jnp.array([1.0] * 3 + [setting.shape.size**2] * 2)
    # Films without a feed have no stiffness at rest. A spring below the rounding error keeps the matrix regular.
    matrix += jnp.diag(floor) * float(jnp.finfo(matrix.dtype).eps)
    compliance = force[index] @ small_inverse(matrix[np.ix_(index, index)]) @ force[index]
    return flushed(1 / compliance, floor[0])
