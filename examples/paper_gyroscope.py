"""Draw the threshold speeds of Shikhvatov's gyroscope bearing against the groove count, beside his own values."""

import argparse

import numpy as np
from matplotlib.figure import Figure

import jaxbearing as jb
from jaxbearing.cache import enable_compilation_cache

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--out", default="gyroscope.png", help="the picture to write")
parser.add_argument("--points", type=int, default=13, help="on each curve")
arguments = parser.parse_args()
enable_compilation_cache()

CLEARANCE, KRPM = 2e-6, 1000 * np.pi / 30
RIG = jb.Case(
    jb.Hemispheres(diameter=15e-3, inner_latitude=0.0, outer_latitude=np.radians(65), clearance=CLEARANCE),
    gas=jb.Gas(viscosity=2.122e-5, ambient_pressure=1e5, rarefaction="first_order"),
    grooves=jb.Grooves(
        groove_count=6, groove_angle=np.radians(30), groove_depth=4e-6, groove_extent=40 / 65, groove_width_ratio=0.7
    ),
    operation=jb.Operation(speed=100 * KRPM, eccentricity=0.0, rotor_mass=0.07),
    outputs=["axial_threshold_speed", "radial_threshold_speed"],
)
# The paper's two tables: for each Knudsen number and motion, thousands of rpm by groove count.
PUBLISHED = {
    0.0: {"axial": {6: 166, 8: 181, 10: 193.5, 12: 210}, "radial": {6: 188.5}},
    0.1: {"axial": {6: 183}, "radial": {6: 174}},
}
METHODS = {"full": ("-", "resolved"), "fourier_galerkin": ("--", "in the paper's basis")}

figure = Figure(figsize=(12, 4.8), layout="constrained")
# The rotor is centred, so the count need not be whole.
counts = np.linspace(6, 12, arguments.points)
for axes, (knudsen, published) in zip(figure.subplots(1, 2, sharey=True), PUBLISHED.items(), strict=True):
    case = RIG.replace(mean_free_path=knudsen * CLEARANCE)
    results = {name: [jb.solve(case.replace(method=name, groove_count=count)) for count in counts] for name in METHODS}
    for (motion, points), colour in zip(published.items(), ("C0", "C1"), strict=True):
        for method, (style, label) in METHODS.items():
            speeds = [result[f"{motion}_threshold_speed"] / KRPM for result in results[method]]
            axes.plot(counts, speeds, colour + style, label=f"{motion}, {label}")
        axes.plot(list(points), list(points.values()), colour + "o", label=f"{motion}, published")
    axes.set(xlabel="groove count K", title=f"Knudsen number {knudsen:g}")
figure.axes[0].set(ylabel="threshold speed (1000 rpm)")
figure.legend(handles=figure.axes[0].lines, loc="outside right center")
figure.savefig(arguments.out, dpi=120)
print(arguments.out)
