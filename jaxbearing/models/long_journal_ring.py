"""A periodic first-order equation around a long journal, solved at a cost in proportion to its points.

The ring is cut into Radau IIA elements that crowd toward the narrowest gap, and is crossed against the flow, the way
in which a fast film is stable. The unknown q starts from zero at the widest gap, so the Jacobian is block triangular
but for a border of a few constants. Fields have the shape (stages, elements).
"""

from collections.abc import Callable
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from numpy.polynomial import legendre, polynomial

from jaxbearing.numerics.roots import find_root

STAGES = 4
ELEMENTS = {"coarse": 16, "standard": 32, "fine": 96}

_NODES = (np.sort(legendre.legroots([0] * (STAGES - 1) + [-1, 1]).real) + 1) / 2
_POWERS = np.arange(1, STAGES + 1)
_TO_POWERS = np.linalg.inv(_NODES[:, None] ** _POWERS)  # of a polynomial that is zero at the element's start
_SLOPES = (_POWERS * _NODES[:, None] ** (_POWERS - 1)) @ _TO_POWERS
_WEIGHTS = np.linalg.inv(_SLOPES)[-1]
_TO_LOCAL = np.linalg.inv(polynomial.polyvander(np.append(0, _NODES), STAGES))


def ring_footprint(resolution: str) -> int:
    """Roughly the bytes that solving for one field needs."""
    return 8 * 80 * STAGES * ELEMENTS[resolution]


def _times(matrix: np.ndarray, field: Array) -> Array:
    # Written out, because a product with so small a matrix is slower than its sums.
    columns = jnp.asarray(matrix, field.dtype)
    return sum((columns[:, j, None] * field[j][None] for j in range(1, len(field))), columns[:, :1] * field[:1])


def _starts(field: Array, first: Array | float) -> Array:
    return jnp.concatenate([jnp.full((1, 1), first, field.dtype), field[-1:, :-1]], axis=1)


class Ring(NamedTuple):
    """The points: cos θ, sin θ, the gap, and dθ per element at each of them."""

    cos: Array
    sin: Array
    gap: Array
    step: Array
    crowding: Array
    flow: Array

    @classmethod
    def of(cls, eccentricity: Array, flow: Array, elements: int) -> "Ring":
        """The ring for a film that flows toward rising θ if `flow` is 1, and the other way if it is −1."""
        half = np.pi * (0.5 - (np.arange(elements) + _NODES[:, None]) / elements)
        # Half of Sommerfeld's substitution: the whole of it would starve the wide side of points.
        crowding = lax.stop_gradient((1 - eccentricity) / (1 + eccentricity)) ** 0.25
        x, y = (jnp.asarray(value, crowding.dtype) for value in (np.cos(half), np.sin(half)))
        y = flow * crowding * y
        size = x**2 + y**2
        cos, step = (x**2 - y**2) / size, -flow * crowding * (2 * np.pi / elements) / size
        return cls(cos, 2 * x * y / size, 1 - eccentricity * cos, step, crowding, flow)

    def mean(self, field: Array) -> Array:
        """⟨field⟩ over θ."""
        return jnp.sum(jnp.asarray(_WEIGHTS[:, None] / (2 * np.pi), field.dtype) * jnp.abs(self.step) * field)

    def slope(self, q: Array) -> Array:
        """dq/dθ."""
        return _times(_SLOPES, q - _starts(q, 0.0)) / self.step

    def roughness(self, field: Array) -> Array:
        """The mean size of the highest power in each element's polynomial: a gauge of the error."""
        highest = _times(_TO_LOCAL[-1:, 1:], field - _starts(field, field[-1, -1]))
        return self.mean(jnp.abs(highest)) / 2 ** (2 * STAGES - 1)

    def _powers(self, field: Array) -> Array:
        return _times(_TO_LOCAL, jnp.concatenate([_starts(field, field[-1, -1]), field]))

    def sample(self, field: Array, angles: Array) -> Array:
        """A periodic field at any angles θ."""
        elements = field.shape[1]
        half = jnp.arctan2(self.flow * jnp.sin(angles / 2), self.crowding * jnp.cos(angles / 2))
        place = (0.5 - half / jnp.pi) % 1 * elements
        element = jnp.clip(place.astype(int), 0, elements - 1)
        return jnp.polyval(self._powers(field)[::-1, element], place - element.astype(place.dtype), unroll=STAGES + 1)

    def highest(self, field: Array) -> Array:
        """The maximum of a periodic field, between its points as well."""
        powers = self._powers(field)[::-1]
        fixed = lax.stop_gradient(powers)
        falling = jnp.arange(STAGES, 0, -1, dtype=field.dtype)[:, None]
        slope, place = fixed[:-1] * falling, jnp.full_like(field[0], 0.5)
        for _ in range(3):
            bend = jnp.minimum(jnp.polyval(slope[:-1] * falling[1:], place, unroll=STAGES), -1e-20)
            place = jnp.clip(place - jnp.polyval(slope, place, unroll=STAGES) / bend, 0, 1)
        return jnp.max(jnp.polyval(powers, place, unroll=STAGES + 1))


