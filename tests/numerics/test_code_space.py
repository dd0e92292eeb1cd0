"""A process that compiles many programs must not run out of memory mappings."""

import subprocess
import sys

import pytest

SCRIPT = """
from pathlib import Path
import numpy as np
import sweeps
from jaxbearing.numerics import code_space

def mappings():
    return Path("/proc/self/maps").read_bytes().count(b"\\n")

def run(powers):
    space = {"x": [1.0, 2.0], "n": powers}
    ds = sweeps.run(lambda x, n: {"y": x**n}, space, static=["n"], workers=0)
    assert np.array_equal(ds["y"].sel(x=2.0), 2.0 ** np.array(powers))

run([1, 2])
before = mappings()
run(list(range(3, 23)))
each, before = (mappings() - before) / 20, mappings()
assert each >= 2
code_space._MOST_SHARE = (before + 5 * each) / int(Path("/proc/sys/vm/max_map_count").read_text())
run(list(range(23, 53)))
assert mappings() < before + 15 * each, (before, each, mappings())
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the limit is Linux's")
def test_a_sweep_of_many_variants_lets_go_of_old_programs():
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
