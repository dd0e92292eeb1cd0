"""Zones of a sphere, on which s is the latitude."""

from collections.abc import Iterator
from math import pi, sin

import jax.numpy as jnp

from jaxbearing.numerics.arrays import Real, namespace
from jaxbearing.parts.part import Rule
from jaxbearing.parts.shapes.shape import Shape


class Spherical(Shape):
    """A ball of the radius R, which no rotation moves."""

    motions = "xyz"
    symmetric = True
    position_label = "arc from the equator"

    def radius(self, s: Real) -> Real:
        return jnp.cos(s)

    def radial(self, s: Real) -> Real:
        return self.radius(s)

    def axial(self, s: Real) -> Real:
        return jnp.sin(s)

    def lever(self, s: Real) -> Real:
        return 0.0

    def conformal(self, s: Real) -> Real:
        return jnp.arctanh(jnp.sin(s))

    def reach(self, s: Real) -> Real:
        return self.radius(s)

    def offset(self, s: Real, along: Real, around: Real) -> tuple[Real, Real]:
        # A round patch is the sphere's cut with a cylinder of that diameter.
        out = jnp.sqrt(1 - along**2 - around**2)
        height, x = out * jnp.sin(s) + along * jnp.cos(s), out * jnp.cos(s) - along * jnp.sin(s)
        return jnp.arcsin(height), jnp.arctan2(around, x)

    def flat_thickness(self, s: Real, thickness: Real) -> Real:
        return thickness / (1 + thickness)

    def projected_area(self) -> Real:
        return (1 + self.paired) * (self.high - self.low + (jnp.sin(2 * self.high) - jnp.sin(2 * self.low)) / 2)

    def pitch(self, count: int, rows: list[Real]) -> Real:
        xp = namespace(self.size, *rows)
        return 2 * self.size * xp.arcsin(xp.cos(rows[-1] / self.size) * sin(pi / max(count, 2)))


class Sphere(Spherical, label="sphere"):
    """One spherical zone across the equator."""

    example = {"diameter": 0.04, "outer_latitude": 0.7, "clearance": 1e-5}
    groove_inlets = (-1, 1)
    row_keys = ("row_latitude",)

    diameter: Real
    outer_latitude: Real
    clearance: Real

    def span(self) -> tuple[Real, Real]:
        return -self.size * self.outer_latitude, self.size * self.outer_latitude


class Hemispheres(Spherical, label="hemispheres"):
    """Two opposed spherical zones, each open at both edges."""

    example = {"diameter": 0.04, "inner_latitude": 0.1, "outer_latitude": 1.1, "clearance": 1e-5}
    paired = True
    groove_inlets = (-1,)
    row_keys = ("row_spacing",)
    refused = (*Shape.refused, "gap_function")

    diameter: Real
    inner_latitude: Real
    outer_latitude: Real
    clearance: Real

    def span(self) -> tuple[Real, Real]:
        return self.size * self.inner_latitude, self.size * self.outer_latitude

    def widest(self) -> Real:
        return self.low

    def rules(self) -> Iterator[Rule]:
        margin = self.outer_latitude - self.inner_latitude
        yield Rule("edges_apart", "inner_latitude", margin, "it must be less than outer_latitude.")
