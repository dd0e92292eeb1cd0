"""The position of a shaft in pads or a foil, solved together with the film. It may lie beyond the clearance."""

from collections.abc import Callable
from typing import TypeAlias, TypeVar

import jax.numpy as jnp
from jax import Array, lax
from jaxtyping import Float

from jaxbearing.film.bearing import Bearing
from jaxbearing.film.equation import Equation
from jaxbearing.film.moved_gap import arc_gaps
from jaxbearing.film.settling import settle
from jaxbearing.film.statics import force
from jaxbearing.numerics.arrays import Flag, Real
from jaxbearing.numerics.implicit import as_root
from jaxbearing.parts.motion import Displacement

Pair: TypeAlias = Float[Array, "2"]
T = TypeVar("T")


def radial_push(film: Equation, x: Array) -> Pair:
    """The film's force along x and y, in N."""
    state = film.state(x)
    return jnp.stack([force(film, state, motion) for motion in "xy"])


def position_on_arcs(bearing: Bearing, position: Displacement, load: Real, way: Pair) -> tuple[Displacement, Flag]:
    """Where the film carries a load in the direction `way`, and whether it is overloaded."""

    def unbalance(film: Equation, x: Array, load: Pair) -> Pair:
        return (radial_push(film, x) + load) / film.setting.force_unit

    found, overloaded = _position(bearing, position, way, unbalance, way * load)
    # A foil or a plain arc with no speed and no feed has no force anywhere, so the search cannot even begin.
    setting, fed = bearing.setting, any(feature.supply is not None for feature in bearing.features)
    return found, overloaded | ((setting.drag_number == 0) & (load > 0) & (not fed))


def position_at_gap(bearing: Bearing, position: Displacement, gap: Real, way: Pair, loaded: bool) -> Displacement:
    """Where the least gap is `gap`: under a load along `way` if `loaded`, and otherwise displaced along it."""

    def missed(film: Equation, x: Array, given: tuple[Real, Pair]) -> Pair:
        (gap, way), at = given, film.plan.position
        vector = -radial_push(film, x) if loaded else jnp.asarray([at.x, at.y])
        turn = jnp.arctan2(way[0] * vector[1] - way[1] * vector[0], way @ vector)
        return jnp.stack([turn, jnp.log(jnp.min(arc_gaps(film, x)) * film.setting.clearance / gap)])

    return _position(bearing, position, way, missed, (gap, way))[0]


def _position(
    bearing: Bearing, position: Displacement, way: Pair, condition: Callable[[Equation, Array, T], Pair], given: T
) -> tuple[Displacement, Flag]:
    def placed(q: Pair, bearing: Bearing, position: Displacement) -> Displacement:
        clearance = bearing.setting.clearance
        return position.shifted_to(q[0] * clearance, q[1] * clearance, clearance)

    def film_at(q: Pair) -> Equation:
        return bearing.film(placed(q, bearing, position))

    def missed(q: Pair, held: tuple[Bearing, Displacement, Array, T]) -> Pair:
        film = held[0].film(placed(q, *held[:2])._replace(solved=held[2]))
        return condition(film, film.steady(held[2]), held[3])

    start = 0.3 * way
    guess = bearing.film(placed(start, bearing, position)).guess()
    found = settle(film_at, lambda film, x, q: condition(film, x, given), guess, start)
    # The direction of the displacement needs it to be other than zero.
    q = found.q + jnp.where(jnp.linalg.norm(found.q) < 1e-12, 2e-12 * lax.stop_gradient(way), 0)
    q = as_root(missed, q, (bearing, position, found.x, given), found.converged)
    return placed(q, bearing, position)._replace(solved=found.x), found.cornered
