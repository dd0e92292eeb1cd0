"""One film in time, on a mesh that stays where it was made while the shaft moves."""

from copy import copy
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jaxtyping import Float

from jaxbearing.fem.terms import dense, times
from jaxbearing.film.bearing import Bearing
from jaxbearing.film.dynamics import Channel
from jaxbearing.film.statics import force
from jaxbearing.film.steady import Film
from jaxbearing.numerics.linear import Map
from jaxbearing.parts.motion import MOTIONS, Displacement


class Balance(NamedTuple):
    """d(stored)/dt + lost = 0 in the film's own time, and the film's push against each of its motions."""

    stored: Float[Array, "unknowns"]
    lost: Float[Array, "unknowns"]
    push: Float[Array, "motions"]


def arms(bearing: Bearing) -> Float[Array, "motions"]:
    """The distance that a unit of each of its motions moves the shaft's surface."""
    shape = bearing.setting.shape
    return jnp.where(np.array([motion in "ab" for motion in shape.motions]), shape.size, 1.0)


class MovingFilm:
    """The film of a shaft that has left `position` by a `shift`: each of the shape's motions, in clearances.

    Its unknowns are flat, and laid out as a `Channel` has them: those with inertia are followed by their velocities.
    """

    def __init__(self, bearing: Bearing, position: Displacement) -> None:
        self.bearing, self.motions = bearing, bearing.setting.shape.motions
        # A position along every motion leaves the mesh with no symmetry that a later one would break.
        self.position = _replaced(position, {motion: dense(position.along(motion)) for motion in self.motions})
        self.film = bearing.film(self.position, moving=True)
        self.field_size = int(np.prod(self.film.space.shape))
        self._own_sizes = [len(each.start) * k for each in self.film.couplings for k in (1, each.inertia is not None)]
        self.size = self.field_size + sum(self._own_sizes)

    def at(self, shift: Array) -> Film:
        """The film with the gap that this shift leaves."""
        film, clearance = copy(self.film), self.bearing.setting.clearance
        steps = zip(self.motions, shift * clearance / arms(self.bearing), strict=True)
        position = _replaced(
            self.position, {motion: dense(self.position.along(motion)) + step for motion, step in steps}
        )
        if position.x is not None and position.y is not None:
            position = position.shifted_to(position.x, position.y, clearance)
        film.plan = film.plan._replace(position=position)
        film.gap = jnp.broadcast_to(film.gap_at(film.mesh.s, film.mesh.phi), film.space.points)
        return film

    def split(self, y: Array) -> tuple[Array, list[Array]]:
        """The unknowns as a steady film has them, and each coupling's velocities, which are empty without inertia."""
        w, *own = lax.split(y, [self.field_size, *self._own_sizes])
        return self.film.joined(w.reshape(self.film.space.shape), own[::2]), own[1::2]

    def steady(self, shift: Array) -> Array:
        """The unknowns of the film under a shaft that is held there."""
        w, own = self.film.split(self.at(shift).steady())
        pairs = zip(self.film.couplings, own, strict=True)
        return jnp.concatenate(
            [w.ravel(), *(jnp.pad(u, (0, len(u) * (each.inertia is not None))) for each, u in pairs)]
        )

    def balance(self, y: Array, shift: Array) -> Balance:
        """The film's equations."""
        film, (x, velocities) = self.at(shift), self.split(y)
        state, (gas, unbalanced) = film.state(x), film.split(film.residual(x))
        stored, lost = [film.space.test([times(film.mesh.area, film.law(state.point).storage)]).ravel()], [gas.ravel()]
        for coupling, u, velocity, left in zip(film.couplings, film.split(x)[1], velocities, unbalanced, strict=True):
            stored += [jnp.zeros_like(u)] if coupling.inertia is None else [coupling.inertia @ velocity, -u]
            lost += [left, velocity]
        forces = jnp.stack([force(film, state, motion) for motion in self.motions])
        push = -forces / (film.setting.force_unit * arms(self.bearing))
        return Balance(jnp.concatenate(stored), jnp.concatenate(lost), push)

    def force(self, y: Array, shift: Array) -> Float[Array, "3"]:
        """On the shaft, along the bearing's own x, y and z, in newtons."""
        film = self.at(shift)
        state = film.state(self.split(y)[0])
        return jnp.stack([force(film, state, motion) for motion in "xyz"])

    def linearised(self, y: Array, shift: Array) -> "LinearFilm":
        """Small changes from this state."""
        return LinearFilm(Channel(self.at(shift), self.split(y)[0], self.motions))

    def gaps(self, y: Array, shift: Array) -> Array:
        """The gap at each point of integration, in clearances."""
        return self.at(shift).state(self.split(y)[0]).point.h

    def narrowest(self, y: Array, shift: Array) -> Array:
        """The least gap anywhere, in clearances."""
        return self.at(shift).narrowest(self.split(y)[0])


class LinearFilm:
    """A `Channel` on flat vectors: d(M v − C q)/dt + A v − B q = 0, and the film pushes back with G v."""

    def __init__(self, channel: Channel) -> None:
        self.channel, self.shape = channel, channel.reading.shape[1:]
        blocks = channel.by_position, channel.by_velocity, channel.reading
        self.by_position, self.by_velocity, self.reading = (block.reshape(len(block), -1) for block in blocks)

    def operator(self, v: Array) -> Array:
        """A v."""
        return self.channel.operator(None, v.reshape(self.shape)).ravel()

    def mass(self, v: Array) -> Array:
        """M v."""
        return self.channel.mass(v.reshape(self.shape)).ravel()

    def energy(self, v: Array) -> Array:
        """A positive weight times v."""
        return self.channel.energy(v.reshape(self.shape)).ravel()

    def factorise(self, growth: Array) -> Map:
        """The inverse of A + λM."""
        invert = self.channel.factorise(growth)
        return lambda r: invert(r.reshape(self.shape)).ravel()


def _replaced(position: Displacement, values: dict[str, Array]) -> Displacement:
    x, y, z, a, b = (values.get(motion, position.along(motion)) for motion in MOTIONS)
    return position._replace(x=x, y=y, z=z, a=a, b=b)
