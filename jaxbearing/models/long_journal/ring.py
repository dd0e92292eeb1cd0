"""The points around a long journal: Radau IIA elements that crowd toward the narrowest gap.

They run from the widest gap against the flow, the way in which a fast film is stable.
Fields have the shape (stages, elements).
"""

from typing import NamedTuple, TypeAlias

import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array, Complex, Float
from numpy.polynomial import legendre, polynomial

from jaxbearing.numerics.arrays import Scalar
from jaxbearing.numerics.extremes import greatest

Field: TypeAlias = Float[Array, "stages elements"]
Points: TypeAlias = Float[Array, "..."]  # values at any set of angles
Amplitude: TypeAlias = Complex[Array, ""]  # of a harmonic

STAGES = 4
ELEMENTS = {"coarse": 16, "standard": 32, "fine": 96}

_NODES = (np.sort(legendre.legroots([0] * (STAGES - 1) + [-1, 1]).real) + 1) / 2
_POWERS = np.arange(1, STAGES + 1)
_TO_POWERS = np.linalg.inv(_NODES[:, None] ** _POWERS)  # of a polynomial that is zero at the element's start
SLOPES = (_POWERS * _NODES[:, None] ** (_POWERS - 1)) @ _TO_POWERS
_WEIGHTS = np.linalg.inv(SLOPES)[-1]
_TO_LOCAL = np.linalg.inv(polynomial.polyvander(np.append(0, _NODES), STAGES))


def as_complex(value: Scalar) -> Amplitude:
    """A real number, ready to multiply an amplitude."""
    return lax.complex(value, jnp.zeros_like(value))


def ring_footprint(resolution: str) -> int:
    """Roughly the bytes that solving for one field needs."""
    return 8 * 80 * STAGES * ELEMENTS[resolution]


def _times(
    matrix: Float[np.ndarray, "rows nodes"], field: Float[Array, "nodes elements"]
) -> Float[Array, "rows elements"]:
    # Written out, because a product with so small a matrix is slower than its sums.
    columns = jnp.asarray(matrix, field.dtype)
    return sum((columns[:, j, None] * field[j][None] for j in range(1, len(field))), columns[:, :1] * field[:1])


def _starts(field: Field, first: Scalar | float) -> Float[Array, "1 elements"]:
    return jnp.concatenate([jnp.full((1, 1), first, field.dtype), field[-1:, :-1]], axis=1)


def crowded(turns: Float[np.ndarray, "..."], eccentricity: Scalar) -> tuple[Points, Points, Points, Scalar]:
    """Shares of a turn, drawn toward the narrowest gap: cos θ, sin θ, the factor on their spacing, and its least."""
    # Half of Sommerfeld's substitution: the whole of it would starve the wide side of points.
    crowding = jnp.sqrt(jnp.sqrt(lax.stop_gradient((1 - eccentricity) / (1 + eccentricity))))
    x, y = (jnp.asarray(value, crowding.dtype) for value in (np.sin(np.pi * turns), np.cos(np.pi * turns)))
    y = crowding * y
    inverse = 1 / (x**2 + y**2)
    return (x**2 - y**2) * inverse, 2 * x * y * inverse, crowding * inverse, crowding


class Ring(NamedTuple):
    """The points: cos θ, sin θ, the gap, and dθ per element at each of them."""

    cos: Field
    sin: Field
    gap: Field
    step: Field
    crowding: Scalar
    flow: Scalar

    @classmethod
    def of(cls, eccentricity: Scalar, flow: Scalar, elements: int) -> "Ring":
        """The ring for a film that flows toward rising θ if `flow` is 1, and the other way if it is −1."""
        cos, sin, stretch, crowding = crowded((np.arange(elements) + _NODES[:, None]) / elements, eccentricity)
        return cls(cos, flow * sin, 1 - eccentricity * cos, -flow * (2 * np.pi / elements) * stretch, crowding, flow)

    def mean(self, field: Field) -> Scalar:
        """⟨field⟩ over θ."""
        return jnp.sum(jnp.asarray(_WEIGHTS[:, None] / (2 * np.pi), field.dtype) * jnp.abs(self.step) * field)

    def slope(self, q: Field) -> Field:
        """dq/dθ."""
        return _times(SLOPES, q - _starts(q, 0.0)) / self.step

    def force(self, gradient: Field) -> tuple[Scalar, Scalar]:
        """The restoring and the tangential force, by parts: the gradient keeps its digits however slow the film is."""
        return -2 * jnp.pi * self.mean(gradient * self.sin), -2 * jnp.pi * self.mean(gradient * self.cos)

    def roughness(self, field: Field) -> Scalar:
        """The mean size of the highest power in each element's polynomial: a gauge of the error."""
        highest = _times(_TO_LOCAL[-1:, 1:], field - _starts(field, field[-1, -1]))
        return self.mean(jnp.abs(highest)) / 2 ** (2 * STAGES - 1)

    def _powers(self, field: Field) -> Float[Array, "powers elements"]:
        return _times(_TO_LOCAL, jnp.concatenate([_starts(field, field[-1, -1]), field]))

    def sample(self, field: Field, angles: Points) -> Points:
        """A periodic field at any angles θ."""
        elements = field.shape[1]
        half = jnp.arctan2(self.flow * jnp.sin(angles / 2), self.crowding * jnp.cos(angles / 2))
        place = (0.5 - half / jnp.pi) % 1 * elements
        element = jnp.clip(place.astype(int), 0, elements - 1)
        return jnp.polyval(self._powers(field)[::-1, element], place - element.astype(place.dtype), unroll=STAGES + 1)

    def highest(self, field: Field) -> Scalar:
        """The maximum of a periodic field, between its points as well."""
        powers = self._powers(field)[::-1]
        fixed = lax.stop_gradient(powers)
        falling = jnp.arange(STAGES, 0, -1, dtype=field.dtype)[:, None]
        slope, place = fixed[:-1] * falling, jnp.full_like(field[0], 0.5)
        for _ in range(3):
            bend = jnp.minimum(jnp.polyval(slope[:-1] * falling[1:], place, unroll=STAGES), -1e-20)
            place = jnp.clip(place - jnp.polyval(slope, place, unroll=STAGES) / bend, 0, 1)
        return greatest(jnp.polyval(powers, place, unroll=STAGES + 1))
