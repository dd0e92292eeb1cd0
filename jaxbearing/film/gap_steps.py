"""Whether a gap of the user's own has a step, or other detail, that the mesh's polynomials cannot follow."""

from collections.abc import Callable, Sequence

import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from numpy.polynomial.legendre import legvander

from jaxbearing.film.layout import Layout
from jaxbearing.numerics.arrays import Flag, Real

_ALONG, _AROUND = 16, 4  # samples for each degree of an element


def is_stepped(layout: Layout, drawn: Callable[[Array, Array], Real], narrowest: Real) -> Flag:
    """Fit the extra gap `drawn(s, φ)` on each element, and look at what is left over.

    A step leaves about half of its height, at any resolution. It is judged against all that was drawn, however
    small, since the stiffness of a seal comes from that alone.
    """
    cells, around = layout.along.cells, layout.around
    nodes, fits = zip(*(_fit(cell.degree, _ALONG) for cell in cells), strict=True)
    t = np.concatenate([cell.start + (cell.end - cell.start) * x for cell, x in zip(cells, nodes, strict=True)])
    segment = np.repeat([cell.segment for cell in cells], [len(x) for x in nodes])
    # Samples overlap the next element, so that a step on a joint shows too: the joints move with the case.
    x, (values_around, modes_around) = _fit(around.size, _AROUND)
    x = x * (1 + 4 * x[0]) - 2 * x[0]
    s, phi = layout.place(segment, jnp.asarray(t), jnp.asarray(x)[None, :, None])
    phi = jnp.clip(phi, -0.5, 0.5) if around.open_ends else phi
    sides = (1, -1) if layout.along.paired else (1,)
    shape = (around.elements, len(x), len(t))
    extra = lax.stop_gradient(jnp.concatenate([jnp.broadcast_to(drawn(side * s, phi), shape) for side in sides]))

    values, modes = (_block_diagonal(each) for each in zip(*fits, strict=True))
    coefficients = jnp.einsum("eqp,np,mq->emn", extra, modes, modes_around)
    misfit = jnp.abs(extra - jnp.einsum("emn,qm,pn->eqp", coefficients, values_around, values))
    allowed = jnp.minimum(0.03 * (jnp.max(extra) - jnp.min(extra)), 0.02 * narrowest)
    return ~jnp.all(misfit < allowed + 1e-5)


def _fit(degree: int, density: int) -> tuple[np.ndarray, tuple[np.ndarray, np.ndarray]]:
    """Points that reach just short of an element's ends, and the two factors of the least-squares fit on them."""
    x = (1 - np.cos(np.pi * (np.arange(density * degree) + 0.5) / (density * degree))) / 2
    values = legvander(2 * x - 1, degree)
    return x, (values, np.linalg.pinv(values))


def _block_diagonal(blocks: Sequence[np.ndarray]) -> np.ndarray:
    # SciPy has this, but is too slow to import for one solve.
    return np.block([[a if a is b else np.zeros((len(a), b.shape[1])) for b in blocks] for a in blocks])
