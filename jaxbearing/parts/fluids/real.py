"""A real gas or a supercritical fluid, from CoolProp's equation of state."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial, reduce
from typing import NamedTuple, Self

import jax
import jax.numpy as jnp
from jax import Array

from jaxbearing.errors import CaseError
from jaxbearing.numerics.arrays import Real, Scalar, rounded_root
from jaxbearing.parts.fluids.fluid import Fluid
from jaxbearing.parts.fluids.ideal import ROUNDING, nozzle_drive
from jaxbearing.parts.part import Given, Rule
from jaxbearing.properties.gases import fluid_table, ideal_gas
from jaxbearing.properties.isotherms import Isotherm, isotherm
from jaxbearing.properties.nozzles import nozzle
from jaxbearing.properties.states import saturation_pressure, viscosity_at
from jaxbearing.status import Caution

# A film's own pressures are not known before it is solved. So its series reach beyond the pressures that are given,
# up and down, by the largest of these factors at which they are accurate.
_REACHES = (1.03, 1.25, 1.7, 3.0, 10.0, 300.0)
_TERMS, _TERMS_IF_FED = 16, 32

_nozzle = jax.jit(nozzle, static_argnums=0)


class Fit(NamedTuple):
    """The isotherm of one film, and its values at ambient pressure in SI."""

    isotherm: Isotherm
    viscosity: Scalar
    potential: Scalar


@partial(jax.jit, static_argnums=(0, 1))
def _fit(name: str, terms: int, temperature: Real, ambient: Real, least: Real, most: Real) -> Fit:
    # Only the viscosity's change with the pressure is used, and a fluid that has none in CoolProp has no change.
    constant = None if ideal_gas(name).viscosity else 1.0
    reaches = jnp.asarray(_REACHES, float)
    tried = jax.vmap(lambda r: isotherm(name, temperature, least / r, most * r, viscosity=constant, terms=terms))(
        reaches
    )
    widest = jnp.argmax(jnp.where(tried.inexact, 0, reaches))
    best = jax.tree.map(lambda each: each[widest], tried)
    return Fit(best, best.viscosity(ambient), best.potential(ambient))


class RealGas(Fluid, label="real"):
    """The density and the viscosity follow the pressure as CoolProp has them. `viscosity` is the one at ambient."""

    example = {"name": "CO2", "temperature": 330.0, "ambient_pressure": 6e6}

    fit: Fit | None = None  # made for each film, by `between`

    @classmethod
    def built(cls, case: Given) -> Self:
        if "gas_constant" in case:
            remedy = "Remove it: the name of the gas sets its density."
            raise CaseError(f"gas_constant does not apply to equation_of_state = 'real'. {remedy}", "gas_constant")
        return super().built(case)

    @staticmethod
    def ambient_viscosity(case: Given) -> Real:
        return viscosity_at(case["name"], case["temperature"], case["ambient_pressure"])

    def rules(self) -> Iterator[Rule]:
        name, temperature = str(self.name), self.temperature
        coldest, *_, hottest = map(float, fluid_table(name).temperatures)
        remedy = f"the data of {name} reach from {coldest:g} to {hottest:g} K. Give a temperature between those."
        inside = (temperature - coldest) * (hottest - temperature) / temperature**2
        yield Rule("temperature_has_data", "temperature", inside + 1e-9, remedy)
        boils = saturation_pressure(name, temperature)
        where = "" if isinstance(boils, Array) else f": at {temperature:g} K it boils at {boils / 1e5:.4g} bar"
        remedy = f"{name} is a liquid{where}. Lower the pressure, or raise the temperature."
        yield Rule("ambient_is_gas", "ambient_pressure", 1 - self.ambient_pressure / boils, remedy)

    def between(self, pressures: Sequence[Real], fine: bool) -> Self:
        ambient, terms = self.ambient_pressure, (_TERMS_IF_FED if pressures else _TERMS) * (2 if fine else 1)
        least, most = (reduce(end, pressures, ambient) for end in (jnp.minimum, jnp.maximum))
        state = (jnp.asarray(value, float) for value in (self.temperature, ambient, least, most))
        return replace(self, fit=_fit(self.name, terms, *state))

    @property
    def _fitted(self) -> Fit:
        assert self.fit is not None, "a real gas needs `between` first"
        return self.fit

    @property
    def _energy(self) -> Real:
        return self.gas_constant * self.temperature

    @property
    def _potential_unit(self) -> Real:
        return self.ambient_pressure**2 / (2 * self._fitted.viscosity * self._energy)

    def density(self, p: Real) -> Real:
        return p * self._fitted.isotherm.density_ratio(p * self.ambient_pressure) * self._energy

    def thickening(self, p: Real) -> Real:
        return self._fitted.isotherm.viscosity(p * self.ambient_pressure) / self._fitted.viscosity

    def potential(self, p: Real) -> Real:
        (curves, _, at_ambient), pressure = self._fitted, p * self.ambient_pressure
        if jnp.ndim(p) == 0:
            return (curves.potential(pressure) - at_ambient) / self._potential_unit
        # An edge must get its own pressure back exactly. A whole field takes the direct series, at a ninth of the cost.
        root, ambient_root = (each * curves.root_ratio(each) for each in (pressure, self.ambient_pressure))
        return (root - ambient_root) * (root + ambient_root) / self._potential_unit

    def pressure(self, potential: Array) -> tuple[Array, Array]:
        (curves, _, at_ambient), rise = self._fitted, potential * self._potential_unit
        root, ambient_root = jnp.sqrt(at_ambient + rise), jnp.sqrt(at_ambient)
        ratio, ambient_ratio = curves.pressure_ratio(root), curves.pressure_ratio(ambient_root)
        gauge = (rise / (root + ambient_root) * ratio + ambient_root * (ratio - ambient_ratio)) / self.ambient_pressure
        return root * ratio / self.ambient_pressure, gauge

    def slip_length(self, p: Real) -> Real:
        return super().slip_length(p) * self.thickening(p) if self.slips else 0.0

    def sound_speed(self, p: Real) -> Real:
        return self._fitted.isotherm.speed_of_sound(p * self.ambient_pressure)

    def nozzle_flux(self, supply: Real, p: Array) -> Array:
        return self.nozzle(supply)(p)

    def nozzle(self, supply: Real) -> Callable[[Array], Array]:
        ambient, kappa, energy = self.ambient_pressure, self.heat_capacity_ratio, self._energy
        jet = _nozzle(self.name, self.temperature, supply * ambient, heat_capacity_ratio=kappa)
        unit = 2 * kappa / (kappa - 1) * (supply * ambient) ** 2 / energy

        def flux(p: Array) -> Array:
            # Gas that flows back starts from another state at each point, so it keeps the isentropic exponent there.
            forward = p < supply
            upstream = jnp.where(forward, supply, p)
            density = self.density(upstream)
            exponent = density * self.sound_speed(upstream) ** 2 / (upstream * energy)
            exponent = jnp.where(jnp.abs(exponent - 1) < 1e-4, 1 + 1e-4, exponent)
            back = 2 * exponent / (exponent - 1) * nozzle_drive(exponent, supply / upstream) * density * upstream
            square = jnp.where(forward, jet.flux_squared(p * ambient), -back * (ambient**2 / energy))
            return jnp.sqrt(unit) * rounded_root(square / unit, ROUNDING)

        return flux

    def nozzle_warnings(self, supply: Real, lowest: Array) -> dict[Caution, Real]:
        ambient, kappa = self.ambient_pressure, self.heat_capacity_ratio
        jet = _nozzle(self.name, self.temperature, supply * ambient, heat_capacity_ratio=kappa)
        return {Caution.condensation: lowest * ambient < jet.holds_above}

    def warnings(self, highest: Array, lowest: Array) -> dict[Caution, Real]:
        curves = self._fitted.isotherm
        high, low = highest * self.ambient_pressure, lowest * self.ambient_pressure
        condenses = high >= curves.saturation_pressure
        beyond = ((high > curves.high * (1 + 1e-6)) & ~condenses) | (low < curves.low)
        return {Caution.condensation: condenses, Caution.real_gas: beyond | curves.inexact}
