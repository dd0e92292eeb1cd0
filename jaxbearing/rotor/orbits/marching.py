"""The rotor and its films in time, by Hairer and Wanner's L-stable SDIRK method of order 4, with error control.

The stages advance the gas that is stored, so that mass is conserved, and unknowns that store nothing need no care.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jaxtyping import Float

from jaxbearing.numerics.arrays import Flag, Real, Scalar, Whole
from jaxbearing.numerics.compiling import exact_products
from jaxbearing.numerics.linear import choose, largest
from jaxbearing.rotor.orbits.moving_film import MovingFilm
from jaxbearing.rotor.orbits.settled import film_warnings
from jaxbearing.rotor.orbits.system import CLOSEST, Factors, System
from jaxbearing.rotor.rigid_body import RigidBody
from jaxbearing.status import Status

_GAMMA = 1 / 4
_STAGES = np.array(
    [
        [0, 0, 0, 0, 0],
        [1 / 2, 0, 0, 0, 0],
        [17 / 50, -1 / 25, 0, 0, 0],
        [371 / 1360, -137 / 2720, 15 / 544, 0, 0],
        [25 / 24, -49 / 48, 125 / 16, -85 / 12, 0],
    ]
)
_TIMES = _STAGES.sum(1) + _GAMMA
_ERROR = _STAGES[-1] + [0, 0, 0, 0, _GAMMA] - np.array([59 / 48, -17 / 96, 225 / 32, -85 / 12, 0])
_MOST_ITERATIONS = 8
_STEPS = 16  # the most that one set of factors serves
_STEPS_A_TURN = 16  # the fewest


class Excitation(NamedTuple):
    """The unbalance, which starts along x, and a half-sine pulse of the housing's acceleration, in SI."""

    unbalance: Real
    shock: Float[Array, "5"]
    shock_duration: Real


class Progress(NamedTuple):
    """Where a march stands. Times are in seconds, and `status` stays `ok` while it can go on."""

    time: Scalar
    step: Scalar
    y: Array
    trend: Array  # the rate of y over the last step, from which the stages start
    rest: Array  # the state at the start, against which the films' changes are measured
    status: Whole
    warnings: Whole


class Record(NamedTuple):
    """One instant in SI: the body's five motions and their rates, and each bearing's least gap and force on it."""

    time: Scalar
    position: Float[Array, "5"]
    velocity: Float[Array, "5"]
    gaps: Float[Array, "supports"]
    forces: Float[Array, "supports 3"]


@exact_products()
def start(rotor: RigidBody, position: Float[Array, "5"]) -> tuple[Progress, Record]:
    """Release a settled rotor that was held at `position`. Entries that are NaN are those of its steady position."""
    system = System(rotor)
    shift = jnp.where(jnp.isnan(position), 0, position - _steady_position(rotor))[system.index]
    y = system.held_at(jnp.pad(shift / system.unit, (0, len(shift))))
    record = _record(system, jnp.zeros(()), jnp.where(jnp.isnan(y), 0, y))
    ends = [jnp.any(record.gaps < CLOSEST * system.clearances), jnp.isnan(largest(y))]
    status = jnp.select(ends, [int(Status.film_collapse), int(Status.not_converged)], int(Status.ok))
    return Progress(jnp.zeros(()), 0.02 / system.rate, y, 0 * y, y, status.astype(int), jnp.zeros((), int)), record


