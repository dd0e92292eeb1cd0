"""Isotherms and nozzles, against CoolProp."""

from functools import cache

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from scipy.integrate import cumulative_simpson

from jaxbearing.properties import gas_property, isotherm, nozzle

SHARES = np.linspace(1e-4, 0.999, 41)
RATIOS = np.array([0.999, 0.97, 0.9, 0.8, 0.7, 0.6, 0.5, 0.3])


@cache
def sampler(name, **options):
    def sample(temperature, low, high):
        fluid = isotherm(name, temperature, low, high, **options)
        p = fluid.low + (fluid.high - fluid.low) * SHARES
        return fluid, p, fluid.density(p), fluid.viscosity(p), fluid.speed_of_sound(p), fluid.potential(p)

    return jax.jit(sample)


@cache
def expander(name):
    def expand(temperature, pressure):
        made = nozzle(name, temperature, pressure)
        return made, made.flux(pressure * RATIOS)

    return jax.jit(expand)


def check(name, temperature, sample, viscosity=None):
    _, p, *got, potential = jax.tree.map(np.asarray, sample)
    density, sound = (PropsSI(key, "T", temperature, "P", p, name) for key in "DA")
    viscosity = viscosity or PropsSI("V", "T", temperature, "P", p, name)
    for value, wanted in zip(got, (density, viscosity, sound), strict=True):
        np.testing.assert_allclose(value, wanted, rtol=5e-4)
    integral = cumulative_simpson(density / viscosity, x=p)
    np.testing.assert_allclose(potential[2::2] - potential[0], integral[1::2], rtol=5e-4)


@pytest.mark.parametrize("name", ["CO2", "helium", "R134a"])
def test_an_isotherm_is_right_or_flagged(name):
    random, (coldest, hottest, critical) = (
        np.random.default_rng(2),
        (PropsSI(k, name) for k in ("Tmin", "Tmax", "Tcrit")),
    )
    temperatures = np.append(np.geomspace(1.01 * coldest, hottest, 40), critical * random.uniform(0.97, 1.1, 40))
    for t in temperatures:
        high = PropsSI("pcrit", name) * 10 ** random.uniform(-1.5, 0.6)
        sample = sampler(name)(t, high * random.uniform() ** 2, high)
        fluid = sample[0]
        assert not fluid.outside
        if fluid.inexact:
            assert 0.97 < t / critical < 1.3 and high > 0.5 * PropsSI("pcrit", name)
            continue
        check(name, t, sample)
        boils = PropsSI("P", "T", t, "Q", 1, name) if t < critical else np.inf
        assert (fluid.saturation_pressure, fluid.high) == pytest.approx((boils, min(high, boils)), rel=5e-4)


def test_more_terms_reach_nearer_the_critical_point():
    assert sampler("CO2")(320.0, 1e5, 1.5e7)[0].inexact
    sample = sampler("CO2", terms=40)(320.0, 1e5, 1.5e7)
    assert not sample[0].inexact
    check("CO2", 320.0, sample)


def test_what_is_outside_the_table_is_flagged():
    for point in ((200.0, 1e4, 1e5), (2100.0, 1e5, 1e6), (400.0, 1e5, 2e8)):
        fluid, *values = sampler("CO2")(*point)
        assert fluid.outside and np.isfinite(values).all()
    assert sampler("CO2")(304.13, 7e6, 7.6e6)[0].inexact


def test_a_given_viscosity_holds_at_every_pressure():
    check("Neon", 60.0, sampler("Neon", viscosity=1e-5)(60.0, 1e5, 3e6), viscosity=1e-5)


@pytest.mark.parametrize("point", [(340.0, 2e6, 8e6), (280.0, 1e6, 6e6), (315.0, 1.5e7, 3e7), (300.0, 1e5, 1e5)])
def test_the_functions_go_on_smoothly_and_rise_beyond_their_range(point):
    fluid = sampler("CO2")(*point)[0]
    p = np.geomspace(fluid.low / 100, fluid.high * 100, 400)
    potential = fluid.potential(p)
    assert np.all(np.diff(fluid.density(p), prepend=0) > 0) and np.all(np.diff(potential, prepend=0) > 0)
    assert np.all(fluid.viscosity(p) > 0)
    np.testing.assert_allclose(fluid.pressure(potential), p, rtol=1e-9)
    for end in (fluid.low, fluid.high):
        slopes = jax.jvp(fluid.density, (end * jnp.array([1 - 1e-9, 1, 1 + 1e-9]),), (jnp.ones(3),))[1]
        np.testing.assert_allclose(slopes, slopes[1], rtol=1e-6)


