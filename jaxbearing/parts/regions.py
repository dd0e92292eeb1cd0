"""The regions whose borders a mesh must follow, in the shape's own coordinates. Each names the masks that it makes."""

from math import pi
from typing import NamedTuple, TypeAlias

import jax.numpy as jnp
from jax import Array

from jaxbearing.numerics.arrays import Real


class Lines(NamedTuple):
    """Rings of no width, each integrated as one more row of points. Mask: `line`.

    A law that is `steep` somewhere along a line needs more points there.
    """

    positions: list[Real]
    steep: bool = False


class Spots(NamedTuple):
    """Rows of round patches, or with no `rows` one at the closed centre. Masks: `spot`, and `core` within it.

    `layer` is the depth to which the rim is felt inside, over the narrowest gap to the power 3/2. A `level` spot
    has one pressure, or a `core` of that radius that has, so its surroundings are steep and its inside is not.
    """

    rows: list[Real]
    per_row: int
    radius: Real
    layer: Real | None = None
    core: Real | None = None
    level: bool = False

    @property
    def width(self) -> int:
        """How many cells of a mesh lie across one."""
        return 1 if self.core is None else 3


class Spirals(NamedTuple):
    """Grooves that run from the shape's inlets to the closed `ends`. Masks: `groove`, and `inlet`.

    `inlets` tells, for each grooved stretch between the ends, whether it opens at its low (−1) or high (1) side, and
    the mask `inlet` holds that sign. Grooves that are `smeared` are too many to follow, so the mask is their band.
    """

    ends: list[Real]
    inlets: dict[int, int]
    number: Real
    angle: Real
    width_ratio: Real
    depth: Real
    smeared: bool = False


# The ends in s and then in φ. None is the edge, or no end at all.
Box: TypeAlias = tuple[Real | None, Real | None, Real | None, Real | None]


class Patch(NamedTuple):
    """A box between coordinate lines, or equal `sectors` of which `around` bounds the first. The later patch stands.

    With a `band`, it is only a loop of that width. Masks: `zones.NAME`; `held` in all that are; and for one that is
    `fed`, `zones.NAME.0` and so on for each of its sectors on the mesh.
    """

    name: str
    low: Real | None
    high: Real | None
    around: tuple[Real, Real] | None
    sectors: int = 1
    band: Real | None = None
    held: bool = False
    fed: bool = False

    def boxes(self) -> list[Box]:
        """Its outline, and then that of its hole if it has one."""
        if self.around is None:
            return [(self.low, self.high, None, None)]
        (left, right), band = self.around, self.band
        if band is None or self.low is None or self.high is None:
            return [(self.low, self.high, left, right)]
        return [(self.low, self.high, left, right), (self.low + band, self.high - band, left + band, right - band)]


class Arcs(NamedTuple):
    """Equal arcs, evenly spread, with ambient pressure on their ends and no film between them. No masks.

    The first begins at `start`. `outlet_gap` is the gap, in clearances, that sets the grading of a trailing edge.
    At the share `bend` of each arc the gap has a kink. With `soft_edges`, the gap closes steeply toward the sides.
    """

    start: Real
    arc: Real
    count: int  # type: ignore[assignment]
    outlet_gap: float
    bend: Real | None = None
    soft_edges: bool = False

    @property
    def pitch(self) -> float:
        """The angle from one to the next."""
        return 2 * pi / self.count

    def spare(self) -> Real:
        """The share of the circle that they leave free, which is positive if they just touch."""
        return 1 + 1e-9 - self.arc / self.pitch

    def locate(self, phi: Real) -> tuple[Array, Real]:
        """The number of the arc nearest to φ, and the angle from its start."""
        turns = jnp.round((phi - self.start - self.arc / 2) / self.pitch)
        return turns % self.count, phi - self.start - turns * self.pitch


Region: TypeAlias = Arcs | Patch | Lines | Spots | Spirals
