"""Between a shaft's eccentricity and the radial force on it, for the models that are not meshed."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from jaxbearing.declarations import PARAMETERS
from jaxbearing.status import Status

if TYPE_CHECKING:
    from jaxbearing.case import Case


def sign(value: Array) -> Array:
    """±1, with +1 at zero."""
    return jnp.where(value < 0, -1, 1).astype(jnp.result_type(value, 1.0))


def safe_root(square: Array) -> Array:
    """The square root, with a slope of zero at zero. A NaN stays one."""
    return jnp.where(square == 0, 0, jnp.sqrt(jnp.where(square == 0, 1, square)))


def force_outputs(
    case: "Case", force_at: Callable[[Array], tuple[Array, Any]], eccentricity: Array, direction: Array, area: Array
) -> tuple[dict[str, Array], Any]:
    """The load, its direction and its slope on a fed bearing of this projected area, and what else `force_at` gave.

    `force_at(ε)` gives the force in N: restoring, and at right angles to that from x toward y.
    """
    force, slope, rest = jax.jvp(force_at, (eccentricity,), (jnp.ones_like(eccentricity),), has_aux=True)
    # A vanishing force points along its slope, which gives the one-sided limits at the centre.
    vanishes = jnp.sum(force**2) <= float(jnp.finfo(force.dtype).eps) * jnp.sum(slope**2)
    way = jnp.where(vanishes, slope, force)
    way = jnp.where(jnp.all(way == 0), jnp.asarray([1, 0], way.dtype), way)
    way /= jnp.sqrt(jnp.sum(way**2))
    load, growth = jnp.abs(jnp.sum(way * force)), jnp.sum(way * slope)
    load = jnp.where(load == 0, jnp.sum(way * force), load)
    unit, cos, sin = area * (case["supply_pressure"] - case["ambient_pressure"]), jnp.cos(direction), jnp.sin(direction)
    # Without a pressure difference to refer to, the coefficients refer to ambient, as on a bearing with no feed.
    unit = jnp.where(unit == 0, area * case["ambient_pressure"], unit)
    return {
        "load": load,
        "attitude_angle": sign(case["speed"] + case["sleeve_speed"]) * jnp.arctan2(way[1], way[0]),
        "force_x": -force[0] * cos - force[1] * sin,
        "force_y": force[1] * cos - force[0] * sin,
        "stiffness": growth / case["clearance"],
        "load_coefficient": load / unit,
        "stiffness_coefficient": growth / unit,
    }, rest


class _Search(NamedTuple):
    trial: Array
    low: Array
    high: Array
    high_excess: Array  # infinite until the top has been tried, NaN if the film fails there
    last: Array
    last_excess: Array
    trials: Array


def carry(load_at: Callable[[Array], Array], load: Array) -> tuple[Array, Array]:
    """The eccentricity that carries `load`, and a status. A film that fails (NaN) counts as past the answer."""
    zero = jnp.zeros_like(load)
    eps = float(jnp.finfo(zero.dtype).eps)

    def search(excess_at: Callable[[Array], Array], start: Array) -> tuple[Array, Array]:
        def found(s: _Search) -> Array:
            return jnp.abs(s.last_excess) <= eps**0.6 * target

        def unfinished(s: _Search) -> Array:
            narrowest = jnp.where(jnp.isnan(s.high_excess), 1e-4, eps) * s.high
            return ~found(s) & (s.high - s.low > narrowest) & (s.trials < 60)

        def step(s: _Search) -> _Search:
            excess = excess_at(s.trial)
            short, failed = excess < 0, jnp.isnan(excess)
            low, high = jnp.where(short, s.trial, s.low), jnp.where(short, s.high, s.trial)
            high_excess = jnp.where(short, s.high_excess, excess)
            secant = s.trial - excess * (s.trial - s.last) / (excess - s.last_excess)
            fallback = jnp.where(jnp.isinf(high_excess), high, (low + high) / 2)
            trial = jnp.where((secant > low) & (secant < high), secant, fallback)
            last, last_excess = jnp.where(failed, s.last, s.trial), jnp.where(failed, s.last_excess, excess)
            return _Search(trial, low, high, high_excess, last, last_excess, s.trials + 1)

        top = zero + PARAMETERS["eccentricity"].high
        end = lax.while_loop(unfinished, step, _Search(start, zero, top, zero + jnp.inf, zero, -target, zero))
        closed = jnp.isfinite(end.high_excess) & (jnp.abs(end.last_excess) <= eps**0.3 * target)
        failure = jnp.where(jnp.isinf(end.high_excess), int(Status.overloaded), int(Status.not_converged))
        # Where the film fails before it carries the load, the film at that eccentricity gives the reason.
        blocked = jnp.isnan(end.high_excess) & ~found(end)
        status = jnp.where(found(end) | closed | blocked, int(Status.ok), failure)
        return jnp.where(blocked, end.high, end.last), status.astype(zero.dtype)

    target = lax.stop_gradient(load)
    root, status = lax.custom_root(
        lambda e: load_at(e) - load, zero + 0.25, search, lambda g, y: y / g(zero + 1), has_aux=True
    )
    return root, lax.stop_gradient(status).astype(int)
