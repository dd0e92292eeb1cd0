"""Where the shaft is, and how the two surfaces move."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from jaxbearing.numerics.arrays import Real, hypot

MOTIONS = "xyzab"  # along x, y and z; about x and y


class Displacement(NamedTuple):
    """q: the shaft's shift in metres and its rotation in radians. None is a zero that is known before tracing.

    `eccentricity` and `direction` repeat x and y in polar form, for the mesh to crowd into the narrow gap.
    `solved` holds the film's unknowns at this position, if the search that found it has left them.
    """

    x: Real | None = None
    y: Real | None = None
    z: Real | None = None
    a: Real | None = None
    b: Real | None = None
    eccentricity: Real = 0.0
    direction: Real = 0.0
    solved: Array | None = None

    def along(self, motion: str) -> Real | None:
        """The component along one of `MOTIONS`."""
        return self[MOTIONS.index(motion)]

    @property
    def moved(self) -> str:
        """The motions along which it may be other than zero."""
        return "".join(motion for motion in MOTIONS if self.along(motion) is not None)

    def shifted_to(self, x: Real, y: Real, clearance: Real) -> "Displacement":
        """The same with another radial position."""
        size = hypot(x, y)
        direction = jnp.arctan2(jnp.where(size > 0, y, 0), jnp.where(size > 0, x, 1))
        return self._replace(x=x, y=y, eccentricity=size / clearance, direction=direction, solved=None)

    def at_polar(self, eccentricity: Real, direction: Real, clearance: Real) -> "Displacement":
        """The same from ε and its angle, which keeps its direction at the centre too."""
        x, y = (eccentricity * clearance * turn(direction) for turn in (jnp.cos, jnp.sin))
        return self._replace(x=x, y=y, eccentricity=eccentricity, direction=direction, solved=None)


class Drive(NamedTuple):
    """The speeds of the surfaces and the pressures on the edges, in SI. None is a term that is absent."""

    speed: Real = 0.0
    sleeve_speed: Real = 0.0
    sliding_speed: Real | None = None
    sliding_angle: Real | None = None
    edge_pressures: tuple[Real, Real] | None = None  # inner and outer, where they may differ from ambient
    whirl_frequency: Real | None = None  # of the fastest motion that the mesh must resolve, if one was asked for
    frame: Real | None = None  # the speed of the mesh, if it turns with the shaft
    drags: Real | None = 1.0  # absent if both surfaces are known to stand still
