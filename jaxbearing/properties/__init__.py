"""The properties of fluids, in SI. Nothing here knows of bearings."""

from jaxbearing.properties.gases import fluid_name, gas_property, ideal_gas, is_real_gas
from jaxbearing.properties.isotherms import Isotherm, isotherm
from jaxbearing.properties.nozzles import Nozzle, nozzle

__all__ = ["Isotherm", "Nozzle", "fluid_name", "gas_property", "ideal_gas", "is_real_gas", "isotherm", "nozzle"]
