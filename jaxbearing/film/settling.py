"""Newton's method for a film, its wall and the shaft's position together, from a cold start.

Steps are bounded so that no gap closes and no pressure vanishes, which also leads a shaft out to a position beyond the
clearance. Nothing here is differentiated: the result is a start from which `find_root` has next to nothing to do.
"""

from collections.abc import Callable
from math import prod
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax
from jaxtyping import Float

from jaxbearing.fem.terms import dense
from jaxbearing.film.equation import STOP_STIFFNESS, Equation
from jaxbearing.film.tangent import Tangent
from jaxbearing.numerics.arrays import Flag, Scalar, Whole
from jaxbearing.numerics.dense import inverse
from jaxbearing.numerics.linear import frozen, largest, tolerance

_MOST_STEPS = 50
_CLOSING = 0.55  # the share of any gap that one step may take
_TOUCHING = 4e-3  # a gap, in clearances, at which the search gives up

Place = Float[Array, "few"]


class Settled(NamedTuple):
    """The unknowns and the position, which are NaN unless `converged`. It is `cornered` if the gap closed."""

    x: Array
    q: Place
    converged: Flag
    cornered: Flag


class _Trial(NamedTuple):
    x: Array
    q: Place
    step: Array  # the last one of x
    error: Scalar
    gap: Scalar
    steps: Whole


def settle(
    film_at: Callable[[Place], Equation], condition: Callable[[Equation, Array, Place], Place], x: Array, q: Place
) -> Settled:
    """Solve the film that `film_at(q)` gives together with `condition(film, x, q) = 0`. q is in clearances."""
    target = tolerance(q) ** 0.6  # the last step squares this

    def step(old: _Trial) -> _Trial:
        film = film_at(old.q)
        dx, dq = _newton(film_at, condition, film, old)
        error = jnp.maximum(largest(dx) / (largest(old.x) + 1e-2), largest(dq) / (largest(old.q) + 1e-3))
        share, gap = _admissible(film, old.x, film_at(old.q + dq), old.x + dx)
        share = jnp.minimum(share, (0.6 + largest(old.q) / 2) / largest(dq))
        if film.plan.needs.sharp:  # at a kink, such as that of an orifice, whole steps can jump back and forth for ever
            back = jnp.vdot(dx, old.step) < -0.7 * jnp.vdot(old.step, old.step)
            share = jnp.where(back, jnp.minimum(share, 0.5), share)
        error = jnp.where(old.steps == 0, 1 + error, error)
        return _Trial(old.x + share * dx, old.q + share * dq, share * dx, error, gap, old.steps + 1)

    def going(trial: _Trial) -> Flag:
        return (trial.error > target) & (trial.gap > _TOUCHING) & (trial.steps < _MOST_STEPS)

    def search(x: Array, q: Place) -> _Trial:
        one = jnp.ones((), q.dtype)
        return lax.while_loop(going, step, _Trial(x, q, 0 * x, one, one, jnp.asarray(0)))

    end = frozen(search, x, q)
    converged = end.error <= target
    cornered = ~converged & (end.gap < 8 * _TOUCHING)
    return Settled(jnp.where(converged, end.x, jnp.nan), jnp.where(converged, end.q, jnp.nan), converged, cornered)


