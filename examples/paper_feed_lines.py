"""Redraw Zablotskii's figure for bearings with feed lines: load against bearing number, with its limits."""

import argparse

import numpy as np
from matplotlib.figure import Figure

import jaxbearing as jb
from jaxbearing import closed_forms
from jaxbearing.cache import enable_compilation_cache

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--out", default="feed_lines.png", help="the picture to write")
parser.add_argument("--points", type=int, default=21, help="on each curve")
arguments = parser.parse_args()
enable_compilation_cache()

# The paper gives groups only. Any dimensions with those groups draw the same curves.
RADIUS, CLEARANCE, ECCENTRICITY, EDGE, LINE = 25e-3, 10e-6, 0.3, np.radians(72.5), np.radians(45)
GAS = jb.Gas(viscosity=1.8e-5, ambient_pressure=1e5, temperature=293.15, gas_constant=287.05)
NUMBERS = np.geomspace(0.1, 1e4, arguments.points)


def loads(shape: str, kind: type, ambient_ratio: float, flow_number: float) -> np.ndarray:
    """The load in the paper's unit at each of its bearing numbers, which are on the supply pressure."""
    supply = GAS.ambient_pressure / ambient_ratio
    flow = flow_number * CLEARANCE**3 * supply**2 / (12 * GAS.viscosity * GAS.gas_constant * GAS.temperature)
    if shape == "journal":
        bearing, rows, area = jb.Journal(2 * RADIUS, 2 * RADIUS, CLEARANCE), {"row_spacing": RADIUS}, 4 * RADIUS**2
    else:
        bearing, rows, area = jb.Sphere(2 * RADIUS, EDGE, CLEARANCE), {"row_latitude": LINE}, RADIUS**2
    case = jb.Case(bearing, gas=GAS, feed=kind(supply, flow, rows=2, **rows), solver=jb.Solver("full", "fine"))
    case = case.replace(eccentricity=ECCENTRICITY, outputs=["load", "attitude_angle", "mass_flow"])
    speeds = NUMBERS * supply * CLEARANCE**2 / (6 * GAS.viscosity * RADIUS**2)
    return np.array([jb.solve(case.replace(speed=speed)).load for speed in speeds]) / (area * supply)


figure = Figure(figsize=(12, 4.5), layout="constrained")
for axes, shape in zip(figure.subplots(1, 2), ("journal", "sphere"), strict=True):
    if shape == "journal":
        ratio, flow_number, unit = 1 / 3, 2 * np.pi, "2RL"
        fed, unfed = closed_forms.two_line_journal(ECCENTRICITY, ratio, np.array([flow_number, 0]), 1.0, 0.5).load
    else:
        ratio, flow_number, unit = 0.3, 5.0, "R^2"
        fed, unfed = closed_forms.line_sphere(ECCENTRICITY, ratio, np.array([flow_number, 0]), EDGE, [-LINE, LINE]).load
    axes.semilogx(NUMBERS, loads(shape, jb.AnnularGrooves, ratio, flow_number), label="annular grooves")
    axes.semilogx(NUMBERS, loads(shape, jb.OrificeLines, ratio, flow_number), label="orifice lines")
    axes.semilogx(NUMBERS, loads(shape, jb.OrificeLines, ratio, 0.0), label="no feed")
    axes.hlines([fed, unfed], NUMBERS[0], NUMBERS[-1], "k", "dashed", label="limits")
    axes.set(xlabel="bearing number Λ on the supply pressure", ylabel=f"load / ${unit} P_s$")
    axes.set(title=f"The paper's Fig. 2: {shape}")
    axes.legend(loc="lower right")
figure.savefig(arguments.out, dpi=120)
print(arguments.out)
