"""Gas on the shaft and liquid on the sleeve: the local flow of both layers, and the first order in ε.

Speeds are bearing numbers on the gas's viscosity, over their common `scale`, and `gradient` is p′ over that scale.
The thicknesses are k · gas and (1 − k) · liquid, so that a layer keeps its shape as it vanishes.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import lax

from jaxbearing.models.long_journal.ring import Amplitude, Points, as_complex
from jaxbearing.models.radial_force import sign
from jaxbearing.numerics.arrays import Real, Scalar


class Layers(NamedTuple):
    """The groups of a two-layer film."""

    scale: Scalar
    shaft: Scalar
    sleeve: Scalar
    gas_fraction: Scalar
    viscosity_ratio: Scalar  # of the gas over the liquid
    exponent: Scalar

    @classmethod
    def of(cls, shaft: Scalar, sleeve: Scalar, gas_fraction: Real, viscosity_ratio: Real, exponent: Real) -> "Layers":
        """From the two bearing numbers. A bearing at rest is the limit of a slow shaft."""
        scale = sign(shaft) * shaft + sign(sleeve) * sleeve
        divisor = jnp.where(scale == 0, 1, scale)
        rest = (jnp.asarray(value, scale.dtype) for value in (gas_fraction, viscosity_ratio, exponent))
        return cls(scale, jnp.where(scale == 0, 1, shaft / divisor), sleeve / divisor, *rest)

    def interface(self, gas: Points | float, liquid: Points | float, gradient: Points | float) -> tuple[Points, Points]:
        """The interface's speed above the shaft's, over k, and above the sleeve's, over 1 − k."""
        k, m = self.gas_fraction, self.viscosity_ratio
        z, w, slip = k * gas, (1 - k) * liquid, self.shaft - self.sleeve
        push, resistance = 3 * gradient * (z + w), z + m * w
        return -gas * (slip + push * m * w) / resistance, m * liquid * (slip - push * z) / resistance

    def flows(self, gas: Points | float, liquid: Points | float, gradient: Points | float) -> tuple[Points, Points]:
        """The volume flow of each layer, each in a unit that keeps it finite as the layer vanishes."""
        k, m = self.gas_fraction, self.viscosity_ratio
        over_shaft, over_sleeve = self.interface(gas, liquid, gradient)
        (carried, dragged), (carried_liquid, dragged_liquid) = self._units()
        return (
            gas * (carried + dragged * (over_shaft - gradient * k * gas**2)),
            liquid * (carried_liquid + dragged_liquid * (over_sleeve - m * gradient * (1 - k) * liquid**2)),
        )

    def flow_sizes(self, gas: Points | float, liquid: Points | float) -> tuple[Points, Points]:
        """How large each of `flows` can be: the sum of what its wall carries and what the shear drags."""
        k, m = self.gas_fraction, self.viscosity_ratio
        (carried, dragged), (carried_liquid, dragged_liquid) = self._units()
        resistance = k + m * (1 - k)
        return (
            gas * (jnp.abs(carried) + dragged / resistance * gas),
            liquid * (jnp.abs(carried_liquid) + dragged_liquid * m / resistance * liquid),
        )

    def _units(self) -> list[tuple[Scalar, Scalar]]:
        # A vanishing layer on a wall at rest moves only by the shear on it, in proportion to its thickness.
        pairs = ((self.shaft, self.gas_fraction), (self.sleeve, 1 - self.gas_fraction))
        return [(2 * wall, jnp.where((wall == 0) & (share == 0), 1, share)) for wall, share in pairs]

    def whole_flow(self, gas: Points | float, liquid: Points | float) -> tuple[Points, Points]:
        """Both layers together carry the first of these, less the second times the pressure gradient."""
        z, w, m = self.gas_fraction * gas, (1 - self.gas_fraction) * liquid, self.viscosity_ratio
        speed = (m * w * self.shaft + z * self.sleeve) / (z + m * w)
        leak, leak_liquid = self._leaks(z, w)
        return (z + w) * speed + z * self.shaft + w * self.sleeve, leak + leak_liquid

    def _leaks(self, z: Points, w: Points) -> tuple[Points, Points]:
        m = self.viscosity_ratio
        lag = 3 * (z + w) * m * z * w / (z + m * w)
        return z * (lag + z**2), w * (lag + m * w**2)

    def wave_speed(self, gas: Points | float, liquid: Points | float, gradient: Points | float) -> Points:
        """Twice the speed of a ripple on the interface: the slope of the liquid's flow with w, at one whole flow."""
        k, m = self.gas_fraction, self.viscosity_ratio
        z, w, (over_shaft, over_sleeve) = k * gas, (1 - k) * liquid, self.interface(gas, liquid, gradient)
        quickening = m * (z + w) * (self.shaft - self.sleeve - 3 * gradient * (z**2 - m * w**2)) / (z + m * w) ** 2
        of_gas = 2 * self.shaft + k * over_shaft - z * quickening - 3 * gradient * z**2
        of_liquid = 2 * self.sleeve + (1 - k) * over_sleeve + w * quickening - 3 * m * gradient * w**2
        leak, leak_liquid = self._leaks(z, w)
        return (of_liquid * leak + of_gas * leak_liquid) / (leak + leak_liquid)

    def shear(self, gas: Points | float, liquid: Points | float, gradient: Points | float) -> Points:
        """The drag on the shaft per radian, over P_a c R · scale."""
        return (3 * gradient * self.gas_fraction * gas - self.interface(gas, liquid, gradient)[0] / gas) / 6


