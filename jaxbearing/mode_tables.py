"""The table of a machine's modes, and those tables against speed."""

from collections.abc import Callable, Iterable
from functools import cache
from typing import NamedTuple

import jax
import numpy as np

from jaxbearing.case import Case
from jaxbearing.errors import CaseError
from jaxbearing.machine import Machine
from jaxbearing.memory import check_fits
from jaxbearing.models.machine.modes import Modes, find_modes
from jaxbearing.models.machine.offer import missing_inertia
from jaxbearing.numerics.compiling import compiler_options, exact_products
from jaxbearing.solving import rarefaction_warning
from jaxbearing.status import Status

_KINDS = ("cylindrical", "conical", "axial")


class RotorMode(NamedTuple):
    """One free motion of the rotor on its films, in SI."""

    frequency: float  # damped, in rad/s
    decay_rate: float  # in 1/s; negative if it grows
    damping_ratio: float
    direction: str  # "forward" with the rotation, "backward", or "none" for a motion that does not whirl
    kind: str  # "cylindrical", "conical" or "axial", whichever holds most of the kinetic energy


class ModeTable(NamedTuple):
    """The modes at one `speed`, by rising frequency. There are none unless the `status` is ok."""

    speed: float
    modes: tuple[RotorMode, ...]
    status: Status
    warnings: int


def modes(machine: Case) -> ModeTable:
    """Find the modes of a machine at its own speed. The least `decay_rate` is its `stability_margin`.

    Args:
        machine: A `Machine` with its mass and inertias.

    Returns:
        Each mode's frequency in rad/s, decay rate in 1/s, damping ratio, direction and kind.

    Raises:
        CaseError: It is not a machine, or it lacks a mass or an inertia.

    Example:
        >>> least_stable = min(jb.modes(machine).modes, key=lambda mode: mode.decay_rate)
    """
    if not isinstance(machine, Machine):
        remedy = "Describe a machine with [rotor] and [bearings.NAME], or ask this case for stability_margin."
        raise CaseError(f"A table of modes needs a whole rotor. {remedy}", "bearings")
    if missing := missing_inertia(machine):
        raise CaseError(f"The modes need {' and '.join(missing)}. Add that to [rotor].", missing[0])
    machine = machine.replace(outputs=["stability_margin"])
    check_fits(machine)
    found: Modes = jax.device_get(_compiled()(jax.tree.map(np.float64, machine)))
    speed, status = machine["speed"], Status(int(found.status))
    if status == Status.ok and not np.isfinite(found.growth[found.listed]).all():
        status = Status.not_converged
    if status != Status.ok:
        return ModeTable(speed, (), status, 0)
    sense = found.sense * (-1 if speed < 0 else 1)
    rows = [_row(complex(found.growth[k]), float(sense[k]), found.energy[k]) for k in np.flatnonzero(found.listed)]
    return ModeTable(speed, tuple(sorted(rows)), status, int(found.warnings))


def campbell(machine: Case, speeds: Iterable[float]) -> list[ModeTable]:
    """Find the modes of a machine at several speeds, from one compiled program.

    Args:
        machine: A `Machine` with its mass and inertias.
        speeds: The speeds of the shaft, in rad/s or as text with a unit.

    Returns:
        The table that `modes` gives, for each speed.

    Example:
        >>> slow, fast = jb.campbell(machine, ["10000 rpm", "20000 rpm"])
    """
    if isinstance(speeds, str) or not np.iterable(speeds):
        raise CaseError("speeds is not a list. Give numbers in rad/s.", "speeds")
    return [modes(each) for each in [machine.replace(speed=speed) for speed in speeds]]


@cache
def _compiled() -> Callable[[Machine], Modes]:
    @exact_products()
    def find(machine: Machine) -> Modes:
        found = find_modes(machine)
        return found._replace(warnings=found.warnings | rarefaction_warning(machine, {"clearance": found.clearance}))

    return jax.jit(find, compiler_options=compiler_options(quick=True))


def _row(growth: complex, sense: float, energy: jax.Array) -> RotorMode:
    frequency = abs(growth.imag) if abs(growth.imag) > 1e-7 * abs(growth) else 0.0
    kind = _KINDS[np.argmax(energy)]
    whirls = frequency and abs(sense) > 1e-3 and kind != "axial"
    direction = "none" if not whirls else "forward" if sense > 0 else "backward"
    return RotorMode(frequency, -growth.real, -growth.real / abs(growth), direction, kind)
