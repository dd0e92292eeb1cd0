"""Redraw the load and stiffness curves of Loginov and others for porous inserts, beside the full model."""

import argparse

import numpy as np
from matplotlib.figure import Figure

import jaxbearing as jb
from jaxbearing.cache import enable_compilation_cache

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--out", default="porous_inserts.png", help="the picture to write")
parser.add_argument("--points", type=int, default=17, help="on each curve")
arguments = parser.parse_args()
enable_compilation_cache()

RIG = jb.Case(
    jb.Journal(diameter=50e-3, length=60e-3, clearance=45e-6),
    gas=jb.Gas(viscosity=1.8e-5, ambient_pressure=1e5, temperature=293.15, gas_constant=287.05),
    feed=jb.PorousInserts(
        supply_pressure=6e5,
        porous_thickness=7.5e-3,
        permeability=4.23e-12,
        insert_diameter=6.3e-3,
        per_row=6,
        rows=2,
        row_spacing=30e-3,
    ),
    operation=jb.Operation(speed=2268.0),
    outputs=["load", "load_coefficient", "attitude_angle", "stiffness_coefficient", "mass_flow"],
)
PANELS = {
    "load_coefficient": (1.0, "load coefficient $C_Q$", "The paper's Fig. 2a"),
    "stiffness_coefficient": (1.0, "stiffness coefficient $k_s$", "The paper's Fig. 2b"),
    "attitude_angle": (180 / np.pi, "attitude angle (degrees)", ""),
}

figure = Figure(figsize=(13, 4), layout="constrained")
panels = figure.subplots(1, 3)
eccentricities = np.linspace(0, 0.8, arguments.points)
for method in ("series", "full"):
    results = [jb.solve(RIG.replace(method=method, eccentricity=value)) for value in eccentricities]
    diverges = np.array([int(result.warnings) & jb.Caution.series_diverges for result in results], bool)
    for axes, (output, (factor, label, title)) in zip(panels, PANELS.items(), strict=True):
        values = factor * np.array([result[output] for result in results])
        axes.plot(eccentricities, values, "C0--" if method == "series" else "C1-", label=method)
        if diverges.any():
            axes.plot(eccentricities[diverges], values[diverges], "C0x", label="warned: the series diverges")
        axes.set(xlabel="eccentricity ε", ylabel=label, title=title)
panels[0].legend()
panels[1].set_ylim(0, 0.7)
figure.savefig(arguments.out, dpi=120)
print(arguments.out)
