"""The gases by name. Six are built in, so that an ordinary solve does not import CoolProp."""

import json
from functools import cache
from importlib.resources import files

import jax.numpy as jnp

from jaxbearing.numerics.arrays import Flag, Real
from jaxbearing.properties.ideal import IdealGas, are_ideal

_SAME_GAS = 0.01  # in the gas constant


@cache
def built_in() -> dict[str, IdealGas]:
    """The gases that scripts/fit_gases.py fitted."""
    records = json.loads(files("jaxbearing.properties").joinpath("gases.json").read_text(encoding="utf-8"))
    return {record[0]: IdealGas.from_record(record) for record in records}


def ideal_gas(name: str) -> IdealGas:
    """The properties of a gas at low pressure."""
    return built_in()[name]


def gas_property(name: str, key: str, temperature: Real) -> Real:
    """The `gas_constant`, `viscosity`, `heat_capacity_ratio` or `prandtl_number` of a gas at low pressure."""
    value = getattr(ideal_gas(name), key)
    return value(temperature) if callable(value) else value


def is_real_gas(name: str | None, temperature: Real, highest_pressure: Real, gas_constant: Real | None = None) -> Flag:
    """Whether to raise the warning `real_gas` for a film that reaches this pressure.

    A gas with no name is known by its gas constant, and is air without one. If that matches no built-in gas, nothing
    is known of the gas, and it is taken to be ideal.
    """
    if name is not None or gas_constant is None:
        return ~are_ideal([ideal_gas(name or "air")], temperature, highest_pressure)[0]
    gases = tuple(built_in().values())
    constants = jnp.asarray([gas.gas_constant for gas in gases], float)
    matches = jnp.abs(gas_constant / constants - 1) < _SAME_GAS
    return jnp.any(matches & ~are_ideal(gases, temperature, highest_pressure))
