"""A mesh before it is sampled: two bases, and a smooth map from their coordinates onto the surface."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from jax import Array

from jaxbearing.fem.bases import Along, Around, Cell, Values
from jaxbearing.meshing.plan import Plan
from jaxbearing.numerics.arrays import Real


class Layout(NamedTuple):
    """`place(segment, t, x)` gives (s, φ), and `masks(segment, x)` the regions, broadcast to (elements, around, along).

    A `sector` covers one period of a film that repeats around the axis, and so feels no radial force.
    """

    along: Along
    around: Around
    place: Callable[[np.ndarray, Array, Array], tuple[Array, Array]]
    masks: Callable[[np.ndarray, Values], dict[str, Real]]
    sector: bool
    copies: Real = 1  # of this mesh make the whole bearing
    skewed: bool = False  # φ changes with t
    curved: bool = False  # s changes with x
    phase: Callable[[Array], Array] | None = None  # of x: stands for φ in a sector's disturbance e^(iφ)


def along_axis(plan: Plan, cells: Iterable[Cell], lines: tuple[int, ...] = (), spare: int = 2) -> Along:
    """The basis along the profile."""
    return Along(tuple(cells), plan.shape.paired, plan.mirrored, plan.shape.closed_centre, lines, spare)


def among(segment: np.ndarray, chosen: Iterable[int]) -> np.ndarray:
    """One in the chosen segments, and zero in the others."""
    return np.isin(segment, list(chosen)).astype(float)
