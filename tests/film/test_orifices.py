"""Orifices, against the closed forms of one hole and of a ring of holes in a disc."""

import numpy as np
import pytest
import reference
from scipy import integrate, optimize

import jaxbearing as jb

PAD = reference.case("orifice_disc")
RADIUS, RT = PAD.diameter / 2, PAD.gas_constant * PAD.temperature


def nozzle(case, pressure):
    high, low = max(case.supply_pressure, pressure), min(case.supply_pressure, pressure)
    ratio, d = max(low / high, (2 / 2.4) ** 3.5), case.orifice_diameter
    hole, curtain = np.pi * d**2 / 4, np.pi * d * (case.clearance + case.pocket_depth)
    deep = (case.pocket_diameter or d) > d and "pocket_depth" not in case
    area = hole if deep else (hole**-16 + curtain**-16) ** (-1 / 16)
    flux = high * np.sqrt(7 / RT * (ratio ** (2 / 1.4) - ratio ** (2.4 / 1.4)))
    return np.sign(case.supply_pressure - pressure) * case.discharge_coefficient * area * flux


def exact(case):
    """The load and the flow. The square of the pressure is the potential of the holes and of their images."""
    n, ring = case.per_row, (case.row_diameter or 0) / 2 / RADIUS
    hole = (case.pocket_diameter or case.orifice_diameter) / 2 / RADIUS
    rim = np.log((1 - ring ** (2 * n)) / (n * hole * ring ** (n - 1)))
    conductance, ambient = np.pi * case.clearance**3 / (12 * case.viscosity * RT), case.ambient_pressure
    pocket = optimize.brentq(lambda p: nozzle(case, p) - conductance * (p**2 - ambient**2) / rim, 1e3, 1e7)

    def gauge(r):
        z = (r * np.exp(1j * np.pi / n * (np.arange(400) + 0.5) / 400)) ** n
        share = np.minimum(np.log(np.abs((1 - ring**n * z) / (z - ring**n))) / rim, 1)
        return 2 * np.pi * r * np.mean(np.sqrt(ambient**2 + (pocket**2 - ambient**2) * share) - ambient)

    load = integrate.quad(gauge, 0, 1, points=[ring, ring + hole], epsrel=1e-6, limit=200)[0]
    return [RADIUS**2 * load, n * nozzle(case, pocket)]


@pytest.mark.parametrize(
    "changes",
    [{}, {"clearance": 40e-6}, {"clearance": 4e-6}, {"pocket_diameter": 0.3e-3}, {"supply_pressure": 0.3e5}],
    ids=["open", "choked", "nearly shut", "small pocket", "back-flow"],
)
def test_a_central_pocket(changes):
    result = jb.solve(PAD.replace(**changes))
    assert [result.load, result.mass_flow] == pytest.approx(exact(PAD.replace(**changes)), rel=5e-4)


@pytest.mark.parametrize("diameter", [0.03e-3, 0.15e-3, 0.5e-3])
def test_a_ring_of_bare_holes_does_not_feel_the_mesh(diameter):
    ring = PAD.replace(per_row=6, row_diameter=0.03, orifice_diameter=diameter, pocket_diameter=None)
    result = jb.solve(ring, ["load", "mass_flow"])
    assert [result.load, result.mass_flow] == pytest.approx(exact(ring), rel=2e-3)


@pytest.mark.parametrize(("pocket", "depth"), [(2e-3, 0.0), (2e-3, 1e-5), (6e-3, 4e-5), (2e-3, 1e-3), (2e-4, 1e-5)])
def test_the_film_runs_on_through_a_central_pocket(pocket, depth):
    pad = PAD.replace(orifice_diameter=2e-4, pocket_diameter=pocket, pocket_depth=depth)

    def resistance(r):
        inside = np.log(max(pocket / 2 / max(r, 1e-4), 1)) / (pad.clearance + depth) ** 3
        return 12 * pad.viscosity * RT / np.pi * (inside + np.log(RADIUS / max(r, pocket / 2)) / pad.clearance**3)

    def pressure(r, flow):
        return np.sqrt(pad.ambient_pressure**2 + flow * resistance(r))

    flow = optimize.brentq(lambda flow: nozzle(pad, pressure(0, flow)) - flow, 0, 1, xtol=1e-16)
    force = integrate.quad(
        lambda r: 2 * np.pi * r * (pressure(r, flow) - pad.ambient_pressure), 0, RADIUS, points=[1e-4, pocket / 2]
    )
    result = jb.solve(pad)
    assert [result.load, result.mass_flow] == pytest.approx([force[0], flow], rel=5e-4)


