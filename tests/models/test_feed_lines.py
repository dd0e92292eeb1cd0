"""Journals and spheres with feed lines: the limit of infinite speed, and the full film on its way there."""

import numpy as np
import pytest
import reference
from models.quick import approx, solve

import jaxbearing as jb
from jaxbearing import closed_forms

JOURNAL_LIMIT, SPHERE_LIMIT = 0.334802, 1.086224
EDGE, LINE = np.radians(72.5), np.radians(45)

# Three lines on a tilted shaft. One end is above the supply's pressure, so the line next to it flows backward.
TILTED = reference.case("fed_journal_asymptote").replace(
    rows=3, row_spacing=0.015, tilt=1e-4, tilt_direction=1.5, displacement_angle=0.5, inner_pressure=4e5
)
TILTED = TILTED.replace(outputs=TILTED.offered_outputs)
SHIFTED = reference.case("fed_sphere_asymptote").replace(axial_eccentricity=0.3)
SHIFTED = SHIFTED.replace(outputs=SHIFTED.offered_outputs)


def at_number(case, number):
    """The case at the paper's Λ, which is on the supply pressure."""
    return case.replace(speed=case.speed * number / case.bearing_number * case.supply_pressure / case.ambient_pressure)


def flow_number(case):
    gas = 12 * case.viscosity * case.gas_constant * case.temperature
    return gas * case.max_mass_flow / (case.clearance**3 * case.supply_pressure**2)


def journal_load(name, number):
    case = at_number(reference.case(name), number).replace(resolution="fine")
    return solve(case).load / (case.diameter * case.length * case.supply_pressure)


@pytest.mark.parametrize("name", ["fed_journal_grooves", "fed_journal_lines", "fed_sphere_lines"])
def test_the_reference_cases_at_speed(name):
    reference.check(name, solve(reference.case(name)))


def test_the_limits_of_the_papers_figure():
    reference.check("fed_journal_asymptote", solve(reference.case("fed_journal_asymptote")))
    reference.check("fed_sphere_asymptote", solve(SHIFTED.replace(axial_eccentricity=1e-30)))
    assert closed_forms.two_line_journal(0.3, 1 / 3, 2 * np.pi, 1.0, 0.5).load == approx(JOURNAL_LIMIT, abs=5e-7)
    assert closed_forms.line_sphere(0.3, 0.3, 5.0, EDGE, [-LINE, LINE]).load == approx(SPHERE_LIMIT, abs=5e-7)


def test_annular_grooves_tend_to_the_limit_like_the_root_of_the_speed():
    loads = np.array([journal_load("fed_journal_grooves", number) for number in (10, 100, 1e3, 1e4)])
    assert loads[:3] == approx([0.163, 0.288, 0.319], abs=1e-3)
    shortfall = JOURNAL_LIMIT - loads
    assert np.log10(shortfall[1:-1] / shortfall[2:]) == approx(0.5, abs=0.03)


def test_orifice_lines_level_off_below_the_limit():
    for number in (1e4, 2e4):
        assert 0.05 < 1 - journal_load("fed_journal_lines", number) / JOURNAL_LIMIT < 0.06


@pytest.mark.parametrize(
    ("case", "outputs"),
    [
        (TILTED, ["force_x", "force_y", "moment_x", "moment_y", "inner_flow", "outer_flow", "friction_torque"]),
        (SHIFTED, ["force_x", "axial_load", "inner_flow", "outer_flow", "friction_torque"]),
    ],
    ids=["tilted journal", "shifted sphere"],
)
def test_the_general_limit_is_that_of_the_full_film(case, outputs):
    full = case.replace(method="full", resolution="fine", outputs=[*outputs, "minimum_gap"])
    slow, fast = (solve(at_number(full, number)) for number in (2.5e3, 1e4))
    limit = solve(at_number(case, 1e4))
    for name in outputs[:-1]:
        assert 2 * fast[name] - slow[name] == approx(limit[name], rel=2e-3), name
    for name in ("friction_torque", "minimum_gap"):
        assert fast[name] == approx(limit[name], rel=1e-3), name


