"""The nonlinear gas–liquid film.

The unknowns are logarithms, of the pressure and of the ratio of the layers, so no thickness is ever negative.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from jaxbearing.models.gas_liquid_layers import Layers, first_order
from jaxbearing.models.gas_liquid_series import Profile, Totals
from jaxbearing.models.long_journal_forces import Film, off_centre, sign
from jaxbearing.models.long_journal_ring import ELEMENTS, Ring, Unknowns, solve_ring
from jaxbearing.status import Status


class _State(NamedTuple):
    ring: Ring
    pressure: Array
    gradient: Array
    split: Array


def _thicknesses(layers: Layers, gap: Array, split: Array) -> tuple[Array, Array]:
    ratio = jnp.exp(split)
    gas = gap / (layers.gas_fraction + (1 - layers.gas_fraction) * ratio)
    return gas, gas * ratio


def film(layers: Layers, eccentricity: Array, resolution: str = "standard") -> Film:
    """Solve the film."""
    eccentricity, k, m = off_centre(eccentricity), layers.gas_fraction, layers.viscosity_ratio
    wave = lax.stop_gradient(first_order(layers))
    flow = sign(wave.flow)
    ring = Ring.of(eccentricity, flow, ELEMENTS[resolution])
    gain = lax.stop_gradient(jnp.maximum(jnp.abs(wave.pressure), 1 / (1 + layers.scale)))
    units = lax.stop_gradient(layers.flow_units())

    def rise(unknowns: Unknowns, slope: Array) -> tuple[Array, Array, Array]:
        log = unknowns.constants[0] + layers.scale * gain * unknowns.q
        pressure = jnp.where(k == 0, 1 + log, jnp.exp(jnp.where(k == 0, 0, log)))
        return pressure, jnp.where(k == 0, 1, pressure) * gain * slope, log

    def equations(unknowns: Unknowns, slope: Array) -> tuple[tuple[Array, ...], tuple[Array, ...]]:
        pressure, gradient, log = rise(unknowns, slope)
        gas, liquid = _thicknesses(layers, ring.gap, unknowns.slaved)
        density = jnp.exp(jnp.where(k == 0, 0, log) / layers.exponent)
        gas_flow, liquid_flow = layers.flows(gas, liquid, gradient)
        gas_flow = jnp.where(k == 0, gas, density * gas_flow / units[0])
        liquid_flow = jnp.where(k == 1, liquid, liquid_flow / units[1])
        mass = jnp.where(k == 0, log, density * gas - 1)
        return (gas_flow - unknowns.constants[1], liquid_flow - unknowns.constants[2]), (mass, liquid - gas)

    def largest_step(unknowns: Unknowns, step: Unknowns) -> Array:
        change = jnp.where(k == 0, 0, step.constants[0] + layers.scale * gain * step.q)
        return 1 / jnp.maximum(jnp.max(jnp.abs(change)), jnp.max(jnp.abs(step.slaved)))

    def shaped(amplitude: Array) -> Array:
        return -amplitude.real * jnp.log(ring.gap) - eccentricity * amplitude.imag * ring.sin

    q = shaped(wave.pressure) / gain
    flows = jnp.stack(layers.flows(1.0, 1.0, 0.0)) / jnp.stack(units)
    level = layers.scale * gain * q[-1, -1]
    guess = Unknowns(q - q[-1, -1], shaped(wave.liquid - wave.gas), jnp.append(level, flows))
    solution, converged = solve_ring(ring, equations, lax.stop_gradient(guess), largest_step)
    pressure, gradient, _ = rise(solution, ring.slope(solution.q))
    # By parts, since the gradient keeps its digits however slow the bearing is.
    restoring, tangential = (-2 * jnp.pi * ring.mean(gradient * x) / eccentricity for x in (ring.sin, ring.cos))
    status = jnp.where(converged, int(Status.ok), int(Status.film_collapse))
    return Film(layers.scale, restoring, tangential, _State(ring, pressure, gradient, solution.slaved), status, 0)


def totals(layers: Layers, film: Film, eccentricity: Array) -> Totals:
    """The torques and the extremes."""
    ring, pressure, gradient, split = film.state
    gas, liquid = _thicknesses(layers, ring.gap, split)
    on_shaft = 2 * jnp.pi * layers.scale * ring.mean(layers.shear(gas, liquid, gradient))
    on_sleeve = on_shaft - eccentricity**2 * layers.scale * film.tangential
    peak, gas, liquid = (
        1 + eccentricity / off_centre(eccentricity) * (x - 1)
        for x in (ring.highest(pressure), -ring.highest(-gas), -ring.highest(-liquid))
    )
    return Totals(on_shaft, on_sleeve, peak, gas, liquid)


def profile(layers: Layers, film: Film, eccentricity: Array, angles: Array) -> Profile:
    """The film at the angles θ."""
    state: _State = film.state
    share = eccentricity / off_centre(eccentricity)
    rise, gradient, split = (share * state.ring.sample(x, angles) for x in (state.pressure - 1, *state[2:]))
    gas, liquid = _thicknesses(layers, 1 - eccentricity * jnp.cos(angles), split)
    speed = layers.sleeve + (1 - layers.gas_fraction) * layers.interface(gas, liquid, gradient)[1]
    return Profile(1 + rise, gradient, gas, liquid, speed)
