"""Fedechev's long journal with inertia and heat: its two groups, and the series in ε for Φ = p²h².

With x from the widest gap and Q = 6Λ̄, the equation integrates once to C₁ h Φ′ − 2 h′ Φ − 2Q √Φ = constant.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import lax

from jaxbearing.models.long_journal.forces import Film
from jaxbearing.models.long_journal.ring import ELEMENTS, Amplitude, Points, as_complex, crowded
from jaxbearing.numerics.arrays import Scalar
from jaxbearing.numerics.extremes import greatest
from jaxbearing.status import Caution

ORDERS = 3
_CHECKED_POINTS = 12
_LARGEST_MISS = 0.1  # over the first harmonic of the pressure


def thermal_factors(reynolds_number: Scalar, dissipation: Scalar, temperature_ratio: Scalar) -> tuple[Scalar, Scalar]:
    """(C₁ − 1)/Λ_H and Λ̄/Λ_H, from Re, α and X."""
    x = temperature_ratio
    common = (x + 1) / (4 * (4 * x**2 + 7 * x + 4))
    return common * (4 * x + 5) * reynolds_number, 2.5 * common * (x + 1) * (x + 2) * (x + 1 - dissipation / 6)


class Terms(NamedTuple):
    """Φ₁ = Re(first e^(ix)), Φ₂ = mean + Re(second e^(2ix)), Φ₃ = Re(third e^(ix) + triple e^(3ix))."""

    first: Amplitude
    mean: Scalar
    second: Amplitude
    third: Amplitude
    triple: Amplitude

    def total(self, eccentricity: Scalar, cos: Points, sin: Points) -> Points:
        """(Φ − 1)/ε at the angles x."""
        e = as_complex(eccentricity)
        once, twice, thrice = self.first + e**2 * self.third, e * self.second, e**2 * self.triple
        harmonics = ((once, cos, sin), (twice, 2 * cos**2 - 1, 2 * sin * cos))
        harmonics += ((thrice, cos * (4 * cos**2 - 3), sin * (4 * cos**2 - 1)),)  # type: ignore[assignment]
        return eccentricity * self.mean + sum(a.real * c - a.imag * s for a, c, s in harmonics)


def terms(inertia: Scalar, pumping: Scalar, closure: str, order: int) -> Terms:
    """The series for C₁ = `inertia` and Q = `pumping`. Terms past `order` are zero."""

    def answer(harmonic: int, source: Amplitude | complex) -> Amplitude:
        size = pumping**2 + (harmonic * inertia) ** 2
        return source * lax.complex(-pumping / size, -harmonic * inertia / size)

    a = answer(1, 2j)
    size = a.real**2 + a.imag**2
    mean = {"unit_mean": 0 * size, "open_ends": (3 - a.real) / 2, "sealed": size / 8}[closure]
    c1, q, size, level = (as_complex(value) for value in (inertia, pumping, size, mean))
    b = answer(2, 1j * a * (1 - c1 / 2) - q * a * a / 8)
    root = 3 * size * a / 32 - level * a / 2 - a.conj() * b / 4
    third = answer(1, 2j * level - 1j * b * (c1 + 1) + q * root)
    triple = answer(3, 1j * b * (1 - c1) + q * a * (a * a / 32 - b / 4))
    kept = zip((1, 2, 2, 3, 3), (a, mean, b, third, triple), strict=True)
    return Terms(*(term if power <= order else jnp.zeros_like(term) for power, term in kept))


def pressure_rise(series: Terms, eccentricity: Scalar, cos: Points, sin: Points) -> Points:
    """(p − 1)/ε at the angles x, without cancellation at small ε. Where the series makes Φ negative, p is zero."""
    rise, gap = series.total(eccentricity, cos, sin), 1 + eccentricity * cos
    positive = 1 + eccentricity * rise > 0
    root = jnp.sqrt(jnp.where(positive, 1 + eccentricity * rise, 1))
    vacuum = -1 / jnp.maximum(eccentricity, 1e-3)
    return jnp.where(positive, (rise - cos * (1 + gap)) / (gap * (root + gap)), vacuum)


def _miss(series: Terms, inertia: Scalar, pumping: Scalar, eccentricity: Scalar, cos: Points, sin: Points) -> Points:
    """Roughly the series' error in p at the angles x, plus a constant: its defect, through the first-order equation."""
    rise, slope = jax.jvp(lambda cos, sin: series.total(eccentricity, cos, sin), (cos, sin), (-sin, cos))
    square = 1 + eccentricity * rise
    defect = inertia * (1 + eccentricity * cos) * slope + 2 * sin * square
    defect -= 2 * pumping * rise / (1 + jnp.sqrt(jnp.maximum(square, 0)))
    return eccentricity * defect / (2 * jnp.sqrt(inertia**2 + pumping**2))


def film(
    inertia: Scalar, pumping: Scalar, eccentricity: Scalar, closure: str, order: int, resolution: str = "standard"
) -> Film[Terms]:
    """The force of p = √Φ/h, with Φ from the series."""
    series = terms(inertia, pumping, closure, order)
    cos, sin, weight = _trapezoid(ELEMENTS[resolution], eccentricity)
    rise = 2 * jnp.pi * weight * pressure_rise(series, eccentricity, cos, sin)
    restoring, tangential = -jnp.sum(rise * cos), jnp.sum(rise * sin)

    cos, sin, weight = _trapezoid(_CHECKED_POINTS, eccentricity)
    square = 1 + eccentricity * series.total(eccentricity, cos, sin)
    peak, most_gas = (jnp.sqrt(greatest(x)) for x in (square / (1 + eccentricity * cos) ** 2, square))
    error = _miss(series, inertia, pumping, eccentricity, cos, sin)
    error = jnp.sum(weight * jnp.abs(error - jnp.sum(weight * error) / jnp.sum(weight)) / (1 + eccentricity * cos) ** 2)
    diverges = error > _LARGEST_MISS * eccentricity * jnp.hypot(restoring, tangential) / jnp.pi + 1e-6
    if order == 1:
        # The defect does not show the level that the closure sets, which enters at the second order.
        diverges |= eccentricity**2 * jnp.abs(terms(inertia, pumping, closure, 2).mean) / 2 > _LARGEST_MISS
    warnings = jnp.where(diverges, int(Caution.series_diverges), 0)
    return Film(
        jnp.ones_like(restoring), restoring, tangential, series, warnings=warnings, peak=peak, most_gas=most_gas
    )


def _trapezoid(count: int, eccentricity: Scalar) -> tuple[Points, Points, Points]:
    """cos x, sin x and the weights of a mean, which converges geometrically for a periodic field."""
    cos, sin, stretch, _ = crowded(np.arange(count) / count, eccentricity)
    return -cos, -sin, stretch / count
