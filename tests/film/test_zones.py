"""Zones against closed forms, limits, balances and differences."""

import jax
import numpy as np
import pytest
import reference
from parts import contract

import jaxbearing as jb

STEP = reference.case("zone_step")
RING = reference.case("zone_ring_groove")
VACUUM = reference.case("zone_vacuum")
LOOP = reference.case("zone_loop")
POROUS = {"kind": "porous_wall", "supply_pressure": 5e5, "permeability": 2e-15, "porous_thickness": 5e-3}


def changed(case, **values):
    return case.replace(**{name.replace("__", "."): value for name, value in values.items()})


@pytest.mark.parametrize("name", ["zone_step", "zone_ring_groove", "zone_vacuum", "zone_loop"])
def test_default_resolution_meets_an_independent_solver(name):
    warnings = jb.Caution(int(reference.check(name).warnings)) & ~jb.Caution.rarefied
    assert warnings == (jb.Caution.pneumatic_hammer if name == "zone_ring_groove" else 0)


def test_a_stepped_seal_leaks_as_two_rings_in_series():
    rng, gas = np.random.default_rng(0), 12 * STEP.viscosity * STEP.gas_constant * STEP.temperature
    # The last three are a step that vanishes, one that shrinks into the bore, and one that reaches the outer edge.
    steps = [*zip(rng.uniform(0.011, 0.049, 8), 10 ** rng.uniform(-6, -3, 8), strict=True)]
    for diameter, depth in [*steps, (0.03, 0.0), (0.01 + 1e-9, 1e-5), (0.05, 2e-6)]:
        rings = np.log(diameter / 0.01) / (STEP.clearance + depth) ** 3 + np.log(0.05 / diameter) / STEP.clearance**3
        flow = np.pi * (STEP.inner_pressure**2 - STEP.ambient_pressure**2) / (gas * rings)
        result = jb.solve(changed(STEP, step__diameter=diameter, step__depth=depth))
        assert result.outer_flow == pytest.approx(flow, rel=2e-4)


def test_rayleighs_step_carries_its_closed_form_load():
    width, gap, speed, viscosity, rng = 0.03, 1e-5, 1e-3, 1.8e-5, np.random.default_rng(1)
    for share, ratio in [(0.718, 1.866), *zip(rng.uniform(0.1, 0.9, 4), rng.uniform(1.2, 4, 4), strict=True)]:
        step = jb.Zone(width=share * width, y=(share - 1) * width / 2, depth=(ratio - 1) * gap)
        operation, gas = jb.Operation(sliding_speed=speed), jb.Gas(viscosity=viscosity)
        case = jb.Case(jb.Strip(width, gap), gas=gas, operation=operation, zones={"step": step}, outputs=["load"])
        peak = 6 * viscosity * speed * width / gap**2 * (ratio - 1) / (ratio**3 / share + 1 / (1 - share))
        assert jb.solve(case).load == pytest.approx(peak * width / 2, rel=3e-4)


def test_the_later_zone_stands_also_where_borders_coincide():
    land = changed(STEP, land__diameter=0.042, land__inner_diameter=0.03, land__depth=0.0, step__depth=1e-3)
    want = jb.solve(changed(STEP, step__diameter=0.03, step__depth=1e-3))
    assert jb.solve(land).load == pytest.approx(want.load, rel=1e-4)
    covered = changed(land, land__order=1, step__order=2)
    assert jb.solve(covered).load == pytest.approx(jb.solve(changed(STEP, step__depth=1e-3)).load, rel=1e-4)


def test_a_vacuum_holds_a_pad_against_a_pull_until_it_is_overloaded():
    ambient, vacuum = VACUUM.ambient_pressure, VACUUM["pocket.pressure"]
    free, pulled = jb.solve(VACUUM), jb.solve(VACUUM.replace(applied_load=-0.1))
    assert pulled.clearance - free.clearance == pytest.approx(0.1 / free.stiffness, rel=0.01)
    # Far from the runner the feed counts for nothing, and p² runs as a logarithm across the land.
    r = np.linspace(0.0125, 0.025, 4001)
    p = np.sqrt(vacuum**2 + (ambient**2 - vacuum**2) * np.log2(r / r[0]))
    most = np.pi * r[0] ** 2 * (ambient - vacuum) + np.trapezoid(2 * np.pi * r * (ambient - p), r)
    assert jb.solve(VACUUM.replace(applied_load=-0.99 * most)).ok
    assert jb.solve(VACUUM.replace(applied_load=-1.01 * most)).status == jb.Status.overloaded


