"""JAX's linear algebra in NumPy and LAPACK. As in XLA, a matrix that holds NaN gives NaN and raises nothing."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from math import prod

import numpy as np

from jaxbearing.interpreter.script import Value

Axes = tuple[int, ...]
Contraction = tuple[tuple[Axes, Axes], tuple[Axes, Axes]]  # the summed axes of each side, and then the batched ones


@cache
def _as_matrices(left: Axes, right: Axes, numbers: Contraction) -> tuple[Axes, Axes, Axes, Axes, Axes]:
    """The order and shape that make a stack of matrices of each side, and the shape of the result."""
    (left_sum, right_sum), (left_batch, right_batch) = numbers
    left_own = [axis for axis in range(len(left)) if axis not in (*left_sum, *left_batch)]
    right_own = [axis for axis in range(len(right)) if axis not in (*right_sum, *right_batch)]
    batch, rows, summed = ([left[axis] for axis in axes] for axes in (left_batch, left_own, left_sum))
    columns = [right[axis] for axis in right_own]
    return (
        (*left_batch, *left_own, *left_sum),
        (*batch, prod(rows), prod(summed)),
        (*right_batch, *right_sum, *right_own),
        (*batch, prod(summed), prod(columns)),
        (*batch, *rows, *columns),
    )


def _dot(a: Value, b: Value, *, dimension_numbers: Contraction, preferred_element_type: np.dtype | None) -> Value:
    a_order, a_shape, b_order, b_shape, shape = _as_matrices(a.shape, b.shape, dimension_numbers)
    a, b = a.transpose(a_order).reshape(a_shape), b.transpose(b_order).reshape(b_shape)
    return np.matmul(a, b, dtype=preferred_element_type).reshape(shape)


def _lu(stack: Value) -> tuple[Value, Value, Value]:
    from scipy.linalg import get_lapack_funcs  # slow to import, and seldom needed

    factorise, factors = get_lapack_funcs("getrf", (stack,)), np.empty_like(stack)
    pivots = np.empty((*stack.shape[:-2], min(stack.shape[-2:])), np.int32)
    orders = np.empty(stack.shape[:-1], np.int32)
    for at in np.ndindex(stack.shape[:-2]):
        factors[at], pivots[at], _ = factorise(stack[at])
        order = list(range(stack.shape[-2]))
        for row, other in enumerate(pivots[at].tolist()):
            order[row], order[other] = order[other], order[row]
        orders[at] = order
    return factors, pivots, orders


def _triangular_solve(
    a: Value, b: Value, *, left_side: bool, lower: bool, transpose_a: bool, conjugate_a: bool, unit_diagonal: bool
) -> Value:
    from scipy.linalg import get_blas_funcs

    solve, a, x = get_blas_funcs("trsm", (a, b)), a.conj() if conjugate_a else a, np.empty_like(b)
    for at in np.ndindex(b.shape[:-2]):
        x[at] = solve(1, a[at], b[at], side=not left_side, lower=lower, trans_a=transpose_a, diag=unit_diagonal)
    return x


def _eig(stack: Value, *, compute_left_eigenvectors: bool, compute_right_eigenvectors: bool) -> list[Value]:
    from scipy.linalg import LinAlgError, eig

    left, right = compute_left_eigenvectors, compute_right_eigenvectors
    shapes = stack.shape[:-1], *[stack.shape] * (left + right)
    results = [np.full(shape, np.nan, np.result_type(stack, 1j)) for shape in shapes]
    for at in np.ndindex(stack.shape[:-2]):
        with suppress(ValueError, LinAlgError):
            found = eig(stack[at], left=left, right=right)
            for result, each in zip(results, found if left or right else [found], strict=True):
                result[at] = each
    return results


RULES: dict[str, Callable[..., object]] = {
    "dot_general": _dot,
    "lu": _lu,
    "triangular_solve": _triangular_solve,
    "eig": _eig,
}
