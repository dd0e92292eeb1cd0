"""The gas that enters the film where its pressure is held: the equations' own reaction on the nodes there."""

import jax.numpy as jnp
from jax import Array

from jaxbearing.fem.space import Coefficients
from jaxbearing.fem.terms import Term, apply, dense, times, total
from jaxbearing.film.equation import Equation, State
from jaxbearing.meshing.mesh import on_points
from jaxbearing.numerics.arrays import Real


def held_mask(film: Equation) -> Term:
    """One where the pressure is held, or None if that is nowhere."""
    return total(*(effect.held.mask for effect in film.effects if effect.held))


def supplied(film: Equation, state: State) -> Term:
    """The supply per area, without the sources that only hold a pressure."""
    return total(*(effect.source(state.point) for effect in film.effects if effect.source and not effect.held))


def losses(film: Equation, state: State) -> list[Term]:
    """What `Space.test` takes for the gas that each node loses, but for the sources that hold a pressure."""
    local = film.law(state.point)
    if held_mask(film) is not None:
        local = local._replace(source=supplied(film, state))
    return apply(film.weights(), film.balance(local, state))


def reactions(film: Equation, state: State, within: Real = 1.0) -> Coefficients:
    """The gas that enters at each node that is held, of those `within` a mask. Two masks share their common nodes."""
    weights = on_points(film.mesh.points.weight) * film.space.around.weights[None, :, None]
    whole, part = (film.space.test([times(held_mask(film), mask, weights)]) for mask in (1.0, within))
    return film.space.test(losses(film, state)) * part / jnp.where(whole > 0, whole, 1)


def inflow(film: Equation, state: State, within: Real) -> Array:
    """All the gas that enters the film within a mask, in kg/s."""
    fed = jnp.sum(jnp.broadcast_to(dense(times(film.mesh.area, supplied(film, state), within)), film.space.points))
    return (fed if held_mask(film) is None else fed + jnp.sum(reactions(film, state, within))) * film.setting.flow_unit
