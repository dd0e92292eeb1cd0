"""Zones: regions of the face that are deeper, held at a pressure, or fed."""

from jaxbearing.numerics.arrays import Real
from jaxbearing.parts.part import Part


class Zone(Part):
    """A region between the surface's coordinate lines, with more `depth` or with a `pressure` that is held there."""

    table = "zones"

    diameter: Real | None = None
    inner_diameter: Real | None = None
    length: Real | None = None
    position: Real | None = None
    width: Real | None = None
    x: Real | None = None
    y: Real | None = None
    band: Real | None = None
    arc: Real | None = None
    angle: Real | None = None
    count: int | None = None
    depth: Real | None = None
    pressure: Real | None = None
    order: int | None = None
