"""What a search for thresholds asks of a rotor, and the smallest rotor: a point mass on one bearing."""

from typing import NamedTuple, Protocol, Self

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from jaxbearing.film.bearing import Bearing
from jaxbearing.film.dynamics import Channel
from jaxbearing.film.steady import Film
from jaxbearing.film.validity.cautions import bits, doubts
from jaxbearing.film.validity.hammer import oscillates, outruns_rotation
from jaxbearing.film.validity.roughness import motion_is_rough
from jaxbearing.numerics.arrays import Real
from jaxbearing.parts.motion import Displacement
from jaxbearing.rotor.equilibrium import carrying_position, flying_height
from jaxbearing.rotor.modes import Body, Mount, least_stable
from jaxbearing.status import Caution


class Stability(NamedTuple):
    """The least stable motion of each way of moving, and the steady unknowns of the films."""

    margins: Array  # its decay rate in 1/s
    warnings: Array  # those that hold if this speed is its threshold
    swings: Array  # whether it oscillates on a fed film, which at rest is hammer
    films: list[Array]


class Rotor(Protocol):
    """A rigid body on its bearings, as a pytree."""

    def at_speed(self, speed: Real) -> Self:
        """The same, turning at another speed."""

    def guess(self) -> list[Array]:
        """Where the search for each steady film starts."""

    def stability(self, ways: tuple[str, ...], guess: list[Array] | None = None, refined: bool = True) -> Stability:
        """Where it settles. A rotor that has not lifted off has infinite margins. Derivatives need `refined`."""


class PointMass(NamedTuple):
    """A mass that one bearing carries, without tilting. With a `load` and its direction, it finds its own position."""

    bearing: Bearing
    position: Displacement
    load: tuple[Real, Real] | None = None
    mass: Real | None = None

    def settled(self) -> tuple["PointMass", Array]:
        """The same at the position that carries its load, or else at NaN, and whether it is overloaded."""
        if self.load is None:
            return self, jnp.asarray(False)
        if self.bearing.setting.shape.is_flat():
            height, overloaded = flying_height(self.bearing, self.position, self.load[0])
            return PointMass(self.bearing.with_clearance(height), self.position, None, self.mass), overloaded
        position, overloaded = carrying_position(self.bearing, self.position, *self.load)
        return PointMass(self.bearing, position, None, self.mass), overloaded

    def any_position(self) -> Displacement:
        """Its position, or until its load is settled, one with the same symmetries."""
        setting = self.bearing.setting
        given = self.load is None or setting.shape.is_flat()
        return self.position if given else self.position.at_polar(0.0, 0.0, setting.clearance)

    def film(self, moving: bool = False) -> Film:
        """The bearing's film."""
        return self.bearing.film(self.any_position(), moving)

    def at_speed(self, speed: Real) -> "PointMass":
        return self._replace(bearing=self.bearing.at_speed(speed))

    def guess(self) -> list[Array]:
        return [self.film(moving=True).guess()]

    def stability(self, ways: tuple[str, ...], guess: list[Array] | None = None, refined: bool = True) -> Stability:
        rotor, overloaded = self.settled()
        film = rotor.film(moving=True)
        x = film.steady(guess[0] if guess else None)
        growths, tails = rotor.modes(film, x, ways, refined)
        # Any pocket lowers a threshold a little. At a whirl ratio of 0.6 it has taken a sixth.
        fast = jnp.stack([outruns_rotation(film, way, growth, 0.6) for way, growth in zip(ways, growths, strict=True)])
        fed = film.supply is not None
        flags = {Caution.under_resolved: motion_is_rough(film, x, tails), Caution.pneumatic_hammer: fast & fed}
        margins = jnp.where(overloaded, jnp.inf, -growths.real / film.setting.time_unit)
        return Stability(
            margins, bits(flags) | doubts(film, x, film.narrowest(x), True), oscillates(growths) & fed, [x]
        )

    def modes(self, film: Film, x: Array, ways: tuple[str, ...], refined: bool = True) -> tuple[Array, Array]:
        """For each way, "axial" or "radial": the least stable λ in the film's own time, and that mode's tail."""
        setting, shape = film.setting, film.shape
        radial = "x" if film.sector else "xy"
        coupled = not film.sector and not film.plan.mirrored and set("xz") <= set(shape.motions)
        wanted = {way: "xyz" if coupled else "z" if way == "axial" else radial for way in ways}
        mass = jnp.asarray(self.mass) * setting.clearance / (setting.time_unit**2 * setting.force_unit)
        # One real shift serves the half-speed whirl, the rotor's bounce on trapped gas, and the film's slowest decay.
        bounce = jnp.sqrt(shape.projected_area() / mass)
        shift = lax.stop_gradient(jnp.abs(setting.drag_number) + jnp.sqrt(bounce * jnp.minimum(bounce, 10.0)))
        found = {}
        for motions in dict.fromkeys(wanted.values()):
            # Unequal masses part the twin modes of a round bearing at rest, which Newton's method could not tell apart.
            inertia = mass * shift**2 * np.diag(1 + 1e-6 * np.arange(len(motions)))
            channel, axial = Channel(film, x, motions), np.array([motion == "z" for motion in motions])
            chosen = [way for way in ways if wanted[way] == motions]
            body = Body(inertia, None, [Mount(channel, np.eye(len(motions)), 1.0, shift)])
            modes = least_stable(body, [axial == (way == "axial") for way in chosen], refined)
            for way, mode in zip(chosen, modes, strict=True):
                found[way] = mode.growth * shift.astype(mode.growth.dtype), channel.tail(mode.films[0])
        return jnp.stack([found[way][0] for way in ways]), jnp.stack([found[way][1] for way in ways])
