"""Ng and Pan's linearised theory of a turbulent film, for a flow that the surface's motion dominates."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

ONSET, DEVELOPED, HIGHEST = 500.0, 1000.0, 1e5  # Reynolds numbers; the factors fade in between the first two


class Turbulence(NamedTuple):
    """What multiplies the laminar conductance along the surface's motion and across it, and the Couette shear."""

    along: Array
    across: Array
    shear: Array


def ng_pan(reynolds: Array) -> Turbulence:
    """The factors at Re = ρUH/μ. They are exactly one below the onset."""
    t = jnp.clip((reynolds - ONSET) / (DEVELOPED - ONSET), 0, 1)
    weight, log = t**2 * (3 - 2 * t), jnp.log(jnp.maximum(reynolds, ONSET))
    along, across, shear = (
        weight * size * jnp.exp(power * log) for size, power in ((0.0136, 0.90), (0.0043, 0.96), (0.0012, 0.94))
    )
    return Turbulence(12 / (12 + along), 12 / (12 + across), 1 + shear)
