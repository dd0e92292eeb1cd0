"""The gases by name. Six are built in, so that an ordinary solve does not import CoolProp.

Any other fluid of CoolProp is fitted when it is first named, and kept in the user's cache.
"""

import json
from functools import cache
from importlib.resources import files

import jax.numpy as jnp
import numpy as np

from jaxbearing.errors import CaseError, suggest
from jaxbearing.numerics.arrays import Flag, Real
from jaxbearing.properties.ideal import IdealGas, are_ideal
from jaxbearing.properties.storage import stored
from jaxbearing.properties.table import Table

_SAME_GAS = 0.01  # in the gas constant
_BUILT_IN_NAMES = {
    **{name.lower(): name for name in ("air", "nitrogen", "helium", "hydrogen", "argon", "CO2")},
    **{"n2": "nitrogen", "he": "helium", "h2": "hydrogen", "ar": "argon", "carbondioxide": "CO2"},
}


@cache
def built_in() -> dict[str, IdealGas]:
    """The gases that scripts/fit_gases.py fitted."""
    records = json.loads(files("jaxbearing.properties").joinpath("gases.json").read_text(encoding="utf-8"))
    return {record[0]: IdealGas.from_record(record) for record in records}


def fluid_name(text: str) -> str:
    """The one name of a fluid, from any of CoolProp's names for it in any letter case."""
    if text in built_in():
        return text
    word = _plain(text)
    if word in _BUILT_IN_NAMES:
        return _BUILT_IN_NAMES[word]
    names = _coolprop_names()
    if word not in names:
        raise CaseError(f"name = {text!r:.80} is not a known fluid. {suggest(text, names.values())}", "name")
    return names[word]


def _plain(text: str) -> str:
    return "".join(text.lower().split()).replace("_", "").replace("-", "")


@cache
def _coolprop_names() -> dict[str, str]:
    def compute() -> dict[str, np.ndarray]:
        from jaxbearing.properties.fitting import aliases

        return {"pairs": np.array(aliases())}

    return {
        _plain(alias): _BUILT_IN_NAMES.get(_plain(name), name)
        for alias, name in stored("names", compute)["pairs"].tolist()
    }


@cache
def ideal_gas(name: str) -> IdealGas:
    """The properties of a fluid at low pressure."""
    name = fluid_name(name)
    if name in built_in():
        return built_in()[name]

    def compute() -> dict[str, np.ndarray]:
        from jaxbearing.properties.fitting import fit_ideal_gas

        return {"record": np.array(json.dumps(fit_ideal_gas(name)))}

    return IdealGas.from_record(json.loads(stored(f"ideal {name}", compute)["record"].item()))


@cache
def fluid_table(name: str) -> Table:
    """The properties of a fluid over its whole range as a gas and as a supercritical fluid."""
    gas = ideal_gas(name)

    def compute() -> dict[str, np.ndarray]:
        from jaxbearing.properties.tabulating import tabulate

        return {
            key: np.asarray(value) for key, value in tabulate(gas.name, gas.viscosity is not None)._asdict().items()
        }

    arrays = stored(f"table {gas.name}", compute)
    return Table._make(arrays[key] if arrays[key].ndim else arrays[key].item() for key in Table._fields)


def gas_property(name: str, key: str, temperature: Real) -> Real:
    """The `gas_constant`, `viscosity`, `heat_capacity_ratio` or `prandtl_number` of a gas at low pressure."""
    value = getattr(ideal_gas(name), key)
    if value is None:
        raise CaseError(f"name = '{name}': CoolProp has no {key} for this fluid. Give {key} in [gas].", key)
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