def outputs(x):
    temperature, high, pressure = x
    fluid = isotherm("CO2", temperature, 1e6, high)
    flux = nozzle("CO2", temperature, high).flux(jnp.stack([pressure, 1e5]))
    values = [fluid.density(pressure), fluid.viscosity(pressure), fluid.potential(pressure), fluid.pressure(1e13)]
    return jnp.log(jnp.append(jnp.stack(values), flux))


def test_gradients_match_differences_and_coolprop():
    x, value = np.array([345.0, 8e6, 6e6]), jax.jit(outputs)
    slopes = np.asarray(jax.jit(jax.jacrev(outputs))(x)) * x
    differences = [(value(x + 1e-5 * step) - value(x - 1e-5 * step)) / 2e-5 for step in np.diag(x)]
    np.testing.assert_allclose(slopes.T, differences, rtol=1e-6, atol=1e-7)
    state = ("T", x[0], "P", x[2], "CO2")
    wanted = np.array([PropsSI("d(D)/d(T)|P", *state), PropsSI("d(D)/d(P)|T", *state)]) / PropsSI("D", *state)
    np.testing.assert_allclose(slopes[0, ::2], wanted * x[::2], rtol=1e-4)


def test_single_precision_and_a_gpu_need_nothing_else():
    x = np.array([345.0, 8e6, 6e6])
    wanted = jax.jit(outputs)(x)
    with jax.enable_x64(False), jax.numpy_dtype_promotion("strict"), jax.numpy_rank_promotion("raise"):
        got = np.asarray(jax.jit(outputs)(x.astype(np.float32)))
    np.testing.assert_allclose(got, wanted, atol=1e-4)
    with jax.numpy_dtype_promotion("strict"), jax.numpy_rank_promotion("raise"):
        lowered = jax.jit(jax.vmap(outputs)).trace(np.stack([x, x])).lower(lowering_platforms=("cuda",))
    assert "callback" not in lowered.as_text()


@pytest.mark.parametrize("name", ["CO2", "nitrogen"])
def test_a_nozzle_at_low_pressure_is_the_ideal_one(name):
    made, flux = expander(name)(300.0, 100.0)
    k, energy = gas_property(name, "heat_capacity_ratio", 300.0), gas_property(name, "gas_constant", 300.0) * 300
    critical = (2 / (k + 1)) ** (k / (k - 1))
    b = np.maximum(RATIOS, critical)
    ideal = 100 * np.sqrt(2 * k / ((k - 1) * energy) * (b ** (2 / k) - b ** ((k + 1) / k)))
    np.testing.assert_allclose(flux, ideal, rtol=3e-5)
    assert made.choking_pressure == pytest.approx(100 * critical, rel=1e-4) and made.holds_above == 0


@pytest.mark.parametrize(
    ("name", "temperature", "pressure", "chokes"),
    [
        ("CO2", 340.0, 8e6, True),
        ("CO2", 400.0, 2e7, True),
        ("CO2", 320.0, 8e6, False),
        ("CO2", 320.0, 2e7, False),
        ("nitrogen", 293.0, 9e7, True),
        ("nitrogen", 150.0, 5e6, True),
    ],
)
def test_a_nozzle_follows_the_real_isentrope_until_it_condenses(name, temperature, pressure, chokes):
    made, flux = expander(name)(temperature, pressure)
    entropy, enthalpy = (PropsSI(key, "T", temperature, "P", pressure, name) for key in "SH")
    ratios = np.sort(np.append(RATIOS, np.linspace(0.31, 0.6, 60)))[::-1]
    density, reached = (PropsSI(key, "P", pressure * ratios, "S", entropy, name) for key in "DH")
    wanted = np.interp(-RATIOS, -ratios, np.maximum.accumulate(density * np.sqrt(2 * (enthalpy - reached))))
    known = pressure * RATIOS >= float(made.holds_above)
    assert known.all() == chokes and known.sum() >= 3 and not made.outside
    np.testing.assert_allclose(np.asarray(flux)[known], wanted[known], rtol=1e-3)


def test_the_flux_is_smooth_at_choking_and_a_liquid_is_flagged():
    made, _ = expander("CO2")(340.0, 8e6)
    slopes = jax.vmap(jax.grad(made.flux))(jnp.array([1 - 1e-6, 1 + 1e-6, 1.3, 2.0]) * made.choking_pressure)
    assert slopes[0] == 0 == slopes[3] and abs(slopes[1]) < 1e-3 * abs(slopes[2])
    assert expander("CO2")(293.0, 7e6)[0].outside
