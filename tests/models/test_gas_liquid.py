"""The long journal with a layer of gas and a layer of liquid."""

import json

import numpy as np
import pytest
import reference
import tomli_w
from models import collocation, papers
from models.quick import approx, solve
from typer.testing import CliRunner

import jaxbearing as jb
from jaxbearing import closed_forms
from jaxbearing.models.gas_liquid.layers import Layers
from jaxbearing_app.cli import app

# The keys and outputs of examples/paper_gas_liquid.py, so that one compilation serves both.
FULL = reference.case("gas_liquid").replace(
    sleeve_speed=0.0, polytropic_exponent=1.0, temperature=None, gas_constant=None, method=None
)
FULL = FULL.replace(outputs=FULL.offered_outputs)
SERIES = FULL.replace(method="series")
RADIUS, CLEARANCE, AMBIENT = FULL.diameter / 2, FULL.clearance, FULL.ambient_pressure
BOTH = pytest.mark.parametrize("case", [FULL, SERIES], ids=["full", "series"])

# Shaft's speed, sleeve's speed, gas fraction, liquid's viscosity and polytropic exponent.
POINTS = [
    (260.0, 0.0, 0.8, 1e-3, 1.0),
    (0.0, 3000.0, 0.4, 1e-3, 1.4),
    (4000.0, 6000.0, 0.2, 1e-4, 1.2),
    (-1000.0, 4000.0, 0.7, 2e-2, 1.0),
    (9000.0, 0.0, 0.3, 100.0, 1.67),
]


def at(case, point, eccentricity):
    names = ("speed", "sleeve_speed", "gas_fraction", "liquid_viscosity", "polytropic_exponent")
    return case.replace(eccentricity=eccentricity, **dict(zip(names, point, strict=True)))


def groups_of(case):
    """γ₁, γ₂, Ω₁ and k."""
    total = case.speed + case.sleeve_speed
    per_viscosity = 6 * total * RADIUS**2 / (case.ambient_pressure * CLEARANCE**2)
    return per_viscosity * case.viscosity, per_viscosity * case.liquid_viscosity, case.speed / total, case.gas_fraction


def test_the_reference_cases():
    reference.check("gas_liquid", solve(FULL))
    reference.check("gas_liquid_series", solve(SERIES))


@pytest.mark.parametrize("point", POINTS)
def test_the_full_film_agrees_with_collocation(point):
    case = at(FULL, point, 0.2)
    result, (gas_number, _, shaft, _) = solve(case), groups_of(case)
    p, z, speed = collocation.gas_liquid(0.2, *groups_of(case), case.polytropic_exponent)
    assert result.warnings == (jb.Caution.turbulent if point in POINTS[2:4] else 0)
    assert (result.load / (AMBIENT * RADIUS), result.attitude_angle) == approx(collocation.force(p), rel=1e-7)
    assert collocation.from_widest(result.pressure[0]) == approx(AMBIENT * p, rel=1e-6)
    assert collocation.from_widest(result.gas_thickness) == approx(CLEARANCE * z, rel=1e-5)
    assert collocation.from_widest(result.interface_speed) / (RADIUS * sum(point[:2])) == approx(speed, abs=1e-6)
    shear = gas_number * (shaft - speed) / (6 * z) + collocation.slope(p) * z / 2
    torque = np.sign(point[0] - point[1]) * 2 * np.pi * AMBIENT * CLEARANCE * RADIUS * shear.mean()
    assert result.friction_torque == approx(torque, rel=1e-7)
    assert result.peak_pressure == approx(AMBIENT * p.max(), rel=1e-4)
    assert result.minimum_gas_thickness == approx(CLEARANCE * z.min(), rel=1e-3)


