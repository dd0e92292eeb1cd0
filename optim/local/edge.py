"""Following the edge of the designs that are allowed, where a warning is a limit.

A warning is on or off, so it has no slope. The edge is found by bisection in one variable, as a function of the others,
and its slopes by differences. That makes a smooth row, which the descent treats like a rule of geometry.
"""

from collections.abc import Generator
from dataclasses import replace
from typing import TypeVar

import numpy as np

from optim.local.descent import descend
from optim.local.point import Ending, Point, Run, Stop

MARGIN = 1e-5  # of the box: an answer keeps this far from the edge, so that rounding never takes it across
PROBE = 1e-3
_DIFFERENCE = 2e-4
_SHARP = 1e-8
_MOST_ITERATIONS = 25

_Found = TypeVar("_Found")
Solving = Generator[np.ndarray, Point | None, _Found]


def along_edge(ending: Ending, follow: bool) -> Run:
    """Step back from the edge at which a run ended, and if asked, `follow` it for as long as that gains."""
    edge = yield from _Edge.near(ending)
    start = None if edge is None else (yield from edge.point(ending.point.x, follow))
    if edge is None or start is None:
        return ending
    path, last = [start], start
    if follow:
        run = descend(start, ending.lower, ending.upper, _MOST_ITERATIONS)
        try:
            x = next(run)
            while True:
                x = run.send((yield from edge.point(x, sloped=True)))
        except StopIteration as end:
            path, last = end.value.path, end.value.point
    if last.violation > ending.point.violation:
        return ending
    stop = Stop.blocked if last.violation else Stop.edge
    return ending._replace(point=_without_row(last), stop=stop, path=[*ending.path, *map(_without_row, path)])


def _without_row(point: Point) -> Point:
    return replace(point, rows=point.rows[:-1], row_slopes=point.row_slopes[:-1])


class _Edge:
    """The edge that is met by moving the variable `pivot` in the direction `way`."""

    def __init__(self, pivot: int, way: int, x: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        self.pivot, self.way, self.lower, self.upper = pivot, way, lower, upper
        self.anchor, self.slopes, self.sloped_at = x, np.zeros(len(x)), np.full(len(x), np.inf)

    @classmethod
    def near(cls, ending: Ending) -> "Solving[_Edge | None]":
        """The edge beside a run's end, in the variable that crosses it most squarely."""
        x, found = ending.point.x, []
        for pivot in np.flatnonzero(ending.lower < ending.upper).tolist():
            for way in (-1, 1):
                edge = cls(pivot, way, x, ending.lower, ending.upper)
                beyond = edge._with(x, x[pivot] + way * PROBE)
                if (yield beyond) is None:
                    place = yield from edge._bisect(x, x[pivot], beyond[pivot])
                    found.append((abs(place - x[pivot]), edge))
        return min(found, key=lambda each: each[0])[1] if found else None

    def point(self, x: np.ndarray, sloped: bool) -> Solving[Point | None]:
        """The design `x`, or the one on this side of the edge, with the distance from the edge as a last row."""
        place = yield from self._place(x)
        if place is None:
            return None
        row, slopes = -1.0, np.zeros(len(x))
        if np.isfinite(place):
            self.anchor = self._with(x, place)
            if self.way * (x[self.pivot] - place) > -MARGIN:
                x = self._with(x, place - self.way * MARGIN)
            if sloped and abs(self.anchor - self.sloped_at).max() > _DIFFERENCE:
                yield from self._differences()
            row = min(self.way * (x[self.pivot] - place) + MARGIN, 0.0)
            slopes = self.way * (np.eye(len(x))[self.pivot] - self.slopes)
        if (point := (yield x)) is None:
            return None
        return replace(point, rows=np.append(point.rows, row), row_slopes=np.vstack([point.row_slopes, slopes]))

    def _differences(self) -> Solving[None]:
        self.sloped_at = x = self.anchor
        for other in np.flatnonzero((self.lower < self.upper) & (np.arange(len(x)) != self.pivot)):
            step = _DIFFERENCE if x[other] + _DIFFERENCE <= self.upper[other] else -_DIFFERENCE
            place = yield from self._place(x + step * np.eye(len(x))[other])
            if place is not None and np.isfinite(place):
                self.slopes[other] = (place - x[self.pivot]) / step

    def _place(self, x: np.ndarray) -> Solving[float | None]:
        """The pivot's value at the edge. It is infinite if the whole range is allowed, and None if none of it is."""
        here = self._with(x, self.anchor[self.pivot] + self.slopes @ (x - self.anchor))
        allowed = (yield here) is not None
        step = max(0.01 * np.abs(np.delete(x - self.anchor, self.pivot)).max(initial=0.0), 100 * _SHARP)
        while True:
            there = self._with(x, here[self.pivot] + (self.way if allowed else -self.way) * step)
            if there[self.pivot] == here[self.pivot]:
                return np.inf if allowed else None
            if ((yield there) is not None) != allowed:
                ends = here[self.pivot], there[self.pivot]
                return (yield from self._bisect(x, *(ends if allowed else ends[::-1])))
            here, step = there, 4 * step

    def _bisect(self, x: np.ndarray, allowed: float, refused: float) -> Solving[float]:
        while abs(refused - allowed) > _SHARP:
            middle = (allowed + refused) / 2
            allowed, refused = (allowed, middle) if (yield self._with(x, middle)) is None else (middle, refused)
        return float(allowed)

    def _with(self, x: np.ndarray, value: float) -> np.ndarray:
        return np.clip(np.where(np.arange(len(x)) == self.pivot, value, x), self.lower, self.upper)
