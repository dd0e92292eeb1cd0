"""The stability of published compressor rotors on herringbone journals, and grooves that tolerate more clearance.

Usage: python benchmarks/herringbone_rotors.py DESIGNS.csv [DESIGN ...]

The file has the designs of Massoudi, Schiffmann and co-workers (EPFL, SoheylM/paraturbo-cad), one in each row, with the
columns that `values_of` reads. The grooves of each DESIGN are optimised; `none` skips that. docs/machines.md says what
is assumed.
"""

import one_core  # noqa: F401  # isort: skip

import csv
import sys
from collections.abc import Callable, Mapping
from itertools import pairwise
from pathlib import Path

import jax
import numpy as np
from scipy.optimize import brentq

import jaxbearing as jb
import optim
from jaxbearing.numerics.arrays import Real

RPM = np.pi / 30
THINNEST = 2e-6  # the running gap that must be left at top speed
SPEEDS = 8  # at which a design is judged, from its lowest to its top speed
STEP = 0.25e-6  # of the scan for the ends of a band
OPTIMISED = ("case1_max_HV", "case2_max_HV", "case3_max_HV")
GROOVES = {
    "groove_depth": (4e-6, 30e-6),
    "groove_angle": (np.radians(10), np.radians(60)),
    "groove_width_ratio": (0.3, 0.7),
    "groove_extent": (0.5, 0.95),
}

Design = Mapping[str, float]


def values_of(design: Design) -> dict[str, Real]:
    """The numbers of the machine that one row describes."""
    front = {"position": design["La"], "diameter": design["j_D"], "length": design["j_L"], "clearance": design["j_hr"]}
    front |= {"shaft_growth": design["j_growth_at_N_max"], "growth_speed": design["N_max_rpm"] * RPM}
    front |= {"groove_depth": design["j_hg"], "groove_angle": np.radians(180 + design["j_beta"])}
    front |= {"groove_width_ratio": design["j_alpha"], "groove_extent": design["j_gamma"]}
    gas = {"viscosity": design["mu"], "ambient_pressure": design["Pa"], "temperature": design["T"]}
    gas["gas_constant"] = design["Pa"] / (design["rho"] * design["T"])
    rotor = {"rotor_mass": design["M"], "polar_inertia": design["Ip"], "transverse_inertia": design["It"]}
    return {**{f"front.{key}": value for key, value in front.items()}, "rear.position": -design["Lb"], **gas, **rotor}


def solved(values: Mapping[str, Real]) -> jb.Result:
    # The file gives no number of grooves, and narrow-groove theory takes them to be many.
    kind = {"front.shape": "journal", "front.groove_member": "rotor", "front.groove_count": 1000.0}
    shared = {"rear.same_as": "front", "method": "narrow_groove"}
    return jb.solve(jb.Machine.from_values({**kind, **shared, **values}, ["stability_margin"]))


over_speeds = jax.jit(jax.vmap(lambda values, speed: solved({**values, "speed": speed}), (None, 0)))


def speeds_of(design: Design, count: int = SPEEDS) -> np.ndarray:
    return np.linspace(design["N_min_rpm"], design["N_max_rpm"], count) * RPM


def least_margin(design: Design, values: Mapping[str, Real]) -> Callable[[float], float]:
    """Over the design's speeds, as a function of the clearance at rest."""

    def margin(clearance: float) -> float:
        result = over_speeds(jax.tree.map(np.float64, {**values, "front.clearance": clearance}), speeds_of(design))
        assert np.all(result.ok), f"no solution at a clearance of {clearance:g} m"
        return float(np.min(result.stability_margin))

    return margin


def end_of_band(margin: Callable[[float], float], start: float, limit: float) -> float:
    """From a stable clearance toward `limit`, the first at which the rotor whirls, or else that limit."""
    clearances = np.linspace(start, limit, 2 + int(abs(limit - start) / STEP))
    for stable, next_one in pairwise(clearances):
        if margin(next_one) < 0:
            return brentq(margin, stable, next_one, xtol=2e-9)
    return limit


