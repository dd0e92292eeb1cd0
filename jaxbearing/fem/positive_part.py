"""The positive part of a field, in a form whose integrals are accurate and smooth wherever its zeros lie."""

from functools import cache

import jax.numpy as jnp
import numpy as np
from jax.scipy.special import erf

from jaxbearing.fem.polynomials import gauss, through
from jaxbearing.fem.terms import Field

_FINER = 4
_WIDTH = 1.5  # over which the kink is rounded, in mean spacings of the finer points


@cache
def _operators(count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    (points, weights), (finer, shares) = gauss(count), gauss(_FINER * count)
    value, slope = through(points, finer)
    return value, slope * _WIDTH / len(finer), (value * shares[:, None] / weights[None]).T


def positive_part(field: Field) -> Field:
    """max(field, 0), projected on the polynomials through the Gauss points around each element.

    It is taken on finer points, with the kink rounded off over their spacing, so that nothing jumps as a zero passes
    one. The rounding takes as much from an integral as it adds, which leaves an error of the fourth order.
    """
    to_value, to_width, back = (jnp.asarray(matrix, field.dtype) for matrix in _operators(field.shape[1]))
    value, rise = (jnp.einsum("eqp,fq->efp", field, matrix) for matrix in (to_value, to_width))
    width = jnp.sqrt(2 * rise**2 + jnp.finfo(field.dtype).eps ** 1.5)
    # Far from a zero, the powers of this ratio in higher derivatives would overflow.
    ratio = jnp.clip(value / width, -7, 7)
    rounded = value * (1 + erf(ratio)) / 2 + width * jnp.exp(-(ratio**2)) * float(0.25 / np.sqrt(np.pi))
    return jnp.einsum("efp,qf->eqp", rounded, back)
