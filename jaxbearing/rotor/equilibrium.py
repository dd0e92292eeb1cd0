"""The position at which one bearing carries a given load."""

import jax.numpy as jnp
from jax import Array, lax

from jaxbearing.film.bearing import Bearing
from jaxbearing.film.gap import wall_of
from jaxbearing.film.statics import force
from jaxbearing.numerics.arrays import Real
from jaxbearing.numerics.crossing import first_crossings
from jaxbearing.numerics.implicit import as_root
from jaxbearing.numerics.roots import seek_root
from jaxbearing.parts.motion import Displacement
from jaxbearing.rotor.on_arcs import position_on_arcs

# A pad comes down from 2 mm to 60 nm. JAX would keep a NumPy constant in the precision in which it first met it.
_HEIGHTS = tuple(2e-3 * 0.5**step for step in range(16))
_FURTHEST = 0.99


def _pushes(bearing: Bearing, position: Displacement, motions: str) -> tuple[Array, Array]:
    """The film's force, and whether the surfaces touch."""
    film = bearing.film(position)
    x = film.steady()
    state = film.state(x)
    return jnp.stack([force(film, state, motion) for motion in motions]), film.narrowest(x) <= 0


def flying_height(bearing: Bearing, position: Displacement, load: Real) -> tuple[Array, Array]:
    """Lower a pad until the film carries it. Gives the highest stable clearance, and whether it is overloaded."""

    def shortfall(height: Array, given: tuple[Bearing, Displacement, Real]) -> tuple[Array, Array]:
        push, touching = _pushes(given[0].with_clearance(height), given[1], "z")
        return push + given[2], touching

    def searched(height: Array) -> Array:
        missing, touching = shortfall(height, (bearing, position, load))
        return jnp.where(touching, -jnp.inf, missing)

    crossing = first_crossings(searched, jnp.asarray(_HEIGHTS), 1)
    height = as_root(lambda x, given: shortfall(x[0], given)[0], crossing.x, (bearing, position, load), crossing.found)
    pulled_off = crossing.at_once[0] & (load <= 0)
    return jnp.where(crossing.found[0], height[0], jnp.nan), crossing.never[0] | pulled_off


def carrying_position(bearing: Bearing, position: Displacement, load: Real, angle: Real) -> tuple[Displacement, Array]:
    """Move a shaft out from the centre until the film carries it. Also tells whether it is overloaded.

    The search is in a plane that is stretched so that the wall lies at infinity.
    """
    way = jnp.stack([jnp.cos(angle), jnp.sin(angle)])
    if wall_of(bearing.features).has_regions:
        return position_on_arcs(bearing, position, load, way)

    def off_centre(x: Array) -> Array:
        # The direction of the displacement needs it to be other than zero.
        return x + jnp.where(jnp.linalg.norm(x) < 1e-12, 2e-12 * lax.stop_gradient(way), 0)

    def placed(x: Array, bearing: Bearing, position: Displacement) -> Displacement:
        size = jnp.linalg.norm(x)
        eccentricity = _FURTHEST * size / jnp.sqrt(1 + size**2)
        return position.at_polar(eccentricity, jnp.arctan2(x[1], x[0]), bearing.setting.clearance)

    def unbalance(x: Array, given: tuple[Bearing, Displacement, Array]) -> tuple[Array, Array]:
        push, touching = _pushes(given[0], placed(x, *given[:2]), "xy")
        return push + given[2], touching

    def largest_step(x: Array, step: Array) -> Array:
        return jnp.where(jnp.linalg.norm(x) < 100, (0.7 + jnp.linalg.norm(x)) / jnp.linalg.norm(step), 0)

    given = bearing, position, way * load
    sought = seek_root(lambda x: unbalance(off_centre(x), given), 1e-3 * way, largest_step)
    x = as_root(lambda x, given: unbalance(x, given)[0], off_centre(sought.x), given, sought.converged)
    return placed(x, bearing, position), sought.cornered
