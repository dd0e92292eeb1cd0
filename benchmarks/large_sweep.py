"""1e7 and 1e8 points of the gas–liquid series, from the command's start to its exit, and then a search of the store.

Usage: python benchmarks/large_sweep.py [POINTS]. The larger store takes 2.7 GB of TMPDIR before compression.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import yardstick

POINTS = int(float(sys.argv[1])) if len(sys.argv) > 1 else 10**8
CASE = Path(__file__).parents[1] / "tests" / "cases" / "gas_liquid_series.toml"
SWEEP = """
[sweep]
gas_fraction = {{ start = 0.05, stop = 0.95, count = {count} }}
clearance = {{ start = "50 um", stop = "150 um", count = 10 }}
speed = {{ start = "50 rad/s", stop = "500 rad/s", count = 100 }}
eccentricity = {{ start = 0.003, stop = 0.3, count = 100 }}
"""
SEARCH = """
import sys, sweeps
ds = sweeps.open_store(sys.argv[1])
assert ds.sweep.counts()["ok"] == int(sys.argv[2])
ds.sweep.best(maximize="load", subject_to={"friction_torque": (None, 0.01)})
"""


def measured(title: str, *words: object) -> tuple[float, float]:
    """Run Python, and print the wall time, the time of all its processes, and the peak memory of the largest."""
    start = time.perf_counter()
    with tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen([sys.executable, *map(str, words)], stdout=log, stderr=log)
        _, code, usage = os.wait4(process.pid, 0)
        if code:
            log.seek(0)
            sys.exit(log.read())
    wall, peak = time.perf_counter() - start, usage.ru_maxrss / 2 ** (30 if sys.platform == "darwin" else 20)
    print(f"{title:<32} {wall:6.1f} s  ({usage.ru_utime + usage.ru_stime:5.1f} s of CPU)  {peak:.2f} GiB", flush=True)
    return wall, peak


def sweep(folder: str, points: int, note: str = "") -> tuple[float, float]:
    study, store = Path(folder, "study.toml"), Path(folder, f"{points}.zarr")
    study.write_text(CASE.read_text() + SWEEP.format(count=points // 10**5))
    words = ("-m", "jaxbearing_app", "sweep", study, "--out", store, "--workers", 2)
    return measured(f"sweep {points:.0e} points{note}", *words)


print(f"The yardstick takes {yardstick.plain_point_ms():.1f} ms per point.")
with tempfile.TemporaryDirectory() as folder:
    sizes = (2 * 10**5, POINTS // 10, POINTS)
    sweep(folder, 3 * 10**5, ", to compile")
    (start, _), (small, low), (large, high) = (sweep(folder, points) for points in sizes)
    store = Path(folder, f"{POINTS}.zarr")
    measured("count it, and find the best", "-c", SEARCH, store, POINTS)
    print(f"The store takes {sum(file.stat().st_size for file in store.rglob('*')) / 1e9:.2f} GB.")
rates = [
    1e9 * (seconds - start) / (points - sizes[0]) for seconds, points in zip((small, large), sizes[1:], strict=True)
]
print(f"Beyond the {start:.1f} s of starting, a point takes {rates[0]:.0f} ns, and then {rates[1]:.0f} ns.")
print(f"Ten times the points take {large / small:.1f} times as long, and {high / low:.2f} times the memory.")
print(f"Goal for 1e8 points: under 100 s and 2 GiB. Here, for {POINTS:.0e}: {large:.0f} s and {high:.2f} GiB.")
