"""`pneumatic_hammer` comes when the feed is the cause of an instability, and only then."""

import numpy as np
import pytest
import reference

import jaxbearing as jb

JOURNAL = jb.load(reference.FOLDER / "warned/turning_is_not_hammer.toml").replace(
    clearance=18e-6, orifice_diameter=0.15e-3, pocket_diameter=2e-3, pocket_depth=1e-4, outputs=["stability_margin"]
)
GROOVED = jb.load(reference.FOLDER / "warned/groove_hammers.toml")


def hammers(result):
    assert result.ok
    return bool(result.warnings & jb.Caution.pneumatic_hammer)


def test_half_speed_whirl_is_not_hammer():
    heavy = JOURNAL.replace(rotor_mass=100.0, pocket_depth=3e-5)
    turning, stopped = jb.solve(heavy), jb.solve(heavy.replace(speed=0.0))
    assert turning.stability_margin < 0 < stopped.stability_margin
    assert not hammers(turning) and not hammers(stopped)


@pytest.mark.parametrize("speed", [0.0, 500.0, JOURNAL.speed])
def test_pockets_that_make_a_rotor_unstable_hammer(speed):
    shallow, deep = (jb.solve(JOURNAL.replace(speed=speed, pocket_depth=depth)) for depth in (3e-5, 5e-4))
    assert deep.stability_margin < 0 < shallow.stability_margin
    assert hammers(deep) and not hammers(shallow)


def test_pockets_can_tip_a_turning_rotor_that_is_stable_at_rest():
    case, tipped = JOURNAL, 0
    for depth in np.geomspace(5e-5, 5e-4, 60):
        turning, stopped = (jb.solve(case.replace(pocket_depth=depth, speed=speed)) for speed in (case.speed, 0.0))
        assert hammers(turning) == (turning.stability_margin < 0)
        tipped += turning.stability_margin < 0 < stopped.stability_margin
    assert tipped


def test_with_no_margin_the_warning_follows_the_damping_of_the_stopped_shaft():
    case, seen = JOURNAL.replace(outputs=["cxx"], clearance=8e-6, orifice_diameter=8e-5), set()
    for depth in (1e-5, 1e-3):
        turning, stopped = (jb.solve(case.replace(pocket_depth=depth, speed=speed)) for speed in (case.speed, 0.0))
        assert hammers(turning) == hammers(stopped) == (stopped.cxx < 0)
        seen.add((bool(turning.cxx < 0), hammers(turning)))
    assert (True, False) in seen and any(warned for _, warned in seen)


def test_with_a_margin_the_warning_is_about_that_mass():
    light = jb.solve(GROOVED.replace(rotor_mass=0.01))
    assert light.czz < 0 < light.stability_margin and not hammers(light)
    assert hammers(jb.solve(GROOVED.replace(rotor_mass=0.01), ["load"]))


def test_a_porous_pad_hammers_at_a_high_supply_pressure():
    pad = reference.case("porous_disc").replace(whirl_frequency=0.0, outputs=["czz"])
    for supply, expected in ((3e5, False), (12e5, True)):
        results = [jb.solve(pad.replace(supply_pressure=supply, clearance=h)) for h in np.geomspace(3e-6, 4e-5, 12)]
        assert [hammers(result) for result in results] == [result.czz < 0 for result in results]
        assert any(map(hammers, results)) == expected
