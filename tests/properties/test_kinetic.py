"""The kinetic flow rate, against a direct solution of the BGK model between diffuse walls."""

import numpy as np
import pytest

from jaxbearing.parts.fluids.rarefaction import kinetic_conductance


def bgk_flow_rate(d, cells=60):
    """Galerkin's method on the integral equation, whose kernel integrates twice to Abramowitz's function T₁."""
    speeds, step = np.linspace(-25, 2, 300, retstep=True)
    speeds, edges = np.exp(speeds), d * (1 - np.cos(np.linspace(0, np.pi, cells + 1))) / 2
    widths, weights = np.diff(edges), step * speeds**2 * np.exp(-(speeds**2))
    twice = np.expm1(-np.abs(edges[:, None] - edges)[..., None] / speeds) @ weights
    loss = np.diff(np.diff(twice, axis=0), axis=1) / (np.sqrt(np.pi) * widths[:, None])
    return 2 / d**2 * widths @ np.linalg.solve(loss, (1 - loss.sum(axis=1)) / 2)


def test_the_direct_solution_gives_the_published_rates():
    assert [bgk_flow_rate(d) for d in (0.01, 1.0)] == pytest.approx([3.050, 1.5386], rel=2e-4)


@pytest.mark.parametrize("d", [1e-6, 1e-4, 3e-3, 0.01, 0.03, 0.2, 0.7, 3.0, 7.0])
def test_the_flow_rate_holds_down_to_free_molecular_flow(d):
    rate = kinetic_conductance(1.0, float(np.sqrt(np.pi) / (2 * d))) * d / 6
    assert rate == pytest.approx(bgk_flow_rate(d), rel=2e-3)