@pytest.mark.parametrize("point", POINTS[:4])
def test_the_velocity_profiles_carry_constant_flows_and_the_torques(point):
    case = at(FULL, point, 0.2)
    result = solve(case)
    height, velocity = np.asarray(result.grid_height), np.asarray(result.velocity)
    assert velocity[0] == approx(case.speed * RADIUS)
    assert velocity[-1] == approx(case.sleeve_speed * RADIUS)
    (gas_flow, on_shaft, below), (liquid_flow, above, on_sleeve) = (
        _parabola(height[rows], velocity[rows]) for rows in (slice(0, 17, 8), slice(16, 33, 8))
    )
    mass_flow = gas_flow * np.asarray(result.pressure[0]) ** (1 / case.polytropic_exponent)
    assert mass_flow == approx(mass_flow.mean(), rel=1e-5)
    assert liquid_flow == approx(liquid_flow.mean(), rel=1e-4)
    assert case.viscosity * below == approx(case.liquid_viscosity * above, rel=1e-6)
    lever = -np.sign(point[0] - point[1]) * 2 * np.pi * RADIUS**2
    assert result.friction_torque == approx(lever * case.viscosity * on_shaft.mean(), rel=1e-5)
    assert result.sleeve_torque == approx(lever * case.liquid_viscosity * on_sleeve.mean(), rel=1e-5)


def _parabola(height, speed):
    """The flow of a layer, and its slope on each side, from its speed at the sides and in the middle."""
    thickness, (low, middle, high) = height[2] - height[0], speed
    slopes = (4 * middle - 3 * low - high) / thickness, (3 * high + low - 4 * middle) / thickness
    return thickness * (low + 4 * middle + high) / 6, *slopes


@pytest.mark.parametrize("point", POINTS)
def test_the_series_meets_the_full_film_at_the_first_order(point):
    pairs = [[solve(at(case, point, e)) for case in (SERIES, FULL)] for e in (0.02, 0.01)]
    orders = dict.fromkeys(("pressure", "gas_thickness", "velocity", "friction_torque", "sleeve_torque"), 2)
    for name, order in (orders | {"load": 3}).items():
        coarse, fine = (np.abs(series[name] - full[name]).max() for series, full in pairs)
        assert np.log2(coarse / fine) == approx(order, abs=0.1), name


@pytest.mark.parametrize("point", POINTS)
def test_the_series_is_the_papers_with_its_misprint_mended(point):
    gas_number, liquid_number, shaft, k = groups = groups_of(at(SERIES, point, 0.1))
    load, pressure, thickness, speed = papers.gas_liquid(0.1, *groups, collocation.X)
    arguments, sleeve = (0.1, gas_number * shaft, k, liquid_number / gas_number), gas_number * (1 - shaft)
    profile = closed_forms.gas_liquid_profile(collocation.X - np.pi, *arguments, sleeve_number=sleeve)
    assert closed_forms.gas_liquid(*arguments, sleeve_number=sleeve).load == approx(load)
    assert profile.pressure == approx(pressure)
    assert profile.gas_thickness == approx(thickness)
    assert profile.interface_speed * (abs(shaft) + abs(1 - shaft)) == approx(speed)


@pytest.mark.parametrize(
    ("viscosity", "ratios"), [(100.0, [3.045, 1.600, 1.202, 1.010]), (1e-3, [2.843, 1.571, 1.196, 1.010])]
)
def test_the_load_ratios_of_the_papers_rig(viscosity, ratios):
    rig = SERIES.replace(liquid_viscosity=viscosity, ambient_pressure=101325.0)
    assert [solve(rig.replace(gas_fraction=k)).load_ratio for k in (0.2, 0.5, 0.8, 0.99)] == approx(ratios, abs=5e-4)


def test_the_closed_form_is_the_cases_series():
    case = at(SERIES, POINTS[2], 0.2)
    result, (gas_number, liquid_number, shaft, k) = solve(case), groups_of(case)
    others = {"sleeve_number": gas_number * (1 - shaft), "polytropic_exponent": case.polytropic_exponent}
    plain = closed_forms.gas_liquid(0.2, gas_number * shaft, k, liquid_number / gas_number, **others)
    units = (2 * AMBIENT * RADIUS, 1, 1, AMBIENT * CLEARANCE * RADIUS, CLEARANCE, CLEARANCE, 1)
    plain = plain._replace(warnings=plain.warnings | int(jb.Caution.turbulent))  # the groups hold no density
    for name, value, unit in zip(plain._fields, plain, units, strict=True):
        assert result[name] == approx(value * unit), name


