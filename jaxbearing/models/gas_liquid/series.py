"""The gas–liquid film to first order in ε. Everything is algebraic."""

from functools import partial
from typing import NamedTuple

import jax.numpy as jnp

from jaxbearing.models.gas_liquid.layers import Layers, Wave, first_order
from jaxbearing.models.long_journal.forces import Film
from jaxbearing.models.long_journal.ring import Amplitude, Points, as_complex
from jaxbearing.numerics.arrays import Flag, Scalar
from jaxbearing.status import Caution, Status

# Of a layer's mean thickness. A thin liquid on a sleeve at rest pinches off soon after its first order swings this far.
_LARGEST_SWING = 0.6
# Of the ripples' speed in the centred film. With a turning sleeve, the earliest jumps come a little above this.
_LARGEST_SLOWING = 0.3
_CHECKED_POINTS = 8


class Totals(NamedTuple):
    """What a film gives besides its force. Torques are over P_a c R, and thicknesses over their means."""

    on_shaft: Scalar
    on_sleeve: Scalar
    peak_pressure: Scalar
    least_gas: Scalar
    least_liquid: Scalar


class Profile(NamedTuple):
    """A film at given angles, in the units of `Layers`."""

    pressure: Points
    gradient: Points
    gas: Points
    liquid: Points
    interface_speed: Points


def film(layers: Layers, eccentricity: Scalar, resolution: str = "standard") -> Film[Wave]:
    """The paper's (43) to (45), with a warning where the film may collapse, or the pressure falls below zero."""
    wave, k = first_order(layers), layers.gas_fraction
    amplitudes = (
        as_complex(layers.scale) * wave.pressure,
        jnp.where(k > 0, wave.gas, 0),
        jnp.where(k < 1, wave.liquid, 0),
    )
    pressure, gas, liquid = (eccentricity**2 * (a.real**2 + a.imag**2) for a in amplitudes)
    diverges = (jnp.maximum(gas, liquid) > _LARGEST_SWING**2) | ((pressure >= 1) & (k > 0))
    diverges |= (layers.sleeve != 0) & (k > 0) & (k < 1) & _may_jump(layers, wave, eccentricity)
    warnings = jnp.where(diverges, int(Caution.series_diverges), 0)
    warnings |= jnp.where((pressure >= 1) & (k == 0), int(Caution.cavitation), 0)
    mass = wave.gas + as_complex(layers.scale / layers.exponent) * wave.pressure
    peak, most_gas, most_liquid = (
        1 + jnp.sqrt(x) for x in (pressure, eccentricity**2 * (mass.real**2 + mass.imag**2), liquid)
    )
    extremes = jnp.where(k > 0, peak, 0), most_gas, most_liquid
    force = jnp.pi * wave.pressure
    return Film(layers.scale, force.real, force.imag, wave, int(Status.ok), warnings, *extremes)


def _may_jump(layers: Layers, wave: Wave, eccentricity: Scalar) -> Flag:
    """Whether ripples on the interface slow so much somewhere that they may come to a stand in the full film."""
    angles = jnp.arange(_CHECKED_POINTS, dtype=layers.scale.dtype) * (2 * jnp.pi / _CHECKED_POINTS)
    gas, liquid, gradient = (_at(a, eccentricity, angles) for a in (wave.gas, wave.liquid, 1j * wave.pressure))
    shares = layers.wave_speed(1 + gas, 1 + liquid, gradient) / layers.wave_speed(1.0, 1.0, 0.0)
    return jnp.any(shares < 1 - _LARGEST_SLOWING)


def _at(amplitude: Amplitude, eccentricity: Scalar, angles: Points) -> Points:
    return eccentricity * (amplitude.real * jnp.cos(angles) - amplitude.imag * jnp.sin(angles))


def totals(layers: Layers, film: Film[Wave], eccentricity: Scalar) -> Totals:
    """At this order the torques are those of the centred shaft."""
    wave = film.state
    torque = 2 * jnp.pi * layers.scale * layers.shear(1.0, 1.0, 0.0)
    peak = 1 + eccentricity * layers.scale * jnp.abs(wave.pressure)
    return Totals(torque, torque, peak, 1 - eccentricity * jnp.abs(wave.gas), 1 - eccentricity * jnp.abs(wave.liquid))


def profile(layers: Layers, film: Film[Wave], eccentricity: Scalar, angles: Points) -> Profile:
    """The film at the angles θ."""
    wave = film.state
    at = partial(_at, eccentricity=eccentricity, angles=angles)
    centred = layers.sleeve + (1 - layers.gas_fraction) * layers.interface(1.0, 1.0, 0.0)[1]
    pressure, gradient = 1 + layers.scale * at(wave.pressure), at(1j * wave.pressure)
    return Profile(pressure, gradient, 1 + at(wave.gas), 1 + at(wave.liquid), centred + at(wave.interface_speed))
