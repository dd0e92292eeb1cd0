"""The gases at low pressure, and where they stop being ideal, against CoolProp."""

import subprocess
import sys

import jax
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from jaxbearing.declarations.parameters import GASES
from jaxbearing.properties.gases import gas_property, is_real_gas


def dilute(key, name, temperature):
    return PropsSI(key, "T|gas", temperature, "D", 1e-7, name)


def whole_range(name, count=500):
    return np.geomspace(1.0001 * PropsSI("Tmin", name), 0.9999 * PropsSI("Tmax", name), count)


@pytest.mark.parametrize("name", GASES)
def test_properties_follow_coolprop_over_its_whole_range(name):
    t = np.append(whole_range(name), [100.0] * (name == "helium"))
    step = (name == "helium") & (t > 100) & (t < 100.5)  # CoolProp's own values jump by 2 %
    miss = np.abs(gas_property(name, "viscosity", t) / dilute("V", name, t) - 1)
    assert np.all(miss < np.where(step, 0.013, 0.01))
    miss = np.abs(gas_property(name, "prandtl_number", t) / dilute("Prandtl", name, t) - 1)
    assert np.all(miss < np.where((name == "helium") & (np.abs(t - 100) < 3), 0.016, 0.01))
    ratio = dilute("Cpmass", name, t) / dilute("Cvmass", name, t)
    np.testing.assert_allclose(gas_property(name, "heat_capacity_ratio", t), ratio, rtol=3e-3)
    constant = PropsSI("gas_constant", name) / PropsSI("molar_mass", name)
    assert gas_property(name, "gas_constant", 300.0) == pytest.approx(constant, rel=1e-4)


@pytest.mark.parametrize("name", GASES)
def test_viscosity_is_smooth_and_positive_and_floats_stay_floats(name):
    def viscosity(t):
        return gas_property(name, "viscosity", t)

    assert type(viscosity(250.0)) is float
    assert np.all(viscosity(np.geomspace(2, 3000, 300)) > 0)
    t = np.append(whole_range(name, 50), 300.0)
    slopes = jax.vmap(jax.grad(viscosity))(t)
    assert np.all(slopes > 0)
    np.testing.assert_allclose(slopes, (viscosity(t + 1e-4) - viscosity(t - 1e-4)) / 2e-4, rtol=1e-5)


@pytest.mark.parametrize("name", GASES)
def test_real_gas_is_raised_where_density_over_viscosity_first_leaves_three_per_cent(name):
    random = np.random.default_rng(1)
    temperatures, pressures = random.choice(whole_range(name), 40), np.geomspace(100, 5e7, 120)
    raised = jax.vmap(lambda t: jax.vmap(lambda p: is_real_gas(name, t, p))(pressures))(temperatures)
    for t, flags in zip(temperatures, np.asarray(raised), strict=True):
        boils = PropsSI("P", "T", t, "Q", 1, name) if t < PropsSI("Tcrit", name) else np.inf
        ideal = pressures / (gas_property(name, "gas_constant", t) * t * dilute("V", name, t))
        density, viscosity = (PropsSI(key, "T", t, "P", pressures, name) for key in "DV")
        real = density / np.where(np.isfinite(viscosity), viscosity, 1)  # CoolProp gives infinity for a solid
        worst = np.maximum.accumulate(np.abs(real / ideal - 1))
        assert flags[(worst > 0.032) | (pressures > 1.03 * boils)].all()
        assert not flags[(worst < 0.028) & (pressures < 0.97 * boils)].any()


def test_a_temperature_outside_the_data_is_warned_of():
    assert is_real_gas("air", 50.0, 100.0) and is_real_gas("hydrogen", 1100.0, 1e5)
    assert not is_real_gas("air", 293.15, 3e6)


def test_a_gas_with_no_name_is_known_by_its_gas_constant():
    assert is_real_gas(None, 293.15, 1e7) and is_real_gas(None, 293.15, 1e7, 287.0)
    assert is_real_gas(None, 293.15, 2e6, 189.0) and not is_real_gas(None, 293.15, 2e6, 287.0)
    assert not is_real_gas(None, 20.0, 1e5, 2077.0)
    assert not is_real_gas(None, 293.15, 1e7, 100.0)


def test_an_ordinary_solve_does_not_import_coolprop():
    program = (
        "import sys, jax, jaxbearing as jb;"
        "jax.eval_shape(jb.solve, jb.Case(jb.LongJournal(0.05, 2e-5), gas=jb.Gas('CO2')));"
        "sys.exit('CoolProp' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
