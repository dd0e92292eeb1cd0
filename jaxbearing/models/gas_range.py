"""The range of the models that have no mesh: an ideal gas in laminar flow."""

import jax.numpy as jnp

from jaxbearing.film.validity.flow_regime import FlowRegime
from jaxbearing.inputs import Inputs
from jaxbearing.numerics.arrays import Flag, Real, Scalar, Whole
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


def is_turbulent(case: Inputs, reynolds_number: Scalar, share: Scalar | float = 1.0) -> Flag:
    """Whether a layer with this share of the clearance and this ρUH/μ is turbulent, or past Taylor's limit."""
    taylor = reynolds_number * jnp.sqrt(share * case["clearance"] / (case["diameter"] / 2))
    return FlowRegime(jnp.zeros(()), reynolds_number, taylor).turbulent


def shear_reynolds_number(case: Inputs, speed: Scalar, density: Scalar | float, viscosity: Scalar) -> Scalar:
    """ρUc/μ, for an angular speed of one side of a layer over the other."""
    return density * jnp.abs(speed) * case["diameter"] / 2 * case["clearance"] / viscosity


def gas_reynolds_number(case: Inputs, speed: Scalar) -> Scalar:
    """The same for the gas at ambient pressure."""
    density = case["ambient_pressure"] / (case["gas_constant"] * case["temperature"])
    return shear_reynolds_number(case, speed, density, case["viscosity"])
