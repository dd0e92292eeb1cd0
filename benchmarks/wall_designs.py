"""Seeded foil and pad bearings over the usual range: how many converge, and how near `standard` is to `fine`.

Usage: python benchmarks/wall_designs.py [--count 2000] [FAMILY ...]
"""

import argparse
from collections.abc import Callable

import jax
import numpy as np

import jaxbearing as jb

BATCH = 25
STIFFNESS, DAMPING = ([f"{kind}{pair}" for pair in ("xx", "xy", "yx", "yy")] for kind in "kc")
OUTPUTS = ["eccentricity", "minimum_gap", *STIFFNESS, *DAMPING]
Columns = dict[str, np.ndarray]


def _journals(draw: Callable[[float, float], np.ndarray], numbers: tuple[float, float]) -> Columns:
    """Journals of 40 mm at these bearing numbers, and the load that makes one bar of mean pressure."""
    length, clearance, number = 0.04 * draw(0.5, 1.5), draw(1e-5, 4e-5), draw(*numbers)
    clearance = np.minimum(clearance, np.sqrt(6 * 1.8e-5 * 1e4 * 0.02**2 / (1e5 * number)))  # up to 95,000 rpm
    turn = 2 * np.pi * np.log(draw(1, np.e))
    return {"length": length, "clearance": clearance, "bearing_number": number, "whirl_ratio": draw(0.3, 1.5)} | {
        "applied_load": 1e5 * 0.04 * length * number * length / (length + 0.04),
        "load_angle": turn,
    }


def designs(family: str, count: int, seed: int = 0) -> tuple[dict[str, object], Columns]:
    """The fixed values of a family, and its columns, each spread evenly in its logarithm."""
    rng = np.random.default_rng(seed)

    def draw(low: float, high: float) -> np.ndarray:
        return np.exp(rng.uniform(np.log(low), np.log(high), count))

    fixed: dict[str, object] = {"shape": "journal", "diameter": 0.04}
    if family.startswith("foil"):
        local, columns = family == "foil_local", _journals(draw, (0.5, 10))
        compliance = draw(0.1, 2)
        # A local foil does not deflect on its edges, so it carries only what brings the shaft to the clearance.
        share = draw(0.04, 0.55) / (1 + compliance * columns["bearing_number"] / 3) if local else draw(0.05, 1.2)
        columns["applied_load"] *= share / (1 + columns["bearing_number"] / 5)
        columns["weld_angle"] = (columns["load_angle"] + np.pi + np.log(draw(0.5, 2))) % (2 * np.pi)
        columns |= {"foil_stiffness": 1e5 / (compliance * columns["clearance"]), "loss_factor": draw(0.05, 0.4)}
        return fixed | {"foil_model": "local" if local else "uniform"}, columns
    tilting, columns = family == "pads_tilting", _journals(draw, (1, 30))
    columns["applied_load"] *= draw(0.01, 0.2) / (1 + columns["bearing_number"] / 15)
    pads = 4 if tilting else 3
    columns |= {"pad_arc": 2 * np.pi / pads * draw(0.75, 0.95), "pivot_offset": draw(0.5, 0.7)}
    columns |= {"preload": draw(0.15, 0.7)} | ({"pad_inertia": draw(2e-8, 5e-7)} if tilting else {})
    return fixed | {"pad_count": pads, "pivot": "tilting" if tilting else "fixed"}, columns


def solved(fixed: dict[str, object], columns: Columns, resolution: str) -> jb.Result:
    """Every design, from one compiled program."""
    one = jax.jit(
        jax.vmap(lambda row: jb.solve(jb.Case.from_values(fixed | row | {"resolution": resolution}, OUTPUTS)))
    )
    starts = range(0, len(columns["length"]), BATCH)
    batches = [one({name: column[start : start + BATCH] for name, column in columns.items()}) for start in starts]
    return jax.tree.map(lambda *parts: np.concatenate(parts), *batches)


def errors(standard: jb.Result, fine: jb.Result) -> np.ndarray:
    """Each design's worst error. A coefficient's is taken over the largest of its kind."""
    misses = []
    for names in (["eccentricity"], ["minimum_gap"], STIFFNESS, DAMPING):
        one, other = (np.array([result[name] for name in names]) for result in (standard, fine))
        misses.append(np.abs(one - other).max(0) / np.abs(other).max(0))
    return np.max(misses, 0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", default=["foil_uniform", "foil_local", "pads_tilting", "pads_fixed"])
    parser.add_argument("--count", type=int, default=2000, help=f"designs of each family, in batches of {BATCH}")
    parser.add_argument("--fine", type=int, help="how many of them to solve at `fine` too (all by default)")
    options = parser.parse_args()
    for family in options.families:
        fixed, columns = designs(family, options.count)
        standard, some = solved(fixed, columns, "standard"), slice(options.fine)
        fine = solved(fixed, {name: column[some] for name, column in columns.items()}, "fine")
        statuses = {status.name: int(n) for status in jb.Status if (n := np.sum(standard.status == status))}
        warned = {flag.name: int(n) for flag in jb.Caution if (n := np.count_nonzero(standard.warnings & int(flag)))}
        part = jax.tree.map(lambda values: values[some], standard)  # noqa: B023
        missed = errors(part, fine)[(part.status == jb.Status.ok) & (part.warnings == 0)]
        print(f"{family}: {statuses}, ε up to {np.nanmax(standard['eccentricity']):.2f}, warnings {warned}")
        print(f"  of {len(missed)} unwarned, {np.sum(~(missed < 0.01))} miss `fine` by 1 %; worst {missed.max():.2%}")


if __name__ == "__main__":
    main()
