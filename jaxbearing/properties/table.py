"""A real fluid as bicubic splines in temperature and density, in which it is smooth up to the critical point.

The density is a share of the table's top density, which lies just past the saturated vapour's below the critical
temperature. The temperatures fall into blocks, which part there and wherever CoolProp changes its correlation.
"""

from types import ModuleType
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array, Bool, Float

from jaxbearing.numerics.arrays import Flag, Real, Scalar, Whole, namespace

ROWS, COLUMNS = 64, 64  # intervals of temperature in each block, and of density
FIELDS = (
    "compressibility",  # Z
    "log_viscosity",
    "log_sound",
    "potential",  # √(2 μ₀ Ψ/(ρ² R T)), where μ₀ is the viscosity at zero density
    "plain_potential",  # the same if the viscosity does not change with the density
    "heating",  # (∂P/∂T)/(ρ R) at one density
    "stiffness",  # (∂P/∂ρ)/(R T) at one temperature
    "residual_heat",  # (c_v − its ideal value)/R
)
CRITICAL_WIDTH, STRETCH = 0.004, 3.0
# The four cubic B-splines on an interval, in rising powers.
B_SPLINES = np.array([[1, 4, 1, 0], [-3, 0, 3, 0], [3, -6, 3, 0], [-1, 3, -3, 1]]) / 6


class Place(NamedTuple):
    """A temperature in a table."""

    block: Whole
    row: Whole
    weights: Float[Array, "4"]
    top_density: Scalar
    saturation_pressure: Scalar  # infinite above the critical temperature
    inside: Flag


class Table(NamedTuple):
    """The splines' coefficients, as NumPy constants."""

    gas_constant: float
    critical_temperature: float
    highest_pressure: float
    temperatures: Float[np.ndarray, " blocks+1"]
    lines: Float[np.ndarray, "blocks rows+3 2"]  # the logarithms of the top density and of the saturation pressure
    coefficients: Float[np.ndarray, "fields blocks rows+3 columns+3"]
    inexact: Bool[np.ndarray, "blocks rows columns"]  # the cells at whose centres the splines miss CoolProp

    def fields(self, *names: str, xp: ModuleType = jnp) -> Float[Array, "fields blocks rows+3 columns+3"]:
        """The coefficients of these fields alone, so that a program holds no others."""
        return xp.asarray(self.coefficients[[FIELDS.index(name) for name in names]], float)

    def place(self, temperature: Real) -> Place:
        """Where a temperature lies. One outside the table is moved to its edge."""
        xp = namespace(temperature)
        breaks = xp.asarray(self.temperatures, float)
        inside = (temperature >= breaks[0]) & (temperature <= breaks[-1])
        temperature = xp.where(inside, temperature, xp.clip(temperature, breaks[0], breaks[-1]))
        block = xp.sum(temperature > breaks[1:-1], dtype=int)
        graded = xp.log(xp.stack([temperature, breaks[block], breaks[block + 1]]) / self.critical_temperature)
        here, first, last = xp.arcsinh(graded / CRITICAL_WIDTH) + STRETCH * graded
        row, weights = spline_weights((here - first) / (last - first), ROWS)
        lines = _four(xp.asarray(self.lines, float)[block], row, 0)
        top, boils = xp.exp(xp.sum(weights[:, None] * lines, axis=0))
        boils = xp.where(breaks[block] < self.critical_temperature, boils, jnp.inf)
        return Place(block, row, weights, top, boils, inside)


def spline_weights(share: Scalar, intervals: int) -> tuple[Whole, Float[Array, "4"]]:
    """The first of the four B-splines that meet at this share of their span, and their values."""
    xp = namespace(share)
    first = xp.clip(xp.floor(share * intervals).astype(int), 0, intervals - 1)
    t, (a, b, c, d) = share * intervals - first.astype(share.dtype), xp.asarray(B_SPLINES, share.dtype)
    return first, a + t * (b + t * (c + t * d))


def _four(values: Float[Array, "..."], first: Whole, axis: int) -> Float[Array, "..."]:
    """Four neighbours along an axis. All of this module but `at_point` takes NumPy too, and then compiles nothing."""
    if namespace(values) is np:
        return values.take(first + np.arange(4), axis)
    return lax.dynamic_slice_in_dim(values, first, 4, axis)


def along_density(fields: Float[Array, "fields _ _ _"], place: Place) -> Float[Array, "fields columns+3"]:
    """The B-splines' coefficients at one temperature."""
    rows = _four(fields.reshape(len(fields), -1, COLUMNS + 3), place.block * (ROWS + 3) + place.row, 1)
    return (rows * place.weights[None, :, None]).sum(axis=1)


def at_density(splines: Float[Array, "fields columns+3"], share: Scalar) -> Float[Array, " fields"]:
    """The fields at a share of the top density."""
    first, weights = spline_weights(share, COLUMNS)
    return (_four(splines, first, 1) * weights[None]).sum(axis=1)


def at_point(fields: Float[Array, "fields _ _ _"], place: Place, share: Scalar) -> Float[Array, " fields"]:
    """The same, without the rest of the temperature's row."""
    first, weights = spline_weights(share, COLUMNS)
    patch = lax.dynamic_slice(fields, (jnp.zeros_like(first), place.block, place.row, first), (len(fields), 1, 4, 4))
    return jnp.sum(patch[:, 0] * (place.weights[:, None] * weights[None])[None], axis=(1, 2))


def share_at(spline: Float[Array, " columns+3"], wanted: Float[Array, " points"]) -> Float[Array, " points"]:
    """The shares s of the top density at which s times the spline, which rises, has these values."""
    cubics = [
        sum(float(weight) * spline[k : k + COLUMNS] for k, weight in enumerate(row) if weight) for row in B_SPLINES
    ]
    xp = namespace(spline)
    starts, wanted = xp.arange(COLUMNS, dtype=spline.dtype), COLUMNS * wanted
    cell = xp.sum(wanted[:, None] >= (starts * cubics[0])[None, 1:], axis=1)
    start, a, b, c, d = xp.stack([starts, *cubics])[:, cell]
    t = (wanted - start * a) / ((start + 1) * (a + b + c + d) - start * a)
    # Within a cell the chord is so close that two steps of Newton's method reach rounding, for derivatives too.
    for _ in range(2):
        value = a + t * (b + t * (c + t * d))
        slope = value + (start + t) * (b + t * (2 * c + 3 * t * d))
        t -= ((start + t) * value - wanted) / xp.maximum(slope, 1e-3)
    return (start + xp.clip(t, -1, 2)) / COLUMNS
