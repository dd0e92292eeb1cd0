"""Where costly functions first turn negative along a grid. Nothing here is differentiated."""

from collections.abc import Callable
from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from jaxbearing.numerics.linear import choose, frozen, tolerance

_MOST_REFINEMENTS = 40


class Crossing(NamedTuple):
    """For each function, at most one of the flags holds; with none, the search met a NaN."""

    x: Array
    found: Array
    never: Array  # positive on the whole grid, or up to a wall of minus infinity
    at_once: Array  # not positive at the first point


class _Bracket(NamedTuple):
    good: Array  # the last point that was positive
    bad: Array  # NaN until a point is not
    at_good: Array
    at_bad: Array
    next: Array
    last_was_good: Array
    count: Array
    outcome: Array


_OPEN, _FOUND, _NEVER, _AT_ONCE, _FAILED = range(5)


def first_crossings(function: Callable[[Array], Array], grid: Array, count: int) -> Crossing:
    """Search the `count` entries of function(x), for x along a positive `grid`, with one call of it in one loop."""

    def step(state: tuple[Array, Array, _Bracket]) -> tuple[Array, Array, _Bracket]:
        grid, index, old = state
        waiting = old.outcome == _OPEN
        closing = waiting & ~jnp.isnan(old.bad)
        chosen = jnp.argmax(closing)
        x = jnp.where(closing.any(), old.next[chosen], grid[index])
        new = _narrowed(old, x, function(x), index == len(grid) - 1)
        concerned = jnp.where(closing.any(), jnp.arange(count) == chosen, waiting)
        return grid, index + ~closing.any(), choose(concerned, new, old)

    def search(grid: Array) -> _Bracket:
        unknown, zero = jnp.full(count, jnp.nan, grid.dtype), jnp.zeros(count, int)
        start = _Bracket(unknown, unknown, unknown, unknown, unknown, zero > 0, zero, zero)
        return lax.while_loop(lambda s: jnp.any(s[2].outcome == _OPEN), step, (grid, jnp.asarray(0), start))[2]

    end = frozen(search, grid)
    x = jnp.where(end.outcome == _FOUND, end.next, lax.stop_gradient(grid[0]))
    return Crossing(x, end.outcome == _FOUND, end.outcome == _NEVER, end.outcome == _AT_ONCE)


def _narrowed(old: _Bracket, x: Array, value: Array, last_on_grid: Array) -> _Bracket:
    """Regula falsi, with Anderson and Björck's shrinking of the end that stays."""
    good, refining = value > 0, ~jnp.isnan(old.bad)
    shrink = 1 - value / jnp.where(good, old.at_good, old.at_bad)
    shrink = jnp.where(refining & (good == old.last_was_good), jnp.where(shrink > 0.05, shrink, 0.5), 1)
    low, at_low = jnp.where(good, x, old.good), jnp.where(good, value, old.at_good * shrink)
    high, at_high = jnp.where(good, old.bad, x), jnp.where(good, old.at_bad * shrink, value)
    smooth = jnp.isfinite(at_low) & jnp.isfinite(at_high)
    guess = low + (high - low) * jnp.where(smooth, at_low / (at_low - at_high), 0.5)
    near = 100 * tolerance(x) ** 0.9 if tolerance(x) < 1e-6 else tolerance(x)
    settled = refining & (jnp.abs(guess - x) < x * jnp.where(smooth, near, 1e-3))
    outcome = jnp.select(
        [
            jnp.isnan(value) | (old.count > _MOST_REFINEMENTS),
            jnp.isnan(low) | (settled & jnp.isinf(at_low)),
            (good & ~refining & last_on_grid) | (settled & jnp.isinf(at_high)),
            settled,
        ],
        [_FAILED, _AT_ONCE, _NEVER, _FOUND],
        _OPEN,
    )
    return _Bracket(low, high, at_low, at_high, guess, good, old.count + refining, outcome)
