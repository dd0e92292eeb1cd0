"""Where costly functions first turn negative along a grid. Nothing here is differentiated."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import jax
import jax.numpy as jnp
from jax import Array, lax

from jaxbearing.numerics.linear import frozen, tolerance

M = TypeVar("M")
_MOST_REFINEMENTS = 40


class Crossing(NamedTuple):
    """For each function, at most one of the flags holds; with none, the search met a NaN."""

    x: Array
    found: Array
    never: Array  # positive on the whole grid, or up to a wall of minus infinity
    at_once: Array  # not positive at the first point
    remark: Array  # of the last call that gave this function a finite value


class _Bracket(NamedTuple):
    good: Array  # the last two positive points, newest first, as rows of (x, value); NaN until there are any
    bad: Array  # the same for points that are not positive
    next: Array
    tries: Array
    outcome: Array
    remark: Array


_OPEN, _FOUND, _NEVER, _AT_ONCE, _FAILED = range(5)


def first_crossings(function: Callable[[Array], Array], grid: Array, count: int) -> Crossing:
    """Search the `count` entries of function(x), for x along a positive `grid`, with one call of it in one loop."""
    return first_crossings_from(lambda x, _: (function(x), 0, None), None, grid, count)


def first_crossings_from(
    function: Callable[[Array, M], tuple[Array, Array | int, M]], memory: M, grid: Array, count: int
) -> Crossing:
    """The same for a function that also returns a whole number as a remark, and a `memory` for its next call."""

    def step(state: tuple[Array, Array, _Bracket, M]) -> tuple[Array, Array, _Bracket, M]:
        grid, index, old, memory = state
        waiting = old.outcome == _OPEN
        closing = waiting & ~jnp.isnan(old.bad[0, 0])
        chosen = jnp.argmax(closing)
        x = jnp.where(closing.any(), old.next[chosen], grid[index])
        values, remark, memory = function(x, memory)
        new = _narrowed(old, x, values, index == len(grid) - 1)
        new = new._replace(remark=jnp.where(jnp.isfinite(values), remark, old.remark))
        concerned = jnp.where(closing.any(), jnp.arange(count) == chosen, waiting)
        return grid, jnp.where(closing.any(), index, index + 1), _chosen(concerned, new, old), memory

    def search(grid: Array) -> _Bracket:
        unknown, zero = jnp.full((2, 2, count), jnp.nan, grid.dtype), jnp.zeros(count, int)
        start = _Bracket(unknown, unknown, unknown[0, 0], zero, zero, zero)
        return lax.while_loop(lambda s: jnp.any(s[2].outcome == _OPEN), step, (grid, jnp.asarray(0), start, memory))[2]

    end = frozen(search, grid)
    x = jnp.where(end.outcome == _FOUND, end.next, lax.stop_gradient(grid[0]))
    return Crossing(x, end.outcome == _FOUND, end.outcome == _NEVER, end.outcome == _AT_ONCE, end.remark)


def _chosen(concerned: Array, new: _Bracket, old: _Bracket) -> _Bracket:
    return jax.tree.map(lambda a, b: jnp.where(jnp.broadcast_to(concerned, a.shape), a, b), new, old)


def _narrowed(old: _Bracket, x: Array, value: Array, last_on_grid: Array) -> _Bracket:
    positive, refining = value > 0, ~jnp.isnan(old.bad[0, 0])
    point = jnp.stack([jnp.broadcast_to(x, value.shape), value])
    good = jnp.where(positive[None, None], jnp.stack([point, old.good[0]]), old.good)
    bad = jnp.where(positive[None, None], old.bad, jnp.stack([point, old.bad[0]]))
    walled_before, walled_after = jnp.isinf(good[0, 1]), jnp.isinf(bad[0, 1])
    near = 100 * tolerance(x) ** 0.9 if tolerance(x) < 1e-6 else tolerance(x)
    guess = _next_point(good, bad, 2 * near * x, bisect=(old.tries > 10) & (old.tries % 2 == 0))
    settled = refining & (jnp.abs(guess - x) < x * near)
    # A secant may close in on a root from one side while a wall stands far off on the other.
    narrow = refining & ~settled & (jnp.abs(good[0, 0] - bad[0, 0]) < 2e-3 * x)
    outcome = jnp.select(
        [
            jnp.isnan(value) | (old.tries > _MOST_REFINEMENTS),
            jnp.isnan(good[0, 0]) | (narrow & walled_before),
            (positive & ~refining & last_on_grid) | (narrow & walled_after),
            settled,
        ],
        [_FAILED, _AT_ONCE, _NEVER, _FOUND],
        _OPEN,
    )
    return _Bracket(good, bad, guess, jnp.where(refining, old.tries + 1, old.tries), outcome, old.remark)


def _next_point(good: Array, bad: Array, apart: Array, bisect: Array) -> Array:
    """The best of three secants: on either side of the bracket, or across it.

    The least of several margins has kinks. A secant across one would crawl, so it must agree with those beside it.
    """
    one, other = jnp.stack([good[0], bad[0], good[0]]), jnp.stack([good[1], bad[1], bad[0]])
    slopes = (one[:, 1] - other[:, 1]) / (one[:, 0] - other[:, 0])
    roots, (low, high) = one[:, 0] - one[:, 1] / slopes, one[:2, None, 0]
    valid = jnp.isfinite(slopes) & ((roots - low) * (roots - high) <= 0) & ~bisect[None]
    # One side's secant that points at the other's end has been tried already, and proves nothing about that end.
    valid = valid.at[:2].set(valid[:2] & (jnp.abs(roots[:2] - one[1::-1, 0]) > apart))
    ratios = slopes[:2] / slopes[2:]
    valid = valid.at[2].set(valid[2] & ~jnp.any((ratios < 0.3) | (ratios > 5), axis=0))
    doubt = jnp.where(valid, jnp.abs((roots - one[:, 0]) * (roots - other[:, 0])), jnp.inf)
    best = jnp.take_along_axis(roots, jnp.argmin(doubt, axis=0)[None], axis=0)[0]
    return jnp.where(valid.any(axis=0), best, (low[0] + high[0]) / 2)
