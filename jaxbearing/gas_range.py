"""The warning that every model shares: its gas is not the ideal one that it assumes."""

import jax.numpy as jnp

from jaxbearing.inputs import Inputs
from jaxbearing.numerics.arrays import Real, Whole
from jaxbearing.properties.gases import is_real_gas
from jaxbearing.status import Caution


def real_gas_warning(case: Inputs, peak_pressure: Real) -> Whole:
    """The bit `real_gas`, for a film with this peak pressure in Pa. The gas at its edges and in its feed counts too."""
    given = case.values
    pressures = [given[key] for key in ("supply_pressure", "inner_pressure", "outer_pressure") if key in given]
    highest = jnp.max(jnp.asarray([peak_pressure, *pressures], float))
    temperatures = [case["temperature"], *([given["sleeve_temperature"]] if "sleeve_temperature" in given else [])]
    raised = [is_real_gas(given.get("name"), value, highest, given.get("gas_constant")) for value in temperatures]
    return jnp.where(jnp.any(jnp.stack(raised)), int(Caution.real_gas), 0)
