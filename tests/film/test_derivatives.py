"""Exact derivatives against central differences."""

from functools import partial

import jax
import jax.numpy as jnp
import numpy as np
import pytest
import reference
from compiling import quick_options

import jaxbearing as jb

jit = partial(jax.jit, compiler_options=quick_options())


def scaled(case, names, output):
    """The output as a function of the logarithms of these parameters' ratios to the case's own values."""
    case = case.replace(outputs=[output])
    return lambda x: jb.solve(case.replace(**{n: case[n] * jnp.exp(x[k]) for k, n in enumerate(names)}))[output]


def differences(function, count, step=1e-4):
    return np.array([(function(step * e) - function(-step * e)) / (2 * step) for e in np.eye(count)])


def check_gradient(case, names, output):
    both = jit(jax.value_and_grad(scaled(case, names, output)))
    value, gradient = both(np.zeros(len(names)))
    np.testing.assert_allclose(gradient, differences(lambda x: both(x)[0], len(names)), rtol=1e-5, atol=1e-6 * value)
    assert np.all(gradient != 0)
    return both


def test_the_stiffness_of_inserts_has_a_smooth_exact_gradient():
    names = ["insert_diameter", "row_spacing", "clearance", "permeability", "speed", "eccentricity", "diameter"]
    both = check_gradient(reference.case("porous_inserts").replace(resolution="coarse"), names, "stiffness")
    # A mesh that the rims cut through would make the slope jump as they moved.
    for direction in np.eye(len(names))[:2]:
        slopes = np.array([both(t * direction)[1] @ direction for t in np.linspace(-0.1, 0.1, 21)])
        assert np.abs(np.diff(slopes, 3)).max() < 1e-3 * np.ptp(slopes)


def test_every_groove_parameter_has_an_exact_gradient():
    names = ["groove_count", "groove_angle", "groove_depth", "groove_width_ratio", "groove_extent"]
    check_gradient(reference.case("spiral_thrust").replace(resolution="coarse"), names, "load")


def test_a_threshold_speed_has_an_exact_gradient():
    case = reference.case("gyro_k12").replace(resolution="coarse")
    check_gradient(case, ["groove_count", "groove_depth", "rotor_mass"], "radial_threshold_speed")


def test_the_hessian_is_the_slope_of_the_gradient():
    load = scaled(reference.case("porous_disc"), ["clearance", "supply_pressure", "permeability"], "load")
    gradient = jit(jax.grad(load))
    hessian = jit(jax.hessian(load))(np.zeros(3))
    np.testing.assert_allclose(hessian, differences(gradient, 3), rtol=1e-5)
    assert -gradient(np.zeros(3))[0] / 5e-6 == pytest.approx(jb.solve(reference.case("porous_disc")).stiffness)


def test_a_failed_point_has_no_number_and_leaves_its_neighbours_alone():
    case = reference.case("plain_journal").replace(outputs=["load", "stiffness"], resolution="coarse")

    def load(eccentricity):
        result = jb.solve(case.replace(eccentricity=eccentricity))
        return result.load, result

    batch = jit(jax.vmap(jax.grad(load, has_aux=True)))
    slopes, results = batch(np.array([0.0, 1.5, 0.6, np.nan]))
    assert list(results.status) == [jb.Status.ok, jb.Status.invalid] * 2
    assert np.isnan([slopes[1::2], results.load[1::2], results.stiffness[1::2]]).all()
    # At the centre too, the load's slope is the stiffness: the limit from one side.
    np.testing.assert_allclose(slopes[::2], results.stiffness[::2] * case.clearance, rtol=1e-8)
    np.testing.assert_array_equal(batch(np.array([0.0, 0.95, 0.6, 0.1]))[0][::2], slopes[::2])
