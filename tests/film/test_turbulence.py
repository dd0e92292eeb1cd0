"""Ng and Pan's factors, against closed forms and against the laminar film."""

import numpy as np
import pytest
import reference

import jaxbearing as jb

JOURNAL = reference.case("real_turbulent")
DENSE_AIR = {"ambient_pressure": 3e6, "turbulence": "ng_pan"}


def test_the_reference_case_holds_with_no_warning():
    assert reference.check("real_turbulent").warnings == 0


def test_a_centred_journal_has_the_turbulent_couette_torque():
    outputs = ["friction_torque", "reynolds_number"]
    case = JOURNAL.replace(eccentricity=0.0)
    result, radius = jb.solve(case, outputs), case.diameter / 2
    laminar = 2 * np.pi * case.viscosity * case.speed * radius**3 * case.length / case.clearance
    assert result.friction_torque == pytest.approx(laminar * (1 + 0.0012 * result.reynolds_number**0.94), rel=1e-8)


def test_below_its_onset_it_changes_nothing():
    case = reference.case("plain_journal").replace(outputs=["load", "stiffness", "friction_torque", "reynolds_number"])
    laminar, turbulent = jb.solve(case), jb.solve(case.replace(turbulence="ng_pan"))
    assert 0 < laminar.reynolds_number < 500
    for name in case.outputs:
        assert turbulent[name] == pytest.approx(float(laminar[name]), rel=1e-8)


def test_the_warning_returns_beyond_the_model():
    assert jb.solve(JOURNAL.replace(speed=3 * JOURNAL.speed)).warnings & jb.Caution.turbulent


def test_the_factors_follow_the_sliding_and_not_the_mesh():
    """A square pad is the same after a quarter turn, which swaps the directions of its mesh."""
    values = {"shape": "rectangle", "length": 0.03, "width": 0.03, "clearance": 4e-5, "sliding_speed": 60.0}
    case = jb.Case.from_values(values | DENSE_AIR | {"tilt": 1e-3}, ["load", "shear_force", "reynolds_number"])
    one, other = (jb.solve(case.replace(sliding_angle=angle, tilt_direction=angle)) for angle in (0.4, 0.4 + np.pi / 2))
    assert one.reynolds_number > 2000
    assert one.load == pytest.approx(float(other.load), rel=5e-3)
    assert one.shear_force == pytest.approx(float(other.shear_force), rel=1e-3)


def test_resolved_turbulent_grooves_tend_to_narrow_ones():
    case = reference.case("spiral_thrust").replace(**DENSE_AIR, clearance=2e-5, groove_depth=4e-5, speed=5e3)
    case = case.replace(outputs=["load", "friction_torque", "inner_flow", "reynolds_number"])
    limit = jb.solve(case.replace(method="narrow_groove"))
    few, many = (jb.solve(case.replace(groove_count=count)) for count in (200, 400))
    assert limit.reynolds_number > 2000
    for name in case.outputs[:3]:
        assert 2 * many[name] - few[name] == pytest.approx(float(limit[name]), rel=3e-3)
