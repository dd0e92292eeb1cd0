"""The one Newton solver, and the one rule for differentiating its root."""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from jaxbearing.numerics.dense import inverse
from jaxbearing.numerics.linear import Map, frozen, largest, refine, solve_linear, tolerance

_MOST_FACTORISATIONS = 60
_SMALLEST_SHARE = 1e-4


class Root(NamedTuple):
    """`x` is differentiable to any order, and is NaN unless `converged`. `inverse` inverts the Jacobian there."""

    x: Array
    converged: Array
    inverse: Map


class _Search(NamedTuple):
    x: Array
    residual: Array
    step: Array
    share: Array  # of the step to try next; zero asks for a new factorisation
    error: Array  # estimated, relative


def find_root(
    residual: Map,
    guess: Array,
    *,
    largest_step: Callable[[Array, Array], Array] | None = None,
    factorise: Callable[[Array], Map] | None = None,
    near: float = 1e-6,
    floor: float = 1.0,
    reuse_below: float = 0.25,
    search: bool = True,
) -> Root:
    """Solve residual(x) = 0. `residual` may close over traced parameters.

    `largest_step(x, step)` gives the largest share of `step` that keeps x + share * step admissible.
    `factorise(x)` gives a linear function that applies the inverse Jacobian; by default that is dense.
    Damped steps bring x within `near` of the root, relative to max|x| + `floor`, reusing each factorisation while
    the steps shrink by `reuse_below`. One more factorisation there serves the last steps and every derivative.
    A guess that is that near already needs no `search`.
    """
    factorise = factorise or _dense(residual)
    near = max(near, tolerance(guess))

    def locate(x: Array) -> tuple[Array, Map]:
        if search:
            x = _approach(residual, x, factorise, largest_step, near, floor, reuse_below)
        apply, arrays = jax.closure_convert(factorise(x), x)
        invert = jax.tree_util.Partial(lambda arrays, r: apply(r, *arrays), arrays)
        return refine(residual, invert, x, 0.0, floor), invert

    x, invert = frozen(locate, guess)
    converged = ~jnp.isnan(largest(x))
    x = lax.custom_root(residual, x, lambda _, x: x, lambda jacobian, b: solve_linear(jacobian, b, invert))
    return Root(x, converged, invert)


def _dense(residual: Map) -> Callable[[Array], Map]:
    def factorise(x: Array) -> Map:
        matrix = inverse(jax.jacfwd(residual)(x).reshape(x.size, x.size))
        return lambda r: (matrix @ r.ravel()).reshape(x.shape)

    return factorise


def _approach(
    residual: Map,
    guess: Array,
    factorise: Callable[[Array], Map],
    largest_step: Callable[[Array, Array], Array] | None,
    near: float,
    floor: float,
    reuse_below: float,
) -> Array:
    """Newton's method, damped until the next step is shorter than the last (Deuflhard's natural monotonicity)."""

    def allowed(x: Array, step: Array) -> Array:
        return jnp.minimum(one, one if largest_step is None else largest_step(x, step))

    def with_new_factors(state: tuple[Any, ...]) -> tuple[Any, ...]:
        x, r, _, count = state
        invert = factorise(x)

        def attempt(old: _Search) -> _Search:
            x = old.x + old.share * old.step
            r = residual(x)
            step = -invert(r)
            size = jnp.linalg.norm(step)
            shrink = size / (jnp.linalg.norm(old.step) + tiny)
            error = largest(step) / (largest(x) + floor)
            accept = (shrink < 1 - old.share / 4) | (error < near)
            # A short step that fails is taken anyway: new factors often get past the kink that stopped it.
            accept |= (old.share < _SMALLEST_SHARE) & jnp.isfinite(size)
            reuse = (shrink < reuse_below) & (error >= near)
            taken = _Search(x, r, step, jnp.where(reuse, allowed(x, step), 0), error)
            lost = (old.share < _SMALLEST_SHARE) | ~jnp.isfinite(largest(old.step))
            retry = old._replace(share=jnp.where(lost, 0, old.share / 2), error=jnp.where(lost, jnp.nan, old.error))
            return jax.tree.map(lambda a, b: jnp.where(accept, a, b), taken, retry)

        step = -invert(r)
        found = lax.while_loop(lambda s: s.share > 0, attempt, _Search(x, r, step, allowed(x, step), one))
        return found.x, found.residual, found.error, count + 1

    one, tiny = jnp.ones((), guess.real.dtype), jnp.finfo(guess.dtype).tiny
    start = (guess, residual(guess), one, 0)
    x, _, error, _ = lax.while_loop(lambda s: (s[2] >= near) & (s[3] < _MOST_FACTORISATIONS), with_new_factors, start)
    return jnp.where(error < near, x, jnp.nan)
