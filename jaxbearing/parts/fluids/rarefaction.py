"""How slip at the walls changes the flow through a gap."""

from functools import cache

import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxbearing.numerics.arrays import Real

# Plane Poiseuille flow rates Q(D) for the BGK model with diffuse walls (Sharipov and Seleznev, 1998).
# The first two come from solving that model's integral equation, as the tests do.
_RAREFACTIONS = (1e-3, 0.01, 0.1, 0.5, 1.0, 2.0, 5.0, 10.0)
_FLOW_RATES = (4.2736, 3.0496, 2.0327, 1.6018, 1.5386, 1.5948, 1.9907, 2.7686)
_TAIL = (1.0162, 1.0653, -2.1354)  # Q - D/6 in powers of 1/D, above the table
_FREE_BELOW = 1e-5  # where Q is a constant less ln(D)/√π, as in free-molecular flow


def slip_conductance(h: Real, on_shaft: Real, on_sleeve: Real) -> Real:
    """What h³ becomes with these slip lengths."""
    both = on_shaft + on_sleeve
    return h**2 * (h**2 + 4 * h * both + 12 * on_shaft * on_sleeve) / (h + both)


def kinetic_conductance(h: Array, free_path: Real) -> Array:
    """h³ Q(D)/(D/6), with D = √π h/(2 free_path)."""
    inverse = 2 * free_path / (float(np.sqrt(np.pi)) * h)
    knots, coefficients = _spline()
    x = -jnp.log(jnp.maximum(inverse, 1 / _RAREFACTIONS[-1]))
    cubics = sum(c * jnp.maximum(x - knot, 0) ** 3 for c, knot in zip(coefficients[1:], knots, strict=True))
    tail = _TAIL[0] + inverse * (_TAIL[1] + inverse * _TAIL[2])
    excess = jnp.where(inverse < 1 / _RAREFACTIONS[-1], tail, coefficients[0] - x / float(np.sqrt(np.pi)) + cubics)
    return h**3 * (1 + 6 * inverse * excess)


@cache
def _spline() -> tuple[list[float], list[float]]:
    """A cubic spline of Q - D/6 in ln D: straight below the table, as in free flow, and tangent to the tail above."""
    d = np.array(_RAREFACTIONS)
    x, excess = np.log(d), np.array(_FLOW_RATES) - d / 6
    excess[-1] = np.polyval(_TAIL[::-1], 1 / d[-1])
    knots = np.append(np.log(_FREE_BELOW), x[:-1])
    values = np.column_stack([np.ones(len(x)), np.maximum(x[:, None] - knots, 0) ** 3])
    slope = np.append(0, 3 * (x[-1] - knots) ** 2)
    tail_slope = -_TAIL[1] / d[-1] - 2 * _TAIL[2] / d[-1] ** 2
    wanted = np.append(excess, tail_slope) + np.append(x, 1) / np.sqrt(np.pi)
    return knots.tolist(), np.linalg.solve(np.vstack([values, slope]), wanted).tolist()
