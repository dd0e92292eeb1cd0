"""The nonlinear gas–liquid film.

The unknowns are logarithms, of the pressure and of the ratio of the layers, so no thickness is ever negative.
"""

from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Float

from jaxbearing.models.gas_liquid.layers import Layers, first_order
from jaxbearing.models.gas_liquid.series import Profile, Totals
from jaxbearing.models.long_journal.forces import Film, off_centre
from jaxbearing.models.long_journal.march import Balances, Unknowns, newton_step, solve_ring
from jaxbearing.models.long_journal.ring import ELEMENTS, Amplitude, Field, Points, Ring, as_complex
from jaxbearing.models.radial_force import sign
from jaxbearing.numerics.arrays import Flag, Scalar, Whole
from jaxbearing.numerics.extremes import greatest
from jaxbearing.numerics.linear import largest, tolerance
from jaxbearing.status import Caution, Status

_DRAINED = 5e-4  # of the liquid's mean thickness
_TRACE_RANGE = 1e-2
_LARGEST_GUESS, _LONGEST_STEP = 3.0, 4.0  # in logarithms
_DIRECT_STEPS, _STEPS_PER_SHARE, _MOST_STEPS = 20, 6, 1000
_SHORTEST_RUN = 2e-3  # in ε
_WITHIN_A_STEP = 16
_ROUGHEST_GRADIENT, _ROUGHEST_SPLIT = 1e-3, 2e-5


class _State(NamedTuple):
    ring: Ring
    pressure: Field
    gradient: Field
    split: Field


def _split(unknowns: Unknowns) -> Field:
    """The logarithm of the liquid's thickness over the gas's."""
    assert unknowns.slaved is not None
    return unknowns.slaved


def _thicknesses(layers: Layers, gap: Points, split: Points) -> tuple[Points, Points]:
    ratio = jnp.exp(split)
    gas = gap / (layers.gas_fraction + (1 - layers.gas_fraction) * ratio)
    return gas, gas * ratio


class _System(NamedTuple):
    """The equations. The constants are the pressure's level and the two flows."""

    layers: Layers
    ring: Ring
    gain: Scalar  # the size of the pressure gradient
    linear_below: Float[Array, "2"]  # each flow is a logarithm above this, and may change its sign below it

    def rise(self, unknowns: Unknowns) -> Field:
        """ln p; but p − 1 in a film of liquid alone, whose pressure has no floor."""
        return unknowns.constants[0] + self.layers.scale * self.gain * unknowns.q

    def density(self, unknowns: Unknowns) -> Field:
        """The gas's density, over that at ambient pressure."""
        return jnp.exp(jnp.where(self.layers.gas_fraction == 0, 0, self.rise(unknowns)) / self.layers.exponent)

    def pressure(self, unknowns: Unknowns, slope: Field) -> tuple[Field, Field]:
        """The pressure and its gradient."""
        rise, no_gas = self.rise(unknowns), self.layers.gas_fraction == 0
        factor = jnp.exp(jnp.where(no_gas, 0, rise))
        return jnp.where(no_gas, 1 + rise, factor), factor * self.gain * slope

    def equations(self, unknowns: Unknowns, slope: Field) -> Balances:
        """Each layer's flow is constant, the gas keeps its mass, and the liquid its volume."""
        layers, k, rise = self.layers, self.layers.gas_fraction, self.rise(unknowns)
        pressure, gradient = self.pressure(unknowns, slope)
        gas, liquid = _thicknesses(layers, self.ring.gap, _split(unknowns))
        density = self.density(unknowns)
        flows, sizes = layers.flows(gas, liquid, gradient), layers.flow_sizes(gas, liquid)
        wanted = self.linear_below * jnp.sinh(unknowns.constants[1:])
        # Over these sizes, each balance is monotonic in its layer's thickness even where the layer pools.
        gas_balance = (flows[0] - wanted[0] / density) / sizes[0]
        liquid_balance = (flows[1] - wanted[1]) / sizes[1]
        trace, liquid_trace = self._traces(pressure, gradient)
        gas_balance = jnp.where(k == 0, jnp.log(gas) + trace - unknowns.constants[1], gas_balance)
        liquid_balance = jnp.where(k == 1, jnp.log(liquid) + liquid_trace - unknowns.constants[2], liquid_balance)
        return (gas_balance, liquid_balance), (jnp.where(k == 0, rise, density * gas - 1), liquid - gas)

    def _traces(self, pressure: Field, gradient: Field) -> tuple[Field, Field]:
        """−ln of the shape that the first trace of an absent layer would take. Only slopes with k depend on it."""
        layers, gap = self.layers, self.ring.gap
        push = 3 * gradient * gap * (layers.shaft - layers.sleeve)

        def log(value: Field) -> Field:
            return jnp.log(jnp.clip(value, _TRACE_RANGE, 1 / _TRACE_RANGE))

        density = log(pressure) / layers.exponent
        gas = jnp.where(layers.shaft == 0, (density + log(1 / gap + layers.viscosity_ratio * push)) / 2, density)
        return gas, jnp.where(layers.sleeve == 0, log(1 / gap - push) / 2, 0)

    def step_size(self, step: Unknowns) -> Scalar:
        """The largest change of a logarithm."""
        rise = jnp.where(self.layers.gas_fraction == 0, 0, self.rise(step))
        return largest(jnp.maximum(jnp.abs(rise), jnp.abs(_split(step))))

    def folded(self, unknowns: Unknowns) -> Flag:
        """Whether ripples on the interface stand still or turn back somewhere, so that it steepens to a jump."""
        layers, gradient = self.layers, self.pressure(unknowns, self.ring.slope(unknowns.q))[1]
        thicknesses = _thicknesses(layers, self.ring.gap, _split(unknowns))
        speeds, (carried, leak) = layers.wave_speed(*thicknesses, gradient), layers.whole_flow(*thicknesses)
        # The points can also straddle a jump, with all the ripples that turn back hidden between two of them.
        fields = jnp.stack([_split(unknowns), self.ring.gap, carried - leak * gradient]).swapaxes(1, 2).reshape(3, -1)
        steps = jnp.roll(fields, -1, axis=1) - fields
        at, shares = jnp.argmax(jnp.abs(steps[0])), jnp.linspace(0, 1, _WITHIN_A_STEP, dtype=steps.dtype)
        split, gap, flow = fields[:, at, None] + steps[:, at, None] * shares[None]
        thicknesses = _thicknesses(layers, gap, split)
        carried, leak = layers.whole_flow(*thicknesses)
        hidden = layers.wave_speed(*thicknesses, (carried - flow) / leak)
        return jnp.any(jnp.append(speeds, hidden) * layers.wave_speed(1.0, 1.0, 0.0) < 0)


