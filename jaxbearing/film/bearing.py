"""A bearing: its parts together, which answer a displacement with a force and an impedance."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array
from jaxtyping import Complex, Float

from jaxbearing.film import dynamics, statics
from jaxbearing.film.steady import Film
from jaxbearing.numerics.arrays import Real
from jaxbearing.parts.assembly import features_of, setting_of
from jaxbearing.parts.features.feature import Feature
from jaxbearing.parts.motion import MOTIONS, Displacement
from jaxbearing.parts.part import Given
from jaxbearing.parts.setting import Setting


class Bearing(NamedTuple):
    """A shape and a fluid in their `setting`, and the `features`, of which the last is the wall. It is a pytree."""

    setting: Setting
    features: tuple[Feature, ...]

    @classmethod
    def of(cls, case: Given) -> "Bearing":
        """The bearing that a case describes, without its position."""
        return cls(setting_of(case), features_of(case))

    def with_clearance(self, clearance: Real) -> "Bearing":
        """The same at another clearance or flying height."""
        return self._replace(setting=self.setting._replace(clearance=clearance))

    def at_speed(self, speed: Real) -> "Bearing":
        """The same with its shaft at another speed, and free to whirl at any frequency."""
        drive = self.setting.drive._replace(speed=speed, whirl_frequency=None, drags=1.0)
        return self._replace(setting=self.setting._replace(drive=drive))

    def film(self, position: Displacement, moving: bool = False) -> Film:
        """The film at this position, on a mesh that is fit for small motions too if it is `moving`."""
        return Film(self.setting, self.features, position, moving)

    def force(self, position: Displacement, motions: str = MOTIONS) -> Float[Array, "motions"]:
        """The film's steady forces and moments on the shaft, in SI."""
        film = self.film(position)
        state = film.state(film.steady())
        return jnp.stack([statics.force(film, state, motion) for motion in motions])

    def impedance(self, position: Displacement, frequency: Real | None) -> Complex[Array, "5 5"]:
        """Z = K + iνC in SI for small motions about this position at ν rad/s; without a frequency, K at rest."""
        film = self.film(position, moving=True)
        scaled = None if frequency is None else jnp.asarray(frequency * self.setting.time_unit)
        whole, _ = dynamics.impedance(film, film.steady(), MOTIONS, scaled)
        return whole * dynamics.impedance_unit(self.setting).astype(whole.dtype)
