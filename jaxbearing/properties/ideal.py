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
_EDGE = 1.0001  # just past the ends, so that the slope there is the curve's


def stretched(temperature: Real, coldest: float, hottest: float) -> Real:
    """The variable of the fits: much like a logarithm, from −1 to 1, and constant outside."""
    low, high = coldest**0.125, hottest**0.125
    x = (temperature**0.125 - (low + high) / 2) * (2 / (high - low))
    return (abs(x + _EDGE) - abs(x - _EDGE)) / 2


class Curve(NamedTuple):
    """A property as a power of the temperature times a series. Outside the series' range, the power alone goes on.

    This is plain arithmetic, so a float stays a float and an array keeps its kind.
    """

    at_room: float
    exponent: float
    coldest: float
    hottest: float
    series: Sequence[float]  # Chebyshev coefficients
    # Where CoolProp changes its correlation (helium, at 100 K): the temperature, and the relative jump on cooling.
    step: Sequence[float] = ()

    def __call__(self, temperature: Real) -> Real:
        return self.at_room * (self.shape(temperature) / self.shape(ROOM_TEMPERATURE))

    def shape(self, temperature: Real) -> Real:
        """The curve, but for a factor."""
        x = stretched(temperature, self.coldest, self.hottest)
        last: Real = 0.0
        before: Real = 0.0
        twice = 2 * x
        for coefficient in self.series[:0:-1]:
            last, before = coefficient - before + twice * last, last
        value = self.series[0] - before + x * last
        value = value * temperature**self.exponent if self.exponent else value
        return value * (1 + self._jump(temperature)) if self.step else value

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
        viscosity, ratio, prandtl = (row and Curve(*row) for row in curves)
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
