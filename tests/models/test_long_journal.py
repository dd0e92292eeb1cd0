"""The long gas journal, isothermal and with inertia and heat."""

import jax
import numpy as np
import pytest
import reference
from models import collocation
from models.quick import approx, solve

import jaxbearing as jb
from jaxbearing import closed_forms

JOURNAL = jb.Case(
    jb.LongJournal(diameter=0.07, clearance=30e-6),
    operation=jb.Operation(bearing_number=2.0, sleeve_speed=0.0, eccentricity=0.5, displacement_angle=0.0),
)
JOURNAL = JOURNAL.replace(outputs=JOURNAL.offered_outputs)
HOT = reference.case("thermal_journal").replace(outputs=["load", "attitude_angle", "pressure"])
RADIUS, AMBIENT = JOURNAL.diameter / 2, JOURNAL.ambient_pressure

# Fedechev's example: Λ_H, Re, α and X.
PAPER = (1.6732177, 3.47831e-2, 3.32563e-3, 3.0)


def pressure_of(case):
    return collocation.from_widest(solve(case).pressure[0]) / case.ambient_pressure


def series(eccentricity, pumping, inertia, closure, order):
    angle = collocation.X - np.pi
    return closed_forms.long_journal_pressure(angle, eccentricity, pumping, inertia, closure=closure, order=order)


def groups_of(case):
    speed, energy = case.speed * case.diameter / 2, case.gas_constant * case.temperature
    reynolds = case.ambient_pressure / energy * case.speed * case.clearance**2 / case.viscosity
    dissipation = (1 - 1 / case.heat_capacity_ratio) * case.prandtl_number * speed**2 / energy
    ratio = case.sleeve_temperature / case.temperature
    return tuple(map(float, closed_forms.thermal_groups(case.bearing_number / 6, reynolds, dissipation, ratio)))


@pytest.mark.parametrize("closure", ["open_ends", "sealed", "unit_mean"])
def test_each_closure_agrees_with_collocation(closure):
    case = JOURNAL if closure == "open_ends" else JOURNAL.replace(closure=closure, outputs=["load", "pressure"])
    for eccentricity, exponent in np.random.default_rng(0).uniform([0, -2], [0.8, 3], (6, 2)):
        point = case.replace(eccentricity=eccentricity, bearing_number=10**exponent)
        expected = collocation.thermal(eccentricity, 10**exponent, closure=closure)
        assert pressure_of(point) == approx(expected, rel=1e-5)
        assert solve(point).load == approx(collocation.force(expected)[0] * AMBIENT * RADIUS, rel=1e-8)


@pytest.mark.parametrize("e", [1e-3, 0.5, 0.95])
def test_a_slow_film_is_sommerfelds(e):
    case = JOURNAL.replace(bearing_number=1e-7, eccentricity=e)
    result, root = solve(case), np.sqrt(1 - e**2)
    assert result.load_coefficient == approx(1e-7 * np.pi * e / ((2 + e**2) * root), rel=1e-6)
    assert result.attitude_angle == approx(np.pi / 2, abs=1e-5)
    petroff = 2 * np.pi * case.viscosity * case.speed * RADIUS**3 / case.clearance
    assert result.friction_torque == approx(petroff * 2 * (1 + 2 * e**2) / ((2 + e**2) * root), rel=1e-6)
    assert result.sleeve_torque == approx(petroff * 2 * root / (2 + e**2), rel=1e-6)
    assert result.power_loss == approx(result.friction_torque * case.speed)


@pytest.mark.parametrize("e", [0.1, 0.9])
def test_a_fast_film_keeps_pressure_times_gap(e):
    result, level = solve(JOURNAL.replace(bearing_number=1e6, eccentricity=e)), np.sqrt(1 + 1.5 * e**2)
    assert result.load_coefficient == approx(np.pi * level / e * (1 / np.sqrt(1 - e**2) - 1), rel=1e-6)
    assert result.peak_pressure == approx(AMBIENT * level / (1 - e), rel=1e-6)


def test_a_centred_shaft_has_the_one_sided_stiffness_and_attitude():
    result = solve(JOURNAL.replace(eccentricity=0.0))
    assert result.load == 0
    assert result.stiffness_coefficient == approx(np.pi / np.sqrt(5), rel=1e-8)
    assert result.attitude_angle == approx(np.arctan(1 / 2), rel=1e-8)


