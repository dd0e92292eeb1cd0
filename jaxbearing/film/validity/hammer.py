"""Pneumatic hammer: an instability that the feed causes, as opposed to one that rotation or sliding causes."""

from copy import copy

import jax
import jax.numpy as jnp
from jax import Array, lax

from jaxbearing.film.dynamics import Channel, families
from jaxbearing.film.equation import Equation
from jaxbearing.film.tangent import Tangent
from jaxbearing.numerics.arrays import Flag, Scalar
from jaxbearing.numerics.linear import anyone, frozen
from jaxbearing.parts.regions import Spirals

# Rotation alone drives whirl at up to half the speed, or 0.505 of it between discrete holes.
_FASTEST_WHIRL = 0.52


def can_hammer(film: Equation, x: Array, moves: bool) -> Flag:
    """Whether a heavy enough mass would hammer with the surfaces at rest, as the damping of slow motion is negative."""
    return frozen(lambda: _undamped_at_rest(film, x, moves, "xyz", None))


def hammers(film: Equation, x: Array, moves: bool, way: str, growth: Array) -> Flag:
    """Whether the mode e^(λt) of this way of moving grows, and the feed is the cause. λ is in the film's own time."""
    swings = (growth.real > 0) & oscillates(growth)
    if not moves:
        return swings
    certain = outruns_rotation(film, way, growth)

    def at_rest() -> Flag:
        motions, frequency = "z" if way == "axial" else "xy", jnp.abs(growth.imag)
        return lax.cond(
            anyone(swings & ~certain),
            lambda: _undamped_at_rest(film, x, moves, motions, frequency),
            lambda: jnp.asarray(False),
        )

    return swings & (certain | frozen(at_rest))


def oscillates(growth: Array) -> Flag:
    """A mode that grows without swinging has a negative stiffness, which is not hammer."""
    return jnp.abs(growth.imag) > 1e-3 * jnp.abs(growth.real)


def outruns_rotation(film: Equation, way: str, growth: Array, ratio: float = _FASTEST_WHIRL) -> Flag:
    """Whether this is a whirl too fast for rotation to drive. Grooves, and any axial motion, have no such limit."""
    if way == "axial" or film.plan.find(Spirals) is not None:
        return jnp.asarray(False)
    return jnp.abs(growth.imag) > ratio * 2 * jnp.abs(film.setting.drag_number)


def _undamped_at_rest(film: Equation, x: Array, moves: bool, motions: str, frequency: Scalar | None) -> Flag:
    """Whether one of these motions has negative damping, at this frequency or when slow, with the surfaces stopped."""
    invert = None
    if moves:
        film = copy(film)
        film.law = copy(film.law)
        film.law.dragging = film.law.relative = [None, None]
        film.law.frame = None
        # A film at rest is linear but for its feed and its slip, so one Newton step comes near enough.
        invert = Tangent(film, x).factorise()
        x = x - invert(film.residual(x))
    negative = jnp.asarray(False)
    for family in families(film, motions):
        channel = Channel(film, x, "x" if family == "xy" and film.sector else family)
        if frequency is None:
            same = not channel.harmonic and channel.space is film.space and channel.border is None
            solve = jax.vmap(invert if invert and same else channel.factorise())
            damping = channel.push(solve(channel.by_velocity - jax.vmap(channel.mass)(solve(channel.by_position)))).real
        else:
            growth = lax.complex(0 * frequency, frequency)
            damping = channel.push(jax.vmap(channel.factorise(growth))(channel.drive(growth))).imag
        negative |= jnp.any(jnp.diagonal(damping) < 0)
    return negative
