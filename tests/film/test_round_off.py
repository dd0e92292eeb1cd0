"""An output that is zero by symmetry is exactly zero, and keeps its derivative."""

import jax
import pytest
from compiling import quick_options

import jaxbearing as jb

JOURNAL = jb.Case(
    jb.Journal(diameter=0.04, length=0.04, clearance=1e-5),
    feed=jb.PorousWall(supply_pressure=5e5, permeability=1e-15, porous_thickness=5e-3),
    operation=jb.Operation(eccentricity=0.4, speed=0.0),
)


def test_a_journal_at_rest_has_no_cross_terms():
    zeros = ["force_y", "attitude_angle", "friction_torque", "shear_y", "kxy", "kyx", "cxy", "cyx"]
    case = JOURNAL.replace(outputs=[*zeros, "force_x", "kxx", "cxx"])
    result = jb.solve(case)
    assert {name: result[name] for name in zeros} == dict.fromkeys(zeros, 0)
    assert result.force_x < 0 < min(result.kxx, result.cxx)
    centred = jb.solve(case.replace(eccentricity=0.0, speed=1000.0))
    assert centred.force_x == centred.force_y == 0


def test_a_zero_keeps_its_slope_and_a_small_value_stays():
    def force(angle):
        result = jb.solve(JOURNAL.replace(displacement_angle=angle), ["force_x", "force_y"])
        return result.force_y, result.force_x

    turned = jax.jit(jax.value_and_grad(force, has_aux=True), compiler_options=quick_options())
    (across, along), slope = turned(0.0)
    assert across == 0 and float(slope) == pytest.approx(float(along), rel=1e-7)
    assert float(turned(1e-7)[0][0]) == pytest.approx(1e-7 * float(along), rel=1e-2)