def test_gas_that_rushes_into_a_vacuum_is_warned_of():
    case = VACUUM.replace(applied_load=None, clearance=6e-6, outputs=["pocket.flow"])
    energy = case.gas_constant * case.temperature
    for vacuum, fast in ((3e4, False), (2e4, True)):
        result = jb.solve(changed(case, pocket__pressure=vacuum))
        mach = -result["pocket.flow"] / (np.pi * 0.025 * case.clearance * vacuum / energy * np.sqrt(1.4 * energy))
        assert (mach > 0.3) == fast == bool(result.warnings & jb.Caution.sonic)


def test_a_vent_around_a_journal_makes_two_bearings():
    flows = ["mass_flow", "inner_flow", "outer_flow"]
    plain = {"shape": "journal", "diameter": 0.04, "clearance": 1.5e-5, "speed": 2000.0, "eccentricity": 0.5, **POROUS}
    outputs = ["force_x", "force_y", "friction_torque", *flows]
    short, long = (jb.solve(jb.Case.from_values(plain | {"length": size}, outputs)) for size in (0.014, 0.024))
    vent = {"length": 0.04, "vent.length": 0.002, "vent.position": 0.005, "vent.pressure": 101325.0}
    both = jb.solve(jb.Case.from_values(plain | vent, [*outputs, "vent.flow", "vent.pressure"]))
    for name in outputs[:4]:
        assert both[name] == pytest.approx(short[name] + long[name], rel=2e-3)
    assert [both.inner_flow, both.outer_flow] == pytest.approx([long.inner_flow, short.outer_flow], rel=2e-3)
    assert both.mass_flow + both["vent.flow"] == pytest.approx(both.inner_flow + both.outer_flow, rel=1e-9)
    assert both["vent.pressure"] == pytest.approx(101325.0, rel=1e-9)


def test_the_holes_of_a_ring_groove_follow_the_nozzle_and_warn_of_a_shallow_one():
    case = RING.replace(outputs=["mass_flow", "groove.flow", "groove.pressure", "pocket_pressure_ratio", "choked"])
    supply, kappa = case.supply_pressure, case.heat_capacity_ratio
    for clearance in (4e-6, 7e-6, 1e-5):
        result = jb.solve(case.replace(clearance=clearance))
        ratio, critical = result["groove.pressure"] / supply, (2 / (kappa + 1)) ** (kappa / (kappa - 1))
        b = max(ratio, critical)
        flux = (
            2 * kappa / (kappa - 1) / case.gas_constant / case.temperature * (b ** (2 / kappa) - b ** (1 + 1 / kappa))
        )
        flow = 0.8 * np.pi * case.orifice_diameter**2 / 4 * supply * np.sqrt(flux)
        assert [result.mass_flow, result["groove.flow"]] == pytest.approx([flow, flow], rel=1e-5)
        assert result.pocket_pressure_ratio == pytest.approx(ratio) and result.choked == (ratio < critical)
    assert result.choked
    for depth, warned in ((2e-4, False), (7e-5, False), (4e-5, True)):
        result = jb.solve(changed(case, clearance=1e-5, groove__depth=depth))
        assert bool(result.warnings & jb.Caution.uneven_groove) == warned


def test_sectors_that_close_the_ring_are_that_ring():
    case = changed(RING, per_row=3, orifice_diameter=9e-5, outputs=["load", "stiffness", "mass_flow"])
    ring = jb.solve(case)
    sectors = jb.solve(changed(case, groove__arc=2 * np.pi / 3, groove__count=3, groove__angle=0.3))
    assert [sectors[name] for name in case.outputs] == pytest.approx([ring[name] for name in case.outputs], rel=1e-4)