class Unknowns(NamedTuple):
    """q, a field without a slope in the equations (or None), and the constants."""

    q: Array
    slaved: Array | None
    constants: Array


# From the unknowns and dq/dθ, point by point: one residual per field, and one field with mean zero per constant but one.
Equations = Callable[[Unknowns, Array], tuple[tuple[Array, ...], tuple[Array, ...]]]


def solve_ring(
    ring: Ring, equations: Equations, guess: Unknowns, largest_step: Callable[[Unknowns, Unknowns], Array]
) -> tuple[Unknowns, Array]:
    """The periodic solution, and whether it was found."""
    fields, shape = 1 if guess.slaved is None else 2, guess.q.shape

    def pack(values: tuple[Array | None, ...], constants: Array) -> Array:
        return jnp.concatenate([*(value.ravel() for value in values if value is not None), constants])

    def unpack(x: Array) -> Unknowns:
        values = x[: fields * guess.q.size].reshape(fields, *shape)
        return Unknowns(values[0], values[1] if fields == 2 else None, x[fields * guess.q.size :])

    def residual(x: Array) -> Array:
        unknowns = unpack(x)
        local, balanced = equations(unknowns, ring.slope(unknowns.q))
        return pack(local, jnp.stack([unknowns.q[-1, -1], *map(ring.mean, balanced)]))

    def factorise(x: Array) -> Callable[[Array], Array]:
        solve = _factorise(ring, equations, unpack(x))

        def apply(right: Array) -> Array:
            change = solve(unpack(right))
            return pack(change[:2], change.constants)

        return apply

    root = find_root(
        residual,
        pack(guess[:2], guess.constants),
        largest_step=lambda x, step: largest_step(unpack(x), unpack(step)),
        factorise=factorise,
    )
    return unpack(root.x), root.converged


