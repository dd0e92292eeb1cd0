"""Time the equilibrium and the coefficients of a foil and of tilting pads, in a sweep on one core.

Usage: python benchmarks/walls.py
"""

import one_core  # noqa: F401  # isort: skip

import time
from pathlib import Path

import numpy as np
import yardstick

import jaxbearing as jb
import sweeps

CASES = Path(__file__).parents[1] / "tests/cases"

for name in ("foil_uniform", "pads_tilting"):
    case, times = jb.load(CASES / f"{name}.toml"), []
    grid = {key: case[key] * np.linspace(0.6, 1.2, 16) for key in ("speed", "applied_load")}
    for _ in range(2):  # the first turn compiles
        start = time.process_time()
        ds = sweeps.run(case, grid, workers=0, check=False)
        times.append((time.process_time() - start) / ds["status"].size * 1e3)
    assert (ds["status"] == jb.Status.ok).all(), "a point failed"
    print(f"{name}: {times[-1]:.1f} ms of CPU time a point; yardstick {yardstick.plain_point_ms():.1f} ms", flush=True)
