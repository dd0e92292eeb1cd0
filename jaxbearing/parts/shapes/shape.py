"""What the core asks of a shape."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from math import pi
from typing import ClassVar, Literal

import jax
import jax.numpy as jnp
import numpy as np

from jaxbearing.fem.segments import EVEN
from jaxbearing.fem.terms import Term, times, total
from jaxbearing.numerics.arrays import Real
from jaxbearing.numerics.circle import cos_sin
from jaxbearing.parts.motion import Drive
from jaxbearing.parts.part import Given, Part, Rule

SECTOR_KEYS = ("arc", "angle", "count")


class Shape(Part):
    """A surface of revolution about z, unless a subclass says otherwise.

    A point is (s, φ): arc length along the profile in units of R, from `low` to `high`, and the angle around.
    A new shape gives its keys as fields, sets `motions`, and answers the abstract methods. The rest have defaults.
    """

    table = "bearing"

    motions: ClassVar[str]  # the rigid motions that change the gap
    odd_motions: ClassVar[str] = "zab"  # those that close one side of the mid-plane as they open the other
    symmetric: ClassVar[bool] = False  # about its mid-plane
    paired: ClassVar[bool] = False  # the mirror image of the profile is a second zone, at negative s
    closed_centre: ClassVar[bool] = False  # `low` lies on the axis, and is no edge
    open_sides: ClassVar[bool] = False  # φ runs from −½ to ½ between two more edges
    turns: ClassVar[bool] = True  # False for a slider, on which φ is a length
    endless: ClassVar[bool] = False  # its outputs are for one metre
    cylindrical: ClassVar[bool] = False  # every ring has the radius R and the same gap, which makes a mild film
    groove_inlets: ClassVar[tuple[int, ...]] = (1,)  # where spiral grooves take gas in: at `low` (−1) or `high` (1)
    row_keys: ClassVar[tuple[str, ...]] = ("row_spacing", "row_diameter")  # what places feed rows; the spacing first
    zone_keys: ClassVar[tuple[str, ...]] = ("length", "position", *SECTOR_KEYS)  # what places a zone
    refused: ClassVar[tuple[str, ...]] = ("sliding_speed", "sliding_angle", "saddle")  # keys of other tables
    model: ClassVar[str] = ""  # the package in `models` that solves it, if the finite film does not

    view: ClassVar[Literal["unrolled", "polar", "plan", "section"]] = "unrolled"  # how its fields are drawn
    position_label: ClassVar[str] = "position"

    @abstractmethod
    def span(self) -> tuple[Real, Real]:
        """The two ends of the profile in metres. The values may be plain: compute with `namespace`."""

    @abstractmethod
    def radius(self, s: Real) -> Real:
        """Distance from the axis."""

    @abstractmethod
    def radial(self, s: Real) -> Real:
        """The gap that a unit radial shift closes, where it closes most."""

    @abstractmethod
    def axial(self, s: Real) -> Real:
        """The gap that a unit shift along +z closes."""

    @abstractmethod
    def lever(self, s: Real) -> Real:
        """The gap that a unit rotation about y closes at φ = 0."""

    @abstractmethod
    def conformal(self, s: Real) -> Real:
        """y = ∫ ds/r, in which a spiral is straight."""

    @abstractmethod
    def offset(self, s: Real, along: Real, around: Real) -> tuple[Real, Real]:
        """The point (s, φ) that lies at this displacement, along the surface, from (s, 0)."""

    @abstractmethod
    def flat_thickness(self, s: Real, thickness: Real) -> Real:
        """The thickness of the flat porous wall that passes as much gas as this curved one."""

    @abstractmethod
    def projected_area(self) -> Real:
        """The area seen along the load."""

    @abstractmethod
    def pitch(self, count: int, rows: list[Real]) -> Real:
        """The distance in metres between neighbours in the most crowded of these rows, given as in `span`."""

    @classmethod
    def size_of(cls, case: Given | Mapping[str, Real]) -> Real:
        """R, from the values of a case."""
        return case["diameter"] / 2

    @property
    def size(self) -> Real:
        """R, the unit of length along the surface, in metres."""
        return self.size_of(vars(self))

    @property
    def low(self) -> Real:
        """s on the inner edge."""
        return self.span()[0] / self.size

    @property
    def high(self) -> Real:
        """s on the outer edge."""
        return self.span()[1] / self.size

    @property
    def period(self) -> Real:
        """The range of φ."""
        return 2 * pi

    @classmethod
    def is_flat(cls) -> bool:
        """Whether no radial motion changes the gap, so that the load is axial and the clearance a flying height."""
        return "x" not in cls.motions

    @classmethod
    def has_one_edge(cls) -> bool:
        """Whether all of the boundary is the outer edge."""
        return cls.closed_centre or cls.open_sides

    def rules(self) -> Iterator[Rule]:
        """What its own dimensions must satisfy."""
        yield from ()

    def reach(self, s: Real) -> Real:
        """The scale on which the geometry itself varies, such as the distance to the axis along the surface."""
        return EVEN

    def widest(self) -> Real:
        """The s at which `radial` is greatest."""
        return 0.0

    def row_at(self, diameter: Real) -> Real:
        """Where the ring of this diameter lies, as in `span`."""
        return diameter / 2

    def closing(self, motion: str, s: Real, phi: Real) -> Real:
        """The gap that one unit of a rigid motion closes. A unit of rotation moves a point at R by one."""
        if motion == "z":
            return self.axial(s)
        size, (cos, sin) = self.radial(s) if motion in "xy" else self.lever(s), cos_sin(phi)
        return -size * sin if motion == "a" else size * (sin if motion == "y" else cos)

    def tilted(self, tilt: Real, direction: Real) -> tuple[Real | None, Real | None]:
        """The rotations about x and y for the keys `tilt` and `tilt_direction`."""
        tilt = -tilt if self.is_flat() else tilt
        return -tilt * jnp.sin(direction), tilt * jnp.cos(direction)

    def drags_along(self, drive: Drive) -> bool:
        """Whether the runner moves along the profile anywhere."""
        return drive.sliding_speed is not None

    def sliding_direction(self, drive: Drive) -> Real:
        """The direction of the runner's straight motion, from x toward y."""
        return 0.0 if drive.sliding_angle is None else drive.sliding_angle

    def velocity(self, drive: Drive, s: Real, phi: Real) -> list[Term]:
        """The shaft's velocity along and around, in R a second."""
        turning = drive.speed * self.radius(s)
        if drive.sliding_speed is None:
            return [None, turning]
        (cos, sin), speed = cos_sin(self.sliding_direction(drive) - phi), drive.sliding_speed / self.size
        return [speed * cos, turning + speed * sin]

    def to_axes(self, vector: list[Term], s: Real, phi: Real) -> tuple[Term, Term]:
        """The components in x and y of a vector on the surface."""
        s, (along, around) = jnp.asarray(s), vector
        flare = jax.jvp(lambda s: self.radius(s) + 0 * s, (s,), (jnp.ones_like(s),))[1]
        cos, sin = cos_sin(phi)
        return total(times(along, flare, cos), times(around, -sin)), total(times(along, flare, sin), times(around, cos))

    def across(self, s: Real) -> Real:
        """u of the form errors: from −1 on the inner edge to 1 on the outer one, or from 0 at a closed centre."""
        if self.closed_centre:
            return s / self.high
        return (2 * (jnp.abs(s) if self.paired else s) - self.low - self.high) / (self.high - self.low)

    def saddle(self, s: Real, phi: Real) -> Real:
        """The extra gap of a unit saddle."""
        return s**2 * jnp.cos(2 * phi)

    def grid_angle(self, phi: Real) -> Real:
        """φ as a `gap_function` gets it."""
        return phi % (2 * np.pi)
