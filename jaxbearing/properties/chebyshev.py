"""The sum of a Chebyshev series, whose slope is another such sum and not a derivative of every step."""

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Float
from numpy.polynomial import chebyshev

from jaxbearing.numerics.compiling import stored


@jax.jit  # so that each shape is traced once
def _clenshaw(coefficients: Array, x: Array) -> Array:
    last, before = jnp.zeros_like(x), jnp.zeros_like(x)
    for k in range(len(coefficients) - 1, 0, -1):
        last, before = coefficients[k] - before + 2 * x * last, last
    return coefficients[0] - before + x * last


def _kept(array: Array, x: Array) -> Array:
    """Only a film's fields are worth storing."""
    return stored(array) if x.ndim > 2 else array


@jax.custom_jvp
def chebyshev_sum(coefficients: Float[Array, " terms"], x: Float[Array, "*points"]) -> Float[Array, "*points"]:
    """Σ coefficients[k] T_k(x), for x from −1 to 1."""
    return _kept(_clenshaw(coefficients, x), x)


def _slopes(primals: tuple[Array, Array], tangents: tuple[Array, Array]) -> tuple[Array, Array]:
    (coefficients, x), changes = primals, []
    if not isinstance(tangents[0], jax.custom_derivatives.SymbolicZero):
        changes.append(_clenshaw(tangents[0], x))
    if not isinstance(tangents[1], jax.custom_derivatives.SymbolicZero):
        matrix = jnp.asarray(chebyshev.chebder(np.eye(len(coefficients))), coefficients.dtype)
        changes.append(chebyshev_sum(_kept(jnp.sum(matrix * coefficients[None], axis=1), x), x) * tangents[1])
    return chebyshev_sum(coefficients, x), sum(changes[1:], changes[0])


chebyshev_sum.defjvp(_slopes, symbolic_zeros=True)
