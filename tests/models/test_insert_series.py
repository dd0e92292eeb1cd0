"""The series for a turning journal with porous inserts."""

import numpy as np
import pytest
import reference
from models import collocation, papers
from models.quick import approx, solve

import jaxbearing as jb
from jaxbearing import closed_forms

RIG = reference.case("porous_inserts_series")
ANGLES = collocation.X - np.pi


def miss(eccentricity, number, order=4):
    """How far the series is from the solution of its own equation."""
    added = closed_forms.insert_series_pressure(ANGLES, eccentricity, number, order=order)
    return np.abs(1 + added - collocation.thermal(eccentricity, number)).max()


def term(order, eccentricity):
    """p_n: the step from the order before, at Λ̄ = 1."""
    sums = [closed_forms.insert_series_pressure(ANGLES, eccentricity, 1.0, order=n) for n in range(1, order + 1)]
    return np.diff([0 * ANGLES, *sums], axis=0)[-1]


def test_the_papers_rig():
    result = reference.check("porous_inserts_series", solve(reference.case("porous_inserts_series")))
    assert result.warnings == jb.Caution.sonic | jb.Caution.turbulent  # the rig's gap is that wide
    assert np.degrees(result.attitude_angle) == approx(25.0, abs=0.1)
    supply, radius = RIG.supply_pressure, RIG.diameter / 2
    assert RIG.bearing_number * RIG.ambient_pressure / supply == approx(0.126, abs=5e-4)
    design = RIG.clearance * np.cbrt(np.log1p(RIG.porous_thickness / radius) / (12 * RIG.permeability * radius))
    assert design == approx(0.266, abs=5e-4)


def test_the_rig_is_smooth_down_to_the_centre():
    centred, near = (solve(RIG.replace(eccentricity=e)) for e in (0.0, 1e-5))
    assert centred.load == approx(0, abs=1e-8)
    assert centred.stiffness_coefficient == approx(near.load_coefficient / 1e-5, rel=1e-4)
    assert centred.attitude_angle == approx(near.attitude_angle, rel=1e-4)


def test_the_flow_is_the_static_films_and_turning_either_way_is_alike():
    forward, still, back = (solve(RIG.replace(speed=way * RIG.speed)) for way in (1, 0, -1))
    assert forward.mass_flow == still.mass_flow
    assert still.attitude_angle == approx(0, abs=1e-9)
    assert (back.load, back.attitude_angle) == approx((forward.load, forward.attitude_angle))


def test_at_a_crawl_the_field_and_the_torque_are_the_full_films():
    slow = RIG.replace(
        speed=1e-3, displacement_angle=0.7, outputs=["pressure", "force_x", "force_y", "friction_torque"]
    )
    series, full = solve(slow), solve(slow.replace(method="full"))
    for name in slow.outputs:
        assert series[name] == approx(full[name], rel=1e-3), name


def test_the_rig_warns_where_the_series_diverges():
    assert int(solve(RIG.replace(eccentricity=0.8)).warnings) & jb.Caution.series_diverges


@pytest.mark.parametrize("eccentricity", [0.1, 0.5, 0.8])
def test_the_first_three_terms_are_the_printed_ones(eccentricity):
    for order, printed in enumerate(papers.insert_terms(eccentricity, ANGLES), 1):
        assert term(order, eccentricity) == approx(printed, abs=1e-9 * np.abs(printed).max())


@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_each_order_meets_its_equation_at_that_order(order):
    assert np.log2(miss(0.5, 0.02, order) / miss(0.5, 0.01, order)) == approx(order + 1, abs=0.05)


@pytest.mark.parametrize("eccentricity", [1e-9, 1e-14, 1e-100])
def test_no_term_cancels_near_the_centre(eccentricity):
    # To first order in ε, p = ε Λ̄ (Λ̄ cos φ − sin φ)/(1 + Λ̄²).
    for order, expected in enumerate([-np.sin(ANGLES), np.cos(ANGLES), np.sin(ANGLES), -np.cos(ANGLES)], 1):
        assert term(order, eccentricity) / eccentricity == approx(expected, abs=1e-7)


@pytest.mark.parametrize(
    ("number", "expected", "warns"), [(0.2, approx(0.003, abs=5e-4), False), (0.5, approx(0.22, abs=5e-3), True)]
)
def test_where_the_series_diverges(number, expected, warns):
    assert miss(0.5, number) == expected
    assert closed_forms.insert_series(0.5, number).warnings == warns * jb.Caution.series_diverges


def test_the_force_is_the_integral_of_the_pressure():
    for eccentricity, number in np.random.default_rng(0).uniform(0, [0.8, 0.3], (10, 2)):
        load, attitude = collocation.force(closed_forms.insert_series_pressure(ANGLES, eccentricity, number))
        for way in (1, -1):
            assert closed_forms.insert_series(eccentricity, way * number)[:2] == approx((load / 2, attitude))
