"""Arithmetic in which None is a zero known before tracing, so that absent terms cost nothing."""

from collections.abc import Callable, Sequence
from functools import reduce
from operator import add, mul
from typing import TypeAlias, TypeVar

import jax
import jax.numpy as jnp
from jax import Array
from jaxtyping import Inexact

from jaxbearing.numerics.arrays import Real

# Values at the points of integration. An axis along which they do not vary may have a length of one.
Field: TypeAlias = Inexact[Array, "#elements #around #along"]
Term: TypeAlias = Real | complex | None
Table: TypeAlias = list[list[Term]]
T = TypeVar("T")


def _combined(operation: Callable[[Term, Term], Term], terms: Sequence[Term]) -> Term:
    # The steady film is real and its disturbances are complex, and this is where the two are meant to meet.
    if any(jnp.iscomplexobj(term) for term in terms):
        with jax.numpy_dtype_promotion("standard"):
            return reduce(operation, terms)
    return reduce(operation, terms)


def times(*factors: Term) -> Term:
    """The product."""
    return None if any(factor is None for factor in factors) else _combined(mul, factors)


def total(*terms: Term) -> Term:
    """The sum."""
    present = [term for term in terms if term is not None]
    return _combined(add, present) if present else None


def dense(term: Term) -> Array:
    """The term as an array, which is zero if the term is absent."""
    return term if isinstance(term, Array) else jnp.asarray(0.0 if term is None else term)


def apply(table: Table, vector: Sequence[Term]) -> list[Term]:
    """A matrix of terms times a vector."""
    return [total(*map(times, row, vector)) for row in table]


def transposed(table: Table) -> Table:
    """Rows for columns."""
    return [list(column) for column in zip(*table, strict=True)]


def compose(left: Table, right: Table) -> Table:
    """A matrix product."""
    return [apply(transposed(right), row) for row in left]


def with_slopes(function: Callable[[Array], T], x: Array, step: Array) -> tuple[T, T]:
    """`jax.jvp`, with None for the slope of each result that does not depend on x."""
    constant: list[bool] = []

    @jax.custom_jvp
    def watch(x: Array, results: T) -> T:
        return results

    def rule(primals: tuple[Array, T], tangents: tuple[Array, T]) -> tuple[T, T]:
        constant.extend(isinstance(t, jax.custom_derivatives.SymbolicZero) for t in jax.tree.leaves(tangents[1]))
        return primals[1], tangents[1]

    watch.defjvp(rule, symbolic_zeros=True)
    results, slopes = jax.jvp(lambda x: watch(x, jax.tree.map(dense, function(x))), (x,), (step,))
    leaves, structure = jax.tree.flatten(slopes)
    return results, jax.tree.unflatten(
        structure, [None if zero else leaf for leaf, zero in zip(leaves, constant, strict=True)]
    )