def test_gas_alone_is_a_sealed_journal():
    dry = FULL.replace(gas_fraction=1.0, speed=2e4)
    number, result = dry.bearing_number, solve(dry)
    expected = collocation.force(collocation.thermal(0.3, number, closure="sealed"))
    assert (result.load / (AMBIENT * RADIUS), result.attitude_angle) == approx(expected, rel=1e-8)
    assert (result.load_ratio, result.minimum_liquid_thickness) == (1, 0)
    series = solve(dry.replace(method="series"))
    assert series.load_coefficient == approx(np.pi * 0.3 * number / (2 * np.sqrt(1 + number**2)))


def test_liquid_alone_is_sommerfelds_and_warns_of_cavitation():
    wet = FULL.replace(gas_fraction=0.0)
    result, number = solve(wet), groups_of(wet)[1]
    assert result.load_coefficient == approx(number * np.pi * 0.3 / (2.09 * np.sqrt(0.91)), rel=1e-8)
    assert result.attitude_angle == approx(np.pi / 2)
    assert result.warnings == jb.Caution.turbulent  # water alone is past Taylor's limit in this rig
    for case in (FULL, SERIES):
        assert solve(case.replace(gas_fraction=0.0, liquid_viscosity=0.1)).warnings == jb.Caution.cavitation


@BOTH
@pytest.mark.parametrize(("end", "near"), [(0.0, 1e-9), (1.0, 1 - 1e-9)])
def test_each_end_of_the_gas_fraction_is_the_limit_of_its_neighbours(case, end, near):
    there, close = (solve(case.replace(gas_fraction=k)) for k in (end, near))
    for name in ("load", "attitude_angle", "stiffness", "friction_torque", "sleeve_torque", "load_ratio"):
        assert there[name] == approx(close[name], rel=1e-5), name


@BOTH
def test_reversing_both_members_mirrors_the_film(case):
    forward, back = (solve(case.replace(speed=way * 300.0, sleeve_speed=way * 700.0)) for way in (1, -1))
    for name in ("load", "attitude_angle", "force_x", "friction_torque", "power_loss", "minimum_gas_thickness"):
        assert back[name] == approx(forward[name]), name
    assert back.force_y == approx(-forward.force_y)


def test_a_centred_or_resting_film_is_answered():
    centred, series = (solve(case.replace(eccentricity=0.0)) for case in (FULL, SERIES))
    assert centred.load == 0
    for name in ("stiffness", "attitude_angle", "friction_torque", "load_ratio", "minimum_gas_thickness"):
        assert centred[name] == approx(series[name], rel=1e-7), name
    assert solve(FULL.replace(speed=0.0)).load == 0


@pytest.mark.parametrize(("k", "holds", "collapses"), [(0.8, 0.4, 0.5), (0.5, 0.6, 0.7), (0.999, 0.3, 0.4)])
def test_the_liquid_pinches_off_and_the_series_warns_there(k, holds, collapses):
    assert solve(FULL.replace(gas_fraction=k, eccentricity=holds)).minimum_liquid_thickness > 0
    for eccentricity in (collapses, 0.95):
        result = solve(FULL.replace(gas_fraction=k, eccentricity=eccentricity))
        assert result.status == jb.Status.film_collapse
        assert all(np.isnan(value).all() for value in result.outputs.values())
        assert solve(SERIES.replace(gas_fraction=k, eccentricity=eccentricity)).warnings == jb.Caution.series_diverges


def of_groups(case, shaft, sleeve, k, gas_over_liquid, exponent, eccentricity):
    """The rig with these two bearing numbers and this ratio of the viscosities."""
    per_number = FULL.speed / FULL.bearing_number
    point = (shaft * per_number, sleeve * per_number, k, FULL.viscosity / gas_over_liquid, exponent)
    return at(case, point, eccentricity)


def test_ripples_move_at_the_slope_of_the_liquids_flow():
    shaft, sleeve, k, ratio, gradient = np.random.default_rng(0).uniform([-1, -1, 0.1, 0.01, -3], 0.9, (20, 5)).T
    layers = Layers(1.0, shaft, sleeve, k, ratio, 1.0)

    def flows(w, gradient):
        z = 1 - w
        speed = (shaft / z + sleeve / (ratio * w) - 3 * gradient) / (1 / z + 1 / (ratio * w))
        liquid = w * (speed + sleeve) - ratio * gradient * w**3
        return liquid, liquid + z * (speed + shaft) - gradient * z**3

    whole, w = flows(1 - k, gradient)[1], 1 - k + 1e-20j
    still, leak = flows(w, 0)[1], flows(w, 0)[1] - flows(w, 1)[1]
    assert np.array(layers.whole_flow(1.0, 1.0)) == approx([still.real, leak.real])
    assert np.array(layers.wave_speed(1.0, 1.0, gradient)) == approx(flows(w, (still - whole) / leak)[0].imag * 1e20)


