"""Compare the porous disc with the measurements of Miettinen, Vainio, Theska and Viitala (2024).

Usage: measurements.py FOLDER [PICTURE]
FOLDER is examples/ex05_experiment_data of https://github.com/Aalto-Arotor/openAirBearing.
It prints the tables of docs/measurements.md. With a second argument, it draws the last fit into that file.
"""

import re
import sys
from pathlib import Path

import jax
import numpy as np
from scipy.interpolate import CubicSpline

import jaxbearing as jb
import optim
from jaxbearing.cache import enable_compilation_cache

AMBIENT, SUPPLIES, PROFILE_GAP = 101325.0, (0.2, 0.4, 0.6), 6e-6  # the supplies are gauge, in MPa
PAD = jb.Case(
    jb.Disc(36.83e-3, PROFILE_GAP),
    gas=jb.Gas(viscosity=1.85e-5, ambient_pressure=AMBIENT),
    feed=jb.PorousWall(2 * AMBIENT, 4.5e-3, permeability=1.44e-15, klinkenberg_pressure=0.0),
    outputs=["load", "standard_flow", "pressure", "grid_position"],
).replace(crown=0.0)
BOUNDS = {
    "permeability": (5e-16, 5e-15),
    "crown": (-1e-6, 2e-6),
    "klinkenberg_pressure": (0.0, 5e5),
    "clearance_offset": (-1e-6, 1e-6),
}
FITS = {  # the permeability is fitted in each
    "crown": ("crown",),
    "slip and offset": ("klinkenberg_pressure", "clearance_offset"),
    "crown, slip and offset": ("crown", "klinkenberg_pressure", "clearance_offset"),
    "crown and slip": ("crown", "klinkenberg_pressure"),
}
SHOWN = {
    "permeability": ("permeability, 1e-15 m²", 1e15),
    "crown": ("crown, µm", 1e6),
    "klinkenberg_pressure": ("b, bar", 1e-5),
    "clearance_offset": ("offset, µm", 1e6),
}
QUANTITIES = ("load", "flow", "stiffness", "pressure")
Misses = dict[str, np.ndarray]  # in percent, shaped (point, supply)


def measured(folder: Path, quantity: str) -> np.ndarray:
    """The two columns of the files, each shaped (point, supply), with the first column rising."""
    tables = [np.loadtxt(folder / f"bearing_{quantity}_{p}MPa.csv", delimiter=",", skiprows=1) for p in SUPPLIES]
    return np.array([table[np.argsort(table[:, 0])] for table in tables]).T


def fitted(folder: Path, names: tuple[str, ...], supplies: list[int]) -> optim.Fit:
    """The fit to the load and the flow at some of the supplies. Both were measured at the same gaps."""
    (gaps, load), (flow_gaps, flow) = (measured(folder, quantity) for quantity in "wq")
    np.testing.assert_array_equal(gaps, flow_gaps)
    # A supply that is left out keeps its rows, with empty cells, so that all these fits share one compilation.
    used = np.where(np.isin(np.arange(len(SUPPLIES)), supplies), 1.0, np.nan)
    columns = {
        "clearance": 1e-6 * gaps,
        "supply_pressure": np.broadcast_to(AMBIENT + 1e6 * np.array(SUPPLIES), gaps.shape),
        "load": load * used,
        "standard_flow": flow / 6e4 * used,
    }
    vary = {name: BOUNDS[name] for name in ("permeability", *names)}
    fit = optim.fit(PAD, {name: column.ravel() for name, column in columns.items()}, vary=vary, check=False)
    assert fit.ok, fit.message
    for warning in fit.warnings:
        print(f"Warning, {names}, supplies {supplies}: {warning}", file=sys.stderr)
    return fit


@jax.jit
def solved(case: jb.Case, gaps: jax.Array) -> jb.Result:
    """At gaps shaped (point, supply)."""
    supplies = np.broadcast_to(AMBIENT + 1e6 * np.array(SUPPLIES), gaps.shape)
    result = jax.vmap(lambda h, p: jb.solve(case.replace(clearance=h, supply_pressure=p)))(
        gaps.ravel(), supplies.ravel()
    )
    return jax.tree.map(lambda values: values.reshape(*gaps.shape, *values.shape[1:]), result)


