"""Time a point with a real gas beside the same point with an ideal one, on one core.

Usage: python benchmarks/real_gas.py [WORKLOAD ...]
"""

import one_core  # noqa: F401  # isort: skip

import sys
import time
from collections.abc import Callable
from pathlib import Path

import jax
import numpy as np

import jaxbearing as jb

POINTS, ROUNDS = 32, 15
_JOURNAL = jb.Case(
    jb.Journal(diameter=0.0174, length=0.025, clearance=6e-6),
    gas=jb.Gas(name="R134a", temperature=300.0, ambient_pressure=2.51e5),
    operation=jb.Operation(speed=12566.0, eccentricity=0.4),
    outputs=["load", "stiffness"],
)
_SEAL = jb.load(Path(__file__).parents[1] / "examples/co2_seal.toml").replace(outputs=["load", "stiffness"])
# A sweep of the temperature is the dearest, since each point then has its own isotherm.
WORKLOADS = {
    "journal": (_JOURNAL, "eccentricity", 0.1, 0.6),
    "journal-temperature": (_JOURNAL, "temperature", 300.0, 380.0),
    "seal": (_SEAL, "outer_pressure", 5e6, 9e6),
}


def timer(case: jb.Case, key: str, values: np.ndarray) -> Callable[[], float]:
    """Compile a batch, and give a function that times it, in CPU milliseconds a point."""
    batch = jax.vmap(lambda case, value: jb.solve(case.replace(**{key: value})), (None, 0))
    program = jax.jit(batch, compiler_options=jb.compiler_options())
    assert np.all(program(case, values).ok), "a point failed"

    def once() -> float:
        start = time.process_time()
        jax.block_until_ready(program(case, values))
        return (time.process_time() - start) / len(values) * 1e3

    return once


for title in sys.argv[1:] or WORKLOADS:
    case, key, low, high = WORKLOADS[title]
    values = np.linspace(low, high, POINTS)
    timers = [timer(case.replace(equation_of_state=state), key, values) for state in ("ideal", "real")]
    # Turns are taken, so that a noisy machine slows both alike.
    ideal, real = np.median([[once() for once in timers] for _ in range(ROUNDS)], axis=0)
    print(f"{title:<20} ideal {ideal:.3f} ms, real {real:.3f} ms: {real / ideal:.2f} times as long", flush=True)
