"""Redraw Fedechev's figures for a long journal with inertia and heat: the pressure, and what each order adds."""

import argparse

import numpy as np
from matplotlib.figure import Figure

from jaxbearing import closed_forms
from jaxbearing.cache import enable_compilation_cache

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--out", default="thermal.png", help="the picture to write")
parser.add_argument("--points", type=int, default=361, help="on each curve")
arguments = parser.parse_args()
enable_compilation_cache()

# The paper's dimensions do not give its groups, so this starts from the groups.
ECCENTRICITY, HARRISON_NUMBER = 0.2, 1.6732177
groups = closed_forms.thermal_groups(HARRISON_NUMBER, 3.47831e-2, dissipation=3.32563e-3, temperature_ratio=3.0)
x = np.linspace(0, 360, arguments.points)
angle = np.radians(x - 180)
first, second, third = (
    closed_forms.long_journal_pressure(angle, ECCENTRICITY, *groups, order=order, closure="unit_mean")
    for order in (1, 2, 3)
)
isothermal = closed_forms.long_journal_pressure(angle, ECCENTRICITY, 6 * HARRISON_NUMBER, 1.0, closure="unit_mean")

figure = Figure(figsize=(13, 4), layout="constrained")
pressure, early, late = figure.subplots(1, 3)
pressure.plot(x, third, label="third order")
pressure.plot(x, isothermal, ":", label="without heat or inertia")
pressure.set(ylabel="pressure over ambient", title="The paper's Fig. 1")
pressure.legend(loc="lower center")
early.plot(x, second - first)
early.set(ylabel="second order less first")
late.plot(x, third - second)
late.set(ylabel="third order less second", title="The paper's Fig. 2")
for axes in figure.axes:
    axes.set(xlabel="angle from the widest gap (degrees)", xticks=range(0, 361, 90))
figure.savefig(arguments.out, dpi=120)
print(arguments.out)
