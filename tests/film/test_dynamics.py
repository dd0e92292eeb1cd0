"""Coefficients and stability, against closed forms and against each other."""

import numpy as np
import pytest
import reference
from scipy import special

import jaxbearing as jb

JOURNAL = reference.case("plain_journal")
MATRICES = ["stiffness_matrix", "damping_matrix"]


def test_a_centred_journal_has_the_closed_form_impedance_in_translation_and_tilt():
    case = JOURNAL.replace(eccentricity=0.0, whirl_ratio=0.3, outputs=MATRICES)
    radius, half, result = case.diameter / 2, case.length / case.diameter, jb.solve(case)
    impedance = result.stiffness_matrix + 1j * case.whirl_frequency * result.damping_matrix
    for sense in (1, -1):
        drift = 1j * case.bearing_number * (2 * 0.3 - sense)
        k, unit = np.sqrt(1 + drift), 2 * np.pi * case.ambient_pressure * radius**2 / case.clearance
        shift = unit * drift / k**2 * (half - np.tanh(k * half) / k)
        tilt = unit * radius**2 * drift / k**2 * (half**3 / 3 - half**2 / (k * np.tanh(k * half)) + half / k**2)
        assert impedance[0, 0] - 1j * sense * impedance[0, 1] == pytest.approx(shift, rel=1e-4)
        assert impedance[3, 3] - 1j * sense * impedance[3, 4] == pytest.approx(tilt, rel=1e-4)


def test_a_squeezed_disc_has_the_bessel_impedance():
    case = jb.Case(
        jb.Disc(0.04, 1e-5), operation=jb.Operation(whirl_frequency=1.0), outputs=["kzz", "czz", "kaa", "caa"]
    )
    for squeeze in (0.01, 5.0, 500.0):
        frequency = squeeze * case.ambient_pressure * 1e-10 / (12 * case.viscosity * 0.02**2)
        result, k = jb.solve(case.replace(whirl_frequency=frequency)), np.sqrt(1j * squeeze)
        unit = np.pi * case.ambient_pressure * 0.02**2 / 1e-5
        axial, tilt = (special.iv(n + 2, k) / special.iv(n, k) for n in (0, 1))
        assert complex(result.kzz, frequency * result.czz) == pytest.approx(unit * axial, rel=1e-4)
        assert complex(result.kaa, frequency * result.caa) == pytest.approx(unit * 0.02**2 / 4 * tilt, rel=1e-4)


def test_slow_coefficients_are_the_slopes_of_the_steady_forces_on_a_cone():
    names = ["force_x", "force_y", "axial_load", "moment_x", "moment_y"]
    feed, gap = jb.PorousWall(4e5, 5e-3, permeability=5e-15), 1e-5
    case = jb.Case(jb.Cone(0.05, 0.02, 0.5, gap), feed=feed, outputs=[*names, "stiffness_matrix"])

    def solve(q):
        shift, tilt = complex(q[0], q[1]) / gap, complex(q[4], -q[3])
        position = {"eccentricity": abs(shift), "displacement_angle": np.angle(shift), "axial_eccentricity": q[2] / gap}
        turned = {"tilt": abs(tilt), "tilt_direction": np.angle(tilt), "speed": 3000.0, "whirl_frequency": 0.0}
        return jb.solve(case.replace(**position, **turned))

    def forces(q):
        return np.array([solve(q)[name] for name in names]) * [1, 1, -1, 1, 1]

    q = np.array([2e-6, 1e-6, 1e-6, 2e-5, -3e-5])
    slopes = np.column_stack([(forces(q - 1e-3 * d) - forces(q + 1e-3 * d)) / (2e-3 * d.sum()) for d in np.diag(q)])
    scale = np.sqrt(np.outer(np.diag(slopes), np.diag(slopes)))
    np.testing.assert_allclose(solve(q).stiffness_matrix / scale, slopes / scale, atol=5e-4)


def test_the_margin_vanishes_at_the_critical_mass():
    case = JOURNAL.replace(whirl_ratio=None, whirl_frequency=None, rotor_mass=1.0)
    case = case.replace(outputs=["critical_mass", "critical_whirl_ratio", "stability_margin"])
    result = jb.solve(case)
    assert 0.3 < result.critical_whirl_ratio < 0.5
    mass = float(result.critical_mass)
    light, critical, heavy = (jb.solve(case.replace(rotor_mass=k * mass)).stability_margin for k in (0.9, 1, 1.1))
    assert light > 0 > heavy
    assert abs(critical) < 1e-4 * light
    # A centred plain journal whirls at half speed with any mass.
    centred = jb.solve(case.replace(eccentricity=0.0))
    assert centred.critical_whirl_ratio == pytest.approx(0.5, abs=1e-5)
    assert centred.critical_mass < 1e-6 * mass and centred.stability_margin < 0


def test_a_pad_is_neutral_without_supply_and_stable_with_it():
    case = jb.Case(jb.Disc(0.04, 1e-5), feed=jb.PorousWall(1e5, 5e-3, 1e-15), gas=jb.Gas(ambient_pressure=1e5))
    case = case.replace(rotor_mass=2.0, outputs=["stability_margin"])
    # With no overpressure the film has no static stiffness, so the slowest motion is a drift that never decays.
    assert jb.solve(case).stability_margin == pytest.approx(0, abs=1e-3)
    assert jb.solve(case.replace(supply_pressure=3e5)).stability_margin > 100


def test_a_threshold_is_zero_or_infinite_when_there_is_none_and_says_so():
    case = reference.case("herringbone").replace(method="narrow_groove", eccentricity=0.0, rotor_mass=0.5)
    case = case.replace(max_search_speed=1e5, outputs=["threshold_speed", "stability_margin"])
    threshold = float(jb.solve(case).threshold_speed)
    number = threshold * case.bearing_number / case.speed
    below, above = (jb.solve(case.replace(bearing_number=k * number)).stability_margin for k in (0.999, 1.001))
    assert below > 0 > above

    # The model is judged at the threshold too, and not only at the case's own speed.
    slow = case.replace(bearing_number=0.01, groove_count=70.0, rotor_mass=1e-3, max_search_speed=1e6)
    assert jb.solve(slow).warnings == jb.Caution.few_grooves | jb.Caution.turbulent
    assert jb.solve(slow.replace(groove_count=1000.0)).warnings == jb.Caution.turbulent
    assert not jb.solve(slow.replace(max_search_speed=100.0)).warnings & jb.Caution.few_grooves

    never = jb.solve(case.replace(max_search_speed=0.9 * threshold))
    assert never.ok and never.threshold_speed == np.inf and never.warnings & jb.Caution.no_threshold
    plain = jb.solve(case.replace(groove_depth=0.0))
    assert plain.ok and plain.threshold_speed == 0 and plain.warnings & jb.Caution.unstable_from_rest
