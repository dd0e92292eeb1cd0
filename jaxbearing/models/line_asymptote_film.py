"""Zablotskii's film at infinite speed, where p²h² = ψ depends on the position along the bearing alone.

Pressures are over the supply's. The gap is h = mean − shift · (cos φ, sin φ), with φ from the displacement.
The edges and the lines cut the bearing into stretches, and fields have the shape (stretches, points).
"""

from functools import cache
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array
from numpy.polynomial import legendre

from jaxbearing.numerics.roots import find_root
from jaxbearing.parts import Real


class Gap(NamedTuple):
    """The gap at some conformal positions y, and the surface there: its radius, and z over R."""

    mean: Array
    shift: tuple[Array, Array]
    radius: Array
    height: Array

    @classmethod
    def on_journal(cls, y: Array, eccentricity: Real, tilt: tuple[Real, Real]) -> "Gap":
        """`tilt` is the shift at y = 1."""
        return cls(jnp.ones_like(y), (eccentricity + tilt[0] * y, tilt[1] * y), jnp.ones_like(y), y)

    @classmethod
    def on_sphere(cls, y: Array, eccentricity: Real, axial: Real) -> "Gap":
        """The latitude's sine is tanh y."""
        grown = jnp.exp(y)
        radius = 2 * grown / (grown**2 + 1)
        return cls(1 - axial * (1 - radius / grown), (eccentricity * radius, 0 * y), radius, 1 - radius / grown)

    @property
    def shift_squared(self) -> Array:
        """The square of the gap's amplitude around the bearing."""
        return self.shift[0] ** 2 + self.shift[1] ** 2

    @property
    def harmonic_mean(self) -> Array:
        """1/⟨1/h⟩."""
        return jnp.sqrt(self.mean**2 - self.shift_squared)


@cache
def rule(points: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Nodes and weights on (0, 1), and the matrix that integrates from 0 to each node.

    The nodes crowd toward both ends, near which √ψ has a branch point when the supply is far above ambient.
    """
    x, weights = legendre.leggauss(points)
    integrals = legendre.legval(x, legendre.legint(np.linalg.inv(legendre.legvander(x, points - 1)), lbnd=-1)).T
    stretching = 0.75 * (1 - x**2)
    return 0.5 + 0.75 * x - 0.25 * x**3, weights * stretching, integrals * stretching[None]


def _line_law(t: Array) -> tuple[Array, Array]:
    """p² and θ = ±√|1 − p⁴| along t = p² − θ, in which neither has an infinite slope, so no rounding is needed."""
    inside, beyond = jnp.where(jnp.abs(t) < 1, t, 0), jnp.where(t >= 1, t, 1)
    square = jnp.where(t >= 1, (beyond + 1 / beyond) / 2, (inside + jnp.sqrt(2 - inside**2)) / 2)
    square = jnp.where(t <= -1, t + 1, square)
    return square, square - t


class Lines(NamedTuple):
    """ψ/⟨h⟩² on the edges and the lines, and ⟨h³ ∂y p²⟩ in each stretch."""

    levels: Array
    slopes: Array
    converged: Array


def balance_lines(cuts: Gap, resistances: Array, edges: tuple[Real, Real], feed: Real) -> Lines:
    """The lines' pressures. `resistances` are ∫ dy/⟨h⟩³, and `feed` is m/π over the number of lines."""
    spread = 1 + 1.5 * cuts.shift_squared / cuts.mean**2
    first, last = (jnp.full(1, edge**2, spread.dtype) for edge in edges)

    def flows(t: Array) -> tuple[Array, Array, Array]:
        squares, share = _line_law(t)
        levels = spread * jnp.concatenate([first, squares, last])
        slopes = jnp.diff(levels) / resistances
        return levels, slopes, jnp.diff(slopes) + feed * share

    root = find_root(lambda t: flows(t)[2], jnp.zeros_like(resistances[1:]), near=1e-4)
    return Lines(*flows(root.x)[:2], root.converged)


def radial_push(gap: Gap, root_psi: Array) -> Array:
    """⟨p cos φ⟩ and ⟨p sin φ⟩, over the two parts of the shift."""
    return root_psi / (gap.harmonic_mean * (gap.mean + gap.harmonic_mean))
