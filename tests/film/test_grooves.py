"""Resolved grooves and narrow-groove theory, against each other and against Whipple's closed form."""

import numpy as np
import pytest
import reference

import jaxbearing as jb

THRUST = reference.case("spiral_thrust").replace(outputs=["load", "friction_torque", "inner_flow"])
HERRINGBONE = reference.case("herringbone")
COEFFICIENTS = ["kxx", "kxy", "cxx", "cxy"]


def test_narrow_grooves_pump_up_whipples_pressure():
    case = HERRINGBONE.replace(method="narrow_groove", eccentricity=0.0, outputs=["peak_pressure"])
    h, a, angle = 1 + case.groove_depth / case.clearance, case.groove_width_ratio, case.groove_angle
    pumping = a * (1 - a) * (h - 1) * (h**3 - 1) * np.sin(angle) * np.cos(angle)
    leakage = h**3 + a * (1 - a) * (h**3 - 1) ** 2 * np.sin(angle) ** 2
    rise = case.bearing_number * pumping / leakage * case.groove_extent * case.length / case.diameter
    assert jb.solve(case).peak_pressure == pytest.approx(case.ambient_pressure * (1 + rise), rel=1e-5)


def test_resolved_grooves_tend_to_narrow_ones_as_one_over_their_count():
    limit = jb.solve(THRUST.replace(method="narrow_groove"))
    few, many = (jb.solve(THRUST.replace(groove_count=count)) for count in (200, 400))
    for name in THRUST.outputs:
        assert (few[name] - limit[name]) / (many[name] - limit[name]) == pytest.approx(2, rel=0.15)
        assert 2 * many[name] - few[name] == pytest.approx(limit[name], rel=1e-3)


def test_narrow_groove_theory_warns_of_few_grooves():
    narrow = THRUST.replace(method="narrow_groove")
    assert jb.solve(narrow).warnings & jb.Caution.few_grooves
    assert not jb.solve(narrow.replace(groove_count=200)).warnings & jb.Caution.few_grooves


def test_grooves_on_the_rotor_are_grooves_on_the_sleeve_seen_from_the_rotor():
    """Whirl at ν about a grooved rotor is whirl at ω − ν in the frame where the grooves stand still."""
    case = HERRINGBONE.replace(method="narrow_groove", eccentricity=0.0, outputs=COEFFICIENTS)

    def forward(member, ratio):
        result, frequency = jb.solve(case.replace(groove_member=member, whirl_ratio=ratio)), ratio * case.speed
        return complex(result.kxx + frequency * result.cxy, frequency * result.cxx - result.kxy)

    assert forward("rotor", 0.3) == pytest.approx(forward("sleeve", 0.7).conjugate(), rel=1e-6)


def test_one_sector_gives_the_coefficients_of_the_whole_bearing():
    case = HERRINGBONE.replace(shape="sphere", length=None, outer_latitude=1.0, groove_count=5, whirl_ratio=0.4)
    case = case.replace(resolution="coarse", outputs=COEFFICIENTS)
    sector, whole = (jb.solve(case.replace(eccentricity=eccentricity)) for eccentricity in (0.0, 1e-7))
    for direct, cross in (("kxx", "kxy"), ("cxx", "cxy")):
        assert complex(sector[direct], sector[cross]) == pytest.approx(complex(whole[direct], whole[cross]), rel=2e-3)


def test_resolved_grooves_on_the_rotor_mirror_those_on_the_sleeve():
    """Steady and axial outputs are the same. A nutation at ν is one at ω − ν, seen from the rotor."""
    same = ["load", "friction_torque", "power_loss", "inner_flow", "kzz", "czz"]
    case = THRUST.replace(outputs=[*same, "kaa", "kab", "caa", "cab"])
    rotor, sleeve, mirror = (
        jb.solve(case.replace(groove_member=member, whirl_ratio=ratio))
        for member, ratio in (("rotor", 0.3), ("sleeve", 0.3), ("sleeve", 0.7))
    )
    for name in same:
        assert rotor[name] == pytest.approx(float(sleeve[name]), rel=1e-3)

    def forward(result, frequency):
        return complex(result.kaa + frequency * result.cab, frequency * result.caa - result.kab)

    assert forward(rotor, 0.3 * case.speed) == pytest.approx(forward(mirror, 0.7 * case.speed).conjugate(), rel=1e-3)


@pytest.mark.parametrize("key", ["tilt", "lobe_amplitude"])
def test_grooves_on_the_rotor_are_refused_where_no_frame_is_steady(key):
    with pytest.raises(jb.CaseError, match=f"groove_member = 'rotor' is not offered with {key}"):
        THRUST.replace(groove_member="rotor", **{key: 1e-6})
