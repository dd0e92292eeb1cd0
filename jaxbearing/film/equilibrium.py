"""The position at which the film carries a given load."""

from typing import TYPE_CHECKING, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from jaxbearing.case import substitute
from jaxbearing.declarations.parameters import FLAT
from jaxbearing.film.gap import minimum_gap
from jaxbearing.film.reynolds import Film
from jaxbearing.film.statics import force
from jaxbearing.numerics.crossing import first_crossings
from jaxbearing.numerics.implicit import as_root
from jaxbearing.numerics.linear import frozen, tolerance

if TYPE_CHECKING:
    from jaxbearing.case import Case

_HEIGHTS = 2e-3 * 0.5 ** np.arange(16)  # a pad comes down from 2 mm to 60 nm
_FURTHEST = 0.99
_MOST_STEPS = 60


class Settled(NamedTuple):
    """The case at its position, which is NaN if there is none."""

    case: "Case"
    overloaded: Array


def settle(case: "Case") -> Settled:
    """Put a position in the place of `applied_load`, if the case has one."""
    if "applied_load" not in case:
        return Settled(case, jnp.asarray(False))
    return _fly(case) if case["shape"] in FLAT else _displace(case)


def unplaced(case: "Case") -> "Case":
    """The case at any position, for the shapes of its arrays."""
    return case if "clearance" in case else substitute(case, clearance=1e-5)


def _pushes(case: "Case", motions: str) -> tuple[Array, Array]:
    """The film's force, and whether the surfaces touch."""
    film = Film(case)
    state = film.state(film.steady())
    return jnp.stack([force(film, state, motion) for motion in motions]), minimum_gap(case, film.surface) <= 0


def _fly(case: "Case") -> Settled:
    """Lower the pad until the film carries it: the highest stable position."""

    def shortfall(height: Array, case: "Case") -> tuple[Array, Array]:
        push, touching = _pushes(substitute(case, clearance=height), "z")
        return case["applied_load"] + push, touching

    def searched(height: Array) -> Array:
        missing, touching = shortfall(height, case)
        return jnp.where(touching, -jnp.inf, missing)

    crossing = first_crossings(searched, jnp.asarray(_HEIGHTS), 1)
    height = as_root(lambda x, case: shortfall(x[0], case)[0], crossing.x, case, crossing.found)[0]
    return Settled(substitute(case, clearance=jnp.where(crossing.found[0], height, jnp.nan)), crossing.never[0])


def _displace(case: "Case") -> Settled:
    """Damped Newton steps out from the centre, in a plane that is stretched so that the wall lies at infinity."""

    def placed(x: Array, case: "Case") -> "Case":
        size = jnp.linalg.norm(x)
        eccentricity = _FURTHEST * size / jnp.sqrt(1 + size**2)
        return substitute(case, eccentricity=eccentricity, displacement_angle=jnp.arctan2(x[1], x[0]))

    def direction(case: "Case") -> Array:
        return jnp.stack([jnp.cos(case["load_angle"]), jnp.sin(case["load_angle"])])

    def unbalance(x: Array, case: "Case") -> tuple[Array, tuple[Array, Array]]:
        push, touching = _pushes(placed(x, case), "xy")
        net = push + case["applied_load"] * direction(case)
        return net, (net, touching)

    def step(state: tuple[Array, ...]) -> tuple[Array, ...]:
        x, move, best, share, _, count = state
        trial = x + share * move
        # The direction of the displacement needs it to be other than zero.
        trial = jnp.where(jnp.linalg.norm(trial) < 1e-12, 1e-12 * direction(case), trial)
        slope, (net, touching) = jax.jacfwd(unbalance, has_aux=True)(trial, case)
        size = jnp.linalg.norm(net)
        newton = jnp.array([[-slope[1, 1], slope[0, 1]], [slope[1, 0], -slope[0, 0]]]) @ net
        newton /= slope[0, 0] * slope[1, 1] - slope[0, 1] * slope[1, 0]
        better = (size < best) & ~touching
        reach = jnp.minimum(1, (0.7 + jnp.linalg.norm(trial)) / jnp.linalg.norm(newton))
        kept = jax.tree.map(
            lambda a, b: jnp.where(better, a, b), (trial, newton, size, reach), (x, move, best, share / 3)
        )
        return *kept, touching | jnp.isfinite(size), count + 1

    def arrived(x: Array, move: Array) -> Array:
        return jnp.linalg.norm(move) < tolerance(x) ** 0.6 * jnp.linalg.norm(x) + 1e-10

    def going(state: tuple[Array, ...]) -> Array:
        x, move, _, share, _, count = state
        alive = (share * jnp.linalg.norm(move) > 1e-4 * jnp.linalg.norm(x)) | (share == 1)
        return (count == 0) | (~arrived(x, move) & alive & (jnp.linalg.norm(x) < 100) & (count < _MOST_STEPS))

    def search() -> tuple[Array, ...]:
        one, start = jnp.ones(()), 1e-3 * direction(case)
        return lax.while_loop(going, step, (start, 0 * start, one * jnp.inf, one, one > 0, jnp.asarray(0)))

    x, move, best, _, solved, count = frozen(search)
    found = arrived(x, move) & jnp.isfinite(best)
    x = jnp.where(found, jnp.where(jnp.linalg.norm(x + move) < 1e-12, x, x + move), jnp.nan)
    x = as_root(lambda x, case: unbalance(x, case)[0], x, case, found)
    return Settled(placed(x, case), ~found & (solved | (jnp.linalg.norm(x) > 3)) & (count < _MOST_STEPS))