def test_a_ring_of_pockets_lies_between_bare_holes_and_deep_pockets():
    bare = PAD.replace(per_row=6, row_diameter=0.03, orifice_diameter=1.5e-4, pocket_diameter=None)
    deep = bare.replace(pocket_diameter=3e-3, outputs=["load", "mass_flow"])
    results = [jb.solve(deep.replace(pocket_depth=depth)) for depth in (0.0, 1e-5, 1e-3)]
    none, shallow, full = ([result.load, result.mass_flow] for result in results)
    assert none == pytest.approx(exact(bare), rel=3e-3)
    assert full == pytest.approx(list(jb.solve(deep).outputs.values()), rel=3e-3)
    assert none[0] < shallow[0] < full[0]
    narrow = jb.solve(deep.replace(pocket_diameter=1.5e-4, pocket_depth=0.0))
    assert [narrow.load, narrow.mass_flow] == pytest.approx(exact(bare), rel=3e-3)


def test_a_deep_pocket_hammers_and_one_without_a_depth_says_that_it_may():
    pad = PAD.replace(whirl_frequency=10.0, outputs=["czz", "stiffness", "kzz"])
    shallow, deep, unknown = (jb.solve(pad.replace(pocket_depth=depth)) for depth in (0.0, 1e-3, None))
    assert shallow.czz > 0 and not shallow.warnings
    assert deep.czz < 0 and deep.warnings == jb.Caution.pneumatic_hammer
    assert unknown.warnings == jb.Caution.no_pocket_depth and not jb.solve(PAD).warnings
    assert [deep.stiffness, shallow.kzz] == pytest.approx([unknown.stiffness, shallow.stiffness], rel=1e-3)
    assert not jb.solve(pad.replace(pocket_diameter=pad.orifice_diameter)).warnings


def test_an_orifice_journal_balances_its_flows_and_is_neutral_when_centred():
    feed = jb.Orifices(5e5, 0.15e-3, per_row=4, pocket_diameter=2e-3)
    operation = jb.Operation(speed=4000.0, eccentricity=0.0)
    outputs = ["load", "mass_flow", "inner_flow", "outer_flow", "peak_pressure"]
    case = jb.Case(jb.Journal(0.03, 0.03, 15e-6), feed=feed, operation=operation, outputs=outputs)
    centred = jb.solve(case)
    assert centred.load == pytest.approx(0, abs=1e-6)
    assert centred.mass_flow == pytest.approx(4 * nozzle(case, float(centred.peak_pressure)), rel=5e-3)
    assert centred.inner_flow + centred.outer_flow == pytest.approx(centred.mass_flow)
    # At speed the film near the narrow gap rises above the supply, and pushes gas back into it.
    pressed = jb.solve(case.replace(eccentricity=0.8, speed=2e4))
    assert pressed.peak_pressure > case.supply_pressure
    assert 0 < pressed.mass_flow < centred.mass_flow


def test_the_throat_of_a_bare_hole_passes_from_its_curtain_to_the_hole():
    ring = PAD.replace(per_row=6, row_diameter=0.03, pocket_diameter=None, outputs=["load", "mass_flow"])
    for gap, wide in ((4e-5, False), (6e-5, True), (1e-4, True)):
        result = jb.solve(ring.replace(clearance=gap))
        assert result.mass_flow == pytest.approx(exact(ring.replace(clearance=gap))[1], rel=2e-3)
        assert bool(result.warnings & jb.Caution.wide_gap) == wide


def test_a_centred_journal_with_pockets_has_the_coefficients_of_a_barely_displaced_one():
    # The centred one is solved on one sector, and the other on the whole ring.
    case = jb.load(reference.FOLDER / "warned/turning_is_not_hammer.toml").replace(
        clearance=18e-6, orifice_diameter=1.5e-4, pocket_diameter=2e-3, pocket_depth=5e-4
    )
    outputs = ["kxx", "kxy", "cxx", "cxy"]
    centred, displaced = jb.solve(case, outputs), jb.solve(case.replace(eccentricity=1e-4), outputs)
    assert centred.outputs == pytest.approx(displaced.outputs, rel=1e-3)
