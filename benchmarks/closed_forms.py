"""Time the papers' closed forms and the full long-bearing models on one core, in processor time.

Usage: closed_forms.py [SECONDS_PER_ROW] [PART_OF_A_ROW'S_NAME ...]
"""

import one_core  # noqa: F401  # isort: skip

import sys
import time

import jax
import numpy as np
import yardstick

import jaxbearing as jb
from jaxbearing import closed_forms as forms
from jaxbearing.cache import enable_compilation_cache

SECONDS, WANTED = float(sys.argv[1]) if len(sys.argv) > 1 else 1.0, sys.argv[2:] or [""]
ALGEBRAIC, FULL = 1e-6, 0.3e-3  # the targets, in seconds a point
LONG = jb.Case(jb.LongJournal(diameter=0.07, clearance=30e-6), outputs=["load", "attitude_angle"])
HOT = LONG.replace(sleeve_temperature=600.0)
WET = LONG.replace(gas_fraction=0.5, liquid_viscosity=1e-3)


def points(count: int) -> dict[str, np.ndarray]:
    """ε 0.05 to 0.8 and Λ 0.1 to 20 as for the yardstick; with liquid, ε up to 0.35, short of any collapse."""
    (e, number, length), random = yardstick.plain_points(count).T, np.random.default_rng(2)
    k, angle = random.uniform([0.1, 0], [0.9, 2 * np.pi], (count, 2)).T
    return {"e": e, "small_e": 0.35 / 0.8 * e, "number": number, "length": length, "k": k, "angle": angle}


def solved(case: jb.Case, **sources: str):
    """`solve` over the points, with each parameter taken from the column that is named for it."""
    sources = {"eccentricity": "e", "bearing_number": "number"} | sources
    return jax.vmap(lambda p: jb.solve(case.replace(**{name: p[key] for name, key in sources.items()})))


wet = {"eccentricity": "small_e", "gas_fraction": "k"}
ROWS = {
    "gas_liquid": (lambda p: forms.gas_liquid(p["small_e"], p["number"], p["k"], 55.0), ALGEBRAIC),
    "gas_liquid_profile": (
        lambda p: forms.gas_liquid_profile(p["angle"], p["small_e"], p["number"], p["k"], 55.0),
        ALGEBRAIC,
    ),
    "long_journal": (lambda p: forms.long_journal(p["e"], p["number"], 1 + p["k"] / 10), ALGEBRAIC),
    "long_journal_pressure": (lambda p: forms.long_journal_pressure(p["angle"], p["e"], p["number"]), ALGEBRAIC),
    "insert_series": (lambda p: forms.insert_series(p["e"], p["k"] / 3), ALGEBRAIC),
    "insert_series_pressure": (lambda p: forms.insert_series_pressure(p["angle"], p["e"], p["k"] / 3), ALGEBRAIC),
    "two_line_journal": (lambda p: forms.two_line_journal(p["e"], p["k"], p["number"], p["length"], 0.5), ALGEBRAIC),
    "line_journal, tilted": (
        lambda p: forms.line_journal(p["e"], p["k"], p["number"], p["length"], [-0.5, 0.5], tilt=0.1),
        None,
    ),
    "line_sphere": (lambda p: forms.line_sphere(p["e"], p["k"], p["number"], 1.2, [-0.7, 0.7]), None),
    "solve: gas-liquid series": (solved(WET.replace(method="series"), **wet), ALGEBRAIC),
    "solve: thermal series": (solved(HOT.replace(method="series")), ALGEBRAIC),
    "solve: isothermal full": (solved(LONG), FULL),
    "solve: thermal full": (solved(HOT), FULL),
    "solve: gas-liquid full": (solved(WET, **wet), FULL),
}


def seconds_per_point(function, batch: int) -> tuple[float, int]:
    """The time, and how many of the points failed."""
    compiled, inputs = jax.jit(function), jax.device_put(points(batch))
    failed = int(np.isnan(jax.tree.leaves(compiled(inputs))[0]).sum())
    start, count = time.process_time(), 0
    while time.process_time() - start < SECONDS or not count:
        jax.block_until_ready(compiled(inputs))
        count += batch
    return (time.process_time() - start) / count, failed


if __name__ == "__main__":
    enable_compilation_cache()
    print(f"yardstick: {yardstick.plain_point_ms():.1f} ms a point")
    for name, (function, target) in ROWS.items():
        if any(part in name for part in WANTED):
            batch = 64 if target == FULL else 1024
            seconds, failed = seconds_per_point(function, batch)
            verdict = "" if target is None else f"target {target * 1e6:g} µs: {'met' if seconds < target else 'MISSED'}"
            print(f"{name:<26} {seconds * 1e6:8.3f} µs a point, {failed} of {batch} failed  {verdict}", flush=True)
