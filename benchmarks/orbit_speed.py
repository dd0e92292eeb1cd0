"""Time the settled orbit in a sweep, and the march in time, on one core.

Usage: python benchmarks/orbit_speed.py
"""

import one_core  # noqa: F401  # isort: skip

import tempfile
import time
from pathlib import Path

import numpy as np
import yardstick

import jaxbearing as jb
import sweeps

MACHINE = jb.load(Path(__file__).parents[1] / "examples" / "unbalanced_rotor.toml")
GRID = {"unbalance": np.linspace(20e-6, 25e-6, 8)}


def seconds_a_point(machine: jb.Case, folder: str) -> float:
    start = time.process_time()
    ds = sweeps.run(machine, GRID, Path(folder) / "run.zarr", workers=0, check=False, overwrite=True)
    assert (ds["status"] == 1).all(), "a point failed"
    return (time.process_time() - start) / ds["status"].size


def seconds_a_turn() -> float:
    start = time.process_time()
    jb.orbit(MACHINE, revolutions=10)
    return (time.process_time() - start) / 10


with tempfile.TemporaryDirectory() as folder:
    for title, machine in (("circular orbit", MACHINE), ("orbit under a load", MACHINE.replace(applied_load=80.0))):
        print(f"{title}: {min(seconds_a_point(machine, folder) for _ in range(2)):.2f} s a point", flush=True)
print(f"march: {min(seconds_a_turn() for _ in range(2)):.2f} s a revolution")
print(f"yardstick: {yardstick.plain_point_ms():.1f} ms")
