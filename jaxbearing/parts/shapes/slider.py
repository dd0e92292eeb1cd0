"""Flat pads with straight edges, on which s is y and φ is x."""

from collections.abc import Mapping
from math import pi
from typing import ClassVar

from jaxbearing.fem.terms import Term
from jaxbearing.numerics.arrays import Real
from jaxbearing.numerics.circle import cos_sin
from jaxbearing.parts.motion import Drive
from jaxbearing.parts.part import Given
from jaxbearing.parts.shapes.ring import NOT_ON_FLAT
from jaxbearing.parts.shapes.shape import Shape

_NOT_SLIDING = ("speed", "sleeve_speed", "whirl_ratio", "lobe_count", "lobe_amplitude", "lobe_angle", "flow_bias")


class Slider(Shape):
    """A pad over a runner that moves in a straight line."""

    odd_motions = "ya"
    symmetric = True
    turns = False
    groove_inlets = ()
    row_keys = ("row_spacing",)
    refused: ClassVar[tuple[str, ...]] = (*NOT_ON_FLAT, *_NOT_SLIDING)

    def radius(self, s: Real) -> Real:
        return 1.0

    def radial(self, s: Real) -> Real:
        return 0.0

    def axial(self, s: Real) -> Real:
        return 1.0

    def lever(self, s: Real) -> Real:
        return 0.0

    def conformal(self, s: Real) -> Real:
        return s

    def offset(self, s: Real, along: Real, around: Real) -> tuple[Real, Real]:
        return s + along, around

    def flat_thickness(self, s: Real, thickness: Real) -> Real:
        return thickness

    def projected_area(self) -> Real:
        return (self.high - self.low) * self.period

    def pitch(self, count: int, rows: list[Real]) -> Real:
        return self.period * self.size / count

    def closing(self, motion: str, s: Real, phi: Real) -> Real:
        return -phi if motion == "b" else {"z": 1.0, "a": s}.get(motion, 0.0)


class Rectangle(Slider, label="rectangle"):
    """A flat pad with its length along x, the direction of sliding."""

    example = {"width": 0.03, "length": 0.05, "clearance": 1e-5}
    motions = "zab"
    open_sides = True
    zone_keys = ("length", "width", "x", "y", "band")
    view = "plan"

    width: Real
    length: Real
    clearance: Real | None = None

    @classmethod
    def size_of(cls, case: Given | Mapping[str, Real]) -> Real:
        return case["length"]

    @property
    def period(self) -> Real:
        return 1.0

    def span(self) -> tuple[Real, Real]:
        return -self.width / 2, self.width / 2

    def drags_along(self, drive: Drive) -> bool:
        return drive.sliding_angle is not None

    def velocity(self, drive: Drive, s: Real, phi: Real) -> list[Term]:
        if drive.sliding_angle is None:
            return [None, drive.speed]
        cos, sin = cos_sin(drive.sliding_angle)
        return [drive.speed * sin, drive.speed * cos]

    def to_axes(self, vector: list[Term], s: Real, phi: Real) -> tuple[Term, Term]:
        return vector[1], vector[0]

    def saddle(self, s: Real, phi: Real) -> Real:
        return (2 * phi) ** 2 - self.across(s) ** 2

    def grid_angle(self, phi: Real) -> Real:
        return phi


class Strip(Slider, label="strip"):
    """An endless flat pad with its width along y, the direction of sliding; outputs are per metre."""

    example = {"width": 0.03, "clearance": 1e-5}
    motions = "za"
    endless = True
    refused = ("saddle", "tilt_direction", "sliding_angle", *Slider.refused)
    zone_keys = ("width", "y")
    view = "section"
    position_label = "position across the strip"

    width: Real
    clearance: Real | None = None

    @classmethod
    def size_of(cls, case: Given | Mapping[str, Real]) -> Real:
        return case["width"]

    @property
    def period(self) -> Real:
        return 1 / self.size

    def span(self) -> tuple[Real, Real]:
        return -self.width / 2, self.width / 2

    def tilted(self, tilt: Real, direction: Real) -> tuple[Real | None, Real | None]:
        return tilt, None

    def sliding_direction(self, drive: Drive) -> Real:
        return pi / 2

    def velocity(self, drive: Drive, s: Real, phi: Real) -> list[Term]:
        return [drive.speed, None]

    def to_axes(self, vector: list[Term], s: Real, phi: Real) -> tuple[Term, Term]:
        return None, vector[0]

    def grid_angle(self, phi: Real) -> Real:
        return 0 * phi
