"""The rotor and its films as one system, d(stored)/dτ + lost = 0, in a flat state y.

The state holds the body's shift from its steady position, its velocity, and then the films. Shifts are in units of the
smallest clearance, and τ is the time times a `rate` that is near the natural frequencies.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, reduce
from typing import NamedTuple, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jaxtyping import Float

from jaxbearing.film.bearing import Bearing
from jaxbearing.numerics.arrays import Scalar
from jaxbearing.numerics.dense import inverse
from jaxbearing.numerics.linear import Map
from jaxbearing.parts.motion import MOTIONS, Displacement
from jaxbearing.rotor.orbits.moving_film import MovingFilm, arms
from jaxbearing.rotor.rigid_body import RigidBody
from jaxbearing.rotor.spectrum import real_shift

T = TypeVar("T")

CLOSEST = 0.01  # the share of its clearance below which a bearing counts as touching
_QUARTER_TURN = np.zeros((5, 5))
_QUARTER_TURN[[1, 4], [0, 3]], _QUARTER_TURN[[0, 3], [1, 4]] = 1, -1


class Stack(NamedTuple):
    """Bearings of one kind, which are solved side by side. Every leaf has a row for each."""

    bearing: Bearing
    position: Displacement
    link: Float[Array, "bearings motions held"]  # from the body's shift to the film's
    back: Float[Array, "bearings held motions"]  # from the film's push to the body's deceleration
    pace: Float[Array, "bearings"]  # the film's unit of time, in τ

    def map(self, function: Callable[..., T], *rows: object) -> T:
        """function(film, its row of each of `rows`) for each bearing."""
        return jax.vmap(lambda b, p, *own: function(MovingFilm(b, p), *own))(self.bearing, self.position, *rows)

    def deceleration(self, pushes: Float[Array, "bearings motions"]) -> Float[Array, "held"]:
        """What these pushes do to the body."""
        return jnp.einsum("bij,bj->i", self.back, pushes)


class Factors(NamedTuple):
    """With J and S the slopes of `lost` and `stored`: the inverse of J + σS, and S. Both are pytrees of arrays."""

    invert: Map
    mass: Map


class System:
    """A settled `rotor`. If the frame is `turning` with the shaft, as round films allow, sleeves turn back."""

    def __init__(self, rotor: RigidBody, turning: bool = False) -> None:
        self.rotor, self.turning, self.held = rotor, turning, rotor.held
        self.index = np.array([MOTIONS.index(motion) for motion in self.held])
        placed = [support.placed(rotor.position) for support in rotor.supports]
        gap = reduce(jnp.minimum, (bearing.setting.clearance for bearing, _ in placed))
        reach = (
            jnp.abs(each.position) * float("x" in each.motions) + each.bearing.setting.shape.size
            for each in rotor.supports
        )
        tilts = np.array([motion in "ab" for motion in self.held])
        self.unit = lax.stop_gradient(gap / jnp.where(tilts, reduce(jnp.maximum, reach), 1.0))
        self.rate = lax.stop_gradient(real_shift(rotor.vibration([])))
        self.speed = rotor.speed / self.rate
        self._per_force = 1 / (jnp.diag(rotor.mass_matrix())[self.index] * self.rate**2 * self.unit)

        kinds: dict[jax.tree_util.PyTreeDef, dict[int, Stack]] = {}
        for k, (support, (bearing, position)) in enumerate(zip(rotor.supports, placed, strict=True)):
            row = self._row(_seen_from_shaft(bearing) if turning else bearing, position, support.link())
            kinds.setdefault(jax.tree.structure(row), {})[k] = row
        self.stacks = [jax.tree.map(lambda *rows: jnp.stack(rows), *kind.values()) for kind in kinds.values()]
        self._order = np.argsort([k for kind in kinds.values() for k in kind])

    def _row(self, bearing: Bearing, position: Displacement, link: Array) -> Stack:
        setting = bearing.setting
        own = [MOTIONS.index(motion) for motion in setting.shape.motions]
        link = arms(bearing)[:, None] * link[np.ix_(np.array(own), self.index)]
        back = self._per_force[:, None] * link.T * setting.force_unit
        return Stack(bearing, position, link * self.unit[None] / setting.clearance, back, self.rate * setting.time_unit)

    @cached_property
    def _shapes(self) -> list[tuple[int, int]]:
        def empty(stack: Stack) -> Array:
            return stack.map(lambda film: jnp.zeros(film.size))

        return [jax.eval_shape(empty, stack).shape for stack in self.stacks]

    @property
    def body_size(self) -> int:
        """How many entries of a state are the body's."""
        return 2 * len(self.held)

    def body_matrix(self) -> Float[Array, "body body"]:
        """What the body's shift and velocity add to its own `lost`. Its `stored` is these themselves."""
        both, one = np.ix_(self.index, self.index), jnp.eye(len(self.held))
        frame = self.speed * (float(self.turning) * _QUARTER_TURN[both])
        gyroscopic = self._per_force[:, None] * self.rotor.gyroscopic_matrix()[both] * (self.unit * self.rate)[None]
        return jnp.block([[frame, -one], [0 * one, frame + gyroscopic]])

    def split(self, y: Array) -> tuple[Array, list[Array]]:
        """The body's part, and each stack's films."""
        body, *films = lax.split(y, [self.body_size, *(rows * size for rows, size in self._shapes)])
        return body, [film.reshape(shape) for film, shape in zip(films, self._shapes, strict=True)]

    @staticmethod
    def joined(body: Array, films: Sequence[Array]) -> Array:
        """The inverse of `split`."""
        return jnp.concatenate([body, *(film.ravel() for film in films)])

    def each(self, function: Callable[..., T], y: Array, *extras: Sequence[object]) -> list[T]:
        """function(film, its unknowns, its shift, its row of each of `extras`) for each stack."""
        body, films = self.split(y)
        rows = zip(self.stacks, films, *extras, strict=True)
        return [stack.map(function, film, stack.link @ body[: len(self.held)], *more) for stack, film, *more in rows]

    def by_support(self, rows: Sequence[Array]) -> Array:
        """The rows of every stack, in the order of the rotor's supports."""
        return jnp.concatenate(rows)[self._order]

    def held_at(self, body: Array) -> Array:
        """The state with the steady films of a body that has been held at its shift."""
        return self.joined(
            body, [each.map(MovingFilm.steady, each.link @ body[: len(self.held)]) for each in self.stacks]
        )

    def balance(self, y: Array, force: Float[Array, "5"]) -> tuple[Array, Array]:
        """`stored` and `lost`, under these forces and moments in SI beside the steady load."""
        body, films = y[: self.body_size], list(zip(self.stacks, self.each(MovingFilm.balance, y), strict=True))
        slowing = sum(stack.deceleration(film.push) for stack, film in films)
        slowing -= self._per_force * (self.rotor.load + force)[self.index]
        stored = self.joined(body, [stack.pace[:, None] * film.stored for stack, film in films])
        return stored, self.joined(self.body_matrix() @ body + self._second(slowing), [film.lost for _, film in films])

    def gaps(self, y: Array) -> Array:
        """The gap at every point of every film, in its own clearances."""
        return jnp.concatenate([gap.ravel() for gap in self.each(MovingFilm.gaps, y)])

    def narrowest(self, y: Array) -> Float[Array, "supports"]:
        """The least gap of each bearing in metres."""
        return self.by_support(self.each(MovingFilm.narrowest, y)) * self.clearances

    @property
    def clearances(self) -> Float[Array, "supports"]:
        """Of each bearing, as it runs."""
        return self.by_support([jnp.asarray(stack.bearing.setting.clearance) for stack in self.stacks])

    def factorise(self, y: Array, growth: Scalar | float) -> Factors:
        """At σ = `growth`. The films are eliminated, which leaves a Schur complement of the body's size."""

        def eliminated(film: MovingFilm, y: Array, shift: Array, growth: Array) -> tuple[Map, Map, Array, Array, Array]:
            linear = film.linearised(y, shift)
            invert = linear.factorise(growth)
            answers = jax.vmap(invert)(linear.by_position + growth * linear.by_velocity)
            return _as_pytree(invert, y), _as_pytree(linear.mass, y), answers, linear.by_velocity, linear.reading

        count = len(self.held)
        solved = list(zip(self.stacks, self.each(eliminated, y, [growth * s.pace for s in self.stacks]), strict=True))
        stiffness = sum(
            jnp.sum(s.back @ (reading @ answers.mT) @ s.link, 0) for s, (_, _, answers, _, reading) in solved
        )
        matrix = self.body_matrix() + growth * jnp.eye(2 * count) + jnp.pad(stiffness, ((count, 0), (0, count)))
        small = inverse(matrix)

        def invert(r: Array) -> Array:
            body, films = self.split(r)
            films = [_each_row(parts[0], film) for (_, parts), film in zip(solved, films, strict=True)]
            for (stack, (*_, reading)), film in zip(solved, films, strict=True):
                body -= self._second(stack.deceleration(jnp.einsum("bin,bn->bi", reading, film)))
            body = small @ body
            moved = [_mixed(stack.link @ body[:count], parts[2]) for stack, parts in solved]
            return self.joined(body, [film + more for film, more in zip(films, moved, strict=True)])

        def mass(v: Array) -> Array:
            body, films = self.split(v)
            stored = [
                stack.pace[:, None] * (_each_row(parts[1], film) - _mixed(stack.link @ body[:count], parts[3]))
                for (stack, parts), film in zip(solved, films, strict=True)
            ]
            return self.joined(body, stored)

        return Factors(_as_pytree(invert, y), _as_pytree(mass, y))

    @staticmethod
    def _second(half: Array) -> Array:
        return jnp.pad(half, (len(half), 0))


def is_round(rotor: RigidBody) -> bool:
    """Whether nothing marks a direction on the sleeves, so that an orbit under unbalance is a circle."""
    bearings = [support.bearing for support in rotor.supports]
    return rotor.is_centred and not any(each.varies_around(b.setting) for b in bearings for each in b.features)


def _seen_from_shaft(bearing: Bearing) -> Bearing:
    drive = bearing.setting.drive
    drive = drive._replace(speed=0.0, sleeve_speed=drive.sleeve_speed - drive.speed)
    return bearing._replace(setting=bearing.setting._replace(drive=drive))


def _as_pytree(linear: Map, like: Array) -> Map:
    """The same map with the arrays that it closes over as leaves, so that it can leave a `vmap` or a loop."""
    return jax.linearize(linear, jnp.zeros_like(like))[1]


def _each_row(maps: Map, rows: Array) -> Array:
    return jax.vmap(lambda own, row: own(row))(maps, rows)


def _mixed(weights: Array, stacks: Array) -> Array:
    return jnp.einsum("bi,bin->bn", weights, stacks)
