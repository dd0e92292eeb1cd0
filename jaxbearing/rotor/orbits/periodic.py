"""The orbit that repeats with every turn of the shaft, by Fourier collocation in time.

On round films it is a circle, which stands still in the shaft's frame, so one instant serves.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jaxtyping import Float

from jaxbearing.numerics.arrays import Real, Scalar, Whole
from jaxbearing.numerics.compiling import exact_products
from jaxbearing.numerics.krylov import gmres
from jaxbearing.numerics.linear import Map, largest, refine, tolerance
from jaxbearing.rotor.orbits.system import CLOSEST, Factors, System
from jaxbearing.rotor.rigid_body import RigidBody
from jaxbearing.status import Status

_MOST_STEPS = 40
_MOST_CLOSING = 0.35  # the share of the gap that one step may close
_GOING = int(Status.not_run)


class Search(NamedTuple):
    """The states at evenly spread instants of one period, the first with the unbalance along x."""

    states: Float[Array, "instants unknowns"]
    status: Whole


def periodic_states(rotor: RigidBody, unbalance: Real, instants: int) -> Search:
    """The orbit of a settled rotor, stable or not, with exact derivatives. A lone instant is in the shaft's frame."""
    states, status = _search(_Period(*lax.stop_gradient((rotor, unbalance)), instants))
    states = jnp.where(status == int(Status.ok), states, jnp.nan)
    return Search(_as_root(states, (rotor, unbalance)), status)


def interpolation(instants: int, phases: Array) -> Float[Array, "phases instants"]:
    """The weights that give a periodic quantity at any phases, from its values at an odd number of instants."""
    apart = phases[:, None] - 2 * np.pi * np.arange(instants)[None] / instants
    orders = np.arange(1.0, instants // 2 + 1)
    return (1 + 2 * jnp.sum(jnp.cos(apart[..., None] * orders[None, None]), -1)) / instants


class _Period:
    def __init__(self, rotor: RigidBody, unbalance: Real, instants: int) -> None:
        self.system, self.instants = System(rotor, turning=instants == 1), instants
        sense, phases = jnp.where(rotor.speed < 0, -1.0, 1.0), 2 * np.pi * np.arange(instants) / instants
        ways = jnp.stack([jnp.cos(phases), sense * jnp.sin(phases)], 1)
        self.forces, self.frequency = (
            jnp.pad(unbalance * rotor.speed**2 * ways, ((0, 0), (0, 3))),
            sense * self.system.speed,
        )
        orders = np.fft.fftfreq(instants, 1 / instants)
        self.slope = np.fft.ifft(1j * orders[:, None] * np.fft.fft(np.eye(instants), axis=0), axis=0).real

    def residual(self, states: Array) -> Array:
        stored, lost = jax.vmap(self.system.balance)(states, self.forces)
        return lost if self.instants == 1 else lost + self.frequency * (jnp.asarray(self.slope, float) @ stored)

    def march(self, states: Array) -> Map:
        """Nearly the inverse of the residual's slope: a march through one period from rest, by BDF2."""
        if self.instants == 1:
            invert = self.system.factorise(states[0], 0.0).invert
            return lambda r: invert(r[0])[None]
        per_step = self.frequency * self.instants / (2 * np.pi)
        factors = lax.map(lambda y: self.system.factorise(y, 1.5 * per_step), states)

        def step(past: tuple[Array, Array], now: tuple[Factors, Array]) -> tuple[tuple[Array, Array], Array]:
            v = now[0].invert(now[1] + per_step * (2 * past[0] - past[1] / 2))
            return (now[0].mass(v), past[0]), v

        return lambda r: lax.scan(step, (0 * r[0], 0 * r[0]), (factors, r))[1]

    def solve(self, slope: Map, march: Map, r: Array) -> Array:
        """Three digits of the inverse of `slope`."""
        return march(r) if self.instants == 1 else gmres(slope, march, r, 1e-3, 80)


def _search(period: _Period) -> Search:
    """Newton's method from the steady position. Its steps close the gap by degrees, so it meets small orbits first.

    It is not `find_root`, which would stop at a fold of the resonance, and cannot tell contact from failure.
    """
    system = period.system
    rest = system.held_at(jnp.zeros(system.body_size))
    gaps: Callable[[Array], Array] = jax.vmap(system.gaps)

    def step(state: tuple[Array, Scalar, Whole, Whole]) -> tuple[Array, Scalar, Whole, Whole]:
        y, last, _, count = state
        r, slope = jax.linearize(period.residual, y)
        change = -period.solve(slope, period.march(y), r)
        size, (before, after) = largest(change), jax.vmap(gaps)(jnp.stack([y, y + change]))
        # A step that has not shrunk is halved, which breaks a cycle across a kink in a flow law.
        share = jnp.minimum(
            _MOST_CLOSING / jnp.max(jnp.maximum(1 - after / before, 1e-9)), jnp.where(size < last, 1, 0.5)
        )
        arrived = size < tolerance(y) ** 0.6 * largest(y - rest[None]) + tolerance(y) * (1 + largest(y))
        ends = [~jnp.isfinite(size), arrived, jnp.min(before) < CLOSEST, count == _MOST_STEPS]
        outcomes = [Status.not_converged, Status.ok, Status.film_collapse, Status.not_converged]
        status = jnp.select(ends, [int(each) for each in outcomes], _GOING)
        return y + jnp.where(arrived, 1, share) * change, size, status, count + 1

    start = jnp.tile(rest[None], (period.instants, 1)), jnp.asarray(jnp.inf), jnp.asarray(_GOING), jnp.asarray(0)
    states, _, status, _ = lax.while_loop(lambda state: state[2] == _GOING, step, start)
    return Search(states, status)


@jax.custom_jvp
def _as_root(states: Array, given: tuple[RigidBody, Real]) -> Array:
    return states


@_as_root.defjvp
@exact_products()  # the rule is traced later, outside the context of its caller
def _root_slopes(
    primals: tuple[Array, tuple[RigidBody, Real]], tangents: tuple[Array, tuple[RigidBody, Real]]
) -> tuple[Array, Array]:
    states, given = _as_root(*primals), primals[1]
    _, pushed = jax.jvp(
        lambda given: _Period(given[0], given[1], len(states)).residual(states), (given,), (tangents[1],)
    )
    slope = jax.linearize(_Period(given[0], given[1], len(states)).residual, states)[1]
    period = _Period(*lax.stop_gradient(given), len(states))
    march = period.march(lax.stop_gradient(states))

    def solve(march: Map, slope: Map, r: Array) -> Array:
        return refine(lambda x: slope(x) - r, partial(period.solve, slope, march), jnp.zeros_like(r), 1e-30)

    def backward(r: Array) -> Array:
        return jax.vjp(march, jnp.zeros_like(r))[1](r)[0]

    return states, -lax.custom_linear_solve(slope, pushed, partial(solve, march), partial(solve, backward))