def _factorise(ring: Ring, equations: Equations, at: Unknowns) -> Callable[[Unknowns], Unknowns]:
    """The inverse of the Jacobian, as a linear function of residuals that are laid out like the unknowns."""
    _, linear = jax.linearize(equations, at, ring.slope(at.q))
    still, one, zero = jax.tree.map(jnp.zeros_like, at), jnp.ones_like(at.q), jnp.zeros_like(at.q)
    by_q, by_slope = linear(still._replace(q=one), zero), linear(still, one)
    by_constants = [
        linear(still._replace(constants=unit), zero) for unit in jnp.eye(len(at.constants), dtype=one.dtype)
    ]
    by_slaved = None if at.slaved is None else linear(still._replace(slaved=one), zero)

    def eliminated(local: tuple[Array, ...]) -> Array:
        """The combination of the local equations that the slaved field drops out of."""
        return local[0] if by_slaved is None else by_slaved[0][1] * local[0] - by_slaved[0][0] * local[1]

    march = _marcher(eliminated(by_slope[0]) / ring.step, eliminated(by_q[0]))

    def respond(local: tuple[Array, ...]) -> tuple[Array, Array, Array]:
        """The two fields that answer these local residuals, and what they do to the global ones."""
        q = march(eliminated(local))
        slope, slaved = ring.slope(q), jnp.zeros_like(q)
        balanced = [a * q + b * slope for a, b in zip(by_q[1], by_slope[1], strict=True)]
        if by_slaved is not None:
            rest = [r - a * q - b * slope for r, a, b in zip(local, by_q[0], by_slope[0], strict=True)]
            first, second = by_slaved[0]
            slaved = (first * rest[0] + second * rest[1]) / (first**2 + second**2)
            balanced = [value + a * slaved for value, a in zip(balanced, by_slaved[1], strict=True)]
        return q, slaved, jnp.stack([q[-1, -1], *map(ring.mean, balanced)])

    local, balanced = jax.tree.map(lambda *columns: jnp.stack(columns), *by_constants)
    border_q, border_slaved, border = jax.vmap(respond)(local)
    direct = jnp.stack([jnp.zeros_like(at.constants), *map(jax.vmap(ring.mean), balanced)])
    closing = _small_inverse(direct - border.T)

    def solve(right: Unknowns) -> Unknowns:
        q, slaved, effect = respond((right.q,) if right.slaved is None else (right.q, right.slaved))
        constants = jnp.sum(closing * (right.constants - effect)[None], axis=1)
        q, slaved = (
            a - sum(c * row for c, row in zip(constants, b, strict=True))
            for a, b in ((q, border_q), (slaved, border_slaved))
        )
        return Unknowns(q, None if at.slaved is None else slaved, constants)

    return solve


def _small_inverse(matrix: Array) -> Array:
    """The inverse of a 2 × 2 or 3 × 3 matrix, by its cofactors."""
    if len(matrix) == 2:
        (a, b), (c, d) = matrix
        return jnp.array([[d, -b], [-c, a]]) / (a * d - b * c)
    cofactors = jnp.cross(jnp.roll(matrix, -1, axis=0), jnp.roll(matrix, -2, axis=0))
    return cofactors.T / jnp.sum(cofactors[0] * matrix[0])


def _marcher(by_slope: Array, by_value: Array) -> Callable[[Array], Array]:
    """The solver of by_slope · dq/d(element) + by_value · q = right, from q = 0."""
    eye = jnp.eye(STAGES, dtype=by_value.dtype)[:, :, None]
    blocks = by_slope[:, None] * jnp.asarray(_SLOPES, eye.dtype)[:, :, None] + by_value[:, None] * eye

    # Gauss-Jordan needs no pivoting here: Radau's matrix keeps positive minors when a decay is added to it.
    def eliminate(blocks: Array, pivot: Array) -> tuple[Array, None]:
        column, row = (lax.dynamic_index_in_dim(blocks, pivot, axis) for axis in (1, 0))
        unit_row, unit_column = (lax.dynamic_index_in_dim(eye, pivot, axis) for axis in (0, 1))
        scaled = (row * (1 - unit_row) + unit_row) / lax.dynamic_index_in_dim(row, pivot, 1)
        return (blocks * (1 - unit_row) - column * scaled) * (1 - unit_column) + unit_column * scaled, None

    inverse, _ = lax.scan(eliminate, blocks, jnp.arange(STAGES))

    def within(right: Array) -> Array:
        return sum((inverse[:, j] * right[j][None] for j in range(1, STAGES)), inverse[:, 0] * right[:1])

    carried = 1 - within(by_value)

    def march(right: Array) -> Array:
        own = within(right)
        _, starts = lax.scan(lambda q, e: (e[0] * q + e[1], q), jnp.zeros_like(own[0, 0]), (carried[-1], own[-1]))
        return own + carried * starts[None]

    return march
