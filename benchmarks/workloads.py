"""The yardstick's two workloads, as cases."""

from collections.abc import Callable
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
    count: int  # points for a sweep of a few seconds

    def columns(self, count: int) -> dict[str, np.ndarray]:
        return dict(zip(self.scales, (self.points(count) * list(self.scales.values())).T, strict=True))


WORKLOADS = {
    "plain journal": Workload(
        jb.Case(_JOURNAL, gas=_GAS, outputs=["load", "stiffness"]),
        y.plain_points,
        {"eccentricity": 1.0, "bearing_number": 1.0, "length": 2 * y.RADIUS},
        y.plain,
        (1e-3, 3e-3),
        16384,
    ),
    "porous inserts": Workload(
        jb.Case(_JOURNAL, gas=_GAS, feed=_INSERTS, outputs=["load", "stiffness"]),
        y.insert_points,
        {"eccentricity": 1.0, "clearance": 1.0, "speed": 1.0},
        y.inserts,
        (5e-3, 1.5e-2),
        2048,
    ),
}
