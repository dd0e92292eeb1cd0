"""Where a zone lies on a shape, and whether it fits."""

from collections.abc import Iterator
from math import pi
from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from jaxbearing.declarations import ZONE_KEYS
from jaxbearing.errors import CaseError
from jaxbearing.numerics.arrays import Real
from jaxbearing.parts.features.zones.zone import Zone
from jaxbearing.parts.part import Given, Rule
from jaxbearing.parts.regions import Patch
from jaxbearing.parts.shapes.shape import Shape

_ANYWHERE = ("depth", "pressure", "order")


def slack() -> float:
    """The share of a span by which a zone may pass an edge, for what units do to the last digits."""
    return 1e-9 if jnp.result_type(float).itemsize > 4 else 1e-5


class Place(NamedTuple):
    """One named zone on a shape."""

    name: str
    zone: Zone
    shape: Shape

    @property
    def _along_keys(self) -> tuple[str, str]:
        """Its size and its middle along the profile."""
        return ("length", "position") if self.shape.turns else ("width", "y")

    def along(self) -> tuple[Real | None, Real | None]:
        """Its ends in s. None is the edge."""
        zone, shape = self.zone, self.shape
        size, shift = (getattr(zone, key) for key in self._along_keys)
        if size is None:
            low, high = (
                None if d is None else shape.row_at(d) / shape.size for d in (zone.inner_diameter, zone.diameter)
            )
            return low, high
        middle = (shape.low + shape.high) / 2 + (0.0 if shift is None else shift / shape.size)
        return middle - size / 2 / shape.size, middle + size / 2 / shape.size

    def around(self) -> tuple[Real, Real] | None:
        """The ends of its first sector in φ, unless it goes all the way."""
        zone, unit = self.zone, 1.0 if self.shape.turns else self.shape.size
        size, middle = (zone.arc, zone.angle) if self.shape.turns else (zone.length, zone.x)
        if size is None:
            return None
        middle = 0.0 if middle is None else middle
        return (middle - size / 2) / unit, (middle + size / 2) / unit

    def patch(self, rank: int, count: int, to_edges: bool) -> Patch:
        """The region of the zone that comes at this `rank` among `count`.

        Each reaches a hair further than those before it, so that borders that coincide leave neither a ridge nor a
        slit. One that ends on an edge stops a hair short, where its slope is that of moving inward, unless `to_edges`.
        """
        shape, hair = self.shape, float(jnp.finfo(jnp.result_type(float)).eps) ** 0.75

        def end(value: Real, edge: Real | None, side: int) -> Real:
            value = value + side * hair * (rank + 1)
            if edge is None or not isinstance(value, Array):
                return value
            limit = edge + side * hair * (rank + 1 if to_edges else rank - count)
            over = side * (value - limit)
            inward = value - side * lax.stop_gradient(jnp.maximum(over, 0))
            return jnp.where(over > 4 * slack(), limit, inward)

        (low, high), around = self.along(), self.around()
        if around is not None:
            left, right = (-0.5, 0.5) if shape.open_sides else (None, None)
            around = end(around[0], left, -1), end(around[1], right, 1)
        low, high = None if low is None else end(low, shape.low, -1), None if high is None else end(high, shape.high, 1)
        band = None if self.zone.band is None else self.zone.band / shape.size + 2 * hair * (rank + 1)
        return Patch(self.name, low, high, around, self.zone.count or 1, band)

    def check(self, case: Given) -> None:
        """Refuse the keys that do not place a zone on this shape, or that lack another."""
        name, allowed = self.name, self.shape.zone_keys
        given = [key for key in ZONE_KEYS if f"{name}.{key}" in case and key not in _ANYWHERE]
        for key in given:
            if key not in allowed:
                remedy = f"Its keys are: {', '.join(allowed)}."
                raise CaseError(
                    f"{name}.{key} does not place a zone on a {self.shape.label}. {remedy}", f"{name}.{key}"
                )
        needs = [("position", "length"), ("x", "length"), ("y", "width"), ("angle", "arc"), ("count", "arc")]
        for key, needed in (*needs, ("band", "length"), ("band", "width")):
            if key in given and needed not in given:
                raise CaseError(f"{name}.{key} needs the key '{name}.{needed}'. Add it.", f"{name}.{needed}")
        if "length" in given and (other := next((key for key in given if key.endswith("diameter")), None)):
            raise CaseError(f"{name}.length and {name}.{other} are alternatives. Give only one.", f"{name}.length")

    def rules(self) -> Iterator[Rule]:
        """It lies on the surface, and has some room. It may touch an edge, and cover a bore."""
        zone, shape, (low, high), around = self.zone, self.shape, self.along(), self.around()
        span, (size, shift) = shape.high - shape.low, self._along_keys
        if low is not None and high is not None and getattr(zone, size) is not None:
            yield from self._inside(size, shift, (low - shape.low) / span, (shape.high - high) / span)
        else:
            if high is not None:
                margin = (shape.high - high) / span + slack()
                yield self._rule("inside_outer_edge", "diameter", margin, "the zone leaves the bearing. Lower it.")
                yield self._rule(
                    "beyond_bore", "diameter", (high - shape.low) / span, "the zone is in the bore. Raise it."
                )
            if low is not None:
                margin = ((shape.high if high is None else high) - low) / span
                yield self._rule("edges_apart", "inner_diameter", margin, "it must be less than the outer diameter.")
        if zone.arc is not None:
            margin = 1 + slack() - zone.arc * (zone.count or 1) / (2 * pi)
            yield self._rule("sectors_apart", "arc", margin, "the sectors overlap. Lower it, or count.")
        elif around is not None:
            yield from self._inside("length", "x", around[0] + 0.5, 0.5 - around[1])
        if zone.band is None:
            return
        for key in ("length", "width"):
            margin = 1 + slack() - 2 * zone.band / getattr(zone, key)
            yield self._rule(f"band_in_{key}", "band", margin, f"it is over half of {self.name}.{key}. Lower it.")

    def _inside(self, size: str, shift: str, *margins: Real) -> Iterator[Rule]:
        remedy = f"the zone leaves the bearing. Lower it, or change {self.name}.{shift}."
        for side, margin in zip(("low", "high"), margins, strict=True):
            yield self._rule(f"inside_{side}_{shift}", size, margin + slack(), remedy)

    def _rule(self, name: str, key: str, margin: Real, remedy: str) -> Rule:
        return Rule(f"{self.name}.{name}", f"{self.name}.{key}", margin, remedy)
