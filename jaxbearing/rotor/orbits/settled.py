"""The motion on which a rotor settles under unbalance, and what is read off it."""

from collections.abc import Callable
from functools import reduce
from operator import or_
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jaxtyping import Float

from jaxbearing.film.validity.cautions import bits, doubts
from jaxbearing.numerics.arrays import Real, Scalar, Whole, hypot
from jaxbearing.numerics.linear import frozen
from jaxbearing.rotor.orbits.floquet import decay_rate
from jaxbearing.rotor.orbits.moving_film import MovingFilm
from jaxbearing.rotor.orbits.periodic import interpolation, periodic_states
from jaxbearing.rotor.orbits.system import CLOSEST, System, is_round
from jaxbearing.rotor.rigid_body import RigidBody
from jaxbearing.status import Caution, Status

_INSTANTS = {"coarse": 11, "standard": 15, "fine": 25}
_ROUGHEST = 0.01  # the highest harmonic of a film, as a share of the first


class Orbit(NamedTuple):
    """In SI. `decay_rate` is that of the least stable disturbance, and has no derivative."""

    radius: Scalar
    minimum_gap: Scalar
    decay_rate: Scalar
    status: Whole
    warnings: Whole


def settled_orbit(rotor: RigidBody, unbalance: Real, instants: int | None = None) -> Orbit:
    """The orbit of a rotor that is at its steady position. `instants`, an odd number, overrides the resolution."""
    resolution = str(rotor.supports[0].bearing.setting.solver.resolution)
    instants = instants or (1 if is_round(rotor) else _INSTANTS[resolution])
    (states, status), system = periodic_states(rotor, unbalance, instants), System(rotor)
    held, still = len(system.held), lax.stop_gradient((rotor, states))
    shifts = jnp.zeros((instants, 5)).at[:, system.index].set(states[:, :held] * system.unit[None])[:, :3]
    # In the shaft's frame, the mean position is on the axis.
    shifts -= jnp.mean(shifts, 0, keepdims=True) * np.array([[instants > 1, instants > 1, True]], float)

    radius = -_least(lambda shift: -hypot(hypot(shift[0], shift[1]), shift[2]), shifts)
    gap = _least(lambda y: jnp.min(system.narrowest(y)), states)
    rate = decay_rate(System(still[0], turning=instants == 1), still[1])
    ends = [status != int(Status.ok), gap < CLOSEST * jnp.min(system.clearances), rate <= 0, jnp.isnan(rate)]
    outcomes: list[Array | int] = [
        status,
        int(Status.film_collapse),
        int(Status.unstable_orbit),
        int(Status.not_converged),
    ]
    return Orbit(radius, gap, rate, jnp.select(ends, outcomes, int(Status.ok)), _warnings(System(still[0]), still[1]))


def film_warnings(system: System, y: Array) -> Whole:
    """The warnings that the films raise at one instant."""

    def judged(film: MovingFilm, y: Array, shift: Array) -> Whole:
        return doubts(film.at(shift), film.split(y)[0], film.narrowest(y, shift), True)

    return reduce(or_, (jnp.bitwise_or.reduce(flags) for flags in system.each(judged, y)))


def _warnings(system: System, states: Array) -> Whole:
    warnings = jnp.bitwise_or.reduce(lax.map(lambda y: film_warnings(system, y), states))
    if len(states) == 1:
        return warnings
    waves = jnp.max(jnp.abs(jnp.fft.rfft(states, axis=0)), axis=1)
    noise = float(jnp.finfo(states.dtype).eps) ** 0.5 * (1 + waves[0])
    return warnings | bits({Caution.under_resolved: waves[-1] > _ROUGHEST * waves[1] + noise})


def _least(function: Callable[[Array], Scalar], values: Float[Array, "instants size"]) -> Scalar:
    """The least of a function of periodic values. Where it is least, the phase has no part in the derivative."""
    instants, count = len(values), 4 * len(values)
    if instants == 1:
        return function(values[0])

    def zoom(level: Array, phase: Scalar) -> Scalar:
        phases = phase + 2 * np.pi * (jnp.arange(count, dtype=float) / count - 0.5) * (2 / count) ** level.astype(float)
        return phases[jnp.argmin(jax.vmap(function)(interpolation(instants, phases) @ lax.stop_gradient(values)))]

    phase = frozen(lambda: lax.fori_loop(jnp.asarray(0), 4, zoom, jnp.zeros(())))
    return function(interpolation(instants, phase[None])[0] @ values)
