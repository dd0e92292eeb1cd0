"""The series for long bearings: with inertia and heat, with a layer of liquid, and for porous inserts."""

from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp

from jaxbearing.checks import cleaned
from jaxbearing.closed_forms.broadcasting import Values, Warnings, at_each, is_open
from jaxbearing.errors import CaseError
from jaxbearing.models.gas_liquid import series as gas_liquid_series
from jaxbearing.models.gas_liquid.layers import Layers, Wave
from jaxbearing.models.gas_liquid.model import load_ratio
from jaxbearing.models.insert_series.terms import ORDERS, Terms
from jaxbearing.models.long_journal import series as long_journal_series
from jaxbearing.models.long_journal.forces import Film
from jaxbearing.models.radial_force import sign
from jaxbearing.numerics.arrays import Flag, Real, Scalar


class Force(NamedTuple):
    """The load per metre over 2RP, where P is the pressure in the bearing number; its attitude; bits of `Caution`."""

    load: Values
    attitude_angle: Values
    warnings: Warnings


class ThermalGroups(NamedTuple):
    """Fedechev's Q = 6Λ̄ and C₁, as `long_journal` takes them."""

    bearing_number: Values
    inertia: Values


class GasLiquid(NamedTuple):
    """As `Force`, with the torque per metre on either member over P_a c R, and thicknesses over c."""

    load: Values
    attitude_angle: Values
    load_ratio: Values
    friction_torque: Values
    minimum_gas_thickness: Values
    minimum_liquid_thickness: Values
    warnings: Warnings


class GasLiquidProfile(NamedTuple):
    """The pressure over P_a, the gas's thickness over c, and the interface's speed over (|ω₁| + |ω₂|) R."""

    pressure: Values
    gas_thickness: Values
    interface_speed: Values


def _checked(order: int, highest: int) -> int:
    if order not in range(1, highest + 1):
        raise CaseError(f"order = {order!r} is not offered. Give a whole number from 1 to {highest}.", "order")
    return int(order)


def _force(film: Film, eccentricity: Scalar, pumping: Scalar) -> Force:
    attitude = sign(pumping) * jnp.arctan2(film.tangential, film.restoring)
    return Force(eccentricity * film.unit_load / 2, attitude, jnp.asarray(film.warnings))


@jax.jit
def thermal_groups(
    harrison_number: Real, reynolds_number: Real, dissipation: Real, temperature_ratio: Real
) -> ThermalGroups:
    """The two groups of a long journal with inertia and heat, from Λ_H, Re, α and X."""

    def point(harrison: Scalar, reynolds: Scalar, dissipation: Scalar, ratio: Scalar) -> tuple[ThermalGroups, Flag]:
        inertia, heating = long_journal_series.thermal_factors(reynolds, dissipation, ratio)
        valid = (ratio > 0) & (dissipation >= 0) & (harrison * reynolds >= 0) & (heating > 0)
        return ThermalGroups(6 * heating * harrison, 1 + inertia * harrison), valid

    return at_each(point, harrison_number, reynolds_number, dissipation, temperature_ratio)


@partial(jax.jit, static_argnames=("order", "closure"))
def long_journal(
    eccentricity: Real, bearing_number: Real, inertia: Real = 1.0, *, order: int = 3, closure: str = "open_ends"
) -> Force:
    """The force of Fedechev's series in ε. An isothermal film has Q = Λ and C₁ = 1; else see `thermal_groups`."""
    order, closure = _checked(order, long_journal_series.ORDERS), cleaned("closure", closure)

    def point(eccentricity: Scalar, number: Scalar, inertia: Scalar) -> tuple[Force, Flag]:
        film = long_journal_series.film(inertia, number, eccentricity, closure, order)
        return _force(film, eccentricity, number), is_open(eccentricity) & (inertia > 0)

    return at_each(point, eccentricity, bearing_number, inertia)


@partial(jax.jit, static_argnames=("order", "closure"))
def long_journal_pressure(
    angle: Real,
    eccentricity: Real,
    bearing_number: Real,
    inertia: Real = 1.0,
    *,
    order: int = 3,
    closure: str = "open_ends",
) -> Values:
    """The pressure of that series, over P_a. The paper's x is `angle` + π."""
    order, closure = _checked(order, long_journal_series.ORDERS), cleaned("closure", closure)

    def point(angle: Scalar, eccentricity: Scalar, number: Scalar, inertia: Scalar) -> tuple[Scalar, Flag]:
        series = long_journal_series.terms(inertia, number, closure, order)
        rise = long_journal_series.pressure_rise(series, eccentricity, -jnp.cos(angle), -jnp.sin(angle))
        return 1 + eccentricity * rise, is_open(eccentricity) & (inertia > 0)

    return at_each(point, angle, eccentricity, bearing_number, inertia)