class _Path(NamedTuple):
    """The search, which tries the whole eccentricity first and else walks out to it in shares."""

    trial: Unknowns
    share: Scalar
    steps: Whole  # spent on this share
    reached: Unknowns
    reached_share: Scalar
    trend: Unknowns  # the slope of the solution with the share
    status: Whole
    trials: Whole


def _follow(system: _System, eccentricity: Scalar, centred: Unknowns, guess: Unknowns) -> tuple[Unknowns, Whole]:
    """A point close to the film that grows smoothly out of the centred one, and a status."""
    one, near = jnp.ones_like(eccentricity), tolerance(eccentricity) ** 0.5
    layered = (system.layers.gas_fraction > 0) & (system.layers.gas_fraction < 1)

    def pick(condition: Flag, this: Unknowns, that: Unknowns) -> Unknowns:
        return jax.tree.map(partial(jnp.where, condition), this, that)

    def slope(start: Unknowns, end: Unknowns, run: Scalar) -> Unknowns:
        return jax.tree.map(lambda a, b: (b - a) / run, start, end)

    def advance(path: _Path) -> _Path:
        at = system._replace(ring=system.ring._replace(gap=1 - path.share * eccentricity * system.ring.cos))
        step = newton_step(at.ring, at.equations, path.trial)
        size = at.step_size(step)
        trial = jax.tree.map(lambda x, dx: x - dx / jnp.maximum(1, size / _LONGEST_STEP), path.trial, step)
        close = (size < near) & (largest(step.q) < near * (1 + largest(trial.q)))
        arrived, direct = close & ~(layered & at.folded(trial)), path.trials == path.steps
        patience = jnp.where(direct, _DIRECT_STEPS, _STEPS_PER_SHARE)
        failed = ~arrived & (close | jnp.isnan(size) | (path.steps >= patience))

        run = path.share - path.reached_share
        trend = pick(arrived, slope(path.reached, trial, run), path.trend)
        reached = pick(arrived, trial, path.reached)
        reached_share = jnp.where(arrived, path.share, path.reached_share)
        share = jnp.where(arrived, jnp.minimum(1, path.share + run), path.share - jnp.where(failed, run / 2, 0))
        predicted = jax.tree.map(lambda x, dx: x + (share - reached_share) * dx, reached, trend)

        # Liquid on a sleeve at rest drains into a pool, and Newton's steps lead straight there.
        drained = (system.layers.sleeve == 0) & (
            jnp.min(_thicknesses(at.layers, at.ring.gap, _split(trial))[1]) < _DRAINED
        )
        ended = failed & (run * eccentricity < _SHORTEST_RUN)
        status = jnp.where(ended | (path.trials >= _MOST_STEPS), int(Status.not_converged), int(Status.not_run))
        status = jnp.where(layered & (drained | ended), int(Status.film_collapse), status)
        status = jnp.where(reached_share == 1, int(Status.ok), status)
        steps = jnp.where(arrived | failed, 0, path.steps + 1)
        trial = pick(arrived | failed, predicted, trial)
        return _Path(trial, share, steps, reached, reached_share, trend, status, path.trials + 1)

    zero = jnp.zeros((), int)
    start = _Path(guess, one, zero, centred, 0 * one, slope(centred, guess, one), zero + int(Status.not_run), zero)
    end = lax.while_loop(lambda path: path.status == int(Status.not_run), advance, start)
    return jax.tree.map(lambda x: jnp.where(end.status == int(Status.ok), x, jnp.nan), end.reached), end.status


