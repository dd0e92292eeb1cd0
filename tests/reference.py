"""The cases in tests/cases, whose values come from independent SciPy solvers."""

import json
from pathlib import Path

import jax
import numpy as np

import jaxbearing as jb
from jaxbearing import solving
from jaxbearing.interpreter import Interpreted, translate

FOLDER = Path(__file__).parent / "cases"
EXPECTED = json.loads((FOLDER / "expected.json").read_text())


def case(name):
    return jb.load(FOLDER / f"{name}.toml")


def misses(name, result):
    """Each output's error over its tolerance."""
    return {key: (float(result[key]) - want["value"]) / want["tolerance"] for key, want in EXPECTED[name].items()}


def solved_both_ways(case):
    """The compiled answer, once NumPy has given the same from the same trace."""
    wide = jax.tree.map(np.float64, solving.widened(case))
    jitted = jax.jit(solving.solve_apart)
    compiled, traced = jax.device_get(jitted(wide)), jitted.trace(wide)
    interpreted = Interpreted(translate(traced), traced.out_tree)(wide)
    for one, other in zip(*map(jax.tree.leaves, (interpreted, compiled)), strict=True):
        np.testing.assert_allclose(one, other, rtol=1e-7, atol=1e-9 * np.abs(other).max(), strict=True)
    return solving.narrowed(compiled, case.outputs)


def check(name, result=None):
    result = solved_both_ways(case(name)) if result is None else result
    assert result.ok
    wrong = {key: miss for key, miss in misses(name, result).items() if not abs(miss) <= 1}
    assert not wrong, f"{name} misses by these multiples of its tolerances: {wrong}"
    return result
