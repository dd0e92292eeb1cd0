"""The yardstick's two workloads as cases, and three grids that it has no solver for."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import yardstick as y

import jaxbearing as jb

_GAS = jb.Gas(viscosity=y.VISCOSITY, ambient_pressure=y.AMBIENT)
_JOURNAL = jb.Journal(2 * y.RADIUS, y.LENGTH, 25e-6)
_INSERTS = jb.PorousInserts(
    y.SUPPLY, y.THICKNESS, y.INSERT_DIAMETER, y.PER_ROW, y.PERMEABILITY, rows=2, row_spacing=y.ROW_SPACING
)


class Workload(NamedTuple):
    case: jb.Case
    points: Callable[[int], np.ndarray]
    scales: dict[str, float]  # from the columns of the points to the case's parameters
    yardstick: Callable[[np.ndarray], np.ndarray]
    tolerances: tuple[float, float]  # of load and stiffness
    grid: dict[str, np.ndarray]  # over the same ranges, for a sweep of a few seconds

    @property
    def count(self) -> int:
        return math.prod(map(len, self.grid.values()))

    def columns(self, count: int) -> dict[str, np.ndarray]:
        return dict(zip(self.scales, (self.points(count) * list(self.scales.values())).T, strict=True))


WORKLOADS = {
    "plain journal": Workload(
        jb.Case(_JOURNAL, gas=_GAS, outputs=["load", "stiffness"]),
        y.plain_points,
        {"eccentricity": 1.0, "bearing_number": 1.0, "length": 2 * y.RADIUS},
        y.plain,
        (1e-3, 3e-3),
        {
            "length": np.linspace(0.5, 2, 64) * 2 * y.RADIUS,
            "bearing_number": np.geomspace(0.1, 20, 32),
            "eccentricity": np.linspace(0.05, 0.8, 32),
        },
    ),
    "porous inserts": Workload(
        jb.Case(_JOURNAL, gas=_GAS, feed=_INSERTS, outputs=["load", "stiffness"]),
        y.insert_points,
        {"eccentricity": 1.0, "clearance": 1.0, "speed": 1.0},
        y.inserts,
        (5e-3, 1.5e-2),
        {
            "clearance": np.linspace(25e-6, 60e-6, 16),
            "speed": np.linspace(0, 6000, 16),
            "eccentricity": np.linspace(0.05, 0.8, 32),
        },
    ),
}

_EXAMPLES = Path(__file__).parents[1] / "examples"
OTHER_GRIDS = {
    "orifice journal, load and stiffness": (
        jb.load(_EXAMPLES / "orifice_journal.toml").replace(outputs=["load", "stiffness"]),
        {"speed": np.linspace(0, 4000, 8), "eccentricity": np.linspace(0.05, 0.7, 32)},
    ),
    "herringbone journal, coefficients": (
        jb.load(_EXAMPLES / "herringbone_journal.toml").replace(outputs=["kxx", "kxy", "cxx", "cxy"]),
        {"clearance": np.linspace(4e-6, 8e-6, 8), "speed": np.linspace(5e3, 2e4, 32)},
    ),
    "gyroscope, both margins": (
        jb.load(_EXAMPLES / "gyroscope.toml").replace(outputs=["axial_stability_margin", "radial_stability_margin"]),
        {"groove_count": np.linspace(6, 12, 4), "speed": np.linspace(1e4, 2e4, 32)},
    ),
}
