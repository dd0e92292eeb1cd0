"""A gas at low pressure, and the pressure up to which it may be taken as ideal."""

from collections.abc import Sequence
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jaxtyping import Bool

from jaxbearing.numerics.arrays import Real

ROOM_TEMPERATURE = 293.15
LARGEST_DEVIATION = 0.03  # of ρ/μ from the ideal gas's


def stretched(temperature: Real) -> Real:
    """The variable of the fits: zero at 20 °C, and much like a logarithm."""
    return 2 * ((temperature / ROOM_TEMPERATURE) ** 0.125 - 1)


class Curve(NamedTuple):
    """A property as a function of temperature. Plain arithmetic, so a float stays a float and an array its kind."""

    at_room: float
    exponent: float
    series: tuple[float, ...]  # Chebyshev coefficients
    # Where CoolProp changes its correlation (helium, at 100 K): the temperature, and the relative jump on cooling.
    step: tuple[float, ...] = ()

    def __call__(self, temperature: Real) -> Real:
        x = stretched(temperature)
        last: Real = 0.0
        before: Real = 0.0
        for coefficient in self.series[:0:-1]:
            last, before = coefficient + 2 * x * last - before, last
        power = (temperature / ROOM_TEMPERATURE) ** self.exponent if self.exponent else 1.0
        value = self.at_room * power * (1 + x * (self.series[0] + x * last - before))
        return value * (1 + self._jump(temperature) - self._jump(ROOM_TEMPERATURE)) if self.step else value

    def _jump(self, temperature: Real) -> Real:
        """The step, spread over a few per cent of its temperature."""
        above = (temperature / self.step[0] - 1.004) / 0.02
        return self.step[1] * (1 - above / (1 + above**2) ** 0.5) / 2


class IdealGas(NamedTuple):
    """A fluid in the limit of low pressure, in SI. A property that CoolProp lacks is None."""

    name: str
    gas_constant: float
    viscosity: Curve | None
    heat_capacity_ratio: Curve
    prandtl_number: Curve | None
    # Rising temperatures that span the range of the curves, and at each the pressure where the gas stops being ideal.
    temperatures: tuple[float, ...]
    ideal_below: tuple[float, ...]

    @classmethod
    def from_record(cls, record: list) -> "IdealGas":
        """The inverse of `json.dumps`."""
        name, gas_constant, *curves, temperatures, limits = record
        viscosity, ratio, prandtl = (row and Curve(row[0], row[1], tuple(row[2]), tuple(row[3])) for row in curves)
        return cls(name, gas_constant, viscosity, ratio, prandtl, tuple(temperatures), tuple(limits))


def are_ideal(gases: Sequence[IdealGas], temperature: Real, pressure: Real) -> Bool[Array, " gases"]:
    """Whether the temperature is in each fluid's range, and the fluid is a nearly ideal gas up to this pressure.

    Far above the limit, ρ/μ can pass through its ideal value again. Both ρ and μ are far off there, so the limit holds.
    """
    temperature, pressure = (lax.stop_gradient(jnp.asarray(value, float)) for value in (temperature, pressure))
    rows = np.zeros((3, len(gases), max(len(gas.temperatures) for gas in gases) - 1))
    for index, gas in enumerate(gases):
        knots, limits = 1 / np.array(gas.temperatures), np.log(gas.ideal_below)
        rows[:, index, : len(knots) - 1] = knots[:-1], np.diff(knots), np.diff(limits) / np.diff(knots)
    starts, widths, slopes = (jnp.asarray(row, float) for row in rows)
    ends = np.array([(gas.temperatures[0], gas.temperatures[-1], gas.ideal_below[0]) for gas in gases])
    coldest, hottest, first = (jnp.asarray(column, float) for column in ends.T)
    # A sum of ramps needs no search. The logarithm of a boiling pressure is nearly straight in 1/T.
    limit = first * jnp.exp(jnp.sum(slopes * jnp.clip(1 / temperature - starts, widths, 0), axis=1))
    return (temperature >= coldest) & (temperature <= hottest) & (pressure <= limit)