@pytest.mark.parametrize(
    ("groups", "holds", "ended"),
    [
        ((-0.1969, -0.0361, 0.0908, 4e-4, 1.2244), 0.19, np.arange(0.22, 0.42, 0.025)),
        ((0.1598, 0.2003, 0.1756, 5.5e-3, 1.4549), 0.24, np.arange(0.27, 0.34, 0.01)),
        ((2.8645, 1.8363, 0.1255, 5e-3, 1.1569), 0.3, [0.62]),
    ],
)
def test_a_film_with_a_jump_between_two_points_is_a_collapse(groups, holds, ended):
    """Central differences on 600 points, followed from the centre, lose these films at 0.202, 0.251 and 0.37."""
    assert solve(of_groups(FULL, *groups, holds)).status == jb.Status.ok
    assert {int(solve(of_groups(FULL, *groups, e)).status) for e in ended} == {jb.Status.film_collapse}


def test_any_film_holds_or_collapses_and_the_series_warns_before_it_does():
    random, silent = np.random.default_rng(3), 0
    for _ in range(60):
        shaft = 10 ** random.uniform(-2, 1)
        sleeve = -shaft * 10 ** random.uniform(-3, 0)  # slowly against the shaft, where jumps come earliest
        groups = (shaft, sleeve, random.uniform(0.05, 0.95), 10 ** random.uniform(-4, -1), 1.2, random.uniform(0, 0.4))
        status = solve(of_groups(FULL, *groups)).status
        assert status in (jb.Status.ok, jb.Status.film_collapse)
        if not solve(of_groups(SERIES, *groups)).warnings:
            silent += 1
            assert status == jb.Status.ok, groups
    assert silent > 10


def test_a_load_beyond_the_collapse_is_reported_as_one():
    case = FULL.replace(applied_load=127.7146, outputs=["eccentricity"])
    assert solve(case).eccentricity == approx(0.3, rel=1e-4)
    assert solve(case.replace(applied_load=300.0)).status == jb.Status.film_collapse


def test_a_collapse_ends_the_command_with_1_and_no_number(tmp_path, monkeypatch):
    monkeypatch.setattr("jaxbearing_app.one_point.solve_once", solve)
    tables = {}
    for name, value in FULL.replace(eccentricity=0.5).values.items():
        tables.setdefault(jb.PARAMETERS[name].table, {})[name] = value
    path = tmp_path / "collapse.toml"
    path.write_text(tomli_w.dumps({"outputs": list(FULL.outputs)} | tables))
    done = CliRunner().invoke(app, ["solve", str(path), "--json"])
    printed = json.loads(done.stdout)
    assert (done.exit_code, printed["status"]) == (1, "film_collapse")
    assert printed.get("load") is None


@pytest.mark.parametrize("case", [FULL, SERIES], ids=["full", "series"])
@pytest.mark.parametrize("fraction", [0.0, 0.01, 1.0])
def test_turbulence_in_either_layer_is_warned_of(case, fraction):
    gas, liquid, radius = fraction * case.clearance, (1 - fraction) * case.clearance, case.diameter / 2
    stress = radius / (gas / case.viscosity + liquid / case.liquid_viscosity)  # at 1 rad/s
    density = case.ambient_pressure / (case.gas_constant * case.temperature)
    depth, density, viscosity = (
        (gas, density, case.viscosity) if fraction == 1 else (liquid, 1e3, case.liquid_viscosity)
    )
    onset = min(1000, 41.2 * np.sqrt(radius / depth)) / (density * stress * depth**2 / viscosity**2)
    for share in (0.98, 1.02):
        result = solve(case.replace(gas_fraction=fraction, eccentricity=1e-4, speed=share * onset))
        assert bool(result.warnings & int(jb.Caution.turbulent)) == (share > 1)
