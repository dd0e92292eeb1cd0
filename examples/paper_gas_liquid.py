"""Redraw the figures of Vainshtein and Litvinov for a gas-liquid journal, beside the full model."""

import argparse

import numpy as np
from matplotlib.figure import Figure

import jaxbearing as jb
from jaxbearing.cache import enable_compilation_cache

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--out", default="gas_liquid.png", help="the picture to write")
parser.add_argument("--points", type=int, default=50, help="on each curve")
arguments = parser.parse_args()
enable_compilation_cache()

RIG = jb.Case(
    jb.LongJournal(diameter=69.852e-3, clearance=102e-6),
    gas=jb.Gas(viscosity=1.863e-5, ambient_pressure=101325.0),
    liquid=jb.Liquid(gas_fraction=0.8, liquid_viscosity=1e-3, polytropic_exponent=1.0),
    operation=jb.Operation(speed=260.0, sleeve_speed=0.0, eccentricity=0.3),
)
RIG = RIG.replace(outputs=RIG.offered_outputs)
SERIES = RIG.replace(method="series")


def curve(case: jb.Case, name: str, values: np.ndarray, output: str) -> np.ndarray:
    """One output against one parameter. Where the film collapses it is NaN, and the curve ends."""
    return np.array([jb.solve(case.replace(**{name: value}))[output] for value in values])


figure = Figure(figsize=(13, 4), layout="constrained")
ratio, thickness, velocity = figure.subplots(1, 3)

fractions = np.linspace(0.1, 1, arguments.points)
for case, style, label in (
    (SERIES.replace(liquid_viscosity=100.0), "C2:", "series, 100 Pa·s as printed"),
    (SERIES, "C0--", "series, water"),
    (RIG, "C1-", "full, water, ε = 0.3"),
):
    ratio.plot(fractions, curve(case, "gas_fraction", fractions, "load_ratio"), style, label=label)
ratio.set(xlabel="gas fraction k", ylabel="load over that of gas alone", title="The paper's Fig. 2")

eccentricities = np.linspace(0, 0.5, arguments.points)
for case, style, label in ((SERIES, "C0--", "series"), (RIG, "C1-", "full, until the water pinches off")):
    load, gas = (curve(case, "eccentricity", eccentricities, name) for name in ("load", "minimum_gas_thickness"))
    thickness.plot(load, gas * 1e6, style, label=label)
thickness.set(xlabel="load (N/m)", ylabel="least gas thickness (µm)", title="The paper's Fig. 3, k = 0.8")

film = jb.solve(RIG)
for column, colour, label in ((0, "C3", "narrowest gap"), (film.velocity.shape[1] // 2, "C4", "widest gap")):
    velocity.plot(film.velocity[:, column], film.grid_height[:, column] * 1e6, colour, label=label)
    velocity.plot(film.interface_speed[column], film.gas_thickness[column] * 1e6, colour + "o")
velocity.set(xlabel="speed (m/s)", ylabel="distance from the shaft (µm)", title="Full, ε = 0.3; dots: the interface")

for axes in figure.axes:
    axes.legend()
figure.savefig(arguments.out, dpi=120)
print(arguments.out)
