"""A real fluid at one temperature, as short series in the pressure that are cheap at every point of a film."""

from typing import NamedTuple, TypeAlias

import jax
import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array, Float
from numpy.polynomial import chebyshev

from jaxbearing.numerics.arrays import Flag, Real, Scalar
from jaxbearing.properties.chebyshev import chebyshev_sum
from jaxbearing.properties.gases import fluid_table, gas_property
from jaxbearing.properties.table import COLUMNS, along_density, at_density, share_at

Points: TypeAlias = Float[Array, "*points"]

_NARROWEST = 0.02  # of the highest pressure, so that a series has a span
_LARGEST_TAIL = 6e-4  # of a series' last terms, over its least value


class Series(NamedTuple):
    """A positive Chebyshev series on [low, high]. Beyond, it leaves along its tangent and levels off.

    It levels off so soon that it stays positive, and that x times it keeps rising if that rises at the end.
    """

    low: Scalar
    high: Scalar
    coefficients: Float[Array, " terms"]
    slopes: Float[Array, "2"]  # at the two ends
    bends: Float[Array, "2"]  # one over the distance in which each levels off
    tail: Scalar  # a gauge of the relative error

    @classmethod
    def through(cls, low: Scalar, high: Scalar, values: Float[Array, " terms"]) -> "Series":
        """The series with these values at `_nodes`."""
        terms = len(values)
        to_terms = np.linalg.inv(chebyshev.chebvander(2 * _nodes(terms) - 1, terms - 1))
        rising = np.arange(terms) ** 2
        matrix = np.vstack([to_terms, np.stack([-rising * (-1.0) ** np.arange(terms), rising]) @ to_terms])
        # Without its level, a series that is nearly constant keeps its digits.
        rows = jnp.sum(jnp.asarray(matrix, values.dtype) * (values - values[0])[None], axis=1)
        slopes, ends = rows[terms:] * 2 / (high - low), jnp.stack([low, high])
        bends = jnp.sqrt(1 / ends**2 + (2 * slopes / jnp.stack([values[0], values[-1]])) ** 2)
        tail = jnp.sum(jnp.abs(rows[terms - 3 : terms])) / jnp.min(values)
        return cls(low, high, rows[:terms].at[0].add(values[0]), slopes, bends, tail)

    def __call__(self, x: Real) -> Points:
        x = jnp.asarray(x, self.low.dtype)
        below = x < self.low
        inside = jnp.where(below, self.low, jnp.where(x > self.high, self.high, x))
        scaled = (inside - (self.low + self.high) / 2) * (2 / (self.high - self.low))
        past, slope = x - inside, jnp.where(below, self.slopes[0], self.slopes[1])
        bend = jnp.where(below, -self.bends[0], self.bends[1])
        return chebyshev_sum(self.coefficients, scaled) + slope * past / (1 + bend * past)


class Isotherm(NamedTuple):
    """A pytree. Its functions take arrays of any shape, in SI, and hold from `low` to `high`."""

    density_ratio: Series  # ρ/P, of P
    viscosity: Series  # μ, of P
    speed_of_sound: Series  # of P
    root_ratio: Series  # √Ψ/P, of P
    pressure_ratio: Series  # P/√Ψ, of √Ψ
    saturation_pressure: Scalar  # infinite above the critical temperature
    outside: Flag  # the temperature, or the highest pressure asked for, is outside the table
    inexact: Flag  # the functions may be over 0.05 % off: too near the critical point, or too few terms

    @property
    def low(self) -> Scalar:
        """The lowest pressure that the series cover."""
        return self.viscosity.low

    @property
    def high(self) -> Scalar:
        """The highest, which stops at the saturation pressure and at the top of the table."""
        return self.viscosity.high

    def density(self, pressure: Real) -> Points:
        """ρ(P)."""
        return self.density_ratio(pressure) * pressure

    def pressure(self, potential: Real) -> Points:
        """P(Ψ), for Ψ above zero."""
        return self._pressure(jnp.sqrt(potential))

    def potential(self, pressure: Real) -> Points:
        """Ψ(P) = ∫ ρ/μ dP from zero. It inverts `pressure` to rounding, and costs about nine times as much."""

        def improved(_: int, root: Points) -> Points:
            reached, slope = jax.jvp(self._pressure, (root,), (jnp.ones_like(root),))
            return root - (reached - pressure) / slope

        return lax.fori_loop(0, 4, improved, self.root_ratio(pressure) * pressure) ** 2

    def _pressure(self, root: Points) -> Points:
        return root * self.pressure_ratio(root)