def band(design: Design, values: Mapping[str, Real], inside: float) -> tuple[float, float]:
    """The clearances about `inside` at which the rotor is stable at every speed, and keeps its thinnest gap."""
    margin = least_margin(design, values)
    if margin(inside) < 0:
        return np.nan, np.nan
    return end_of_band(margin, inside, design["j_growth_at_N_max"] + THINNEST), end_of_band(margin, inside, 30e-6)


def widest_band(design: Design, low: float, high: float, clearances: int) -> optim.Optimum:
    """Design the grooves and both ends of the band together, from the published grooves and their band."""
    values = values_of(design)

    def model(
        share: Real = 0.5,
        speed: Real = design["N_max_rpm"] * RPM,
        low: Real = low,
        high: Real = high,
        groove_depth: Real = values["front.groove_depth"],
        groove_angle: Real = values["front.groove_angle"],
        groove_width_ratio: Real = values["front.groove_width_ratio"],
        groove_extent: Real = values["front.groove_extent"],
    ) -> dict[str, Real]:
        own = groove_depth, groove_angle, groove_width_ratio, groove_extent, low + share * (high - low)
        changes = {f"front.{key}": value for key, value in zip([*GROOVES, "clearance"], own, strict=True)}
        return {"band": high - low, "damping": solved(values | changes | {"speed": speed}).stability_margin / speed}

    thinnest = design["j_growth_at_N_max"] + THINNEST
    ends = {"low": (thinnest, design["j_hr"] + 3e-6), "high": (design["j_hr"], 20e-6)}
    points = {"share": list(np.linspace(0, 1, clearances)), "speed": list(speeds_of(design))}
    limits = {"damping": (1e-4, None)}
    return optim.maximize(
        model, "band", vary=GROOVES | ends, subject_to=limits, operating_points=points, starts=1, check=False, workers=0
    )


def main(path: str, *chosen: str) -> None:
    with Path(path).open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    designs = {row["design"]: {k: float(v) for k, v in row.items() if k not in ("design", "fluid")} for row in rows}
    print("design              clearance  least margin  at top speed  whirls with  warnings")
    for name, design in designs.items():
        values, clearance = values_of(design), design["j_hr"]
        result = over_speeds(jax.tree.map(np.float64, values), speeds_of(design))
        margins, raised = np.asarray(result.stability_margin), np.bitwise_or.reduce(np.asarray(result.warnings))
        extra = end_of_band(least_margin(design, values), clearance, 30e-6) - clearance if margins.min() > 0 else 0.0
        warnings = ", ".join(str(flag.name) for flag in jb.Caution if raised & flag)
        print(f"{name:<19} {clearance * 1e6:6.2f} µm {margins.min():9.0f} 1/s {margins[-1]:9.0f} 1/s", end="")
        print(f" {extra * 1e6:+9.2f} µm  {warnings}", flush=True)
    for name in (name for name in chosen or OPTIMISED if name != "none"):
        design, values = designs[name], values_of(designs[name])
        published = band(design, values, design["j_hr"])
        # The optimiser sees few clearances, so the band is scanned again. If it whirls inside, more are needed.
        for clearances in (2, 9):
            best = widest_band(design, *published, clearances)
            grooves = {f"front.{key}": best.design[key] for key in GROOVES}
            found = band(design, values | grooves, (best.design["low"] + best.design["high"]) / 2)
            if np.isfinite(found[0]):
                break
        print(f"\n{name} ({best.status})")
        for title, (low, high), each in (("published", published, values), ("optimised", found, grooves)):
            depth, angle, width, extent = (each[f"front.{key}"] for key in GROOVES)
            print(f"  {title}: {low * 1e6:.2f} to {high * 1e6:.2f} µm, {(high - low) * 1e6:.2f} µm wide; ", end="")
            print(f"depth {depth * 1e6:.1f} µm, angle {np.degrees(angle):.1f} deg, ", end="")
            print(f"width {width:.2f}, extent {extent:.2f}", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(*sys.argv[1:])
