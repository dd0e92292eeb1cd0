"""Time sweeps into a zarr store beside the SciPy yardstick, on one core, and check the errors of both.

Usage: python benchmarks/speed.py [ROUNDS]
"""

import one_core  # noqa: F401  # isort: skip

import sys
import tempfile
import time
from pathlib import Path

import jax
import numpy as np
import xarray as xr
import yardstick
from workloads import OTHER_GRIDS, WORKLOADS, Workload

import jaxbearing as jb
import sweeps

ROUNDS = int(sys.argv[1]) if len(sys.argv) > 1 else 5
CHECKED, TIMED = 200, 60  # points for the errors, and for each timing of the yardstick


def sweep(case: jb.Case, space: object, folder: str) -> tuple[float, xr.Dataset]:
    """Milliseconds for each stored point, and the dataset."""
    start = time.perf_counter()
    ds = sweeps.run(case, space, Path(folder) / "run.zarr", workers=0, check=False, overwrite=True)
    seconds = time.perf_counter() - start
    assert (ds["status"] == 1).all(), "a point failed"
    return seconds / ds["status"].size * 1e3, ds


def checked_values(workload: Workload, resolution: str, folder: str) -> np.ndarray:
    """The load and the stiffness of the first random points, in the yardstick's units."""
    case = workload.case.replace(resolution=resolution)
    ds = sweep(case, sweeps.table(workload.columns(CHECKED)), folder)[1]
    values = np.column_stack([ds["load"], ds["stiffness"] * ds.coords.get("clearance", case.clearance)])
    return values / (yardstick.AMBIENT * yardstick.RADIUS**2)


def errors(values: np.ndarray, converged: np.ndarray, workload: Workload) -> str:
    error = np.abs(values / converged - 1)
    share, worst = np.mean((error < workload.tolerances).all(axis=1)), error.max(axis=0)
    verdict = "meets" if share >= 0.9 and (worst < 3 * np.array(workload.tolerances)).all() else "MISSES"
    return f"{verdict} the tolerances at {share:.0%} of points; worst load {worst[0]:.3%}, stiffness {worst[1]:.3%}"


def compare(title: str, workload: Workload, folder: str) -> None:
    converged = checked_values(workload, "fine", folder)
    print(f"{title}\n  SciPy {errors(workload.yardstick(workload.points(CHECKED)), converged, workload)}")
    for name in ("standard", "coarse"):
        print(f"  {name} {errors(checked_values(workload, name, folder), converged, workload)}", flush=True)
    ranges = {name: (values.min(), values.max()) for name, values in workload.grid.items()}
    runs = {
        ("standard", "grid"): workload.grid,
        ("coarse", "grid"): workload.grid,
        ("coarse", "table"): sweeps.table(workload.columns(workload.count)),
        ("coarse", "Sobol"): sweeps.sobol(ranges, workload.count),
    }
    # Turns are taken, so that a noisy machine slows both sides alike. The first turn compiles.
    theirs, ours = [], {run: [] for run in runs}
    for _ in range(ROUNDS + 1):
        theirs.append(yardstick.point_ms(workload.yardstick, workload.points(TIMED)))
        for run, space in runs.items():
            ours[run].append(sweep(workload.case.replace(resolution=run[0]), space, folder)[0])
    print(f"  SciPy {np.median(theirs):.1f} ms a point")
    for (resolution, kind), (first, *rest) in ours.items():
        each = np.median(rest)
        print(
            f"  {resolution} {kind}: {each:.3f} ms a stored point, {np.median(theirs) / each:.0f} times as fast; ",
            end="",
        )
        print(f"{(first - each) * workload.count / 1e3:.0f} s to compile", flush=True)


with tempfile.TemporaryDirectory() as folder:
    jax.config.update("jax_enable_compilation_cache", False)
    for title, workload in WORKLOADS.items():
        compare(title, workload, folder)
    for title, (case, grid) in OTHER_GRIDS.items():
        each = min(sweep(case, grid, folder)[0] for _ in range(2))
        print(f"{title}: {each:.1f} ms a stored point; yardstick {yardstick.plain_point_ms():.1f} ms", flush=True)
