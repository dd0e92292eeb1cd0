"""Flutter: a piece of the wall, such as a tilting pad, swings on its own film while the shaft stands still."""

from math import prod

import jax
import jax.numpy as jnp
from jax import Array
from jaxtyping import Float

from jaxbearing.film.equation import Equation
from jaxbearing.film.tangent import Tangent
from jaxbearing.numerics.dense import eigenpairs
from jaxbearing.numerics.krylov import arnoldi
from jaxbearing.numerics.linear import frozen

_STEPS = 16


def flutters(film: Equation, x: Array) -> Float[Array, "pieces"] | None:
    """One for each of the wall's loose pieces that has a growing mode, and zero for the others."""
    return frozen(lambda: _growing(film, x)) if film.wall.loose_pieces else None


def _growing(film: Equation, x: Array) -> Array:
    tangent, count = Tangent(film, x, motion=True), film.wall.loose_pieces
    assert tangent.border is not None
    shift = 1 + jnp.abs(jnp.asarray(film.setting.drag_number, x.dtype))
    invert, size = tangent.factorise(shift), prod(film.space.shape) + len(tangent.border.corner)

    def hessenberg(push: Array) -> Array:
        return arnoldi(lambda r: shift * invert(r), tangent.mass, tangent.energy, push[None], _STEPS)[1][:, 1:]

    first = size - 2 * len(film.couplings[-1].start)
    matrices = jax.vmap(hessenberg)(jnp.eye(count, size, first, dtype=x.dtype))
    values, vectors = eigenpairs(matrices[:, :-1])
    # These are shift/(shift − λ), which maps decay into a circle. A value must lie outside by more than its error.
    errors = jnp.abs(matrices[:, -1, -1:]) * jnp.abs(vectors[:, -1])
    return jnp.any(jnp.abs(values - 0.5) - 0.5 > errors + 1e-5, 1).astype(x.dtype)
