"""`sonic` and `turbulent` switch where closed forms say that they should."""

import numpy as np
import pytest
import reference

import jaxbearing as jb

SEAL = jb.load(reference.FOLDER / "warned/seal_sonic.toml").replace(taper=1e-12)
JOURNAL = jb.load(reference.FOLDER / "warned/dense_journal.toml").replace(eccentricity=0.0)


def switches(flag, case, name, limit):
    below, above = (jb.solve(case.replace(**{name: share * limit})) for share in (0.99, 1.01))
    return below.ok and not below.warnings & flag and above.warnings & flag


def sound(case):
    return np.sqrt(case.heat_capacity_ratio * case.gas_constant * case.temperature)


def density(case, pressure):
    return pressure / (case.gas_constant * case.temperature)


def ring_flux(case, radius):
    squares = abs(case.outer_pressure**2 - case.inner_pressure**2) / np.log(case.diameter / case.inner_diameter)
    return case.clearance**3 * density(case, squares) / (24 * case.viscosity * radius)


@pytest.mark.parametrize("inward", [True, False])
def test_a_seal_is_sonic_at_the_edge_that_gas_leaves_by(inward):
    case = SEAL.replace(outer_pressure=1e6 if inward else 2e5, inner_pressure=2e5 if inward else 1e6)
    radius = (case.inner_diameter if inward else case.diameter) / 2
    mach = ring_flux(case, radius) / (density(case, 2e5) * case.clearance * sound(case))
    assert switches(jb.Caution.sonic, case, "clearance", case.clearance * np.sqrt(0.3 / mach))


def test_through_flow_is_turbulent_above_a_reynolds_number_of_1000():
    case = SEAL.replace(outer_pressure=1e6, inner_pressure=9e5)
    reynolds = ring_flux(case, case.inner_diameter / 2) / case.viscosity
    assert switches(jb.Caution.turbulent, case, "clearance", case.clearance * (1000 / reynolds) ** (1 / 3))


@pytest.mark.parametrize("clearance", [2e-5, 2e-4])
def test_a_journal_is_turbulent_past_the_lesser_of_two_limits(clearance):
    case, radius = JOURNAL.replace(clearance=clearance), JOURNAL.diameter / 2
    reynolds = min(1000, 41.2 * np.sqrt(radius / clearance))
    speed = reynolds * case.viscosity / (density(case, case.ambient_pressure) * radius * clearance)
    assert switches(jb.Caution.turbulent, case, "speed", speed)


@pytest.mark.parametrize("angle", [0.0, np.pi / 2, np.pi, -np.pi / 2])
def test_each_edge_of_a_rectangle_counts(angle):
    # A parallel film has no pressure, and its gas moves at half of the runner's speed.
    case = jb.Case(
        jb.Rectangle(length=0.04, width=0.02, clearance=1e-5),
        operation=jb.Operation(sliding_speed=1.0, sliding_angle=angle + 1e-9),
        outputs=["load"],
    )
    assert switches(jb.Caution.sonic, case, "sliding_speed", 0.6 * sound(case))


def test_the_rim_of_a_feed_hole_is_not_an_open_edge():
    case = jb.load(reference.FOLDER / "warned/pocket_without_depth.toml")
    case = case.replace(pocket_diameter=None, clearance=3e-5, outputs=["mass_flow"])
    result = jb.solve(case)
    assert result.mass_flow / (np.pi * case.orifice_diameter * case.viscosity) > 1000
    assert not result.warnings & (jb.Caution.sonic | jb.Caution.turbulent)


def test_the_asymptote_warns_of_fast_edges_and_of_taylor_vortices():
    case = reference.case("fed_journal_asymptote").replace(eccentricity=0.0, outputs=["outer_flow", "peak_pressure"])
    seen = set()
    for scale in (1, 2, 4, 8):
        wide = case.replace(clearance=scale * 1e-5, max_mass_flow=scale**3 * case.max_mass_flow)
        result, viscosity = jb.solve(wide), case.viscosity
        mach = result.outer_flow / (np.pi * case.diameter * wide.clearance * density(case, 1e5) * sound(case))
        reynolds = density(case, result.peak_pressure) * case.speed * case.diameter / 2 * wide.clearance / viscosity
        expected = (
            bool(mach > 0.3),
            bool(reynolds > 1000 or reynolds * np.sqrt(2 * wide.clearance / case.diameter) > 41.2),
        )
        assert (bool(result.warnings & jb.Caution.sonic), bool(result.warnings & jb.Caution.turbulent)) == expected
        seen.add(expected)
    assert {(False, True), (True, True)} <= seen
