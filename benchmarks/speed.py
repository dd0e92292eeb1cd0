"""Time a sweep into a zarr store beside the SciPy yardstick, on one core, and check the errors of both.

Usage: python benchmarks/speed.py [ROUNDS]
"""

import one_core  # noqa: F401  # isort: skip

import sys
import tempfile
import time
from pathlib import Path

import jax
import numpy as np
import yardstick
from workloads import WORKLOADS, Workload

import sweeps

ROUNDS = int(sys.argv[1]) if len(sys.argv) > 1 else 5
CHECKED, TIMED = 200, 60  # points for the errors, and for each timing of the yardstick


def sweep(workload: Workload, resolution: str, count: int, folder: str) -> tuple[float, np.ndarray]:
    """Seconds, and the first points' load and stiffness in the yardstick's units."""
    case, space = workload.case.replace(resolution=resolution), sweeps.table(workload.columns(count))
    start = time.perf_counter()
    ds = sweeps.run(case, space, Path(folder) / "run.zarr", workers=0, check=False, overwrite=True)
    seconds = time.perf_counter() - start
    assert (ds["status"] == 1).all(), "a point failed"
    values = np.column_stack([ds["load"], ds["stiffness"] * ds.coords.get("clearance", case.clearance)])
    return seconds, values[:CHECKED] / (yardstick.AMBIENT * yardstick.RADIUS**2)


def errors(values: np.ndarray, converged: np.ndarray, workload: Workload) -> str:
    error = np.abs(values / converged - 1)
    share, worst = np.mean((error < workload.tolerances).all(axis=1)), error.max(axis=0)
    verdict = "meets" if share >= 0.9 and (worst < 3 * np.array(workload.tolerances)).all() else "MISSES"
    return f"{verdict} the tolerances at {share:.0%} of points; worst load {worst[0]:.3%}, stiffness {worst[1]:.3%}"


def compare(title: str, workload: Workload, folder: str) -> None:
    converged = sweep(workload, "fine", CHECKED, folder)[1]
    first = {name: sweep(workload, name, workload.count, folder) for name in ("standard", "coarse")}
    # Turns are taken, so that a noisy machine slows both sides alike.
    times: dict[str, list[float]] = {name: [] for name in ("SciPy", *first)}
    for _ in range(ROUNDS):
        times["SciPy"].append(yardstick.point_ms(workload.yardstick, workload.points(TIMED)))
        for name in first:
            times[name].append(sweep(workload, name, workload.count, folder)[0] / workload.count * 1e3)
    theirs = np.median(times["SciPy"])
    print(f"{title}\n  SciPy     {theirs:7.3f} ms a point; ", end="")
    print(errors(workload.yardstick(workload.points(CHECKED)), converged, workload))
    for name, (seconds, values) in first.items():
        ours = np.median(times[name])
        compiling = seconds - ours * workload.count / 1e3
        print(f"  {name:<9} {ours:7.3f} ms a stored point, {theirs / ours:.0f} times as fast; ", end="")
        print(f"{errors(values, converged, workload)}; {compiling:.0f} s to compile", flush=True)


with tempfile.TemporaryDirectory() as folder:
    jax.config.update("jax_enable_compilation_cache", False)
    for title, workload in WORKLOADS.items():
        compare(title, workload, folder)
