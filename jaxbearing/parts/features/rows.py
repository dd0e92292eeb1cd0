"""Where the rows of a feed lie, and whether they fit."""

from collections.abc import Iterator
from typing import NamedTuple, Protocol

from jaxbearing.errors import CaseError
from jaxbearing.numerics.arrays import Real
from jaxbearing.parts.part import Rule
from jaxbearing.parts.shapes.shape import Shape


class InRows(Protocol):
    """A feed with the keys that place rows."""

    @property
    def rows(self) -> int | None: ...
    @property
    def row_spacing(self) -> Real | None: ...
    @property
    def row_diameter(self) -> Real | None: ...
    @property
    def row_latitude(self) -> Real | None: ...


class Spot(NamedTuple):
    """The round patches in each row: the key that gives their diameter, its value, and how many there are."""

    key: str
    diameter: Real
    per_row: int


class Rows(NamedTuple):
    """The rows of a feed on a shape, called `what` in messages. Without a `spot` they are lines."""

    feed: InRows
    shape: Shape
    what: str
    spot: Spot | None = None

    @property
    def number(self) -> int:
        """How many there are on each zone."""
        return self.feed.rows or 1

    @property
    def on_all_zones(self) -> int:
        """How many there are on the whole bearing."""
        return self.number * (1 + self.shape.paired)

    @property
    def central(self) -> bool:
        """Whether this is one spot at the closed centre."""
        return self.shape.closed_centre and self.spot is not None and self.feed.row_diameter is None

    def positions(self) -> list[Real]:
        """Where they lie in metres, rising, as in `Shape.span`."""
        feed, (low, high) = self.feed, self.shape.span()
        middle = (low + high) / 2 if feed.row_diameter is None else self.shape.row_at(feed.row_diameter)
        if self.number == 1:
            return [0.0 if self.central else middle]
        spacing = 0.0 if feed.row_spacing is None else feed.row_spacing
        if feed.row_latitude is not None:
            spacing = 2 * feed.row_latitude * self.shape.size / (self.number - 1)
        return [middle + (row - (self.number - 1) / 2) * spacing for row in range(self.number)]

    def centres(self) -> list[Real]:
        """Their s, or nothing for a spot at the centre."""
        return [] if self.central else [row / self.shape.size for row in self.positions()]

    def check(self) -> None:
        """Refuse the keys that do not place rows on this shape."""
        label, allowed = self.shape.label, self.shape.row_keys
        for key in ("row_spacing", "row_latitude", "row_diameter"):
            if getattr(self.feed, key) is not None and key not in allowed:
                raise CaseError(f"{key} does not place rows on a {label}. Use {' or '.join(allowed)}.", key)
        if self.number > 1 and getattr(self.feed, allowed[0]) is None:
            raise CaseError(f"rows = {self.number} needs the key '{allowed[0]}'. Add it to [feed].", allowed[0])
        single = self.spot is not None and self.spot.per_row * self.number == 1
        if self.shape.closed_centre and self.feed.row_diameter is None and not single:
            remedy = "For a ring, give row_diameter."
            raise CaseError(f"A {label}'s centre holds one insert or orifice. {remedy}", "row_diameter")

    def rules(self) -> Iterator[Rule]:
        """They stay on the bearing and clear of each other."""
        (low, high), rows, spot, spacing = self.shape.span(), self.positions(), self.spot, self.shape.row_keys[0]
        size, width = spot.diameter if spot else 0.0, high - low
        placing = [spacing] * (len(rows) > 1) + ["row_diameter"] * (self.feed.row_diameter is not None)
        if placing := placing + ([spot.key] if spot else []):
            remedy = f"the {self.what} leave the bearing. Change {' or '.join(placing)}."
            yield Rule("inside_outer_edge", placing[0], (high - rows[-1] - size / 2) / width, remedy)
            if not self.central:
                yield Rule("inside_inner_edge", placing[0], (rows[0] - size / 2 - low) / width, remedy)
        if len(rows) > 1:
            remedy = f"the rows of {self.what} overlap. Raise it" + (f", or lower {spot.key}." if spot else ".")
            yield Rule("rows_apart", spacing, (rows[1] - rows[0] - size) / width, remedy)
        if spot and not self.central:
            remedy = f"the {spot.per_row} {self.what} of a row overlap or do not fit. Lower it, or per_row."
            yield Rule("neighbours_apart", spot.key, (self.shape.pitch(spot.per_row, rows) - size) / width, remedy)
