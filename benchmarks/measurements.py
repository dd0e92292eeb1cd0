"""Compare the porous disc with the measurements of Miettinen, Vainio, Theska and Viitala (2024).

Usage: measurements.py FOLDER
FOLDER is examples/ex05_experiment_data of https://github.com/Aalto-Arotor/openAirBearing.
It prints the tables of docs/measurements.md.
"""

import sys
from pathlib import Path

import jax
import numpy as np
from scipy.interpolate import CubicSpline

import jaxbearing as jb
from jaxbearing.cache import enable_compilation_cache

AMBIENT, SUPPLIES, PROFILE_GAP = 101325.0, (0.2, 0.4, 0.6), 6e-6  # the supplies are gauge, in MPa
PAD = jb.Case(
    jb.Disc(36.83e-3, PROFILE_GAP),
    gas=jb.Gas(viscosity=1.85e-5, ambient_pressure=AMBIENT),
    feed=jb.PorousWall(2 * AMBIENT, 4.5e-3, permeability=1.44e-15),
    outputs=["load", "standard_flow", "pressure", "grid_position"],
)
VARIANTS = {
    "as published": {},
    '`rarefaction = "first_order"`': {"rarefaction": "first_order"},
    "`slip_coefficient = 0.1`": {"slip_coefficient": 0.1},
    '`crown = "1 µm"`': {"crown": 1e-6},
    '`crown = "-1 µm"`': {"crown": -1e-6},
}


def measured(folder: Path, quantity: str) -> np.ndarray:
    """The two columns of the files, each shaped (point, supply), with the first column rising."""
    tables = [np.loadtxt(folder / f"bearing_{quantity}_{p}MPa.csv", delimiter=",", skiprows=1) for p in SUPPLIES]
    return np.array([table[np.argsort(table[:, 0])] for table in tables]).T


def solved(case: jb.Case, gaps: np.ndarray) -> jb.Result:
    """At gaps shaped (point, supply)."""
    supplies = np.broadcast_to(AMBIENT + 1e6 * np.array(SUPPLIES), gaps.shape)
    solve = jax.jit(jax.vmap(lambda case, h, p: jb.solve(case.replace(clearance=h, supply_pressure=p)), (None, 0, 0)))
    result = jax.device_get(solve(case, gaps.ravel(), supplies.ravel()))
    return jax.tree.map(lambda values: values.reshape(*gaps.shape, *values.shape[1:]), result)


def misses(folder: Path, case: jb.Case) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Load and flow in percent of the measured value, and pressure in percent of the gauge supply."""
    (load_gap, load), (flow_gap, flow), (radius, gauge) = (measured(folder, quantity) for quantity in "wqp")
    result = solved(case, np.vstack([1e-6 * load_gap, 1e-6 * flow_gap, np.full(len(SUPPLIES), PROFILE_GAP)]))
    profiles = zip(result.grid_position[-1, ..., 0], result.pressure[-1, ..., 0], radius.T, strict=True)
    # The square of the pressure is the smoother near the rim.
    pressure = np.array([np.sqrt(CubicSpline(r, p**2)(1e-3 * at)) for r, p, at in profiles]).T
    return (
        100 * (result.load[: len(load)] / load - 1),
        100 * (6e4 * result.standard_flow[len(load) : -1] / flow - 1),
        100 * ((pressure - AMBIENT) / 1e6 - gauge) / SUPPLIES,
    )


def table(heads: list[str], rows: list[list[str]]) -> None:
    for row in [heads, ["---"] * len(heads), *rows]:
        print("| " + " | ".join(row) + " |")
    print()


def signed(values: np.ndarray) -> list[str]:
    return [f"{value:+.1f}".replace("-", "−") for value in values]


def main(folder: Path) -> None:
    gaps, radii = measured(folder, "w")[0], measured(folder, "p")[0]
    results = {name: misses(folder, PAD.replace(**changes)) for name, changes in VARIANTS.items()}
    load, flow, pressure = results["as published"]
    heads = [f"{name}, {supply} MPa" for name in ("load", "flow") for supply in SUPPLIES]
    rows = zip(gaps, np.hstack([load, flow]), strict=True)
    table(["gap, µm", *heads], [[f"{min(gap):.1f} to {max(gap):.1f}", *signed(row)] for gap, row in rows])
    rows = zip(radii[:, 0], pressure, strict=True)
    table(["radius, mm", *(f"{supply} MPa" for supply in SUPPLIES)], [[f"{r:.1f}", *signed(row)] for r, row in rows])

    def summary(miss: np.ndarray) -> list[str]:
        return [f"{np.sqrt(np.mean(miss**2)):.1f}", *signed([miss.flat[np.argmax(np.abs(miss))]])]

    heads = [f"{name}, {measure}" for name in ("load", "flow", "pressure") for measure in ("rms", "worst")]
    table(["model", *heads], [[name, *(c for miss in three for c in summary(miss))] for name, three in results.items()])


if __name__ == "__main__":
    if len(sys.argv) != 2 or not (Path(sys.argv[1]) / "bearing_w_0.2MPa.csv").is_file():
        sys.exit(__doc__)
    enable_compilation_cache()
    main(Path(sys.argv[1]))
