"""The long bearing's pressure p_ω as a series in Λ̄, after Loginov, Kosmynin, Shirokova and Medvedovskaya.

In Sommerfeld's angle ψ, with h = (1 − ε²)/(1 + ε cos ψ), the term of order n is a sine (n odd) or cosine (n even)
polynomial of degree 2n. So the recurrence is exact on a few points, and it carries p_n/ε, which never cancels.
"""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxbearing.status import Caution

ORDERS = 4
_COUNT = 2 * (ORDERS + 1) + 1  # one order more, to judge convergence by
_HARMONICS = np.arange(_COUNT)
_PHASES = np.pi * (np.arange(_COUNT)[:, None] + 0.5) / _COUNT * _HARMONICS
_COS, _SIN = np.cos(_PHASES), np.sin(_PHASES)
# Matrices that act on values at the points: to harmonics, and to the integral's values.
_TO_COS, _TO_SIN = _COS * np.where(_HARMONICS, 2, 1) / _COUNT, _SIN * 2 / _COUNT
_INTEGRAL_OF_EVEN = (_TO_COS[:, 1:] / _HARMONICS[1:]) @ _SIN[:, 1:].T
_INTEGRAL_OF_ODD = -(_TO_SIN[:, 1:] / _HARMONICS[1:]) @ _COS[:, 1:].T


class Terms(NamedTuple):
    """The harmonics in ψ of each p_n/ε, and the size of the first term left out over that of p₁."""

    harmonics: tuple[Array, ...]
    growth: Array
    eccentricity: Array

    @classmethod
    def of(cls, eccentricity: Array) -> "Terms":
        """Solve h³ ((1 + p)²)′ = 2Λ̄ (h(1 + p) − C) with ⟨((1 + p)² − 1) h³⟩ = 0, order by order."""
        e, root = eccentricity, jnp.sqrt(1 - eccentricity**2)
        k, cos = (jnp.asarray(x, e.dtype) for x in (_HARMONICS, _COS[:, 1]))
        # ⟨h³ cos kψ⟩/⟨h³⟩, as weights at the points.
        moments = (k * root) ** 3 + 6 * (k * root) ** 2 + (11 + 4 * e**2) * k * root + 6 + 9 * e**2
        weights = _times(moments * _powers(-e / (1 + root)), _TO_COS.T) * (1 / (6 + 9 * e**2))
        narrowing = 1 + e * cos  # (1 − ε²)/h

        values: list[Array] = []
        for order in range(1, ORDERS + 2):
            source = values[-1] * narrowing * root**2 if values else -(cos + e) * narrowing
            if order % 2:
                source -= narrowing**2 * (jnp.sum(source) / (_COUNT * (1 + e**2 / 2)))
                half_square = _times(source, _INTEGRAL_OF_EVEN) * root**-5
            else:
                half_square = _times(source, _INTEGRAL_OF_ODD) * root**-5
                half_square -= jnp.sum(weights * half_square)
            values.append(half_square - e * sum(a * b for a, b in zip(values, values[::-1], strict=True)) / 2)
        harmonics = (_times(value, _TO_COS if index % 2 else _TO_SIN) for index, value in enumerate(values[:ORDERS]))
        return cls(tuple(harmonics), jnp.max(jnp.abs(values[-1])) / jnp.max(jnp.abs(values[0])), e)

    def _sums(self, bearing_number: Array, order: int) -> tuple[Array, Array]:
        """The cosine and the sine harmonics of p_ω/(ε Λ̄)."""
        zero = jnp.zeros_like(self.harmonics[0])
        even, odd = (
            sum((bearing_number ** (n - 1) * self.harmonics[n - 1] for n in range(first, order + 1, 2)), zero)
            for first in (2, 1)
        )
        return even, odd

    def unit_force(self, bearing_number: Array, order: int) -> Array:
        """∫ p_ω cos φ dφ and −∫ p_ω sin φ dφ, the restoring and the tangential force, over ε Λ̄."""
        e, root = self.eccentricity, jnp.sqrt(1 - self.eccentricity**2)
        weights = jnp.asarray(_HARMONICS[1:], e.dtype) * _powers(-e / (1 + root))[:-1] * root / (1 + root)
        even, odd = self._sums(bearing_number, order)
        return 2 * jnp.pi * jnp.stack([jnp.sum(even[1:] * weights), -jnp.sum(odd[1:] * weights)])

    def pressure(self, bearing_number: Array, order: int, angles: Array) -> Array:
        """p_ω at the angles φ from the narrowest gap."""
        e = self.eccentricity
        cos, sin = jnp.cos(angles), jnp.sin(angles)
        cos, sin = (cos - e) / (1 - e * cos), jnp.sqrt(1 - e**2) * sin / (1 - e * cos)
        even, odd = self._sums(bearing_number, order)
        # Horner's rule in e^(iψ).
        real = imaginary = jnp.zeros_like(cos)
        for k in range(2 * order, -1, -1):
            real, imaginary = real * cos - imaginary * sin + even[k], real * sin + imaginary * cos - odd[k]
        return e * bearing_number * real

    def warnings(self, bearing_number: Array) -> Array:
        """A warning where the fifth term, which the paper leaves out, is above a tenth of the first."""
        diverges = bearing_number**ORDERS * self.growth > 0.1
        return jnp.where(diverges & (self.eccentricity > 0), int(Caution.series_diverges), 0)


def _times(values: Array, matrix: np.ndarray) -> Array:
    return values @ jnp.asarray(matrix, values.dtype)


def _powers(base: Array) -> Array:
    return jnp.stack([base**power for power in range(_COUNT)])
