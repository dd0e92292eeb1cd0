"""The two one-dimensional bases whose products span the pressure. Apart from `fourier`, all is NumPy constants."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxbearing.fem.polynomials import gauss, lagrange, lobatto, to_modes

Values: TypeAlias = np.ndarray | Array  # traced only where the points of integration move with the geometry


class Cell(NamedTuple):
    """An element along the profile: the stretch from `start` to `end` of a segment's own coordinate t."""

    segment: int
    degree: int
    start: float = 0.0
    end: float = 1.0


class Points(NamedTuple):
    """Points along the profile, and there every nodal function and its slope in t."""

    segment: np.ndarray
    t: np.ndarray
    side: np.ndarray  # -1 on the mirror image of a pair of zones
    weight: np.ndarray
    on_line: np.ndarray  # a feed line is integrated as one more row of points
    value: np.ndarray
    slope: np.ndarray


@dataclass(frozen=True)
class Along:
    """Continuous polynomials along the profile, zero on its open edges.

    `paired` adds the mirror image as a second zone. `folded` keeps only functions that are even (or odd) about the
    middle, and the points of one half. `lines` are the cells that start on a feed line.
    """

    cells: tuple[Cell, ...]
    paired: bool = False
    folded: bool = False
    closed_centre: bool = False
    lines: tuple[int, ...] = ()
    spare: int = 2  # points of integration in a cell, beyond its degree

    @property
    def _starts(self) -> np.ndarray:
        return np.cumsum([0] + [cell.degree for cell in self.cells])

    def quadrature(self) -> Points:
        """The points of integration."""
        # An even count leaves no point on the fold.
        counts = [cell.degree + self.spare for cell in self.cells]
        counts = [count + count % 2 * self._on_fold(k) for k, count in enumerate(counts)]
        points = self._points([gauss(count) for count in counts], self.lines)
        if not self.folded:
            return points
        height = points.value @ np.linspace(-1, 1, points.value.shape[1])
        if not self.paired:
            height = points.value @ self.ramp() - 0.5
        points = points._replace(weight=points.weight * np.where(height > 1e-12, 2, 1))
        return Points(*(array[height > -1e-12] for array in points))

    def _on_fold(self, cell: int) -> bool:
        return self.folded and not self.paired and 2 * cell + 1 == len(self.cells)

    def grid(self, per_degree: int) -> Points:
        """Evenly spread points over the whole profile, edges and joints included."""
        last = len(self.cells) - 1
        spread = [np.linspace(0, 1, cell.degree * per_degree + 1) for cell in self.cells]
        return self._points([(t, 0 * t) if k == last else (t[:-1], 0 * t[1:]) for k, t in enumerate(spread)], ())

    def nodes(self) -> Points:
        """The nodes themselves."""
        last = len(self.cells) - 1
        spread = [lobatto(cell.degree) for cell in self.cells]
        return self._points([(t, 0 * t) if k == last else (t[:-1], 0 * t[1:]) for k, t in enumerate(spread)], ())

    def _points(self, rules: list[tuple[np.ndarray, np.ndarray]], lines: tuple[int, ...]) -> Points:
        starts, parts = self._starts, []
        wanted = [(k, *rule, False) for k, rule in enumerate(rules)]
        wanted += [(k, np.zeros(1), np.ones(1), True) for k in lines]
        for k, t, weight, on_line in wanted:
            cell, ones = self.cells[k], np.ones(len(t), int)
            width, padding = cell.end - cell.start, ((0, 0), (starts[k], starts[-1] - starts[k + 1]))
            value, slope = (np.pad(array, padding) for array in lagrange(cell.degree, t))
            weight, slope = (weight, 0 * slope) if on_line else (weight * width, slope / width)
            parts.append((cell.segment * ones, cell.start + width * t, ones, weight, ones * on_line > 0, value, slope))
        zone = Points(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))
        if not self.paired:
            return zone
        both = Points(*(np.concatenate([array[::-1], array]) for array in zone))
        upper = np.repeat([False, True], len(zone.t))[:, None]
        value, slope = (np.hstack([array[:, ::-1] * ~upper, array * upper]) for array in (both.value, both.slope))
        return both._replace(side=2 * upper[:, 0] - 1, value=value, slope=slope)

    def basis(self, odd: bool = False) -> np.ndarray:
        """The free functions, as columns of nodal values."""
        free = np.ones(self._starts[-1] + 1, bool)
        free[[0, -1]] = self.closed_centre, False
        free = np.concatenate([free[::-1], free]) if self.paired else free
        nodal = np.eye(len(free))
        if self.folded:
            nodal = nodal - nodal[::-1] if odd else np.maximum(nodal, nodal[::-1])
            free &= (np.arange(len(free)) >= len(free) // 2) & nodal.any(axis=0)
        return nodal[:, free]

    def ramp(self) -> np.ndarray:
        """Nodal values that rise from 0 on the inner edge to 1 on the outer one."""
        rising = [(k + lobatto(cell.degree)[:-1]) / len(self.cells) for k, cell in enumerate(self.cells)]
        ramp = np.concatenate([*rising, [1.0]])
        return np.concatenate([ramp[::-1], ramp]) if self.paired else ramp

    def tails(self) -> np.ndarray:
        """Rows that give, from nodal values, the two highest Legendre coefficients in each cell."""
        starts = self._starts
        rows = [
            np.pad(to_modes(cell.degree)[max(cell.degree - 1, 2) :], ((0, 0), (starts[k], starts[-1] - starts[k + 1])))
            for k, cell in enumerate(self.cells)
        ]
        zone = np.concatenate(rows)
        return np.block([[zone[:, ::-1], 0 * zone], [0 * zone, zone]]) if self.paired else zone


class Around(NamedTuple):
    """Functions around the bearing, on x from 0 to 1 in each element.

    In a `chained` basis the first two functions belong to the element's left and right joints. The left joints
    of the elements in `held` are open edges, held at zero, so that the closed chain serves a rectangle too.
    """

    elements: int
    points: Values
    weights: Values
    functions: Callable[[Values], tuple[Values, Values]]
    size: int  # unknowns per element
    chained: bool = True
    held: tuple[int, ...] = ()


def chain(elements: int, degree: int, held: tuple[int, ...] = (), density: int = 1, spare: int = 2) -> Around:
    """Continuous polynomials on a closed chain of elements, with `density` · (degree + `spare`) points in each."""
    order = [0, degree, *range(1, degree)]

    def functions(x: Values) -> tuple[Values, Values]:
        value, slope = lagrange(degree, np.asarray(x))
        return value[:, order], slope[:, order]

    return Around(elements, *gauss(density * (degree + spare)), functions, degree, held=held)


def fourier(harmonics: int, points: Values, weights: Values) -> Around:
    """Sines and cosines over one period. With no harmonics, the film is the same all around."""
    waves = 2 * np.pi * np.repeat(np.arange(harmonics + 1), 2)[1:]
    phases = np.pi / 2 * (np.arange(len(waves)) % 2)

    def functions(x: Values) -> tuple[Values, Values]:
        angle, xp = x[:, None] * waves[None] - phases[None], jnp if isinstance(x, Array) else np
        return xp.cos(angle), -waves[None] * xp.sin(angle)

    return Around(1, points, weights, functions, len(waves), chained=False)
