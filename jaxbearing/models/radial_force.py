"""Between a shaft's eccentricity and the radial force on it, for the models that are not meshed."""

from collections.abc import Callable
from typing import TypeVar

import jax
import jax.numpy as jnp
from jaxtyping import Array, Float

from jaxbearing.declarations import PARAMETERS
from jaxbearing.inputs import Inputs
from jaxbearing.numerics.arrays import Scalar, Whole
from jaxbearing.numerics.crossing import first_crossings
from jaxbearing.numerics.implicit import as_root
from jaxbearing.status import Status

Rest = TypeVar("Rest")

_CENTRE = 1e-15  # the search needs a positive start


def sign(value: Float[Array, "*shape"]) -> Float[Array, "*shape"]:
    """±1, with +1 at zero."""
    return jnp.where(value < 0, -1, 1).astype(jnp.result_type(value, 1.0))


def safe_root(square: Float[Array, "*shape"]) -> Float[Array, "*shape"]:
    """The square root, with a slope of zero at zero. A NaN stays one."""
    return jnp.where(square == 0, 0, jnp.sqrt(jnp.where(square == 0, 1, square)))


def force_outputs(
    case: Inputs,
    force_at: Callable[[Scalar], tuple[Float[Array, "2"], Rest]],
    eccentricity: Scalar,
    direction: Scalar,
    area: Scalar,
) -> tuple[dict[str, Scalar], Rest]:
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


def carry(load_at: Callable[[Scalar], Scalar], load: Scalar) -> tuple[Scalar, Whole]:
    """The eccentricity that carries `load`, and a status. `load_at` is zero at the centre, and NaN if the film fails.

    Without an answer the eccentricity is the largest allowed, so that a film that fails there can give its reason.
    """
    load_of, captured = jax.closure_convert(load_at, load)

    def eccentricity_at(x: Scalar) -> Scalar:
        # The load is nearly in proportion to x = ε/√(1 − ε²), which suits a secant.
        return (x - _CENTRE) / jnp.sqrt(1 + x**2)

    def shortfall(x: Float[Array, "1"], given: tuple[Scalar, list[Array]]) -> Float[Array, "1"]:
        return (given[0] - load_of(eccentricity_at(x[0]), *given[1]))[None]

    def searched(x: Scalar) -> Float[Array, "1"]:
        missing = shortfall(x[None], (load, captured))
        return jnp.where(jnp.isnan(missing), -jnp.inf, missing)

    top = PARAMETERS["eccentricity"].high
    grid = jnp.asarray([e / (1 - e**2) ** 0.5 for e in (_CENTRE, 0.35, 0.7, top)], load.dtype)
    crossing = first_crossings(searched, grid, 1)
    found = crossing.found | crossing.at_once
    eccentricity = eccentricity_at(as_root(shortfall, crossing.x, (load, captured), found)[0])
    failure = jnp.where(crossing.never[0], int(Status.overloaded), int(Status.not_converged))
    return jnp.where(found[0], eccentricity, top), jnp.where(found[0], int(Status.ok), failure)