class Wave(NamedTuple):
    """The first order: each is the complex amplitude of ε e^(iθ), with h = 1 − ε cos θ."""

    pressure: Amplitude  # over the scale
    gas: Amplitude
    liquid: Amplitude
    interface_speed: Amplitude
    flow: Scalar  # positive if a disturbance of the pressure dies away toward falling θ


def first_order(layers: Layers) -> Wave:
    """Vainshtein and Litvinov's (40) to (42), in a form that holds at k = 0 and 1 and for any two speeds."""
    k, m = layers.gas_fraction, layers.viscosity_ratio
    (carried, dragged), (carried_liquid, dragged_liquid) = layers._units()
    resistance = k + m * (1 - k)
    slip = (layers.shaft - layers.sleeve) / resistance
    flow, flow_liquid = carried - dragged * slip, carried_liquid + dragged_liquid * m * slip
    # Each flow's slope with the shift (liquid − gas), and with the pressure gradient.
    shift = dragged * (1 - k) * m * slip / resistance - (1 - k) * flow
    shift_liquid = dragged_liquid * k * m * slip / resistance + k * flow_liquid
    leak = dragged * (3 * m * (1 - k) / resistance + k)
    leak_liquid = dragged_liquid * m * (3 * k / resistance + 1 - k)

    storage = flow * layers.scale / layers.exponent
    real, imaginary = shift_liquid * storage, shift * leak_liquid - shift_liquid * leak
    size = (shift_liquid * flow - shift * flow_liquid) / (real**2 + imaginary**2)
    pressure, c = lax.complex(size * real, -size * imaginary), as_complex
    # Either layer's balance gives the shift, and one of them says nothing at each end of k.
    rest = c(flow) - lax.complex(storage, -leak) * pressure
    rest_liquid = c(flow_liquid) + 1j * c(leak_liquid) * pressure
    both = shift**2 + shift_liquid**2
    moved = c(shift / both) * rest + c(shift_liquid / both) * rest_liquid
    speed = c(m * k * (1 - k) / resistance) * (c(slip) * moved - 3j * pressure)
    return Wave(pressure, -1 - c(1 - k) * moved, -1 + c(k) * moved, speed, -shift_liquid * flow * imaginary)
