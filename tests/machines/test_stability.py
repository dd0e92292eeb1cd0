"""Modes and thresholds, against an independent solver, a single bearing, and the two forms of the equations."""

import numpy as np
import pytest
import reference
from docstrings import run_example
from machines.rotors import AIR, POROUS, assert_slopes, cones, conical
from models.quick import approx

import jaxbearing as jb

MARGINS = ["radial_stability_margin", "axial_stability_margin"]


def growth(mode):
    return complex(-mode.decay_rate, mode.frequency)


@pytest.mark.parametrize("name", ["machine_conical", "machine_cylindrical"])
def test_margin_and_threshold_meet_an_independent_solver(name):
    assert not reference.check(name).warnings


@pytest.mark.parametrize(("name", "kind"), [("machine_conical", "conical"), ("machine_cylindrical", "cylindrical")])
def test_the_forward_mode_of_its_kind_goes_first_at_half_speed(name, kind):
    threshold = reference.EXPECTED[name]["threshold_speed"]["value"]
    for table in jb.campbell(reference.case(name), [threshold, -threshold]):
        worst = min(table.modes, key=lambda mode: mode.decay_rate)
        assert (worst.kind, worst.direction) == (kind, "forward")
        assert worst.frequency == approx(threshold / 2, rel=1e-3) and abs(worst.damping_ratio) < 1e-3


def test_the_table_holds_the_margin_and_each_whirl():
    table = jb.modes(conical())
    assert min(mode.decay_rate for mode in table.modes) == approx(jb.solve(conical()).stability_margin, rel=1e-8)
    assert len({(mode.kind, mode.direction) for mode in table.modes}) == 4


@pytest.mark.parametrize("function", [jb.modes, jb.campbell])
def test_the_example_in_the_docstring_runs(function):
    run_example(function, machine=conical())


def test_the_gyroscopic_moment_stiffens_the_forward_whirl():
    # The two roots of I_t ν² − I_p ω ν = k sum to I_p ω / I_t. Slow modes see the films' static stiffness.
    def split(polar):
        table = jb.modes(conical(speed=20.0, polar_inertia=polar, transverse_inertia=4.0))
        slow = {mode.direction: mode.frequency for mode in table.modes if mode.kind == "conical"}
        return slow["forward"] - slow["backward"]

    assert split(6.0) - split(0.0) == approx(6.0 * 20.0 / 4.0, rel=1e-3)


def test_a_symmetric_rotor_moves_as_half_its_mass_on_one_bearing():
    machine = reference.case("machine_cylindrical")
    alone = jb.solve(machine.bearing("front").replace(rotor_mass=1.0), ["stability_margin"])
    assert jb.solve(machine).stability_margin == approx(alone.stability_margin, rel=1e-5)


def test_a_faint_load_leaves_the_modes_of_the_centred_rotor():
    """One takes whirls as complex circles on round films, and the other five real motions on whole meshes."""
    centred, loaded = (jb.modes(cones(applied_load=load, applied_axial_load=20.0)) for load in (0.0, 1e-3))
    assert (centred.warnings, loaded.warnings) == (0, 0) and len(centred.modes) >= 5
    assert [mode[3:] for mode in loaded.modes] == [mode[3:] for mode in centred.modes]
    assert list(map(growth, loaded.modes)) == approx(list(map(growth, centred.modes)), rel=1e-3)


def test_a_ball_alone_moves_as_the_single_case():
    ball = jb.Mounted(jb.Hemispheres(0.04, 0.1, 1.1, 1e-5), position=0.0, feed=POROUS)
    machine = jb.Machine({"ball": ball}, rotor_mass=2.0, gas=AIR, operation=jb.Operation(speed=1500.0))
    result, alone = jb.solve(machine, MARGINS), jb.solve(machine.bearing("ball").replace(rotor_mass=2.0), MARGINS)
    assert [result[name] for name in MARGINS] == approx([alone[name] for name in MARGINS], rel=1e-5)


def test_a_growing_shaft_closes_the_gap_with_the_square_of_its_speed():
    growing = conical(**{"front.shaft_growth": 2e-6, "front.growth_speed": 6000.0})
    result = jb.solve(growing)

    def rigid(speed):
        return jb.solve(conical(speed=speed, **{"front.clearance": 1e-5 - 2e-6 * (speed / 6000) ** 2}))

    assert result.stability_margin == approx(rigid(growing.speed).stability_margin, rel=1e-8)
    assert rigid(float(result.threshold_speed)).stability_margin == approx(0, abs=0.01)


def test_gradients_of_the_margin_and_the_threshold():
    start = {"front.clearance": 1e-5, "rear.position": -0.02, "polar_inertia": 2e-4, "speed": 3000.0}

    def both(values):
        result = jb.solve(conical(**values))
        return np.float64(10) * result.stability_margin + result.threshold_speed

    assert_slopes(both, start, rel=1e-3)
