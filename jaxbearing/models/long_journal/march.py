"""A periodic first-order equation on a `Ring`, solved at a cost in proportion to its points.

The unknown q starts from zero at the widest gap, so the Jacobian is block triangular but for a border of constants.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import jax
import jax.numpy as jnp
from jax import lax
from jax.flatten_util import ravel_pytree
from jaxtyping import Array, Float

from jaxbearing.models.long_journal.ring import SLOPES, STAGES, Field, Ring
from jaxbearing.numerics.arrays import Flag, Scalar, Whole
from jaxbearing.numerics.roots import find_root


class Unknowns(NamedTuple):
    """q, a field without a slope in the equations (or None), and the constants."""

    q: Field
    slaved: Field | None
    constants: Float[Array, " constants"]


# From the unknowns and dq/dθ, point by point: a residual for each field, and the fields whose means must be zero.
Balances: TypeAlias = tuple[tuple[Field, ...], tuple[Field, ...]]
Equations: TypeAlias = Callable[[Unknowns, Field], Balances]
_Flat: TypeAlias = Float[Array, " unknowns"]
_Blocks: TypeAlias = Float[Array, "stages stages elements"]


def _residual(ring: Ring, equations: Equations, at: Unknowns) -> Unknowns:
    local, balanced = equations(at, ring.slope(at.q))
    totals = jnp.stack([at.q[-1, -1], *map(ring.mean, balanced)])
    return Unknowns(local[0], None if at.slaved is None else local[1], totals)


def newton_step(ring: Ring, equations: Equations, at: Unknowns) -> Unknowns:
    """What Newton's method would subtract from `at`."""
    return _factorise(ring, equations, at)(_residual(ring, equations, at))


def solve_ring(
    ring: Ring, equations: Equations, guess: Unknowns, step_size: Callable[[Unknowns], Scalar] | None = None
) -> tuple[Unknowns, Flag]:
    """The periodic solution, and whether it was found.

    The search keeps `step_size` of each step below one. Without it, `guess` must be close to the root already.
    """
    start, unpack = ravel_pytree(guess)

    def factorise(x: _Flat) -> Callable[[_Flat], _Flat]:
        solve = _factorise(ring, equations, unpack(x))
        return lambda right: ravel_pytree(solve(unpack(right)))[0]

    root = find_root(
        lambda x: ravel_pytree(_residual(ring, equations, unpack(x)))[0],
        start,
        largest_step=None if step_size is None else lambda _, step: 1 / step_size(unpack(step)),
        factorise=factorise,
        search=step_size is not None,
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

    def eliminated(local: tuple[Field, ...]) -> Field:
        """The combination of the local equations that the slaved field drops out of."""
        return local[0] if by_slaved is None else by_slaved[0][1] * local[0] - by_slaved[0][0] * local[1]

    march = _marcher(eliminated(by_slope[0]) / ring.step, eliminated(by_q[0]))

    def respond(local: tuple[Field, ...]) -> tuple[Field, Field, Float[Array, " constants"]]:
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


def _small_inverse(matrix: Float[Array, "n n"]) -> Float[Array, "n n"]:
    """The inverse of a 2 × 2 or 3 × 3 matrix, by its cofactors."""
    if len(matrix) == 2:
        (a, b), (c, d) = matrix
        return jnp.array([[d, -b], [-c, a]]) / (a * d - b * c)
    cofactors = jnp.cross(jnp.roll(matrix, -1, axis=0), jnp.roll(matrix, -2, axis=0))
    return cofactors.T / jnp.sum(cofactors[0] * matrix[0])


def _marcher(by_slope: Field, by_value: Field) -> Callable[[Field], Field]:
    """The solver of by_slope · dq/d(element) + by_value · q = right, from q = 0."""
    eye = jnp.eye(STAGES, dtype=by_value.dtype)[:, :, None]
    blocks = by_slope[:, None] * jnp.asarray(SLOPES, eye.dtype)[:, :, None] + by_value[:, None] * eye

    # Gauss-Jordan needs no pivoting here: Radau's matrix keeps positive minors when a decay is added to it.
    def eliminate(blocks: _Blocks, pivot: Whole) -> tuple[_Blocks, None]:
        column, row = (lax.dynamic_index_in_dim(blocks, pivot, axis) for axis in (1, 0))
        unit_row, unit_column = (lax.dynamic_index_in_dim(eye, pivot, axis) for axis in (0, 1))
        scaled = (row * (1 - unit_row) + unit_row) / lax.dynamic_index_in_dim(row, pivot, 1)
        return (blocks * (1 - unit_row) - column * scaled) * (1 - unit_column) + unit_column * scaled, None

    inverse, _ = lax.scan(eliminate, blocks, jnp.arange(STAGES))

    def within(right: Field) -> Field:
        return sum((inverse[:, j] * right[j][None] for j in range(1, STAGES)), inverse[:, 0] * right[:1])

    carried = 1 - within(by_value)

    def march(right: Field) -> Field:
        own = within(right)
        _, starts = lax.scan(lambda q, e: (e[0] * q + e[1], q), jnp.zeros_like(own[0, 0]), (carried[-1], own[-1]))
        return own + carried * starts[None]

    return march