def test_a_shaft_at_rest_carries_nothing():
    result = solve(JOURNAL.replace(bearing_number=0.0))
    assert (result.load, result.stiffness, result.friction_torque) == (0, 0, 0)
    assert result.pressure == approx(AMBIENT)


def test_stiffness_is_the_slope_of_the_load():
    low, high = (solve(JOURNAL.replace(eccentricity=e)).load for e in (0.5 - 1e-5, 0.5 + 1e-5))
    assert solve(JOURNAL).stiffness == approx((high - low) / (2e-5 * JOURNAL.clearance), rel=1e-7)


@pytest.mark.parametrize(("shaft", "sleeve"), [(1, 0), (-1, 0), (0, 1), (3, -2), (1, -2)])
def test_the_force_is_the_integral_of_the_pressure_whichever_member_turns(shaft, sleeve):
    plain = solve(JOURNAL)
    case = JOURNAL.replace(bearing_number=2.0 * shaft, sleeve_speed=sleeve * JOURNAL.speed, displacement_angle=2.0)
    result = solve(case)
    assert (result.load, result.attitude_angle) == approx((plain.load, plain.attitude_angle))
    force = -2 * np.pi * RADIUS * np.mean(result.pressure * np.exp(1j * result.grid_angle))
    assert result.force_x + 1j * result.force_y == approx(complex(force), rel=1e-6)
    assert np.angle(-force / np.exp(2j)) == approx(-(shaft + sleeve) * plain.attitude_angle, abs=1e-6)


def test_an_applied_load_finds_the_position_that_carries_it():
    case = JOURNAL.replace(applied_load=3000.0, load_angle=-1.0, outputs=["eccentricity", "displacement_angle"])
    carried = solve(JOURNAL.replace(**{name: float(value) for name, value in solve(case).outputs.items()}))
    assert (carried.force_x, carried.force_y) == approx((-3000 * np.cos(1), 3000 * np.sin(1)), rel=1e-8)
    heavy = solve(case.replace(applied_load=1e7))
    assert heavy.status == jb.Status.overloaded
    assert np.isnan(heavy.eccentricity)


def test_the_thermal_reference_case():
    reference.check("thermal_journal", solve(HOT))


@pytest.mark.parametrize(("speed", "sleeve_temperature"), [(30.0, 200.0), (1700.0, 880.0), (8000.0, 400.0)])
def test_the_thermal_film_agrees_with_collocation(speed, sleeve_temperature):
    case = HOT.replace(speed=speed, sleeve_temperature=sleeve_temperature, eccentricity=0.6)
    expected = collocation.thermal(0.6, *groups_of(case), "unit_mean")
    assert pressure_of(case) == approx(expected, rel=1e-5)
    assert pressure_of(case.replace(speed=-speed))[-np.arange(collocation.COUNT)] == approx(expected, rel=1e-5)


def test_heating_beyond_the_equations_range_is_invalid():
    result = solve(HOT.replace(speed=1e5))
    assert result.status == jb.Status.invalid
    assert np.isnan(result.pressure).all()


def test_the_papers_groups_and_coefficients():
    pumping, inertia = closed_forms.thermal_groups(*PAPER)
    assert (pumping / 6, inertia) == approx((5.48519949, 1.01621959), abs=5e-9)
    gap, x = 1 + 0.2 * np.cos(collocation.X), collocation.X
    first, second = ((series(0.2, pumping, inertia, "unit_mean", order) * gap) ** 2 for order in (1, 2))
    assert (first - 1) / 0.2 == approx(0.06071171 * np.sin(x) + 0.00187463 * np.cos(x), abs=1e-8)
    assert (second - first) / 0.04 == approx(0.0001404 * np.sin(2 * x) - 0.00135903 * np.cos(2 * x), abs=1e-8)


