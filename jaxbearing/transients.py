"""`orbit`: the motion of a machine in time, from a displaced start, a shock or its unbalance."""

import json
import math
from collections.abc import Callable, Mapping
from functools import cache
from typing import TYPE_CHECKING, TypeAlias

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxbearing.case import Case
from jaxbearing.errors import CaseError, suggest
from jaxbearing.files.documents import quoted
from jaxbearing.files.numerals import split_number
from jaxbearing.files.units import parse_unit
from jaxbearing.machine import Machine
from jaxbearing.memory import check_fits
from jaxbearing.models.machine.assembly import held_by, rotor_of
from jaxbearing.models.machine.offer import missing_inertia
from jaxbearing.mounting import mountings
from jaxbearing.numerics.compiling import compiler_options, exact_products
from jaxbearing.parts.motion import MOTIONS
from jaxbearing.rotor.orbits import marching
from jaxbearing.rotor.orbits.marching import Excitation, Progress, Record
from jaxbearing.rotor.rigid_body import RigidBody
from jaxbearing.solving import rarefaction_warning
from jaxbearing.status import Caution, Status

if TYPE_CHECKING:
    import xarray as xr

Quantity: TypeAlias = float | str

FORMAT = "jaxbearing orbit"
# The motion that each name stands for, and its sign: dx/dz is a rotation about y, and dy/dz one about −x.
_MOTIONS = {"x": ("x", 1), "y": ("y", 1), "z": ("z", 1), "slope_x": ("b", 1), "slope_y": ("a", -1)}
_REVOLUTIONS = 20
_SAMPLES_A_STEP = 3
_MOST_STEPS = 1_000_000
_STANDARD_GRAVITY = 9.80665


def orbit(
    machine: Case,
    *,
    revolutions: float | None = None,
    duration: Quantity | None = None,
    start: Mapping[str, Quantity] | None = None,
    shock: Mapping[str, Quantity] | None = None,
    shock_duration: Quantity = 1e-3,
    tolerance: float = 1e-4,
    progress: Callable[[float], None] | None = None,
) -> "xr.Dataset":
    """March a machine's rotor and films in time. Its `unbalance` acts throughout, and points along x at the start.

    Args:
        machine: A `Machine` with its mass and inertias.
        revolutions: How many turns of the shaft to follow; 20 unless `duration` is given.
        duration: How long to follow it, instead. Like every quantity here, it is in SI or text with a unit.
        start: Where the rotor is held before it is let go: `x`, `y` and `z` of its centre of mass, and `slope_x` and
            `slope_y` of its axis. Those left out are at the steady position.
        shock: The peak acceleration of the housing along `x`, `y` and `z`, in a half-sine pulse at the start.
        shock_duration: The length of that pulse.
        tolerance: The error of one step, as a share of the motion.
        progress: Called with the share of the time that is done.

    Returns:
        The motion, and each bearing's least gap and force, at even times. If the surfaces touch or a step fails, it
        ends there, and its attribute `status` says why.

    Example:
        >>> path = jb.orbit(machine, revolutions=2, start={"x": "2 um"})["x"]
    """
    machine = _movable(machine)
    end, held = _end(machine, revolutions, duration), held_by(machine)
    position, pulse = _by_motion("start", start, held, np.nan), _by_motion("shock", shock, held, 0.0)
    length = _positive("shock_duration", shock_duration, "s")
    if not (isinstance(tolerance, int | float) and 1e-9 <= tolerance <= 1e-2):
        raise CaseError(f"tolerance = {tolerance!r} is out of range. Give a value from 1e-9 to 0.01.", "tolerance")
    check_fits(machine)

    release, advance = _programs()
    rotor, now, first = release(jax.tree.map(np.float64, machine), position)
    if int(now.status) == Status.film_collapse and start:
        raise CaseError(f"start = {quoted(dict(start))} closes a bearing's gap. Start nearer to the centre.", "start")
    excitation = Excitation(float(machine["unbalance"]), jax.device_put(pulse), length)
    rows, steps = [jax.tree.map(lambda each: np.asarray(each)[None], first)], 0
    while int(now.status) == Status.ok and float(now.time) < end:
        now, records, count = advance(rotor, excitation, float(tolerance), end, now)
        rows.append(_leading(records, int(count)))
        if (steps := steps + int(count)) > _MOST_STEPS:
            raise CaseError(f"duration = {end:g} s takes over {_MOST_STEPS:,} steps. Shorten it.", "duration")
        if progress:
            progress(min(float(now.time) / end, 1.0))

    path: Record = jax.tree.map(lambda *parts: np.concatenate(parts), *rows)
    # The last step runs past the end, and what happens there does not count.
    status = Status.ok if float(now.time) > end else Status(int(now.status))
    flags = int(now.warnings) | int(rarefaction_warning(machine, {"clearance": _least_clearance(machine)}))
    notes = {"status": status.name, "warnings": " ".join(str(flag.name) for flag in Caution if flags & flag)}
    given = {"speed": float(machine["speed"]), "steps": steps, "tolerance": float(tolerance)}
    values = {
        name: value if isinstance(value, str) else float(value)
        for name, value in machine.values.items()
        if not callable(value)
    }
    shocked = {"shock": pulse[:3].tolist(), "shock_duration": length} if shock else {}
    return _dataset(machine, path, end).assign_attrs(
        {"format": FORMAT} | notes | given | shocked, machine=json.dumps(values)
    )


