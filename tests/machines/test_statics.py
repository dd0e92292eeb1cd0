"""A settled rotor, against balances of force and against its bearings solved one by one."""

import numpy as np
import pytest
import reference
from machines.rotors import AIR, POROUS, assert_slopes, cones, spindle
from models.quick import approx

import jaxbearing as jb
from jaxbearing.models.machine.assembly import rotor_of

FORCES = ("force_x", "force_y", "axial_load", "moment_x", "moment_y", "eccentricity", "displacement_angle")
OUTPUTS = [f"{name}.{force}" for name in ("top", "bottom") for force in FORCES]
OUTPUTS += ["probe_displacement", "probe_stiffness", "axial_displacement", "axial_stiffness", "slope_x", "slope_y"]


def loaded(**changes):
    loads = {"applied_load": 30.0, "load_angle": 0.4, "applied_axial_load": -25.0, "gravity": 9.81}
    return jb.solve(cones(resolution="coarse", **loads | changes), OUTPUTS)


def test_the_spindle_meets_an_independent_solver():
    assert not reference.check("machine_spindle").warnings


def test_a_load_beyond_the_thrust_ring_is_a_status():
    result = jb.solve(spindle(applied_axial_load=3000.0))
    assert result.status == jb.Status.overloaded and np.isnan(result.axial_stiffness)


@pytest.mark.parametrize("seed", range(3))
def test_the_films_balance_the_loads_in_all_five_motions(seed):
    load, angle, axial = np.random.default_rng(seed).uniform([5, -3, -60], [40, 3, 60])
    result = loaded(applied_load=load, load_angle=angle, applied_axial_load=axial)
    assert (result.status, result.warnings) == (jb.Status.ok, 0)
    applied = load * np.array([np.cos(angle), np.sin(angle), 0])
    force, moment = applied + np.array([0, -0.8 * 9.81, axial]), np.cross([0, 0, 0.08], applied)
    for name, z, sign in (("top", 0.05, 1), ("bottom", -0.03, -1)):
        x, y, against, about_x, about_y = (result[f"{name}.{key}"] for key in FORCES[:5])
        force += np.array([x, y, -sign * against])
        moment += np.cross([0, 0, z], [x, y, 0]) + sign * np.array([about_x, about_y, 0])
    assert force == approx(0, abs=1e-6) and moment == approx(0, abs=1e-7)


def test_a_flipped_bearing_is_the_mirror_image_of_a_single_one():
    result = loaded()
    slope = -np.array([result.slope_x, result.slope_y])
    place = {key: float(result[f"bottom.{key}"]) for key in FORCES[5:]}
    place |= {"axial_eccentricity": -result.axial_displacement / 1e-5}
    place |= {"tilt": np.hypot(*slope), "tilt_direction": np.arctan2(slope[1], slope[0])}
    alone = jb.solve(cones(resolution="coarse").bearing("bottom").replace(**place), FORCES[:5])
    assert [result[f"bottom.{key}"] for key in FORCES[:5]] == approx([alone[key] for key in FORCES[:5]], rel=1e-4)


def test_the_stiffnesses_are_the_slopes_of_the_loads():
    here = loaded()
    for load, value, way in (("applied_load", 30.0, "probe"), ("applied_axial_load", -25.0, "axial")):
        high, low = (loaded(**{load: value + step})[f"{way}_displacement"] for step in (0.1, -0.1))
        assert here[f"{way}_stiffness"] == approx(0.2 / (high - low), rel=2e-4)


def test_a_radial_load_beyond_the_bearings_is_a_status():
    assert loaded(applied_load=500.0).status == jb.Status.overloaded


def test_gradients_pass_through_the_equilibrium_and_through_same_as():
    start = {"upper.clearance": 1e-5, "front.length": 0.05, "rear.position": -0.06, "applied_axial_load": 600.0}

    def compliance(values):
        result = jb.solve(spindle(**values), ["probe_stiffness", "axial_stiffness"])
        return 1e7 / result.probe_stiffness + 1e8 / result.axial_stiffness

    assert_slopes(compliance, start)


def test_one_pad_flies_where_the_single_case_does():
    pad = jb.Mounted(jb.Disc(0.04, 3e-5), feed=POROUS, flipped=True)
    machine = jb.Machine({"pad": pad}, rotor_mass=15.0, gas=AIR, operation=jb.Operation(axial_gravity=-10.0))
    result = jb.solve(machine, ["pad.clearance", "axial_stiffness"])
    alone = jb.solve(jb.Case(jb.Disc(0.04), feed=POROUS, gas=AIR, operation=jb.Operation(applied_load=150.0)))
    assert [result["pad.clearance"], result.axial_stiffness] == approx([alone.clearance, alone.stiffness], rel=1e-6)


def test_plain_journals_at_rest_have_no_stiffness():
    front = jb.Mounted(jb.Journal(0.03, 0.03, 1e-5), position=0.03)
    result = jb.solve(jb.Machine({"front": front, "rear": jb.Mounted(same_as="front", position=-0.03)}))
    assert result.ok and result.probe_stiffness == 0


@pytest.mark.parametrize(
    ("changes", "traces", "rows"),
    [({"applied_axial_load": 0.0}, 2, 2), ({}, 2, 3), ({"applied_load": 10.0}, 2, 4)],
)
def test_equal_states_are_solved_once_and_equal_kinds_are_traced_once(changes, traces, rows):
    calls = []

    def function(bearing, position):
        calls.append(position)
        return [bearing.setting.clearance]

    results = rotor_of(spindle(**changes)).each(function)
    assert (len(calls), len({id(result) for result in results})) == (traces, rows)
