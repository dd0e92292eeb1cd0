"""Draw the deflected wall of a foil and of tilting pads, with the pressure on each.

Usage: python deflected_walls.py, beside foil_journal.toml and tilting_pads.toml. It writes a PNG file for each.
"""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import jaxbearing as jb

OUTPUTS = ["eccentricity", "displacement_angle", "pressure", "gap", "grid_angle"]
SHAFT = 5.0  # the shaft's radius in the drawing, in clearances


def draw(case: jb.Case) -> Figure:
    """The mid-plane: the shaft in its wall, with the gap magnified, and the pressure and the gap unrolled."""
    result = jb.solve(case, OUTPUTS)
    middle, arcs = len(result["gap"]) // 2, case["pad_count"] or 1
    angle, gap, pressure = (np.reshape(result[name][middle], (arcs, -1)) for name in ("grid_angle", "gap", "pressure"))
    centre = float(result["eccentricity"]) * np.exp(1j * float(result["displacement_angle"]))
    circle = np.exp(1j * np.linspace(0, 2 * np.pi, 200))
    wall = (SHAFT + gap / case["clearance"]) * np.exp(1j * angle) + centre

    figure = Figure(figsize=(9, 3.8), layout="constrained")
    panels = figure.subplot_mosaic([["section", "pressure"], ["section", "gap"]])
    section, shaft, unloaded = panels["section"], centre + SHAFT * circle, (SHAFT + 1) * circle
    section.fill(shaft.real, shaft.imag, color="0.8")
    section.plot(unloaded.real, unloaded.imag, ":", color="0.4")
    dots = section.scatter(wall.real, wall.imag, c=pressure / 1e5, s=10)
    figure.colorbar(dots, ax=section, label="pressure [bar]", location="left")
    section.set(aspect="equal", title="The wall, and dotted the clearance", xticks=[], yticks=[])
    panels["pressure"].plot(np.degrees(angle).T, pressure.T / 1e5, color="C0")
    panels["pressure"].set(ylabel="pressure [bar]")
    panels["gap"].plot(np.degrees(angle).T, gap.T * 1e6, color="C0")
    panels["gap"].set(xlabel="angle φ [deg]", ylabel="gap [µm]", ylim=(0, None))
    return figure


if __name__ == "__main__":
    for name in ("foil_journal", "tilting_pads"):
        draw(jb.load(Path(__file__).with_name(f"{name}.toml"))).savefig(f"{name}.png", dpi=80)
