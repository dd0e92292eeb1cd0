"""Cones, on which s is the distance from the tip."""

from abc import abstractmethod
from collections.abc import Iterator
from math import pi

import jax.numpy as jnp

from jaxbearing.numerics.arrays import Real, namespace
from jaxbearing.parts.part import Rule
from jaxbearing.parts.shapes.shape import Shape


def edges_apart(inner_diameter: Real, diameter: Real) -> Rule:
    """The rule that a ring has some width."""
    return Rule("edges_apart", "inner_diameter", 1 - inner_diameter / diameter, "it must be less than diameter.")


class Conical(Shape):
    """A surface with a straight profile that meets the axis. A flat face is the cone with a right half angle."""

    @property
    @abstractmethod
    def sine(self) -> Real:
        """Of the half angle."""

    def radius(self, s: Real) -> Real:
        return s * self.sine

    def axial(self, s: Real) -> Real:
        return self.sine

    def conformal(self, s: Real) -> Real:
        return jnp.log(s) / self.sine

    def reach(self, s: Real) -> Real:
        return s

    def offset(self, s: Real, along: Real, around: Real) -> tuple[Real, Real]:
        return jnp.sqrt((s + along) ** 2 + around**2), jnp.arctan2(around, s + along) / self.sine

    def row_at(self, diameter: Real) -> Real:
        return diameter / 2 / self.sine

    def pitch(self, count: int, rows: list[Real]) -> Real:
        xp = namespace(self.sine)
        return 2 * rows[0] * xp.sin(xp.minimum(pi / count * self.sine, pi / 2))


class Cone(Conical, label="cone"):
    """A truncated cone, whose tip points along +z."""

    example = {"diameter": 0.04, "inner_diameter": 0.02, "half_angle": 0.6, "clearance": 1e-5}
    motions = "xyzab"
    zone_keys = ("diameter", "inner_diameter", *Shape.zone_keys)
    position_label = "distance along the cone"

    diameter: Real
    inner_diameter: Real
    half_angle: Real
    clearance: Real

    @property
    def sine(self) -> Real:
        return namespace(self.half_angle).sin(self.half_angle)

    def span(self) -> tuple[Real, Real]:
        return self.row_at(self.inner_diameter), self.row_at(self.diameter)

    def radial(self, s: Real) -> Real:
        return jnp.cos(self.half_angle)

    def lever(self, s: Real) -> Real:
        return (self.low + self.high) / 2 * self.radial(s) ** 2 - s

    def flat_thickness(self, s: Real, thickness: Real) -> Real:
        curvature = self.radial(s) / self.radius(s)
        return jnp.log1p(thickness * curvature) / curvature

    def projected_area(self) -> Real:
        return (self.high**2 - self.low**2) * self.sine * jnp.cos(self.half_angle)

    def rules(self) -> Iterator[Rule]:
        yield edges_apart(self.inner_diameter, self.diameter)
