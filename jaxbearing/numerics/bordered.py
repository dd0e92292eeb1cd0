"""A large system with a few more unknowns on its border, solved by their Schur complement."""

import jax
import jax.numpy as jnp
from jax import Array
from jaxtyping import Inexact

from jaxbearing.numerics.dense import inverse, small_inverse
from jaxbearing.numerics.linear import Map


def bordered_inverse(
    invert: Map,
    columns: Inexact[Array, "few many"],
    rows: Inexact[Array, "few many"],
    corner: Inexact[Array, "few few"],
) -> Map:
    """The inverse of [[A, columnsᵀ], [rows, corner]] on flat vectors, given that of A."""
    answers, many = jax.vmap(invert)(columns), columns.shape[1]
    small = (inverse if len(corner) > 2 else small_inverse)(corner - rows @ answers.T)

    def apply(r: Array) -> Array:
        inner = invert(r[:many])
        border = small @ (r[many:] - rows @ inner)
        return jnp.concatenate([inner - border @ answers, border])

    return apply
