"""Time sweeps of two grooved pads into a zarr store on one core, and check them against the fine resolution.

Usage: python benchmarks/zones.py [ROUNDS]
"""

import one_core  # noqa: F401  # isort: skip

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import xarray as xr
import yardstick

import jaxbearing as jb
import sweeps

ROUNDS = int(sys.argv[1]) if len(sys.argv) > 1 else 3
CASES = Path(__file__).parents[1] / "tests" / "cases"
SIDES = {"zone_ring_groove": 32, "zone_loop": 12}  # values on each of three axes
YARDSTICK_MS = 21.0


def sweep(case: jb.Case, side: int, folder: str) -> tuple[float, xr.Dataset]:
    """Processor time in ms a point, and the results."""
    ranges = {"groove.depth": (8e-5, 2.5e-4), "orifice_diameter": (1e-4, 2e-4), "clearance": (4e-6, 12e-6)}
    space = {name: np.linspace(*ends, side) for name, ends in ranges.items()}
    start = time.process_time()
    ds = sweeps.run(case, space, Path(folder) / "run.zarr", workers=0, check=False, overwrite=True).load()
    assert (ds["status"] == jb.Status.ok).all(), "a point failed"
    return (time.process_time() - start) / side**3 * 1e3, ds


with tempfile.TemporaryDirectory() as folder:
    for name, side in SIDES.items():
        case = jb.load(CASES / f"{name}.toml").replace(outputs=["load", "stiffness"], whirl_frequency=None)
        sweep(case, side, folder)
        ours, results = zip(*(sweep(case, side, folder) for _ in range(ROUNDS)), strict=True)
        scaled = np.median(ours) * YARDSTICK_MS / yardstick.plain_point_ms()
        print(
            f"{name}: {np.median(ours):.3f} ms a point, {scaled:.3f} at the {YARDSTICK_MS:g} ms yardstick",
            flush=True,
        )
        fine, corners = sweep(case.replace(resolution="fine"), 2, folder)[1], {dim: [0, -1] for dim in results[0].dims}
        errors = (
            f"{output} {float(abs(results[0][output].isel(corners) / fine[output] - 1).max()):.3%}"
            for output in case.outputs
        )
        print(f"  worst errors at the corners: {', '.join(errors)}", flush=True)
