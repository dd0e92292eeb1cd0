"""Cylinders."""

from math import pi

import jax.numpy as jnp

from jaxbearing.numerics.arrays import Real
from jaxbearing.parts.shapes.shape import Shape


class Cylinder(Shape):
    """A surface of one radius, on which s is z."""

    motions = "xyab"
    symmetric = cylindrical = True
    groove_inlets = (-1, 1)
    row_keys = ("row_spacing",)
    refused = (*Shape.refused, "axial_eccentricity")
    position_label = "axial position z"

    def radius(self, s: Real) -> Real:
        return 1.0

    def radial(self, s: Real) -> Real:
        return 1.0

    def axial(self, s: Real) -> Real:
        return 0.0

    def lever(self, s: Real) -> Real:
        return s

    def conformal(self, s: Real) -> Real:
        return s

    def offset(self, s: Real, along: Real, around: Real) -> tuple[Real, Real]:
        return s + along, around

    def flat_thickness(self, s: Real, thickness: Real) -> Real:
        return jnp.log1p(thickness)

    def projected_area(self) -> Real:
        return 2 * (self.high - self.low)

    def pitch(self, count: int, rows: list[Real]) -> Real:
        return 2 * pi * self.size / count


class Journal(Cylinder, label="journal"):
    """A cylinder, open at both ends."""

    example = {"diameter": 0.04, "length": 0.04, "clearance": 1e-5}

    diameter: Real
    length: Real
    clearance: Real

    def span(self) -> tuple[Real, Real]:
        return -self.length / 2, self.length / 2


class LongJournal(Cylinder, label="long_journal"):
    """An endless cylinder; outputs are per metre."""

    endless = True
    model = "long_journal"
    example = {"diameter": 0.04, "clearance": 1e-5}

    diameter: Real
    clearance: Real

    def span(self) -> tuple[Real, Real]:
        return -0.5, 0.5