def misses(folder: Path, design: dict[str, float]) -> Misses:
    """In percent of the measured value, and for the pressure in percent of the gauge supply."""
    (gaps, load), (_, flow), (radius, gauge) = (measured(folder, quantity) for quantity in "wqp")
    case = PAD.replace(**{name: value for name, value in design.items() if name != "clearance_offset"})
    at = np.vstack([1e-6 * gaps, np.full(len(SUPPLIES), PROFILE_GAP)]) + design.get("clearance_offset", 0.0)
    result = jax.device_get(solved(case, at))
    profiles = zip(result.grid_position[-1, ..., 0], result.pressure[-1, ..., 0], radius.T, strict=True)
    # The square of the pressure is the smoother near the rim.
    pressure = np.array([np.sqrt(CubicSpline(r, p**2)(1e-3 * where)) for r, p, where in profiles]).T
    return {
        "load": 100 * (result.load[:-1] / load - 1),
        "flow": 100 * (6e4 * result.standard_flow[:-1] / flow - 1),
        # Stiffness was not measured, so both sides take the fall of the load between neighbouring gaps.
        "stiffness": 100 * (np.diff(result.load[:-1], axis=0) / np.diff(load, axis=0) - 1),
        "pressure": 100 * ((pressure - AMBIENT) / 1e6 - gauge) / SUPPLIES,
    }


def table(heads: list[str], rows: list[list[str]]) -> None:
    for row in [heads, ["---"] * len(heads), *rows]:
        print("| " + " | ".join(re.sub(r"^-(?=\d)", "−", cell) for cell in row) + " |")
    print()


def rms(miss: np.ndarray) -> str:
    return f"{np.sqrt(np.mean(miss**2)):.1f}"


def values(fit: optim.Fit) -> list[str]:
    """Each fitted value, with its standard error."""
    return [
        f"{fit.design[name] * factor:.3f} ± {fit.uncertainty[name] * factor:.3f}" if name in fit.design else ""
        for name, (_, factor) in SHOWN.items()
    ]


def main(folder: Path, picture: str | None) -> None:
    every, titles = list(range(len(SUPPLIES))), [title for title, _ in SHOWN.values()]
    fits = {name: fitted(folder, vary, every) for name, vary in FITS.items()}
    found = {"nothing": misses(folder, {})} | {name: misses(folder, fit.design) for name, fit in fits.items()}
    cells = {"nothing": ["1.44", "", "", ""]} | {name: values(fit) for name, fit in fits.items()}
    table(
        ["fitted, with the permeability", *titles, *QUANTITIES],
        [[n, *cells[n], *map(rms, each.values())] for n, each in found.items()],
    )

    rows = []
    for out, supply in enumerate(SUPPLIES):
        others = [index for index in every if index != out]
        designs = {"nothing": {}} | {
            name: fitted(folder, vary, others).design for name, vary in FITS.items() if len(vary) < 3
        }
        for name, design in designs.items():
            rows.append([f"{supply} MPa", name, *(rms(miss[:, out]) for miss in misses(folder, design).values())])
    table(["predicted supply", "fitted on the other two", *QUANTITIES], rows)

    gaps, (published, *_, last) = measured(folder, "w")[0], found.values()
    places = {"load": gaps, "flow": gaps, "stiffness": (gaps[1:] + gaps[:-1]) / 2}
    heads = [f"{name}, {supply} MPa" for name in ("published", "fitted") for supply in SUPPLIES]
    for name, place in places.items():
        both = zip(place, np.hstack([published[name], last[name]]), strict=True)
        table([f"{name}: gap, µm", *heads], [[f"{gap.mean():.1f}", *(f"{v:+.1f}" for v in row)] for gap, row in both])
    if picture:
        list(fits.values())[-1].plot().savefig(picture, dpi=130)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3) or not (Path(sys.argv[1]) / "bearing_w_0.2MPa.csv").is_file():
        sys.exit(__doc__)
    enable_compilation_cache()
    main(Path(sys.argv[1]), sys.argv[2] if len(sys.argv) > 2 else None)
