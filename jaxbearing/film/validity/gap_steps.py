"""Whether a gap of the user's own has a step, or other detail, that the mesh's polynomials cannot follow."""

from collections.abc import Sequence

import jax.numpy as jnp
import numpy as np
from jax import lax
from numpy.polynomial.legendre import legvander

from jaxbearing.fem.terms import dense, total
from jaxbearing.film.equation import Equation
from jaxbearing.meshing.mesh import on_points
from jaxbearing.numerics.arrays import Flag, Real

_ALONG, _AROUND = 16, 4  # samples for each degree of an element


def is_stepped(film: Equation, narrowest: Real) -> Flag:
    """Fit the extra gap on each element, and look at what is left over.

    A step leaves about half of its height, at any resolution. It is judged against all that was drawn, however
    small, since the stiffness of a seal comes from that alone.
    """
    features = [feature for feature in film.features if feature.needs(film.setting).irregular]
    if not features:
        return jnp.asarray(False)

    def drawn(s: Real, phi: Real) -> Real:
        return dense(total(*(feature.relief(film.shape, s, phi) for feature in features))) / film.setting.clearance

    layout = film.mesh.layout
    cells, around = layout.along.cells, layout.around
    nodes, fits = zip(*(_fit(cell.degree, _ALONG) for cell in cells), strict=True)
    t = np.concatenate([cell.start + (cell.end - cell.start) * x for cell, x in zip(cells, nodes, strict=True)])
    segment = np.repeat([cell.segment for cell in cells], [len(x) for x in nodes])
    # Samples overlap the next element, so that a step on a joint shows too: the joints move with the case.
    x, (values_around, modes_around) = _fit(around.size, _AROUND)
    x = x * (1 + 4 * x[0]) - 2 * x[0]
    s, phi = layout.place(on_points(segment), jnp.asarray(on_points(t)), jnp.asarray(x)[None, :, None])
    phi = jnp.clip(phi, -0.5, 0.5) if film.shape.open_sides else phi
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
