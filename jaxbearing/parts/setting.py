"""What a feature is told about the bearing that it is on, and about the mesh."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxbearing.fem.terms import Field, Term
from jaxbearing.numerics.arrays import Real
from jaxbearing.parts.conditions import Solver
from jaxbearing.parts.fluids.fluid import Fluid
from jaxbearing.parts.motion import Drive
from jaxbearing.parts.shapes.shape import Shape

STANDARD_PRESSURE = 101325.0
STANDARD_TEMPERATURE = 293.15


class Setting(NamedTuple):
    """A bearing without its features, and the units in which its film is solved."""

    shape: Shape
    clearance: Real
    fluid: Fluid
    drive: Drive
    solver: Solver

    @property
    def ambient(self) -> Real:
        """P_a, the unit of pressure."""
        return self.fluid.ambient_pressure

    @property
    def force_unit(self) -> Real:
        """P_a R²."""
        return self.ambient * self.shape.size**2

    @property
    def time_unit(self) -> Real:
        """The squeeze time 12μR²/(P_a c²). Λ is half the speed times this."""
        return 12 * self.fluid.viscosity * (self.shape.size / self.clearance) ** 2 / self.ambient

    @property
    def flow_unit(self) -> Real:
        """c³P_a²/(12μ R_g T), in kg/s."""
        gas = self.fluid.viscosity * self.fluid.gas_constant * self.fluid.temperature
        return self.clearance**3 / gas * self.ambient**2 / 12

    @property
    def reynolds_unit(self) -> Real:
        """The Reynolds number of a unit of mass flux, at the ambient viscosity."""
        return self.flow_unit / (self.shape.size * self.fluid.viscosity)

    @property
    def standard_density(self) -> Real:
        """The density of the ideal gas in the state that standard volume flows refer to."""
        return STANDARD_PRESSURE / (self.fluid.gas_constant * STANDARD_TEMPERATURE)

    @property
    def drag_number(self) -> Real:
        """Λ for the gas that both surfaces drag past the mesh."""
        both, frame = self.drive.speed + self.drive.sleeve_speed, self.drive.frame
        return (both if frame is None else both - 2 * frame) * self.time_unit / 2

    @property
    def sliding_number(self) -> Real:
        """Λ for the runner's straight motion under a flat shape."""
        speed = self.drive.sliding_speed
        return 0.0 if speed is None else speed / self.shape.size * self.time_unit / 2

    def levelling(self) -> Array:
        """A conductance that holds a region at one pressure, to a few parts in a million, with no extra unknown."""
        return (1e5 if jnp.result_type(float).itemsize > 4 else 1e2) * jnp.sqrt(100 + self.drag_number**2)


class Site(NamedTuple):
    """The points of integration. `masks` is one within each region that the features named, and zero elsewhere."""

    points: tuple[int, int, int]  # the shape of a whole field
    s: Field
    phi: Field
    radius: Real
    side: np.ndarray  # −1 on the mirror image of a pair of zones
    masks: Mapping[str, Real]
    integral: Callable[[Term], Array]  # over the whole film

    def zone(self, name: str) -> Real:
        """The mask of the zone of this name, where no later one covers it."""
        return self.masks[f"zones.{name}"]

    def sectors(self, name: str) -> list[Real]:
        """The mask of each sector of a zone that is fed."""
        return [mask for key, mask in self.masks.items() if key.startswith(f"zones.{name}.")]
