"""Machines for the tests. Those of one kind share their compiled programs."""

import jax
import numpy as np
import reference

import jaxbearing as jb

AIR = jb.Gas(viscosity=1.8e-5, ambient_pressure=1e5, gas_constant=287.05)
POROUS = jb.PorousWall(5e5, 4e-3, permeability=2e-15)
CONE = jb.Cone(0.04, 0.02, 0.6, 1e-5)


def spindle(**changes):
    return reference.case("machine_spindle").replace(**changes)


def conical(**changes):
    return reference.case("machine_conical").replace(**changes)


def cones(**changes):
    """Two opposed porous cones, unequally far from the centre of mass."""
    bearings = {
        "top": jb.Mounted(CONE, position=0.05, feed=POROUS),
        "bottom": jb.Mounted(same_as="top", position=-0.03, flipped=True),
    }
    inertia = {"rotor_mass": 0.8, "polar_inertia": 4e-4, "transverse_inertia": 9e-4}
    machine = jb.Machine(bearings, **inertia, probe_position=0.08, gas=AIR, operation=jb.Operation(speed=2000.0))
    return machine.replace(**changes)


def differentiated(function):
    return jax.jit(jax.value_and_grad(function), compiler_options=jb.compiler_options(quick=True))


def assert_slopes(function, start, rel=2e-5):
    """The gradient in each entry of a dict matches central differences, which use the same compiled program."""
    both = differentiated(function)
    _, slopes = both(start)
    for name, value in start.items():
        step = 1e-4 * value
        high, low = (both(start | {name: value + sign * step})[0] for sign in (1, -1))
        assert np.isfinite(high) and high != low, name
        np.testing.assert_allclose(slopes[name], (high - low) / (2 * step), rtol=rel, err_msg=name)
