"""How far a sweep in single precision lies from the same sweep in double, at seeded points.

Usage: python benchmarks/single_precision.py [POINTS]
"""

import one_core  # noqa: F401  # isort: skip

import sys
from pathlib import Path

import numpy as np

import jaxbearing as jb
import sweeps

POINTS = int(sys.argv[1]) if len(sys.argv) > 1 else 256
EXAMPLES = Path(__file__).parents[1] / "examples"
WORKLOADS = {
    "gas-liquid series": (
        jb.load(EXAMPLES / "gas_liquid.toml").replace(method="series", outputs=["load"]),
        {"eccentricity": (0.01, 0.3), "gas_fraction": (0.05, 0.95), "clearance": (50e-6, 150e-6)},
    ),
    "plain journal": (
        jb.load(EXAMPLES / "plain_journal.toml").replace(outputs=["load", "stiffness"]),
        {"eccentricity": (0.05, 0.8), "bearing_number": sweeps.LogUniform(0.1, 20), "length": (0.02, 0.08)},
    ),
    "porous inserts": (
        jb.load(EXAMPLES / "demo.toml").replace(outputs=["load", "stiffness"]),
        {"eccentricity": (0.05, 0.8), "clearance": (25e-6, 60e-6), "speed": (0, 6000)},
    ),
}

print("Each error is relative to the value in double, or to a tenth of its median size if that is larger.")
print("| model | variable | median | worst | points lost |\n|---|---|---|---|---|")
for title, (case, ranges) in WORKLOADS.items():
    options = {"gradients": ["eccentricity"], "workers": 0, "check": False}
    double, single = (
        sweeps.run(case, sweeps.sobol(ranges, POINTS), precision=p, **options) for p in ("double", "single")
    )
    for name in [name for name in double if name not in ("status", "warnings")]:
        size = abs(double[name])
        error = abs(single[name] - double[name]) / np.maximum(size, 0.1 * size.median())
        lost = int((size.notnull() & error.isnull()).sum())
        print(f"| {title} | `{name}` | {error.median():.0e} | {error.max():.0e} | {lost} of {POINTS} |", flush=True)
