"""Cosine and sine for large arrays."""

import jax
import jax.numpy as jnp
from jax import Array


@jax.custom_jvp
def cos_sin(angle: Array) -> tuple[Array, Array]:
    """Both from one tangent. XLA takes cos and sin for cheap, and computes them anew in every loop that reads them."""
    half = jnp.tan(angle / 2)
    double = 2 / (1 + half**2)
    return double - 1, half * double


@cos_sin.defjvp
def _slopes(primals: tuple[Array], tangents: tuple[Array]) -> tuple[tuple[Array, Array], tuple[Array, Array]]:
    cos, sin = cos_sin(*primals)
    return (cos, sin), (-sin * tangents[0], cos * tangents[0])