@exact_products()
def advance(
    rotor: RigidBody, excitation: Excitation, tolerance: Real, end: Real, now: Progress
) -> tuple[Progress, Record, Whole]:
    """Take equal steps for as long as one set of factors serves. Gives a stack of records, and how many count."""
    system = System(rotor)
    shocked = (now.time < excitation.shock_duration) & jnp.any(excitation.shock != 0)
    longest = 2 * np.pi / _STEPS_A_TURN / jnp.maximum(jnp.abs(rotor.speed), 1e-2 * system.rate)
    step = jnp.minimum(now.step, jnp.where(shocked, jnp.minimum(excitation.shock_duration / 8, longest), longest))
    stepper = _Stepper(system, excitation, system.factorise(now.y, 1 / (_GAMMA * step * system.rate)), step, tolerance)

    def take(state: tuple[Progress, Array, Record, Whole, Flag]) -> tuple[Progress, Array, Record, Whole, Flag]:
        old, stored, records, count, _ = state
        y, new_stored, error, iterations = stepper(old, stored)
        record = _record(system, old.time + step, y)
        # A step is not taken through the wall, so the march closes in on the instant of contact.
        accepted = (error <= 1) & jnp.all(record.gaps > 0)
        ratio = jnp.clip(0.85 * error**-0.25, 0.2, 4.0)
        # Newton's method may only have failed on old factors.
        ratio = jnp.where(accepted | (error > 1), ratio, jnp.where(count > 0, 0.9, 0.4))
        ratio = jnp.where(accepted & (iterations >= _MOST_ITERATIONS - 1), jnp.minimum(ratio, 1), ratio)
        ends = [accepted & jnp.any(record.gaps < CLOSEST * system.clearances), step * system.rate < 1e-7]
        status = jnp.select(ends, [int(Status.film_collapse), int(Status.not_converged)], int(Status.ok))
        new = choose(accepted, old._replace(time=record.time, y=y, trend=(y - old.y) / step), old)
        records = jax.tree.map(lambda stack, row: stack.at[count].set(row), records, record)
        serves = accepted & (ratio > 0.9) & ((ratio < 1.5) | (step == longest)) & (iterations <= _MOST_ITERATIONS // 2)
        going = serves & (status == int(Status.ok)) & (count + 1 < _STEPS) & (record.time < end)
        return (
            new._replace(step=step * ratio, status=status.astype(int)),
            new_stored,
            records,
            count + accepted.astype(int),
            going,
        )

    shapes = jax.eval_shape(lambda: _record(system, now.time, now.y))
    empty = jax.tree.map(lambda each: jnp.zeros((_STEPS, *each.shape)), shapes)
    first = now, system.balance(now.y, jnp.zeros(5))[0], empty, jnp.zeros((), int), jnp.asarray(True)
    now, _, records, count, _ = lax.while_loop(lambda state: state[-1], take, first)
    return now._replace(warnings=now.warnings | film_warnings(system, now.y)), records, count


class _Stepper(NamedTuple):
    system: System
    excitation: Excitation
    factors: Factors
    step: Scalar
    tolerance: Real

    def force(self, time: Scalar) -> Float[Array, "5"]:
        (unbalance, shock, duration), rotor = self.excitation, self.system.rotor
        turning = jnp.pad(jnp.stack([jnp.cos(rotor.speed * time), jnp.sin(rotor.speed * time)]), (0, 3))
        pulse = jnp.where(time < duration, jnp.sin(np.pi * time / duration), 0)
        return turning * unbalance * rotor.speed**2 - pulse * rotor.mass * shock

    def allowed(self, now: Progress) -> Array:
        """The error that each unknown may have: a share of the motion, however small that is."""
        (body, films), rest = self.system.split(now.y), self.system.split(now.rest)[1]
        least = 1e-4 + 1e3 * float(jnp.finfo(body.dtype).eps) / self.tolerance
        # A film's own error soon decays, and shows in the body's velocity if it matters.
        sizes = [10 * (largest(film - old) + least * (1 + largest(old))) for film, old in zip(films, rest, strict=True)]
        films = [jnp.full_like(film, size) for film, size in zip(films, sizes, strict=True)]
        return self.system.joined(jnp.full_like(body, largest(body) + least), films) * self.tolerance

    def __call__(self, now: Progress, stored: Array) -> tuple[Array, Array, Scalar, Whole]:
        """The next state and what it stores, its error over that allowed (NaN if unsolved), and the most iterations."""
        allowed, (invert, mass), per_stage = (
            self.allowed(now),
            self.factors,
            1 / (_GAMMA * self.step * self.system.rate),
        )
        stages, times = jnp.asarray(_STAGES, float), jnp.asarray(_TIMES, float)

        def stage(k: Array, state: tuple[Array, Array, Array, Whole]) -> tuple[Array, Array, Array, Whole]:
            last, _, gains, most = state
            known, force = stored + stages[k] @ gains, self.force(now.time + times[k] * self.step)

            def iterate(state: tuple[Array, Array, Array, Scalar, Whole]) -> tuple[Array, Array, Array, Scalar, Whole]:
                y, _, previous, _, count = state
                held, lost = self.system.balance(y, force)
                change = -invert(per_stage * (held - known) + lost)
                size = largest(change / allowed)
                shrink = jnp.where(count == 0, 0.5, size / largest(previous / allowed))
                return y + change, held, change, jnp.where(shrink < 1, size * shrink / (1 - shrink), jnp.nan), count + 1

            guess = jnp.where(
                k == 0, now.y + times[0] * self.step * now.trend, now.y + (last - now.y) * times[k] / times[k - 1]
            )
            first = guess, stored, 0 * guess, jnp.asarray(jnp.inf), jnp.zeros((), int)
            y, held, change, left, count = lax.while_loop(
                lambda s: (s[3] > 0.03) & (s[4] < _MOST_ITERATIONS), iterate, first
            )
            held += mass(change)
            return (
                jnp.where(left <= 0.03, y, jnp.nan),
                held,
                gains.at[k].set((held - known) / _GAMMA),
                jnp.maximum(most, count),
            )

        first = now.y, stored, jnp.zeros((len(_TIMES), len(stored))), jnp.zeros((), int)
        y, held, gains, most = lax.fori_loop(0, len(_TIMES), stage, first)
        # The factors filter the estimate, which would otherwise be far too large for the stiff terms.
        error = invert(per_stage * (jnp.asarray(_ERROR, float) @ gains))
        return y, held, largest(error / allowed) + 0 * largest(y), most


def _steady_position(rotor: RigidBody) -> Float[Array, "5"]:
    return jnp.array([0.0 if each is None else each for each in rotor.position[:5]])


def _record(system: System, time: Scalar, y: Array) -> Record:
    moved = jnp.zeros((2, 5)).at[:, system.index].set(y[: system.body_size].reshape(2, -1) * system.unit[None])
    signs = np.array([[1.0, 1.0, -1.0 if support.flipped else 1.0] for support in system.rotor.supports])
    forces = system.by_support(system.each(MovingFilm.force, y)) * signs
    return Record(time, _steady_position(system.rotor) + moved[0], moved[1] * system.rate, system.narrowest(y), forces)
