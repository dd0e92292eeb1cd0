"""A real fluid at one state. Plain numbers give plain numbers and compile nothing, so that checking a case is quick."""

from functools import lru_cache, partial

import jax
import jax.numpy as jnp
import numpy as np

from jaxbearing.numerics.arrays import Real, namespace
from jaxbearing.properties.gases import fluid_table, gas_property
from jaxbearing.properties.table import along_density, at_density, share_at


def saturation_pressure(name: str, temperature: Real) -> Real:
    """The pressure at which the fluid boils. It is infinite above the critical temperature."""
    return fluid_table(name).place(temperature).saturation_pressure


def viscosity_at(name: str, temperature: Real, pressure: Real) -> Real:
    """The viscosity of the gas. A state outside the table is moved to its edge."""
    gas_property(name, "viscosity", 300.0)  # refuses a fluid that has none
    if namespace(temperature, pressure) is np:
        return _plain_viscosity(name, float(temperature), float(pressure))
    return _traced_viscosity(name, jnp.asarray(temperature, float), jnp.asarray(pressure, float))


def _viscosity(name: str, temperature: Real, pressure: Real) -> Real:
    table, xp = fluid_table(name), namespace(temperature)
    place = table.place(temperature)
    splines = along_density(table.fields("compressibility", "log_viscosity", xp=xp), place)
    wanted = pressure / (place.top_density * table.gas_constant * temperature)
    return xp.exp(at_density(splines, xp.minimum(share_at(splines[0], xp.stack([wanted]))[0], 1))[1])


@lru_cache(maxsize=64)
def _plain_viscosity(name: str, temperature: float, pressure: float) -> float:
    return float(_viscosity(name, temperature, pressure))


_traced_viscosity = partial(jax.jit, static_argnums=0)(_viscosity)
