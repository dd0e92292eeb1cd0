import jax
import numpy as np
import pytest

import jaxbearing as jb


@pytest.fixture(autouse=True)
def numpy_results(monkeypatch):
    """pytest.approx cannot compare JAX's arrays, so `solve` gives NumPy's numbers wherever it is not traced."""
    solve = jb.solve

    def plain(value):
        return value if isinstance(value, jax.core.Tracer) else np.asarray(value)[()]

    monkeypatch.setattr(jb, "solve", lambda *args: jax.tree.map(plain, solve(*args)))
