"""Arithmetic in which None is a zero known before tracing, so that absent terms cost nothing."""

from functools import reduce
from operator import add, mul
from typing import Any, TypeAlias

Term: TypeAlias = Any  # an array over the quadrature points, a scalar, or None
Table: TypeAlias = list[list[Term]]


def times(*factors: Term) -> Term:
    """The product."""
    return None if any(factor is None for factor in factors) else reduce(mul, factors)


def total(*terms: Term) -> Term:
    """The sum."""
    present = [term for term in terms if term is not None]
    return reduce(add, present) if present else None


def apply(table: Table, vector: list[Term]) -> list[Term]:
    """A matrix of terms times a vector."""
    return [total(*map(times, row, vector)) for row in table]


def transposed(table: Table) -> Table:
    """Rows for columns."""
    return [list(column) for column in zip(*table, strict=True)]


def compose(left: Table, right: Table) -> Table:
    """A matrix product."""
    return [apply(transposed(right), row) for row in left]
