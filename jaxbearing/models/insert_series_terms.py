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


class Terms(NamedTuple):
    """The harmonics in ψ of p_n/ε, of the shape (orders, harmonics), and the largest size of each term."""

    harmonics: Array
    sizes: Array
    eccentricity: Array

    @classmethod
    def of(cls, eccentricity: Array) -> "Terms":
        """Solve h³ ((1 + p)²)′ = 2Λ̄ (h(1 + p) − C) with ⟨((1 + p)² − 1) h³⟩ = 0, order by order."""
        e, root = eccentricity, jnp.sqrt(1 - eccentricity**2)
        k, cos, sin = (jnp.asarray(x, e.dtype) for x in (_HARMONICS, np.cos(_PHASES), np.sin(_PHASES)))
        share, over_k = (
            jnp.where(k == 0, 1, 2) / jnp.asarray(_COUNT, e.dtype),
            jnp.where(k == 0, 0, 1 / jnp.maximum(k, 1)),
        )
        # ⟨h³ cos kψ⟩/⟨h³⟩, as weights at the points.
        moments = (k * root) ** 3 + 6 * (k * root) ** 2 + (11 + 4 * e**2) * k * root + 6 + 9 * e**2
        weights = cos @ (share * moments * _powers(-e / (1 + root)) / (6 + 9 * e**2))
        narrowing = 1 + e * cos[:, 1]  # (1 − ε²)/h

        values: list[Array] = []
        for order in range(1, ORDERS + 2):
            source = values[-1] * narrowing * root**2 if values else -(cos[:, 1] + e) * narrowing
            if order % 2:
                source -= narrowing**2 * jnp.sum(source) / jnp.sum(narrowing**2)
                half_square = sin @ (share * over_k * (source @ cos)) / root**5
            else:
                half_square = -cos @ (share * over_k * (source @ sin)) / root**5
                half_square -= weights @ half_square
            values.append(half_square - e * sum(a * b for a, b in zip(values, values[::-1], strict=True)) / 2)
        harmonics = [share * (value @ (cos if index % 2 else sin)) for index, value in enumerate(values)]
        return cls(jnp.stack(harmonics), jnp.max(jnp.abs(jnp.stack(values)), axis=1), e)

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
        return 2 * jnp.pi * jnp.stack([even[1:] @ weights, -odd[1:] @ weights])

    def pressure(self, bearing_number: Array, order: int, angles: Array) -> Array:
        """p_ω at the angles φ from the narrowest gap."""
        e = self.eccentricity
        psi = jnp.arctan2(jnp.sqrt(1 - e**2) * jnp.sin(angles), jnp.cos(angles) - e)
        even, odd = self._sums(bearing_number, order)
        phases = jnp.tensordot(psi, jnp.asarray(_HARMONICS, psi.dtype), axes=0)
        return e * bearing_number * (jnp.cos(phases) @ even + jnp.sin(phases) @ odd)

    def warnings(self, bearing_number: Array) -> Array:
        """A warning where the fifth term, which the paper leaves out, is above a tenth of the first."""
        diverges = bearing_number**ORDERS * self.sizes[ORDERS] > 0.1 * self.sizes[0]
        return jnp.where(diverges & (self.eccentricity > 0), int(Caution.series_diverges), 0)


def _powers(base: Array) -> Array:
    return jnp.stack([base**power for power in range(_COUNT)])
