import jax
import numpy as np
import pytest
from compiling import quick_options

import jaxbearing as jb

_solve = jb.solve
_quickly = jax.jit(_solve, compiler_options=quick_options())


@pytest.fixture(autouse=True)
def quick_numpy_solves(monkeypatch, request):
    """Compiling is nearly all of these tests' time, so only the reference cases run optimised code.

    Untraced results become NumPy's numbers, as pytest.approx cannot compare JAX's.
    """
    plain = _solve if request.path.name == "test_reference_cases.py" else _quickly

    def solve(case, outputs=None):
        if any(isinstance(leaf, jax.core.Tracer) for leaf in jax.tree.leaves(case)):
            return _solve(case, outputs)
        result = plain(case if outputs is None else case.replace(outputs=outputs))
        return jax.tree.map(lambda value: np.asarray(value)[()], result)

    monkeypatch.setattr(jb, "solve", solve)
