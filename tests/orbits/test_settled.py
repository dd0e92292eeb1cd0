"""The linear response and the settled orbit, on round films."""

import jax
import numpy as np
import pytest
import reference
from compiling import quick_options
from orbits.comparing import approx

import jaxbearing as jb
from jaxbearing.numerics.krylov import gmres

MACHINE = reference.case("orbit_unbalanced")
SPEED, MASS = MACHINE["speed"], MACHINE["rotor_mass"]
LINEAR = ["unbalance_response", "probe_unbalance_response", "unbalance_phase"]


def _radius(values):
    result = jb.solve(MACHINE.replace(**values))
    return result["orbit_radius"], result


_orbit = jax.jit(jax.grad(_radius, has_aux=True), compiler_options=quick_options())
_VALUES = {name: float(MACHINE[name]) for name in ("unbalance", "speed", "rotor_mass", "front.clearance")}


def orbit(**values):
    """The result, and the gradient of its radius."""
    return _orbit(_VALUES | values)[::-1]


def linear(**values):
    return jb.solve(MACHINE.replace(probe_position=0.1, **values), LINEAR)


def test_the_reference_orbit():
    assert not reference.check("orbit_unbalanced", orbit()[0]).warnings


@pytest.mark.parametrize("speed", [0.02 * SPEED, SPEED, -SPEED, 2.5 * SPEED])
def test_a_small_orbit_is_the_linear_response(speed):
    small = {"unbalance": 1e-8, "speed": speed}
    assert orbit(**small)[0]["orbit_radius"] == approx(linear(**small)["unbalance_response"], rel=1e-4)


def test_the_linear_response_starts_in_phase_and_ends_about_the_centre_of_mass():
    rest, slow, backward, heavy = linear(speed=0.0), linear(speed=30.0), linear(speed=-30.0), linear(rotor_mass=1e4)
    assert rest["unbalance_response"] == 0
    assert 0 < slow["unbalance_phase"] < 0.05
    assert backward["unbalance_phase"] == approx(slow["unbalance_phase"])
    assert heavy["unbalance_response"] == approx(MACHINE["unbalance"] / 1e4, rel=2e-3)
    assert heavy["unbalance_phase"] == approx(np.pi, rel=1e-3)
    assert slow["probe_unbalance_response"] == approx(slow["unbalance_response"])  # nothing tilts this rotor


@pytest.mark.parametrize("name", _VALUES)
def test_the_gradient_matches_differences(name):
    above, below = (orbit(**{name: _VALUES[name] * (1 + step)})[0]["orbit_radius"] for step in (1e-4, -1e-4))
    assert orbit()[1][name] == approx((above - below) / (2e-4 * _VALUES[name]), rel=1e-5)


def test_a_balanced_rotor_stays_centred():
    result, _ = orbit(unbalance=0.0)
    assert result["orbit_radius"] < 1e-15
    assert result["orbit_minimum_gap"] == approx(MACHINE["front.clearance"])


@pytest.mark.parametrize(
    ("values", "status"),
    [
        ({"unbalance": 1e-7, "speed": 4 * SPEED}, jb.Status.unstable_orbit),
        ({"unbalance": 3e-2}, jb.Status.film_collapse),
    ],
)
def test_an_orbit_that_whirls_or_touches_is_no_number(values, status):
    result, gradient = orbit(**values)
    assert result.status == status
    assert np.isnan([*result.outputs.values(), *gradient.values()]).all()


def test_an_orbit_needs_the_inertia():
    with pytest.raises(jb.CaseError, match="needs transverse_inertia"):
        MACHINE.replace(transverse_inertia=None)


@pytest.mark.parametrize("size", [5, 40])
def test_gmres_solves_a_random_system(size):
    random = np.random.default_rng(size)
    matrix, b = 2 * np.eye(size) + random.normal(size=(size, size)) / size**0.5, random.normal(size=size)
    solve = jax.jit(lambda b: gmres(lambda x: matrix @ x, lambda r: r / np.diag(matrix), b, 1e-10, 50))
    np.testing.assert_allclose(solve(b), np.linalg.solve(matrix, b), atol=1e-8)
    assert not solve(0 * b).any()
