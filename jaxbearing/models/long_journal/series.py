"""Fedechev's long journal with inertia and heat: its two groups, and the series in ε for Φ = p²h².

With x from the widest gap and Q = 6Λ̄, the equation integrates once to C₁ h Φ′ − 2 h′ Φ − 2Q √Φ = constant.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxbearing.models.long_journal.forces import Film
from jaxbearing.models.long_journal.ring import ELEMENTS, crowded
from jaxbearing.numerics.arrays import Real
from jaxbearing.status import Caution

ORDERS = 3
_CHECKED_POINTS = 12
_LARGEST_MISS = 0.1  # over the first harmonic of the pressure


def thermal_factors(reynolds_number: Real, dissipation: Real, temperature_ratio: Real) -> tuple[Real, Real]:
    """(C₁ − 1)/Λ_H and Λ̄/Λ_H, from Re, α and X."""
    x = temperature_ratio
    common = (x + 1) / (4 * (4 * x**2 + 7 * x + 4))
    return common * (4 * x + 5) * reynolds_number, 2.5 * common * (x + 1) * (x + 2) * (x + 1 - dissipation / 6)


class Terms(NamedTuple):
    """Φ₁ = Re(first e^(ix)), Φ₂ = mean + Re(second e^(2ix)), Φ₃ = Re(third e^(ix) + triple e^(3ix))."""

    first: Array
    mean: Array
    second: Array
    third: Array
    triple: Array

    def total(self, eccentricity: Array, cos: Array, sin: Array) -> Array:
        """(Φ − 1)/ε at the angles x."""
        once, twice = self.first + eccentricity**2 * self.third, eccentricity * self.second
        thrice = eccentricity**2 * self.triple
        harmonics = ((once, cos, sin), (twice, 2 * cos**2 - 1, 2 * sin * cos))
        harmonics += ((thrice, cos * (4 * cos**2 - 3), sin * (4 * cos**2 - 1)),)  # type: ignore[assignment]
        return eccentricity * self.mean + sum(a.real * c - a.imag * s for a, c, s in harmonics)


def terms(inertia: Array, pumping: Array, closure: str, order: int) -> Terms:
    """The series for C₁ = `inertia` and Q = `pumping`. Terms past `order` are zero."""

    def answer(harmonic: int, source: Array | complex) -> Array:
        return source * (-pumping - 1j * harmonic * inertia) / (pumping**2 + (harmonic * inertia) ** 2)

    a = answer(1, 2j)
    size = a.real**2 + a.imag**2
    mean = {"unit_mean": 0 * size, "open_ends": (3 - a.real) / 2, "sealed": size / 8}[closure]
    b = answer(2, 1j * a * (1 - inertia / 2) - pumping * a * a / 8)
    root = 3 * size * a / 32 - mean * a / 2 - a.conj() * b / 4
    third = answer(1, 2j * mean - 1j * b * (inertia + 1) + pumping * root)
    triple = answer(3, 1j * b * (1 - inertia) + pumping * a * (a * a / 32 - b / 4))
    kept = zip((1, 2, 2, 3, 3), (a, mean, b, third, triple), strict=True)
    return Terms(*(term if power <= order else jnp.zeros_like(term) for power, term in kept))


def pressure_rise(series: Terms, eccentricity: Array, cos: Array, sin: Array) -> Array:
    """(p − 1)/ε at the angles x, without cancellation at small ε. Where the series makes Φ negative, p is zero."""
    rise, gap = series.total(eccentricity, cos, sin), 1 + eccentricity * cos
    positive = 1 + eccentricity * rise > 0
    root = jnp.sqrt(jnp.where(positive, 1 + eccentricity * rise, 1))
    vacuum = -1 / jnp.maximum(eccentricity, 1e-3)
    return jnp.where(positive, (rise - cos * (1 + gap)) / (gap * (root + gap)), vacuum)


def _miss(series: Terms, inertia: Array, pumping: Array, eccentricity: Array, cos: Array, sin: Array) -> Array:
    """Roughly the series' error in p at the angles x, plus a constant: its defect, through the first-order equation."""
    rise, slope = jax.jvp(lambda cos, sin: series.total(eccentricity, cos, sin), (cos, sin), (-sin, cos))
    square = 1 + eccentricity * rise
    defect = inertia * (1 + eccentricity * cos) * slope + 2 * sin * square
    defect -= 2 * pumping * rise / (1 + jnp.sqrt(jnp.maximum(square, 0)))
    return eccentricity * defect / (2 * jnp.sqrt(inertia**2 + pumping**2))


def film(
    inertia: Array, pumping: Array, eccentricity: Array, closure: str, order: int, resolution: str = "standard"
) -> Film:
    """The force of p = √Φ/h, with Φ from the series."""
    series = terms(inertia, pumping, closure, order)
    cos, sin, weight = _trapezoid(ELEMENTS[resolution], eccentricity)
    rise = pressure_rise(series, eccentricity, cos, sin)
    peak, rise = 1 + eccentricity * jnp.max(rise), 2 * jnp.pi * weight * rise
    restoring, tangential = -jnp.sum(rise * cos), jnp.sum(rise * sin)

    cos, sin, weight = _trapezoid(_CHECKED_POINTS, eccentricity)
    error = _miss(series, inertia, pumping, eccentricity, cos, sin)
    error = jnp.sum(weight * jnp.abs(error - jnp.sum(weight * error) / jnp.sum(weight)) / (1 + eccentricity * cos) ** 2)
    diverges = error > _LARGEST_MISS * eccentricity * jnp.hypot(restoring, tangential) / jnp.pi + 1e-6
    if order == 1:
        # The defect does not show the level that the closure sets, which enters at the second order.
        diverges |= eccentricity**2 * jnp.abs(terms(inertia, pumping, closure, 2).mean) / 2 > _LARGEST_MISS
    warnings = jnp.where(diverges, int(Caution.series_diverges), 0)
    return Film(jnp.ones_like(restoring), restoring, tangential, series, warnings=warnings, peak=peak)


def _trapezoid(count: int, eccentricity: Array) -> tuple[Array, Array, Array]:
    """cos x, sin x and the weights of a mean, which converges geometrically for a periodic field."""
    cos, sin, stretch, _ = crowded(np.arange(count) / count, eccentricity)
    return -cos, -sin, stretch / count
