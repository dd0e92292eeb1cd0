"""Foils, against their limits, differences, and the roots of their own impedance."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
import reference
from parts.contract import jit

import jaxbearing as jb
from jaxbearing.fem.polynomials import gauss
from jaxbearing.fem.positive_part import positive_part
from jaxbearing.files import case_from_document, document_from_case
from jaxbearing.film.dynamics import Channel
from jaxbearing.models.finite.evaluation import rotor_of

solve = jit(jb.solve)
FOIL = reference.case("foil_uniform")
THRUST = {"shape": "annulus", "diameter": 0.08, "inner_diameter": 0.04, "clearance": 1e-5, "speed": 2500.0}
THRUST |= {"foil_stiffness": 6e9, "sector_count": 6, "sector_arc": 0.9, "ramp_height": 3e-5, "ramp_extent": 0.4}


def test_the_cut_is_accurate_and_smooth_as_its_zero_crosses_the_points():
    (points, weights), count = gauss(7), 8
    x = (np.arange(count)[:, None] + points[None]) / count

    def integral(zero):
        return jnp.sum(positive_part(jnp.asarray(x - zero)[..., None])[..., 0] * weights[None]) / count

    zeros = np.linspace(0.3, 0.6, 301)
    np.testing.assert_allclose(jax.vmap(integral)(zeros), (1 - zeros) ** 2 / 2, atol=1e-7)
    np.testing.assert_allclose(jax.vmap(jax.grad(integral))(zeros), zeros - 1, atol=1e-5)
    np.testing.assert_allclose(jax.vmap(jax.grad(jax.grad(integral)))(zeros), 1, atol=3e-3)


def test_a_very_stiff_foil_has_the_film_of_a_rigid_arc():
    outputs = ["peak_pressure", "minimum_gap", "friction_torque", "arc_flow", "inner_flow", "outer_flow"]
    shared = {"shape": "journal", "diameter": 0.04, "length": 0.03, "clearance": 2e-5, "speed": 3e3}
    shared |= {"eccentricity": 0.6, "displacement_angle": -1.0}
    foil = solve(jb.Case.from_values(shared | {"foil_stiffness": 1e19, "weld_angle": 1.0}, outputs))
    arc = {"pad_count": 1, "pad_arc": 2 * np.pi, "pivot_angle": 1.0 + np.pi, "pivot": "fixed"}
    rigid = solve(jb.Case.from_values(shared | arc, outputs))
    for name in outputs:
        assert foil[name] == pytest.approx(float(rigid[name]), rel=2e-3), name
    assert foil.minimum_gap == pytest.approx(8e-6, rel=1e-4)
    # On the weld the gas is at ambient pressure, and all that enters there leaves by the sides.
    assert foil.arc_flow == pytest.approx(-2 * float(foil.outer_flow)) and foil.arc_flow != 0


def test_the_capacity_is_the_load_that_leaves_the_stated_gap_far_beyond_the_clearance():
    case = FOIL.replace(capacity_gap=3e-6, outputs=["load_capacity", "minimum_gap", "eccentricity"])
    heavy = solve(case.replace(applied_load=float(solve(case).load_capacity)))
    assert heavy.minimum_gap == pytest.approx(3e-6, rel=1e-6) and heavy.eccentricity > 2


def test_the_gradient_of_a_coefficient_matches_differences():
    case = FOIL.replace(resolution="coarse", outputs=["kyy", "minimum_gap"])

    def values(t):
        result = jb.solve(case.replace(applied_load=60 + 20 * t, foil_stiffness=4.7e9 + 1e9 * t, weld_angle=1.5 + t))
        return jnp.stack([result.kyy, result.minimum_gap])

    both = jit(lambda t: jax.jvp(values, (t,), (1.0,)))
    np.testing.assert_allclose(both(0.0)[1], (both(1e-4)[0] - both(-1e-4)[0]) / 2e-4, rtol=1e-4)


def test_structural_damping_steadies_the_mode_that_is_a_root_of_the_impedance():
    def root(case):
        rotor = rotor_of(case).settled()[0]
        film = rotor.film(moving=True)
        x, time = film.steady(), film.setting.time_unit
        growth = rotor.modes(film, x, ("radial",))[0][0]
        return growth, time, Channel(film, x, "xy").impedance(growth).impedance, film.setting.force_unit

    run, margins = jit(root), []
    for loss in (0.0, 0.3):
        case = FOIL.replace(resolution="coarse", rotor_mass=6.0, loss_factor=loss)
        growth, time, impedance, force = jax.device_get(run(case))
        inertia = 6.0 * (growth / time) ** 2
        assert growth.imag > 0
        assert np.abs(np.linalg.eigvals(impedance * force / case.clearance) + inertia).min() < 1e-4 * abs(inertia)
        margins.append(-growth.real / time)
    assert margins[1] > margins[0] + 10


def test_a_slow_narrow_thrust_foil_carries_the_load_of_the_short_slider():
    values = THRUST | {"inner_diameter": 0.0798, "foil_stiffness": 1e18, "speed": 10.0, "viscosity": 2e-5}
    result = solve(jb.Case.from_values(values | {"resolution": "fine"}, ["load"]))
    # p = 3μU h′ (y² − B²/4)/h³ on each ramp.
    expected = 6 * 2e-5 * 10 * 0.03995 * 1e-4**3 / 4 * (1 / 1e-5**2 - 1 / 4e-5**2)
    assert result.load == pytest.approx(expected, rel=0.02)


def test_bumps_give_the_stiffness_of_a_free_arch():
    foil = jb.Foil(bump_pitch=4.572e-3, bump_half_length=1.778e-3, bump_thickness=1.016e-4, bump_modulus=214e9)
    assert foil.stiffness() == pytest.approx(4.8e9, rel=2e-3)


def test_only_a_foil_or_pads_let_the_shaft_pass_the_clearance():
    beyond = FOIL.replace(eccentricity=2.5, displacement_angle=-1.5, outputs=["load", "minimum_gap"])
    assert case_from_document(document_from_case(beyond)).eccentricity == 2.5
    assert 0 < solve(beyond).minimum_gap < 0.2 * FOIL.clearance
    assert solve(beyond.replace(displacement_angle=1.5)).status == jb.Status.film_collapse  # on the weld
    with pytest.raises(jb.CaseError, match=r"eccentricity = 2.5 is out of range. Give a value from 0 to 0.99"):
        jb.Case(jb.Journal(0.04, 0.04, 1e-5), operation=jb.Operation(eccentricity=2.5))


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"foil_stiffness": None}, "foil_stiffness"),
        ({"bump_pitch": 4e-3}, "bump_half_length"),
        ({"sector_count": 6}, "sector_count"),
        ({"inner_pressure": 2e5}, "inner_pressure"),
        ({"sleeve_speed": 10.0}, "sleeve_speed"),
        ({"capacity_gap": 1e-4}, "capacity_gap"),
        ({"pad_count": 3, "pad_arc": 1.0}, "foil_stiffness"),
    ],
)
def test_what_is_not_offered_is_refused_by_name(changes, key):
    with pytest.raises(jb.CaseError) as error:
        FOIL.replace(**changes)
    assert error.value.key == key
