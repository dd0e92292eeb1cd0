"""Derivatives of a few numbers that were found by searching, such as a threshold or a position."""

from collections.abc import Callable
from typing import TypeVar

import jax
import jax.numpy as jnp
from jax import Array, lax

from jaxbearing.numerics.compiling import exact_products
from jaxbearing.numerics.dense import small_inverse

P = TypeVar("P")


def as_root(residual: Callable[[Array, P], Array], x: Array, parameters: P, valid: Array) -> Array:
    """x, with the derivatives that follow from residual(x, parameters) = 0; they are zero unless `valid`.

    The residual is costly and has few entries, so one reverse pass each gives every slope, in either mode.
    """

    @jax.custom_jvp
    def root(x: Array, parameters: P, valid: Array) -> Array:
        return x

    @exact_products()  # the rule is traced later, outside the context of its caller
    def rule(primals: tuple[Array, P, Array], tangents: tuple[Array, P, Array]) -> tuple[Array, Array]:
        x, (leaves, structure), valid = root(*primals), jax.tree.flatten(primals[1]), primals[2]
        moving = {k: t for k, t in enumerate(jax.tree.leaves(tangents[1])) if not isinstance(t, _ZERO)}

        def varied(x: Array, values: dict[int, Array]) -> Array:
            return residual(x, jax.tree.unflatten(structure, [values.get(k, leaf) for k, leaf in enumerate(leaves)]))

        by_x, by_value = jax.jacrev(varied, (0, 1))(x, {k: leaves[k] for k in moving})
        inverse, change = small_inverse(by_x), jnp.zeros_like(x)
        for k, tangent in moving.items():
            slope = jnp.where(valid > 0, jnp.tensordot(inverse, by_value[k], 1), 0)
            change -= jnp.tensordot(slope, tangent, tangent.ndim)
        return x, change

    root.defjvp(rule, symbolic_zeros=True)
    return root(lax.stop_gradient(x), parameters, valid.astype(x.dtype))


_ZERO = jax.custom_derivatives.SymbolicZero
