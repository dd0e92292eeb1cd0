"""The keys of one zone."""

from typing import Self

from jaxbearing.declarations import ZONE_KEYS
from jaxbearing.numerics.arrays import Real
from jaxbearing.parts.part import Given, Part


class Zone(Part):
    """A region between the surface's coordinate lines, with more `depth` or with a `pressure` that is held there."""

    table = "zones"
    example = {"diameter": 0.02, "depth": 1e-5}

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

    @classmethod
    def named(cls, case: Given, name: str) -> Self:
        """The zone of this name in a case. A key that it lacks, or a place that it fixes at zero, is None."""
        keys = {key: f"{name}.{key}" for key in cls.keys()}
        absent = {key for key in keys if ZONE_KEYS[key].zero_is_static and not case.active(keys[key])}
        return cls(**{key: case[full] for key, full in keys.items() if full in case and key not in absent})
