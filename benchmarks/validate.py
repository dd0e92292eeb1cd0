"""Print every comparison of docs/validation.md.

Usage: python benchmarks/validate.py [references] [resolutions] [thresholds]
"""

import sys
from pathlib import Path

import jax
import numpy as np
from scipy.stats import qmc

import jaxbearing as jb
from jaxbearing.cache import enable_compilation_cache

sys.path.append(str(Path(__file__).parents[1] / "tests"))
import reference

# For each family: its case, the outputs, how many points, and the ranges (even in the logarithm if a list).
FAMILIES = {
    "plain journal": (
        "plain_journal",
        ["load", "stiffness"],
        300,
        {"eccentricity": (0.01, 0.95), "bearing_number": [0.01, 1000], "length": [0.004, 0.16]},
    ),
    "porous inserts": (
        "porous_inserts",
        ["load", "stiffness"],
        100,
        {"eccentricity": (0.01, 0.9), "clearance": [15e-6, 70e-6], "speed": (0, 1e4), "insert_diameter": (3e-3, 12e-3)},
    ),
    "porous inserts, extreme": (
        "porous_inserts",
        ["load", "stiffness"],
        200,
        {
            "eccentricity": (0.01, 0.95),
            "bearing_number": [0.1, 1000],
            "length": [0.04, 0.2],
            "permeability": [1e-14, 5e-12],
        },
    ),
    "feed lines": (
        "fed_journal_lines",
        ["load", "stiffness"],
        60,
        {"eccentricity": (0.01, 0.8), "bearing_number": [0.1, 3000], "max_mass_flow": [1e-5, 2e-4]},
    ),
    "porous rectangle": (
        "porous_rectangle",
        ["load", "stiffness"],
        60,
        {"clearance": [1.5e-6, 25e-6], "length": [0.02, 0.25], "permeability": [3e-16, 3e-14]},
    ),
    "spiral-groove thrust": (
        "spiral_thrust",
        ["load", "stiffness"],
        40,
        {
            "groove_count": (6, 30),
            "groove_angle": (0.17, 0.6),
            "groove_depth": (9e-6, 24e-6),
            "bearing_number": [2, 200],
        },
    ),
    "herringbone": (
        "herringbone",
        ["load", "stiffness"],
        30,
        {"eccentricity": (0.01, 0.8), "groove_angle": (0.35, 0.8), "bearing_number": [1, 100]},
    ),
}
# Shikhvatov's table, in krpm: radial and axial, by groove count and Knudsen number.
PUBLISHED = {(6, 0): "188.5 / 166", (6, 0.1): "174 / 183", (8, 0): "– / 181", (10, 0): "– / 193.5", (12, 0): "– / 210"}


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def references() -> None:
    row("case", "worst output", "difference", "tolerance")
    for name, expected in reference.EXPECTED.items():
        misses = reference.misses(name, jb.solve(reference.case(name)))
        output = max(misses, key=lambda key: abs(misses[key]))
        tolerance = 100 * expected[output]["tolerance"] / abs(expected[output]["value"])
        row(f"`{name}`", f"`{output}`", f"{abs(misses[output]) * tolerance:.3f} %", f"{tolerance:.2g} %")


def resolutions() -> None:
    """Errors against a mesh beyond `fine`, which users cannot ask for."""
    from jaxbearing.meshing import resolution

    # A fourth resolution, hidden behind the name of the third.
    usual = dict(resolution._MESHES)
    beyond = {
        name: [(e, *(degree + 2 + degree // 5 for degree in rest))] * 3 for name, (*_, (e, *rest)) in usual.items()
    }
    row("bearing", "coarse", "standard", "fine")
    for title, (name, outputs, count, ranges) in FAMILIES.items():
        shares = dict(zip(ranges, qmc.LatinHypercube(len(ranges), seed=0).random(count).T, strict=True))
        columns = {
            key: a * (b / a) ** shares[key] if isinstance(ends, list) else a + (b - a) * shares[key]
            for key, ends in ranges.items()
            for a, b in [ends]
        }
        base = reference.case(name).replace(whirl_ratio=None, outputs=outputs)
        cases = [
            base.replace(**dict(zip(columns, point, strict=True))) for point in zip(*columns.values(), strict=True)
        ]
        values = []
        for meshes, level in ((beyond, "fine"), (usual, "coarse"), (usual, "standard"), (usual, "fine")):
            resolution._MESHES.update(meshes)
            jax.clear_caches()
            values.append([list(jb.solve(case.replace(resolution=level)).outputs.values()) for case in cases])
        errors = 100 * np.abs(np.array(values[1:]) / np.array(values[0]) - 1)
        cells = [
            " / ".join(f"{np.nanquantile(e, 0.9):.3f} ({np.nanmax(e):.3f})" for e in level.T)
            + (f"; {failed} failed" if (failed := np.isnan(level[:, 0]).sum()) else "")
            for level in errors
        ]
        row(title, *cells)


def thresholds() -> None:
    row("grooves", "Kn", "published", "`fourier_galerkin`", "`standard`", "`fine`")
    case = reference.case("gyro_k6").replace(outputs=["radial_threshold_speed", "axial_threshold_speed"])
    for count, knudsen in [(6, 0), (6, 0.1), (7, 0), (8, 0), (9, 0), (10, 0), (12, 0)]:
        bearing = case.replace(groove_count=count, rarefaction="first_order", mean_free_path=knudsen * case.clearance)
        results = [
            jb.solve(bearing.replace(**way)) for way in ({"method": "fourier_galerkin"}, {}, {"resolution": "fine"})
        ]
        cells = [" / ".join(f"{speed * 0.03 / np.pi:.1f}" for speed in result.outputs.values()) for result in results]
        row(count, knudsen, PUBLISHED.get((count, knudsen), ""), *cells)


enable_compilation_cache()
for table in (references, resolutions, thresholds):
    if table.__name__ in sys.argv[1:] or len(sys.argv) == 1:
        table()
        print()
