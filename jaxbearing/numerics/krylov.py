"""A small model of a large linear system, by Arnoldi's method. Nothing here is differentiated."""

import jax.numpy as jnp
from jax import Array, lax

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
