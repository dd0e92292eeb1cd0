"""A small model of a large linear system, by Arnoldi's method. Nothing here is differentiated."""

import jax.numpy as jnp
from jax import Array, lax

from jaxbearing.numerics.dense import inverse
from jaxbearing.numerics.linear import Map


def arnoldi(invert: Map, mass: Map, energy: Map | None, sources: Array, steps: int) -> tuple[Array, Array]:
    """A basis V, that starts from invert(sources) and grows by T = invert ∘ mass.

    It is orthonormal under `energy`, or under `mass` itself if that is positive and no energy is given.
    With k sources it has steps + k rows. The second result holds, in columns, the coordinates in V of
    invert(sources) and then of T applied to each of the first `steps` rows.
    """
    count, size = len(sources), steps + len(sources)
    shape = sources.shape[1:]

    def grow(j: Array, state: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
        basis, weighted, coordinates = state
        last = weighted[j - count].conj() if energy is None else mass(basis[j - count].reshape(shape)).ravel()
        source = jnp.where(j < count, sources[jnp.minimum(j, count - 1)].ravel(), last)
        vector, column = invert(source.reshape(shape)).ravel(), jnp.zeros(size, basis.dtype)
        for _ in range(2):  # one pass of Gram–Schmidt loses orthogonality
            overlap = weighted @ vector
            vector, column = vector - overlap @ basis, column + overlap
        heavy = (energy or mass)(vector.reshape(shape)).ravel().conj()
        norm = jnp.sqrt(jnp.abs(heavy @ vector))
        # Once the space is exhausted, what is left is rounding, and the basis goes on with zeros.
        alive = norm > 1e3 * jnp.finfo(norm.dtype).eps * jnp.linalg.norm(column)
        scale = jnp.where(alive, 1 / norm, 0).astype(basis.dtype)
        column = column.at[j].set(jnp.where(alive, norm, 0).astype(basis.dtype))
        return basis.at[j].set(vector * scale), weighted.at[j].set(heavy * scale), coordinates.at[:, j].set(column)

    empty = jnp.zeros((size, sources[0].size), sources.dtype)
    basis, _, coordinates = lax.fori_loop(0, size, grow, (empty, empty, jnp.zeros((size, size), sources.dtype)))
    return basis.reshape(size, *shape), coordinates


def gmres(operator: Map, precondition: Map, b: Array, reduction: float, most: int) -> Array:
    """Solve operator(x) = b until the preconditioned residual has fallen by `reduction`, or for `most` steps.

    It compiles each map once, where JAX's own compiles three copies.
    """
    index = jnp.arange(most + 1)

    def grow(state: tuple[Array, Array, Array, Array]) -> tuple[Array, Array, Array, Array]:
        basis, coordinates, null, j = state
        vector = precondition(jnp.where(j == 0, b, operator(basis[j - 1].reshape(b.shape)))).ravel()
        column = jnp.zeros(most + 1, b.dtype)
        for _ in range(2):
            overlap = basis @ vector
            vector, column = vector - overlap @ basis, column + overlap
        norm = jnp.linalg.norm(vector)
        # The Hessenberg matrix has one left null vector, whose length is the factor by which the residual has fallen.
        entry = jnp.where(j == 0, 1, -(null @ column) / jnp.maximum(norm, 1e-12 * jnp.linalg.norm(column)))
        basis = basis.at[j].set(vector / jnp.where(norm > 0, norm, 1))
        return basis, coordinates.at[:, j].set(column.at[j].set(norm)), null.at[j].set(entry), j + 1

    def going(state: tuple[Array, Array, Array, Array]) -> Array:
        _, coordinates, null, j = state
        return (j == 0) | ((j <= most) & (jnp.linalg.norm(null) < 1 / reduction) & (coordinates[0, 0] > 0))

    rows = jnp.zeros((most + 1, b.size), b.dtype)
    start = rows, jnp.zeros((most + 1, most + 1), b.dtype), jnp.zeros(most + 1, b.dtype), jnp.asarray(0)
    basis, coordinates, null, count = lax.while_loop(going, grow, start)
    # The least residual lies along the null vector, and what remains of b is met exactly.
    met = coordinates[:, 0] - coordinates[0, 0] * null / (null @ null)
    used = index[1:] < count
    square = jnp.where(used[:, None], coordinates[:-1, 1:], jnp.eye(most, dtype=b.dtype))
    return (inverse(square) @ jnp.where(used, met[:-1], 0) @ basis[:-1]).reshape(b.shape)
