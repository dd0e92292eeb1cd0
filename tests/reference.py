"""The cases in tests/cases, whose values come from independent SciPy solvers."""

import json
from pathlib import Path

import jaxbearing as jb

FOLDER = Path(__file__).parent / "cases"
EXPECTED = json.loads((FOLDER / "expected.json").read_text())


def case(name):
    return jb.load(FOLDER / f"{name}.toml")


def misses(name, result):
    """Each output's error over its tolerance."""
    return {key: (float(result[key]) - want["value"]) / want["tolerance"] for key, want in EXPECTED[name].items()}


def check(name, result=None):
    result = jb.solve(case(name)) if result is None else result
    assert result.ok
    wrong = {key: miss for key, miss in misses(name, result).items() if not abs(miss) <= 1}
    assert not wrong, f"{name} misses by these multiples of its tolerances: {wrong}"
    return result