def _newton(
    film_at: Callable[[Place], Equation],
    condition: Callable[[Equation, Array, Place], Place],
    film: Equation,
    at: _Trial,
) -> tuple[Array, Place]:
    """The steps of x and q. The first moves the film alone, since one with no pressure says little about its wall."""
    shape, size = film.space.shape, prod(film.space.shape)

    def equations(q: Place) -> tuple[Array, Array]:
        moved = film_at(q)
        both = jnp.concatenate([moved.residual(at.x).ravel(), condition(moved, at.x, q)])
        return both, both

    by_q, residual = jax.jacfwd(equations, has_aux=True)(at.q)
    by_x = jax.jacrev(lambda x: condition(film, x, at.q))(at.x).reshape(len(at.q), -1)
    tangent = Tangent(film, at.x)
    columns, rows, corner = by_q[:size].T, by_x[:, :size], by_x[:, size:]
    if border := tangent.border:
        columns, rows = jnp.concatenate([border.columns, columns]), jnp.concatenate([border.rows, rows])
        corner = jnp.concatenate([border.corner, corner])
    sides = jnp.concatenate([residual[None, :size], columns])
    answers = jax.vmap(tangent.factorise_film())(sides.reshape(-1, *shape)).reshape(len(sides), -1)
    matrix = jnp.concatenate([corner, by_q[size:]], 1) - rows @ answers[1:].T
    left = residual[size:] - rows @ answers[0]
    if border:
        matrix = _restoring(film, tangent.state.point.h, matrix, left)
    few = -inverse(matrix) @ left
    if film.couplings and film.couplings[-1].stops is not None:
        few = _onto_stops(film_at, at, matrix, left, few)
    few = jnp.where(at.steps == 0, 0, few)
    own, dq = few[: -len(at.q)], few[-len(at.q) :]
    return jnp.concatenate([-answers[0] - few @ answers[1:], own]).reshape(at.x.shape), dq


def _restoring(film: Equation, gap: Array, matrix: Array, left: Array) -> Array:
    """The matrix, with each unknown of the wall stiff enough to move the way that it is pushed, and not too far.

    Such steps lead away from a balance that does not restore, on which Newton's own would settle.
    """
    shapes = jnp.concatenate([coupling.shapes for coupling in film.couplings])
    least = jnp.abs(left[: len(shapes)]) * jnp.max(jnp.abs(shapes) / gap[None], (1, 2, 3)) / 0.3
    extra = jnp.maximum(least - jnp.diagonal(matrix)[: len(shapes)], 0)
    return matrix + jnp.diag(jnp.pad(extra, (0, len(matrix) - len(shapes))))


def _onto_stops(film_at: Callable[[Place], Equation], at: _Trial, matrix: Array, left: Array, few: Array) -> Array:
    """The step of the few unknowns again, with each one that would pass its stop held on it.

    A stop follows the shaft, which what it holds pushes in turn. Where that loop runs away, Newton's step would go
    against it, so only a part of the stop's own motion is foreseen.
    """

    def room(step: Array) -> Array:
        stops = dense(film_at(at.q + step[-len(at.q) :]).couplings[-1].stops)
        own = at.x[-len(stops) :] + step[: -len(at.q)][-len(stops) :]
        return jnp.pad(own - stops, (len(step) - len(stops) - len(at.q), len(at.q)))

    now, slopes = room(0 * few), jax.jacfwd(room)(0 * few)
    following = slopes.at[:, : -len(at.q)].set(0)
    resting, landing = (
        jnp.where(held, STOP_STIFFNESS, 0)[:, None]
        for held in (now < 0, (now >= 0) & (now + (slopes - following) @ few < 0))
    )
    still = matrix - resting * following + landing * (slopes - following)
    loop = (resting + landing) * following
    gain = -jnp.diagonal(loop @ inverse(still))
    foreseen = jnp.where(gain < 0.97, 1, 0.8 / jnp.maximum(gain, 0.97))
    return -inverse(still + foreseen[:, None] * loop) @ (left + landing[:, 0] * now)


def _admissible(film: Equation, x: Array, then: Equation, y: Array) -> tuple[Scalar, Scalar]:
    """The share of a step that leaves some of every gap and every pressure, and the least gap before it."""
    falls, gaps = [], []
    for each, unknowns in ((film, x), (then, y)):
        unknown = each.unknown(unknowns)
        firm = jnp.asarray(each.wall.firm_gap(each.setting, each.plan.position), x.dtype)
        gaps.append(jnp.append(each.state(unknowns, unknown).point.h, firm))
        falls.append(unknown[0] - each.unknown_at(0.0))
    closing, falling = jnp.max(1 - gaps[1] / gaps[0]), jnp.max((falls[0] - falls[1]) / jnp.maximum(falls[0], 0.05))
    return 1 / jnp.maximum(1, jnp.maximum(closing / _CLOSING, falling / 0.8)), jnp.min(gaps[0])