@cache
def _programs() -> tuple[
    Callable[..., tuple[RigidBody, Progress, Record]], Callable[..., tuple[Progress, Record, Array]]
]:
    @exact_products()
    def release(machine: Machine, position: Array) -> tuple[RigidBody, Progress, Record]:
        rotor, overloaded = rotor_of(machine).settled()
        now, record = marching.start(rotor, position)
        return rotor, now._replace(status=jnp.where(overloaded, int(Status.overloaded), now.status)), record

    return jax.jit(release, compiler_options=compiler_options(quick=True)), jax.jit(
        marching.advance, compiler_options=compiler_options()
    )


def _leading(records: Record, count: int) -> Record:
    leading: Record = jax.tree.map(lambda stack: np.asarray(stack)[:count], records)
    return leading


def _least_clearance(machine: Machine) -> float:
    return min(float(each.inputs["clearance"]) for each in mountings(machine).values())


def _dataset(machine: Machine, path: Record, end: float) -> "xr.Dataset":
    """The steps, at even times. The method's own velocities make the motion between them a cubic."""
    import xarray as xr
    from scipy.interpolate import CubicHermiteSpline, CubicSpline

    known = np.asarray(path.time)
    time = np.linspace(0, min(end, known[-1]), _SAMPLES_A_STEP * int(np.sum(known < end)) + 1)
    if len(known) > 1:
        position = CubicHermiteSpline(known, path.position, path.velocity)(time)
        gaps, forces = (CubicSpline(known, values)(time) for values in (path.gaps, path.forces))
    else:
        time, position, gaps, forces = (np.asarray(each)[:0] for each in (known, path.position, path.gaps, path.forces))

    def variable(values: np.ndarray, unit: str, meaning: str) -> "xr.Variable":
        return xr.Variable(("time", "bearing")[: values.ndim], values, {"units": unit, "long_name": meaning})

    held, data = held_by(machine), {}
    for name, (motion, sign) in _MOTIONS.items():
        if motion in held:
            meaning = f"Slope d{name[-1]}/dz of the axis" if motion in "ab" else f"{name} of the centre of mass"
            data[name] = variable(sign * position[:, MOTIONS.index(motion)], "rad" if motion in "ab" else "m", meaning)
    for k, name in enumerate("xyz"):
        if name in held:
            data[f"force_{name}"] = variable(forces[..., k], "N", f"Force of the film on the shaft along {name}")
        if name != "z" and name in held and "b" in held:
            probe = data[name].values + float(machine["probe_position"]) * data[f"slope_{name}"].values
            data[f"probe_{name}"] = variable(probe, "m", f"{name} of the axis at the probe")
    data["minimum_gap"] = variable(gaps, "m", "Least gap")
    names = np.array(list(mountings(machine)), object)
    return xr.Dataset(data, {"time": variable(time, "s", "Time"), "bearing": names})


def _movable(machine: Case) -> Machine:
    if not isinstance(machine, Machine):
        raise CaseError("An orbit needs a machine. Describe it with [rotor] and [bearings.NAME].", "bearings")
    if missing := missing_inertia(machine):
        raise CaseError(f"An orbit needs {' and '.join(missing)}. Add that to [rotor].", missing[0])
    if arrays := [
        name for name, value in machine.values.items() if np.ndim(value) or isinstance(value, jax.core.Tracer)
    ]:
        raise CaseError(f"{arrays[0]} is not one plain number, which a march in time needs. Give one.", arrays[0])
    # With this output, each bearing is checked as one that moves.
    return machine.replace(outputs=["orbit_radius"])


def _end(machine: Machine, revolutions: float | None, duration: Quantity | None) -> float:
    if duration is not None:
        if revolutions is not None:
            raise CaseError("Both revolutions and duration are given. Remove one of them.", "duration")
        return _positive("duration", duration, "s")
    if not machine["speed"]:
        raise CaseError("The shaft does not turn, so it makes no revolutions. Give a duration, or a speed.", "duration")
    turns = _positive("revolutions", _REVOLUTIONS if revolutions is None else revolutions, "1")
    return turns * math.tau / abs(float(machine["speed"]))


def _by_motion(what: str, given: Mapping[str, Quantity] | None, held: str, otherwise: float) -> np.ndarray:
    values, known = np.full(len(MOTIONS), otherwise), list(_MOTIONS)[: 3 if what == "shock" else None]
    if given is not None and not isinstance(given, Mapping):
        raise CaseError(f"{what} = {quoted(given)} names no direction. Give values by name: {', '.join(known)}.", what)
    for name, value in (given or {}).items():
        if name not in known:
            raise CaseError(f"{what} has no direction {quoted(name)}. {suggest(name, known)}", what)
        motion, sign = _MOTIONS[name]
        if motion not in held:
            raise CaseError(f"{what}: no bearing holds the rotor along {name}. Remove it, or add a bearing.", what)
        unit = "m/s^2" if what == "shock" else "rad" if motion in "ab" else "m"
        values[MOTIONS.index(motion)] = sign * _in_si(what, value, unit, f"{what} {name}")
    return values


def _positive(name: str, value: Quantity, unit: str) -> float:
    if (number := _in_si(name, value, unit, name)) <= 0:
        raise CaseError(f"{name} = {quoted(value)} is out of range. Give a value above zero.", name)
    return number


def _in_si(key: str, value: Quantity, unit: str, label: str) -> float:
    try:
        number, written = split_number(str(value).strip())
        if unit == "m/s^2" and written in ("g", "G"):
            return float(number) * _STANDARD_GRAVITY
        found = parse_unit(written or unit)
        if found.dimension != parse_unit(unit).dimension:
            raise CaseError(f"'{written}' is not a unit of this quantity")
        return float(number * found.size)
    except (CaseError, OverflowError) as error:
        remedy = "Give a number." if unit == "1" else f"Give a number in {unit}, or one with its unit."
        raise CaseError(f"{label} = {quoted(value)}: {str(error).rstrip('.')}. {remedy}", key) from None
