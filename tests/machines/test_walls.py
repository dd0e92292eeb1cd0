"""Foils and tilting pads in a machine: a symmetric rotor puts half its load and half its mass on each bearing."""

import pytest
import reference
from models.quick import approx

import jaxbearing as jb

OUTPUTS = ["eccentricity", "displacement_angle", "minimum_gap"]


def on_two(case):
    shared = ("gas", "operation", "solver")
    values = {key if jb.PARAMETERS[key].table in shared else f"front.{key}": each for key, each in case.values.items()}
    values |= {"front.position": 0.1, "rear.position": -0.1, "rear.same_as": "front"}
    values |= {"applied_load": 2 * case.applied_load, "rotor_mass": 2 * case.rotor_mass}
    return jb.Machine.from_values(values | {"polar_inertia": 0, "transverse_inertia": 0.01 * case.rotor_mass})


@pytest.mark.parametrize(("name", "changes"), [("foil_heavy", {"loss_factor": 0.2}), ("pads_tilting", {})])
def test_each_bearing_settles_and_vibrates_as_it_does_alone(name, changes):
    case = reference.case(name).replace(rotor_mass=4.0, resolution="coarse", **changes)
    alone = jb.solve(case, [*OUTPUTS, "stability_margin"])
    result = jb.solve(on_two(case), [*(f"rear.{key}" for key in OUTPUTS), "stability_margin"])
    assert result.ok and alone.ok
    assert list(map(float, result.outputs.values())) == approx(list(map(float, alone.outputs.values())), rel=1e-3)


def test_a_small_orbit_on_foils_is_the_linear_response():
    case = reference.case("foil_uniform").replace(rotor_mass=0.5, resolution="coarse", loss_factor=None)
    result = jb.solve(on_two(case).replace(unbalance=1e-8), ["orbit_radius", "unbalance_response"])
    assert float(result.orbit_radius) == approx(float(result.unbalance_response), rel=1e-3)