def film(layers: Layers, eccentricity: Scalar, resolution: str = "standard") -> Film[_State]:
    """Solve the film, starting from its first order."""
    eccentricity, fixed = off_centre(eccentricity), lax.stop_gradient(layers)
    wave, k = first_order(fixed), fixed.gas_fraction
    ring = Ring.of(eccentricity, sign(wave.flow), ELEMENTS[resolution] * 5 // 4)
    gain = jnp.maximum(jnp.abs(wave.pressure), 1 / (1 + fixed.scale))
    linear_below = 2 * jnp.abs(jnp.stack([fixed.shaft, fixed.sleeve])) + 1e-10 * jnp.stack(fixed.flow_sizes(1.0, 1.0))
    system = _System(layers, ring, gain, linear_below)

    def shaped(amplitude: Amplitude, weight: Scalar | float) -> Field:
        field = -amplitude.real * jnp.log(ring.gap) - eccentricity * amplitude.imag * ring.sin
        return field / jnp.maximum(1, weight * largest(field) / _LARGEST_GUESS)

    q = shaped(wave.pressure / as_complex(gain), jnp.where(k == 0, 0, fixed.scale * gain))
    flows = jnp.arcsinh(jnp.stack(fixed.flows(1.0, 1.0, 0.0)) / linear_below)
    flows = jnp.where(jnp.stack([k == 0, k == 1]), 0, flows)
    centred = Unknowns(0 * q, 0 * q, jnp.append(0 * gain, flows))
    constants = jnp.append(fixed.scale * gain * q[-1, -1], flows)
    guess = Unknowns(q - q[-1, -1], shaped(wave.liquid - wave.gas, 1.0), constants)
    guess, status = _follow(*lax.stop_gradient((system, eccentricity, centred, guess)))
    root, converged = solve_ring(ring, system.equations, guess)

    pressure, gradient = system.pressure(root, ring.slope(root.q))
    restoring, tangential = ring.force(gradient / eccentricity)
    status = jnp.where((status == int(Status.ok)) & ~converged, int(Status.not_converged), status)
    rough = ring.roughness(gradient) > _ROUGHEST_GRADIENT * ring.mean(jnp.abs(gradient))
    rough |= k * (1 - k) * ring.roughness(_split(root)) > _ROUGHEST_SPLIT
    warnings = jnp.where(rough, int(Caution.under_resolved), 0)
    warnings |= jnp.where(jnp.any(pressure < 0), int(Caution.cavitation), 0)
    gas, liquid = _thicknesses(layers, ring.gap, _split(root))
    extremes = jnp.where(k > 0, greatest(pressure), 0), jnp.max(system.density(root) * gas), jnp.max(liquid)
    state = _State(ring, pressure, gradient, _split(root))
    return Film(layers.scale, restoring, tangential, state, status, warnings, *extremes)


def totals(layers: Layers, film: Film[_State], eccentricity: Scalar) -> Totals:
    """The torques and the extremes."""
    ring, pressure, gradient, split = film.state
    gas, liquid = _thicknesses(layers, ring.gap, split)
    on_shaft = 2 * jnp.pi * layers.scale * ring.mean(layers.shear(gas, liquid, gradient))
    on_sleeve = on_shaft - eccentricity**2 * layers.scale * film.tangential
    extremes = (ring.highest(pressure), -ring.highest(-gas), -ring.highest(-liquid))
    return Totals(on_shaft, on_sleeve, *(1 + eccentricity / off_centre(eccentricity) * (x - 1) for x in extremes))


def profile(layers: Layers, film: Film[_State], eccentricity: Scalar, angles: Points) -> Profile:
    """The film at the angles θ."""
    state = film.state
    share = eccentricity / off_centre(eccentricity)
    rise, gradient, split = (share * state.ring.sample(x, angles) for x in (state.pressure - 1, *state[2:]))
    gas, liquid = _thicknesses(layers, 1 - eccentricity * jnp.cos(angles), split)
    speed = layers.sleeve + (1 - layers.gas_fraction) * layers.interface(gas, liquid, gradient)[1]
    return Profile(1 + rise, gradient, gas, liquid, speed)