def test_the_papers_pressure_and_how_far_each_order_misses_it():
    groups = tuple(map(float, closed_forms.thermal_groups(*PAPER)))
    exact = collocation.thermal(0.2, *groups, "unit_mean")
    misses = [np.abs(series(0.2, *groups, "unit_mean", order) - exact).max() for order in (1, 2, 3)]
    assert [f"{miss:.1e}" for miss in misses] == ["3.4e-05", "4.0e-07", "3.4e-09"]
    angles = np.linspace(-np.pi, np.pi, 65 * 200, endpoint=False)
    dense = np.asarray(closed_forms.long_journal_pressure(angles, 0.2, *groups, closure="unit_mean"))
    assert (dense.min(), dense.max()) == approx((0.8333746, 1.2498237), abs=1e-7)
    # The reference solver's range, which it read off 65 points.
    assert (dense[::200].min(), dense[::200].max()) == approx((0.8334669, 1.2497335), abs=5e-8)


@pytest.mark.parametrize("closure", ["open_ends", "sealed", "unit_mean"])
@pytest.mark.parametrize("order", [1, 2, 3])
def test_each_series_meets_the_equation_at_its_order(order, closure):
    misses = [
        np.abs(series(e, 1.5, 1.2, closure, order) - collocation.thermal(e, 1.5, 1.2, closure)).max()
        for e in (0.02, 0.01)
    ]
    assert np.log2(misses[0] / misses[1]) == approx(order + 1, abs=0.05)


def test_the_series_of_a_case_meets_its_full_model_at_the_third_order():
    points = [HOT.replace(speed=100.0, eccentricity=e) for e in (0.04, 0.02)]
    misses = [np.abs(pressure_of(point.replace(method="series")) - pressure_of(point)).max() for point in points]
    assert np.log2(misses[0] / misses[1]) == approx(4, abs=0.15)
    result = solve(points[0].replace(method="series"))
    plain = closed_forms.long_journal(0.04, *groups_of(points[0]), closure="unit_mean")
    assert result.load == approx(plain.load * HOT.diameter * HOT.ambient_pressure, rel=1e-12)
    assert result.attitude_angle == approx(plain.attitude_angle, rel=1e-12)


@pytest.mark.parametrize("order", [1, 2, 3])
def test_a_series_that_gives_no_warning_is_near_the_full_load(order):
    eccentricities, exponents = np.random.default_rng(1).uniform([0, -1], [0.9, 2], (100, 2)).T
    near = jax.device_get(closed_forms.long_journal(eccentricities, 10**exponents, order=order))
    full = [
        solve(JOURNAL.replace(eccentricity=e, bearing_number=10**exponent)).load_coefficient
        for e, exponent in zip(eccentricities, exponents, strict=True)
    ]
    quiet = near.warnings == 0
    assert 20 < quiet.sum() < 100
    assert near.load[quiet] == approx(np.array(full)[quiet], rel=0.15)


@pytest.mark.parametrize("eccentricity", [0.2, 0.9, 0.98])
def test_the_force_and_the_peak_of_the_series_are_its_pressures(eccentricity):
    case = JOURNAL.replace(method="series", eccentricity=eccentricity, bearing_number=10.0)
    result, angles = solve(case), np.linspace(-np.pi, np.pi, 13000, endpoint=False)
    pressure = AMBIENT * np.asarray(closed_forms.long_journal_pressure(angles, eccentricity, 10.0))
    force = -2 * np.pi * RADIUS * np.mean(pressure * np.exp(1j * angles))
    assert result.force_x + 1j * result.force_y == approx(force, rel=1e-6)
    assert result.peak_pressure == approx(pressure.max(), rel=1e-4)


@pytest.mark.parametrize("method", ["full", "series"])
@pytest.mark.parametrize("clearance", [5e-4 * RADIUS, 1e-2 * RADIUS], ids=["reynolds", "taylor"])
def test_turbulence_is_warned_of_from_its_limit_on(method, clearance):
    case = JOURNAL.replace(method=method, clearance=clearance, eccentricity=0.0)
    density = AMBIENT / (case.gas_constant * case.temperature)
    speed = min(1000, 41.2 * np.sqrt(RADIUS / clearance)) * case.viscosity / (density * RADIUS * clearance)
    for share in (0.99, 1.01):
        result = solve(case.replace(bearing_number=case.bearing_number / case.speed * share * speed))
        assert result.warnings == (jb.Caution.turbulent if share > 1 else 0)