def _nodes(terms: int) -> Float[np.ndarray, " terms"]:
    """Chebyshev's points from 0 to 1."""
    return (1 - np.cos(np.linspace(0, np.pi, terms))) / 2


def isotherm(
    name: str, temperature: Real, low: Real, high: Real, *, viscosity: Real | None = None, terms: int = 16
) -> Isotherm:
    """The fluid from the pressure `low` to `high`. Every number may be traced.

    A `viscosity` that is given holds at every pressure. A fluid that has none in CoolProp needs one.
    """
    if viscosity is None:
        gas_property(name, "viscosity", 300.0)  # refuses a fluid that has none
    table = fluid_table(name)
    temperature, low, high = (jnp.asarray(value, float) for value in (temperature, low, high))
    place, nodes = table.place(temperature), jnp.asarray(_nodes(terms), float)
    fields = table.fields(
        "compressibility", "potential" if viscosity is None else "plain_potential", "log_viscosity", "log_sound"
    )
    splines, energy = along_density(fields, place), table.gas_constant * temperature
    at = jax.vmap(lambda share: at_density(splines, share), out_axes=1)
    (_, top), _, (log_dilute, _), _ = at(jnp.array([0.0, 1.0], float))
    pressure_unit = place.top_density * energy
    root_unit = place.top_density * jnp.sqrt(energy / (2 * (jnp.exp(log_dilute) if viscosity is None else viscosity)))

    top = jnp.minimum(top * pressure_unit, table.highest_pressure)
    # The top of the table falls short of saturation only next to the critical point.
    beyond = jnp.minimum(high, place.saturation_pressure) > top
    high = jnp.minimum(jnp.minimum(high, place.saturation_pressure), top)
    low = jnp.minimum(low, (1 - _NARROWEST) * high)
    shares = share_at(splines[0], (low + (high - low) * nodes) / pressure_unit)
    z, root, log_viscosity, log_sound = at(shares)
    viscosities = jnp.exp(log_viscosity) if viscosity is None else viscosity * jnp.ones_like(z)
    columns = jnp.stack([1 / (z * energy), viscosities, jnp.exp(log_sound), root * root_unit / (z * pressure_unit)])
    density_ratio, of_viscosity, of_sound, root_ratio = (Series.through(low, high, values) for values in columns)

    first, last = shares[0] * root[0], shares[-1] * root[-1]
    z, root, _, _ = at(share_at(splines[1], first + (last - first) * nodes))
    inverse = Series.through(first * root_unit, last * root_unit, z * pressure_unit / (root * root_unit))

    cells = jnp.arange(COLUMNS, dtype=shares.dtype) / COLUMNS
    crossed = (cells + 1 / COLUMNS >= shares[0]) & (cells <= shares[-1])
    inexact = jnp.any(jnp.asarray(table.inexact)[place.block, place.row] & crossed)
    inexact |= ~jnp.all(jnp.stack([s.tail for s in (density_ratio, of_viscosity, root_ratio, inverse)]) < _LARGEST_TAIL)
    subcritical = jnp.isfinite(place.saturation_pressure) & (top < table.highest_pressure)
    flags = ~place.inside | (beyond & ~subcritical), inexact | (beyond & subcritical)
    return Isotherm(density_ratio, of_viscosity, of_sound, root_ratio, inverse, place.saturation_pressure, *flags)
