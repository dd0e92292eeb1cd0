"""Flat round faces, on which s is the radius."""

from collections.abc import Iterator
from math import pi

from jaxbearing.numerics.arrays import Real
from jaxbearing.parts.part import Rule
from jaxbearing.parts.shapes.cone import Conical, edges_apart
from jaxbearing.parts.shapes.shape import SECTOR_KEYS

NOT_ON_FLAT = ("eccentricity", "displacement_angle", "load_angle", "axial_eccentricity")


class Face(Conical):
    """A flat face at right angles to the axis."""

    motions = "zab"
    refused = NOT_ON_FLAT
    zone_keys = ("diameter", "inner_diameter", *SECTOR_KEYS)
    view = "polar"

    @property
    def sine(self) -> Real:
        return 1.0

    def radial(self, s: Real) -> Real:
        return 0.0

    def lever(self, s: Real) -> Real:
        return -s

    def flat_thickness(self, s: Real, thickness: Real) -> Real:
        return thickness

    def projected_area(self) -> Real:
        return pi * (self.high**2 - self.low**2)


class Annulus(Face, label="annulus"):
    """A flat ring."""

    example = {"diameter": 0.04, "inner_diameter": 0.02, "clearance": 1e-5}

    diameter: Real
    inner_diameter: Real
    clearance: Real | None = None

    def span(self) -> tuple[Real, Real]:
        return self.inner_diameter / 2, self.diameter / 2

    def rules(self) -> Iterator[Rule]:
        yield edges_apart(self.inner_diameter, self.diameter)


class Disc(Face, label="disc"):
    """A flat round pad."""

    example = {"diameter": 0.04, "clearance": 1e-5}
    closed_centre = True

    diameter: Real
    clearance: Real | None = None

    def span(self) -> tuple[Real, Real]:
        return 0.0, self.diameter / 2
