"""Zablotskii's film at infinite speed, where p²h² = ψ depends on the position along the bearing alone.

Pressures are over the supply's. The gap is h = mean − shift · (cos φ, sin φ), with φ from the displacement.
The edges and the lines cut the bearing into stretches, and fields have the shape (stretches, points).
"""

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array
from numpy.polynomial import legendre

from jaxbearing.models.radial_force import safe_root
from jaxbearing.numerics.arrays import Real
from jaxbearing.numerics.roots import find_root
from jaxbearing.status import Caution

POINTS = {"coarse": 33, "standard": 65, "fine": 257}  # in a stretch
_RESOLVED_GAP = {"coarse": 0.1, "standard": 0.02, "fine": 0.002}


class Feed(NamedTuple):
    """The pressures on the two edges, and m/π for all lines together."""

    edges: tuple[Real, Real]
    flow: Real
    resolution: str = "standard"


class Gap(NamedTuple):
    """The gap at some conformal positions y, and the surface there: its radius, and z over R."""

    mean: Array
    shift: tuple[Array, Array]
    radius: Array
    height: Array

    @classmethod
    def on_journal(cls, y: Array, eccentricity: Real, tilt: tuple[Real, Real]) -> "Gap":
        """`tilt` is the shift at y = 1."""
        return cls(jnp.ones_like(y), (y * tilt[0] + eccentricity, y * tilt[1]), jnp.ones_like(y), y)

    @classmethod
    def on_sphere(cls, y: Array, eccentricity: Real, axial: Real) -> "Gap":
        """The latitude's sine is tanh y."""
        grown = jnp.exp(y)
        radius = 2 * grown / (grown**2 + 1)
        return cls(1 - (1 - radius / grown) * axial, (radius * eccentricity, 0 * y), radius, 1 - radius / grown)

    @property
    def shift_squared(self) -> Array:
        """The square of the gap's amplitude around the bearing."""
        return self.shift[0] ** 2 + self.shift[1] ** 2

    @property
    def least(self) -> Array:
        """The narrowest gap around the bearing."""
        return self.mean - safe_root(self.shift_squared)

    @property
    def harmonic_mean(self) -> Array:
        """1/⟨1/h⟩."""
        return jnp.sqrt(self.mean**2 - self.shift_squared)


@cache
def _rule(points: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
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


def _balance(cuts: Gap, resistances: Array, edges: tuple[Real, Real], feed: Real) -> Lines:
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


class Film(NamedTuple):
    """A solved film. `area` weights sums over its points, and is over R²; `narrowest` is the least h."""

    gap: Gap
    lines: Lines
    root_psi: Array
    area: Array
    narrowest: Array
    warnings: Array

    @property
    def forces(self) -> Array:
        """Each point's share of the restoring and the tangential force, over P_s R²."""
        gap = self.gap
        push = self.area * gap.radius * self.root_psi / (gap.harmonic_mean * (gap.mean + gap.harmonic_mean))
        return jnp.stack([push * gap.shift[0], -push * gap.shift[1]])

    @property
    def shortfall(self) -> Array:
        """The share of the load that annular grooves lack at a finite Λ, times √Λ, for a small displacement.

        Beside each edge and line, a layer of the width √(p h²/2Λ)/r stays at one pressure and carries nothing.
        """
        layers = self.gap.radius**3 * self.root_psi * jnp.sqrt(self.root_psi * self.gap.mean / 2)
        return (
            2 * jnp.pi * jnp.sum(layers[:, 0] + layers[:, -1]) / jnp.sum(self.area * self.gap.radius**2 * self.root_psi)
        )

    @property
    def axial_force(self) -> Array:
        """On a sphere, the force against the axial displacement, over P_s R²."""
        return jnp.sum(self.area * self.gap.height * self.root_psi / self.gap.harmonic_mean)


def journal_film(cuts: Array, feed: Feed, eccentricity: Array, tilt: tuple[Real, Real]) -> Film:
    """`cuts` are z/R of the edges and the lines, rising."""
    gap_at = partial(Gap.on_journal, eccentricity=eccentricity, tilt=tilt)
    return _film(gap_at, cuts, feed, jnp.min(gap_at(cuts).least), level=True)


def sphere_film(latitudes: Array, feed: Feed, eccentricity: Array, axial: Array | None) -> Film:
    """`latitudes` are those of the edges and the lines, rising. Without an axial displacement, there is less to do."""
    narrowest, edge = 1 - eccentricity, latitudes[-1]
    if axial is not None:
        # On an edge, unless the displacement points at the film.
        on_edge = eccentricity * jnp.cos(edge) + jnp.abs(axial) * jnp.sin(edge)
        beyond = jnp.abs(axial) >= eccentricity * jnp.tan(edge)
        narrowest = 1 - jnp.where(beyond, on_edge, safe_root(eccentricity**2 + axial**2))
    gap_at = partial(Gap.on_sphere, eccentricity=eccentricity, axial=0.0 if axial is None else axial)
    return _film(gap_at, jnp.arctanh(jnp.sin(latitudes)), feed, narrowest, level=axial is None)


def _film(gap_at: Callable[[Array], Gap], cuts: Array, feed: Feed, narrowest: Array, level: bool) -> Film:
    """A `level` film has ⟨h⟩ = 1 all along."""
    nodes, weights, integrals = (jnp.asarray(x, cuts.dtype) for x in _rule(POINTS[feed.resolution]))
    lengths = jnp.diff(cuts)[:, None]
    along, resistances = lengths * nodes[None], lengths[:, 0]
    gap = gap_at(cuts[:-1, None] + along)
    if not level:
        along, resistances = ((lengths / gap.mean**3) @ x for x in (integrals.T, weights))
    lines = _balance(gap_at(cuts), resistances, feed.edges, feed.flow / (len(cuts) - 2))
    root_psi = gap.mean * jnp.sqrt(lines.levels[:-1, None] + lines.slopes[:, None] * along)
    warnings = jnp.where(narrowest < _RESOLVED_GAP[feed.resolution], int(Caution.under_resolved), 0)
    return Film(gap, lines, root_psi, 2 * jnp.pi * lengths * weights[None] * gap.radius**2, narrowest, warnings)
