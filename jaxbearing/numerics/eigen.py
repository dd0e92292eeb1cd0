"""Eigenvalues by QR iteration in plain array operations, for devices whose own solver goes back to the host."""

import jax.numpy as jnp
from jax import Array, lax
from jaxtyping import Complex, Inexact

_MOST_STEPS = 30  # for each eigenvalue, on average


def qr_eigenpairs(matrix: Inexact[Array, "n n"]) -> tuple[Complex[Array, "n"], Complex[Array, "n n"]]:
    """The eigenvalues, and the eigenvectors as columns of unit length. NaN if the iteration does not converge."""
    matrix = matrix.astype(jnp.result_type(complex) if matrix.real.dtype.itemsize > 4 else jnp.complex64)
    triangle, basis, converged = _schur(matrix)
    vectors = basis @ _triangular_vectors(triangle)
    vectors /= jnp.linalg.norm(vectors, axis=0, keepdims=True).astype(matrix.dtype)
    return jnp.where(converged, jnp.diagonal(triangle), jnp.nan), vectors


def _schur(matrix: Array) -> tuple[Array, Array, Array]:
    """Each step drives the last row of the leading block toward zero, left of the diagonal, and then splits it off."""
    size = len(matrix)
    index, one = jnp.arange(size), jnp.eye(size, dtype=matrix.dtype)
    negligible = float(jnp.finfo(matrix.dtype).eps) * jnp.linalg.norm(matrix)

    def left_of_diagonal(a: Array) -> Array:
        return jnp.linalg.norm(jnp.tril(a, -1), axis=1)

    def last_open(a: Array) -> Array:
        return jnp.max(jnp.where(left_of_diagonal(a) > negligible, index, 0))

    def step(state: tuple[Array, Array, Array, Array]) -> tuple[Array, Array, Array, Array]:
        a, basis, last, count = state
        # A shift that turns from step to step cannot stall between two eigenvalues that are equally near.
        turn = jnp.exp(2.4j * count.astype(a.dtype))
        shift = a[last, last] + 0.2 * turn * left_of_diagonal(a)[last].astype(a.dtype)
        active = (index <= last)[:, None] & (index <= last)[None]
        q = jnp.linalg.qr(jnp.where(active, a - shift * one, one))[0]
        a = q.conj().T @ a @ q
        done = left_of_diagonal(a) <= 4 * negligible
        a = jnp.where(done[:, None], jnp.triu(a), a)
        return a, basis @ q, last_open(a), count + 1

    start = matrix, one, last_open(matrix), jnp.asarray(0)
    a, basis, last, _ = lax.while_loop(lambda s: (s[2] > 0) & (s[3] < _MOST_STEPS * size), step, start)
    return a, basis, (last == 0) & jnp.isfinite(negligible)


def _triangular_vectors(triangle: Array) -> Array:
    """Back-substitution for all eigenvectors at once."""
    size, values = len(triangle), jnp.diagonal(triangle)
    least = float(jnp.finfo(triangle.dtype).eps) * jnp.linalg.norm(triangle) + jnp.finfo(triangle.dtype).tiny

    def substitute(k: Array, vectors: Array) -> Array:
        row = size - 1 - k
        apart = values - values[row]
        apart = jnp.where(jnp.abs(apart) < least, least.astype(apart.dtype), apart)
        above = jnp.arange(size) > row
        found = jnp.where(above, triangle[row], 0) @ vectors / apart
        return vectors.at[row].set(jnp.where(above, found, vectors[row]))

    return lax.fori_loop(0, size, substitute, jnp.eye(size, dtype=triangle.dtype))
