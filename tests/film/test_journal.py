"""Self-acting journals and spheres, against closed forms and against the SciPy solver of the benchmarks."""

import jax
import numpy as np
import pytest
import yardstick

import jaxbearing as jb

R, C, AMBIENT, VISCOSITY = 0.02, 2e-5, 1e5, 1.8e-5
FORCE = AMBIENT * R**2
OUTPUTS = ["load", "attitude_angle", "stiffness", "force_x", "force_y", "friction_torque", "power_loss"]
JOURNAL = jb.Case(
    jb.Journal(2 * R, 2 * R, C),
    gas=jb.Gas(viscosity=VISCOSITY, ambient_pressure=AMBIENT, rarefaction="first_order", mean_free_path=0.0),
    operation=jb.Operation(bearing_number=5.0, sleeve_speed=0.0, eccentricity=0.0, displacement_angle=0.0),
    outputs=[*OUTPUTS, "minimum_gap", "peak_pressure", "mean_pressure", "pressure", "grid_position", "grid_angle"],
)
PER_NUMBER = AMBIENT * C**2 / (6 * VISCOSITY * R**2)


def solve(**changes):
    return jb.solve(JOURNAL.replace(**changes))


def ausman(number, slenderness):
    """The complex stiffness of a centred journal, from the first-order expansion in the eccentricity."""
    k = np.sqrt(1 + 1j * number)
    return 2 * np.pi * 1j * number / k**2 * (slenderness - np.tanh(k * slenderness) / k) * FORCE / C


@pytest.mark.parametrize("number", [1e-3, 1.0, 30.0, 1000.0])
@pytest.mark.parametrize("slenderness", [0.1, 1.0, 4.0])
def test_centred_journal_has_no_load_and_the_closed_form_stiffness(number, slenderness):
    result, exact = solve(bearing_number=number, length=2 * R * slenderness), ausman(number, slenderness)
    assert result.load == 0
    assert result.stiffness == pytest.approx(abs(exact), rel=2e-4)
    assert result.attitude_angle == pytest.approx(np.angle(exact), abs=2e-4)


def test_a_journal_at_rest_carries_nothing():
    result = solve(bearing_number=0.0, eccentricity=0.9)
    assert result.ok
    assert (result.load, result.stiffness, result.friction_torque) == (0, 0, 0)
    assert result.minimum_gap == pytest.approx(0.1 * C)


def test_load_and_stiffness_meet_finite_volumes():
    for point in [*yardstick.plain_points(4), (0.9, 2.0, 1.0)]:
        coarse, fine = (yardstick.plain([point], cells)[0] for cells in ((96, 24), (192, 48)))
        result = solve(eccentricity=point[0], bearing_number=point[1], length=2 * R * point[2])
        assert [result.load, result.stiffness * C] == pytest.approx((4 * fine - coarse) / 3 * FORCE, rel=2e-3)


def test_it_converges_over_the_whole_range():
    rng = np.random.default_rng(0)
    corners = [(0.95, number, ratio) for number in (0.01, 10.0, 1000.0) for ratio in (0.1, 4.0)]
    drawn = zip(rng.uniform(0, 0.95, 200), 10 ** rng.uniform(-2, 3, 200), 0.1 * 40 ** rng.random(200), strict=True)
    for eccentricity, number, ratio in [*corners, *drawn]:
        result = solve(eccentricity=eccentricity, bearing_number=number, length=2 * R * ratio)
        assert result.ok, (eccentricity, number, ratio)
        assert result.stiffness > 0 and 0 < result.attitude_angle < np.pi / 2


def test_finer_resolutions_converge():
    cases = [JOURNAL.replace(eccentricity=0.85, bearing_number=number) for number in (0.3, 3.0, 30.0, 300.0)]
    standard = np.array([jb.solve(case).load for case in cases])
    coarse, fine = (
        [jb.solve(case.replace(resolution=name), ["load"]).load for case in cases] for name in ("coarse", "fine")
    )
    assert np.abs(standard / fine - 1).max() < np.abs(np.divide(coarse, fine) - 1).max() / 3 < 3e-3