def test_fed_recesses_keep_the_balance_and_the_slow_impedance():
    feed = jb.Orifices(5e5, 1.5e-4, 3, into="recess")
    zones = {"recess": jb.Zone(length=0.02, arc=1.0, count=3, depth=3e-5)}
    operation, solver = jb.Operation(speed=1500.0, eccentricity=0.3), jb.Solver(resolution="coarse")
    case = jb.Case(jb.Journal(0.04, 0.04, 1.5e-5), feed=feed, zones=zones, operation=operation, solver=solver)
    contract.check_balance_and_slow_impedance(case.replace(outputs=["load"]))


def test_every_size_and_place_has_an_exact_gradient():
    vent = {"vent__length": 0.01, "vent__width": 0.006, "vent__x": -0.01, "vent__pressure": 6e4}
    case = changed(LOOP, groove__x=0.003, groove__y=0.002, sliding_speed=3.0, resolution="coarse", **vent)
    contract.check_gradient(case.replace(outputs=["load"]))


def test_a_porous_patch_of_full_or_vanishing_size():
    plain = reference.case("porous_rectangle")
    whole, size = jb.solve(plain), {"a__length": plain.length, "a__width": plain.width}
    assert jb.solve(changed(plain, into="a", **size)).load == pytest.approx(whole.load, rel=1e-3)
    speck = changed(plain, a__length=1e-5, a__width=1e-5, a__depth=1e-4)
    assert jb.solve(speck).load == pytest.approx(whole.load, rel=2e-3)


def test_a_zone_that_does_not_fit_is_an_invalid_point():
    leaves, structure = jax.tree.flatten(STEP)
    assert (
        jb.solve(structure.unflatten([0.06 if leaf == 0.042 else leaf for leaf in leaves])).status == jb.Status.invalid
    )


@pytest.mark.parametrize(
    ("case", "changes", "key"),
    [
        (STEP, {"step__diameter": 0.051}, "step.diameter"),
        (STEP, {"step__diameter": 0.009}, "step.diameter"),
        (STEP, {"step__inner_diameter": 0.043}, "step.inner_diameter"),
        (STEP, {"step__width": 0.01}, "step.width"),
        (STEP, {"step__count": 3}, "step.arc"),
        (STEP, {"step__count": 3, "step__arc": 2.2}, "step.arc"),
        (STEP, {"step__pressure": 5e4}, "step.pressure"),
        (STEP, {"step__arc": 1.0, "sleeve_speed": 10.0}, "sleeve_speed"),
        (STEP, {"step__clearance": 1e-5}, "step.clearance"),
        (LOOP, {"groove__x": 0.011}, "groove.length"),
        (LOOP, {"groove__y": -0.011}, "groove.width"),
        (LOOP, {"groove__band": 0.011}, "groove.band"),
        (RING, {"into": "grove"}, "into"),
        (RING, {"groove__pressure": 2e5}, "into"),
        (RING, {"pocket_diameter": 1e-3}, "pocket_diameter"),
        (RING, {"groove__arc": 1.0, "groove__count": 2}, "per_row"),
        (RING, {"cover__diameter": 0.035, "cover__depth": 0.0}, "groove.order"),
        (RING, {"applied_load": -1.0}, "applied_load"),
        (RING, {"into": None, "per_row": 4, "row_diameter": 0.03}, "groove.diameter"),
        (RING, {"into": None, "per_row": 4, "row_diameter": 0.01, "groove__arc": 1.0}, "kind"),
        (VACUUM, {"vent__diameter": 0.03, "vent__inner_diameter": 0.025, "vent__pressure": 1e5}, "vent.pressure"),
        (reference.case("plain_journal"), {"eccentricity": None, "applied_load": -1.0}, "applied_load"),
        (reference.case("herringbone"), {"a__arc": 1.0, "a__depth": 1e-5}, "groove_count"),
    ],
)
def test_what_does_not_fit_is_refused_by_name(case, changes, key):
    with pytest.raises(jb.CaseError, match=key.removesuffix("_count")) as error:
        changed(case, **changes)
    assert error.value.key == key


def test_the_papers_models_refuse_zones():
    zones = {"a": jb.Zone(depth=1e-5)}
    for liquid in (None, jb.Liquid(0.5, 1e-3)):
        with pytest.raises(jb.CaseError, match="zones"):
            jb.Case(jb.LongJournal(0.04, 1e-5), liquid=liquid, zones=zones)
