import pytest


def approx(expected, rel=1e-6):
    """With no absolute tolerance, which would swallow an orbit of nanometres."""
    return pytest.approx(float(expected), rel=rel, abs=0)
