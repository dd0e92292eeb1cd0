"""Cosine and sine for large arrays."""

import jax
import jax.numpy as jnp
from jax import Array


@jax.custom_jvp
def cos_sin(angle: Array) -> tuple[Array, Array]:
    """Both from the half angle's tangent, by Lambert's continued fraction, which is exact here to rounding.

    XLA's own are not vectorised, and it computes them anew in every loop that reads them.
    """
    return _continued_fraction(angle)


@jax.jit
def _continued_fraction(angle: Array) -> tuple[Array, Array]:
    half = angle / 2 - jnp.pi * jnp.floor(angle / (2 * jnp.pi) + 0.5)
    square, above, below = half * half, jnp.ones_like(half), jnp.ones_like(half)
    for k in range(11, 0, -1):
        above, below = below, below - square * above * (1 / (4 * k * k - 1))
    above *= half
    size = above * above + below * below
    return (below * below - above * above) / size, 2 * above * below / size


@cos_sin.defjvp
def _slopes(primals: tuple[Array], tangents: tuple[Array]) -> tuple[tuple[Array, Array], tuple[Array, Array]]:
    cos, sin = cos_sin(*primals)
    return (cos, sin), (-sin * tangents[0], cos * tangents[0])