def test_friction_is_petroffs_plus_the_moment_of_the_load():
    speed, eccentricity = 5 * PER_NUMBER, 0.6
    petroff = 2 * np.pi * VISCOSITY * speed * R**3 * 2 * R / C
    result = solve(eccentricity=eccentricity)
    torque = petroff / np.sqrt(1 - eccentricity**2) + eccentricity * C * result.force_y / 2
    assert result.friction_torque == pytest.approx(torque, rel=1e-5)
    assert result.power_loss == pytest.approx(torque * speed, rel=1e-5)
    assert solve(mean_free_path=0.05 * C).friction_torque == pytest.approx(petroff / 1.1, rel=1e-6)


def test_the_force_turns_with_the_displacement_and_mirrors_with_the_speed():
    base, turned = (solve(eccentricity=0.5, displacement_angle=angle) for angle in (0.0, 2.0))
    force = complex(base.force_x, base.force_y)
    assert complex(turned.force_x, turned.force_y) == pytest.approx(force * np.exp(2j))
    backward = solve(eccentricity=0.5, bearing_number=-5.0)
    assert complex(backward.force_x, backward.force_y) == pytest.approx(force.conjugate())
    assert [backward.attitude_angle, backward.friction_torque] == pytest.approx(
        [base.attitude_angle, base.friction_torque]
    )


def test_a_turning_sleeve_drags_gas_as_the_shaft_does():
    shared = solve(eccentricity=0.5, bearing_number=2.0, sleeve_speed=3 * PER_NUMBER)
    assert shared.load == pytest.approx(solve(eccentricity=0.5).load)
    assert solve(eccentricity=0.5, sleeve_speed=-5 * PER_NUMBER).load == pytest.approx(0, abs=1e-9)


def test_slip_lowers_the_bearing_number_that_the_film_feels():
    assert solve(mean_free_path=0.08 * C).stiffness == pytest.approx(abs(ausman(5 / 1.48, 1)), rel=1e-4)


def test_kinetic_flow_follows_the_tabulated_rates():
    case = JOURNAL.replace(rarefaction="kinetic", outputs=["stiffness"])
    for d, rate in [(0.1, 2.0327), (1.0, 1.5386), (5.0, 1.9907), (40.0, 40 / 6 + 1.0162 + 1.0653 / 40 - 2.1354 / 1600)]:
        result = jb.solve(case.replace(mean_free_path=C * np.sqrt(np.pi) / (2 * d)))
        assert result.stiffness == pytest.approx(abs(ausman(5 * d / 6 / rate, 1)), rel=1e-4)


def test_the_field_is_the_closed_form_on_its_grid():
    result, k = solve(eccentricity=1e-4), np.sqrt(1 + 5j)
    wave = 5j / k**2 * (1 - np.cosh(k * result.grid_position / R) / np.cosh(k)) * np.exp(1j * result.grid_angle)
    np.testing.assert_allclose((result.pressure / AMBIENT - 1) / 1e-4, wave.real, atol=2e-3)
    assert (result.peak_pressure / AMBIENT - 1) / 1e-4 == pytest.approx(np.abs(wave).max(), rel=2e-3)


def test_a_whole_sphere_has_the_stiffness_of_its_first_harmonic():
    sphere = JOURNAL.replace(shape="sphere", length=None, outer_latitude=np.radians(89), outputs=OUTPUTS[:3])
    result, exact = jb.solve(sphere.replace(resolution="fine")), 4 * np.pi / 3 * 5j / (2 + 5j) * FORCE / C
    assert result.stiffness == pytest.approx(abs(exact), rel=1e-3)
    assert result.attitude_angle == pytest.approx(np.angle(exact), abs=1e-3)


def test_single_precision_keeps_four_digits():
    case = JOURNAL.replace(eccentricity=0.6, outputs=["load", "stiffness"])
    with jax.enable_x64(False):
        single = jb.solve(case)
    assert single.load.dtype == np.float32
    assert float(single.stiffness) == pytest.approx(solve(eccentricity=0.6).stiffness, rel=1e-4)
