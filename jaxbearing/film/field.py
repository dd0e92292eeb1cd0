"""The pressure between the points of integration: as a picture, at its peak, and as a sign of too coarse a mesh."""

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from jaxbearing.film.axes import Points
from jaxbearing.film.reynolds import Film
from jaxbearing.numerics.polynomials import lobatto, to_modes

FIELDS = ("pressure", "grid_position", "grid_angle")


def _sample(film: Film, w: Array, value: np.ndarray, x: np.ndarray) -> Array:
    """The unknown, edge values included, shaped (elements, x, rows of `value`)."""
    around, _ = film.space.around.functions(x)
    excess = jnp.einsum("emn,qm,pn->eqp", film.space.local(w), around, value @ film.space.basis)
    return excess if film.edges is None else excess + value @ film.edges


def peak_pressure(film: Film, w: Array) -> Array:
    """The highest pressure on a fine grid, in Pa."""
    along, around = film.mesh.layout.along, film.space.around
    points = along.grid(6)
    value = points.value[len(points.t) // 2 :] if along.folded else points.value
    x = np.linspace(0, 1, 6 * around.size if around.size > 1 else 1, endpoint=False)
    return film.pressure(jnp.max(_sample(film, w, value, x)))[0] * film.case["ambient_pressure"]


def pressure_field(film: Film, w: Array) -> dict[str, Array]:
    """The pressure on a grid that follows the mesh, shaped (along, around), with both ends of each period."""
    layout, around = film.mesh.layout, film.space.around
    points: Points = layout.along.grid(2)
    count = 48 if around.size == 1 else max(2 * around.size, 48 // around.elements)
    x = np.linspace(0, 1, count + 1)
    p = film.pressure(_sample(film, w, points.value, x))[0]
    s, phi = layout.place(points.segment, jnp.asarray(points.t), jnp.asarray(x)[None, :, None])
    # A real groove count can be traced, so only a whole count of copies is laid out around the bearing.
    copies = layout.copies if isinstance(layout.copies, int) and film.case["shape"] != "strip" else 1

    def joined(values: Array, step: float | Array = 0.0) -> Array:
        values = jnp.broadcast_to(values, p.shape)
        values = jnp.concatenate([values + k * step for k in range(copies)])
        return jnp.concatenate([values[:, :-1].reshape(-1, len(points.t)), values[-1, -1:]]).T

    angle = joined(phi, film.surface.period / copies)
    return {
        "pressure": joined(p) * film.case["ambient_pressure"],
        "grid_position": joined(points.side * s) * film.surface.size,
        "grid_angle": angle / film.surface.period if film.case["shape"] == "strip" else angle,
    }


def is_rough(film: Film, w: Array) -> Array:
    """Whether the highest polynomial terms are large. At `standard`, random loads that passed were within 1 %."""
    along, around, w = film.mesh.layout.along, film.space.around, lax.stop_gradient(w)
    if not around.chained and around.size > 1:
        return jnp.asarray(False)
    x = lobatto(around.size) if around.chained else np.zeros(1)
    nodal = lax.stop_gradient(_sample(film, w, np.eye(len(film.space.basis)), x))
    size = jnp.max(jnp.abs(nodal)) + 1e-6
    rough = jnp.any(jnp.abs(nodal @ along.tails().T) > 0.08 * size)
    if around.chained:
        rough |= jnp.any(jnp.abs(jnp.einsum("q,eqp->ep", to_modes(around.size)[-1], nodal)) > 0.04 * size)
    return rough