def test_lines_flow_backward_when_the_edges_are_above_the_supply():
    limit = closed_forms.line_journal(0.0, 1.2, 3.0, 1.0, [-0.5, 0.5])
    # Each line drains its outer stretch, of length R/2.
    line_squared = 1.2**2 + limit.flow / (4 * np.pi)
    assert limit.flow == approx(-3.0 * np.sqrt(line_squared**2 - 1))


def test_the_general_form_agrees_with_the_algebraic_one():
    groups = np.random.default_rng(0).uniform([0, 0.05, 0, 0.2, 0.01], [0.95, 0.99, 100, 3, 0.95], (200, 5)).T
    algebraic = closed_forms.two_line_journal(*groups)
    general = closed_forms.line_journal(*groups[:4], [-groups[4], groups[4]])
    assert general.load == approx(algebraic.load, rel=1e-8)
    assert general.flow == approx(algebraic.flow, rel=1e-8)
    assert not np.any(general.attitude_angle)


def test_the_closed_forms_are_the_cases_asymptotes():
    case = TILTED.replace(inner_pressure=1e5)
    tilt = {"tilt": case.tilt * case.length / 2 / case.clearance, "tilt_direction": 1.0}
    plain = closed_forms.line_journal(0.3, 1 / 3, flow_number(case), 1.0, [-0.6, 0.0, 0.6], **tilt)
    result = solve(case)
    assert result.load == approx(plain.load * case.diameter * case.length * case.supply_pressure)
    assert result.attitude_angle == approx(plain.attitude_angle)
    assert result.mass_flow == approx(plain.flow / flow_number(case) * case.max_mass_flow)
    plain, result = (
        closed_forms.line_sphere(0.3, 0.3, 5.0, EDGE, [-LINE, LINE], axial_eccentricity=0.3),
        solve(SHIFTED),
    )
    unit = SHIFTED.supply_pressure * (SHIFTED.diameter / 2) ** 2
    assert (result.load, result.axial_load) == approx((plain.load * unit, plain.axial_load * unit))


def test_the_pressure_field_gives_the_force():
    result = solve(TILTED)
    around = np.mean(result.pressure * np.exp(1j * result.grid_angle), axis=1)
    force = -np.pi * TILTED.diameter * np.trapezoid(around, result.grid_position[:, 0])
    assert result.force_x + 1j * result.force_y == approx(force, rel=1e-3)
    assert result.peak_pressure == approx(result.pressure.max(), rel=1e-3)


def test_an_applied_load_finds_the_position_that_carries_it():
    case = SHIFTED.replace(applied_load=200.0, load_angle=1.0, outputs=["eccentricity", "displacement_angle"])
    found = solve(case)
    assert found.displacement_angle == 1.0
    assert solve(SHIFTED.replace(eccentricity=float(found.eccentricity))).load == approx(200.0)
    assert solve(case.replace(applied_load=1e6)).status == jb.Status.overloaded


@pytest.mark.parametrize(
    "case",
    [TILTED.replace(tilt=4e-4), SHIFTED.replace(eccentricity=0.8, axial_eccentricity=0.7)],
    ids=["tilt", "shift"],
)
def test_touching_gives_no_number(case):
    result = solve(case)
    assert result.status == jb.Status.film_collapse
    assert all(np.isnan(value).all() for value in result.outputs.values())


@pytest.mark.parametrize("number", [0, 10, 150, 300, -300, 1e4])
def test_the_limit_warns_where_the_full_load_is_a_tenth_lower(number):
    short = journal_load("fed_journal_grooves", number) < 0.9 * JOURNAL_LIMIT
    limit = solve(at_number(reference.case("fed_journal_asymptote"), number))
    # These bearing numbers need rim speeds at which the film may be turbulent.
    assert int(limit.warnings) & ~int(jb.Caution.turbulent) == short * jb.Caution.asymptote_inexact


def test_the_limit_always_warns_of_orifice_lines():
    lines = reference.case("fed_journal_asymptote").replace(kind="orifice_lines")
    warnings = reference.check("fed_journal_asymptote", solve(lines)).warnings
    assert warnings == jb.Caution.asymptote_inexact | jb.Caution.turbulent