def _two_layers(
    eccentricity: Scalar, shaft: Scalar, fraction: Scalar, ratio: Scalar, sleeve: Scalar, exponent: Scalar
) -> tuple[Layers, Film[Wave], Flag]:
    layers = Layers.of(shaft, sleeve, fraction, 1 / ratio, exponent)
    film = gas_liquid_series.film(layers, eccentricity)
    valid = is_open(eccentricity) & (fraction >= 0) & (fraction <= 1) & (ratio > 0) & (exponent >= 1)
    return layers, film, valid


@jax.jit
def gas_liquid(
    eccentricity: Real,
    bearing_number: Real,
    gas_fraction: Real,
    viscosity_ratio: Real,
    *,
    sleeve_number: Real = 0.0,
    polytropic_exponent: Real = 1.0,
) -> GasLiquid:
    """Vainshtein and Litvinov's first order in ε.

    `bearing_number` is γ₁Ω₁ and `sleeve_number` γ₁Ω₂: each member's Λ on the gas's viscosity.
    `viscosity_ratio` is the liquid's over the gas's, γ₂/γ₁.
    """

    def point(eccentricity: Scalar, *groups: Scalar) -> tuple[GasLiquid, Flag]:
        layers, film, valid = _two_layers(eccentricity, *groups)
        force = _force(film, eccentricity, layers.shaft + layers.sleeve)
        ratio = load_ratio(layers, film, partial(gas_liquid_series.film, eccentricity=eccentricity))
        totals, k = gas_liquid_series.totals(layers, film, eccentricity), layers.gas_fraction
        torque = sign(layers.shaft - layers.sleeve) * totals.on_shaft
        thinnest = k * totals.least_gas, (1 - k) * totals.least_liquid
        return GasLiquid(force.load, force.attitude_angle, ratio, torque, *thinnest, force.warnings), valid

    groups = (eccentricity, bearing_number, gas_fraction, viscosity_ratio, sleeve_number, polytropic_exponent)
    return at_each(point, *groups)


@jax.jit
def gas_liquid_profile(
    angle: Real,
    eccentricity: Real,
    bearing_number: Real,
    gas_fraction: Real,
    viscosity_ratio: Real,
    *,
    sleeve_number: Real = 0.0,
    polytropic_exponent: Real = 1.0,
) -> GasLiquidProfile:
    """The film of `gas_liquid` around the bearing. The paper's φ is `angle` + π."""

    def point(angle: Scalar, eccentricity: Scalar, *groups: Scalar) -> tuple[GasLiquidProfile, Flag]:
        layers, film, valid = _two_layers(eccentricity, *groups)
        at = gas_liquid_series.profile(layers, film, eccentricity, angle)
        return GasLiquidProfile(at.pressure, layers.gas_fraction * at.gas, at.interface_speed), valid

    groups = (eccentricity, bearing_number, gas_fraction, viscosity_ratio, sleeve_number, polytropic_exponent)
    return at_each(point, angle, *groups)


@partial(jax.jit, static_argnames="order")
def insert_series(eccentricity: Real, bearing_number: Real, *, order: int = 4) -> Force:
    """The force that turning adds in the method of Loginov and others. Λ̄ is on the static film's mean pressure."""
    order = _checked(order, ORDERS)

    def point(eccentricity: Scalar, number: Scalar) -> tuple[Force, Flag]:
        terms = Terms.of(eccentricity)
        restoring, tangential = terms.unit_force(number, order) * sign(number)
        film = Film(sign(number) * number, restoring, tangential, terms, warnings=terms.warnings(number))
        return _force(film, eccentricity, number), is_open(eccentricity)

    return at_each(point, eccentricity, bearing_number)


@partial(jax.jit, static_argnames="order")
def insert_series_pressure(angle: Real, eccentricity: Real, bearing_number: Real, *, order: int = 4) -> Values:
    """p_ω: the pressure that turning adds, over the static film's mean pressure."""
    order = _checked(order, ORDERS)

    def point(angle: Scalar, eccentricity: Scalar, number: Scalar) -> tuple[Scalar, Flag]:
        return Terms.of(eccentricity).pressure(number, order, angle), is_open(eccentricity)

    return at_each(point, angle, eccentricity, bearing_number)
