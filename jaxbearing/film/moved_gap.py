"""The gap of a solved film between the points of integration, with the wall's deflection."""

import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Float

from jaxbearing.fem.bases import Points
from jaxbearing.fem.terms import dense, total
from jaxbearing.film.equation import Equation
from jaxbearing.meshing.mesh import on_points
from jaxbearing.numerics.extremes import least


def sample(film: Equation, x: Array, value: np.ndarray, around: np.ndarray) -> Array:
    """The unknown, edge values included, shaped (elements, `around`, rows of the nodal functions' `value`)."""
    functions, w = film.space.around.functions(around)[0], film.space.local(film.split(x)[0])
    unknown = jnp.einsum("emn,qm,pn->eqp", w, functions, value @ film.space.basis)
    return unknown if film.edges is None else unknown + on_points(value @ film.edges)


def moved_gap(film: Equation, x: Array, points: Points, around: np.ndarray) -> Array:
    """The gap in clearances, steps aside, shaped (elements, `around`, `points`)."""
    # Where two arcs touch, an end belongs to its own arc.
    inside = jnp.asarray(np.clip(around, 1e-7, 1 - 1e-7))[None, :, None]
    s, phi = film.mesh.layout.place(on_points(points.segment), jnp.asarray(on_points(points.t)), inside)
    own, pressed = film.split(x)[1], None
    if film.compliance:
        value = film.mesh.points.value if film.compliance.averaged else points.value
        pressed = film.compliance.give * film.felt(film.pressure(sample(film, x, value, around))[1])
    swung = film.wall.deflection(film.setting, own[-1], phi) if film.effects[-1].coupling else None
    gap = total(film.gap_at(s * on_points(points.side.astype(float)), phi), pressed, swung)
    return jnp.broadcast_to(dense(gap), (film.space.shape[0], len(around), len(points.t)))


def arc_gaps(film: Equation, x: Array) -> Float[Array, "arcs"]:
    """The least gap of each arc of the mesh, in clearances: the lowest of the parabolas through a fine grid."""
    gap = moved_gap(film, x, film.mesh.layout.along.grid(2 if film.plan.needs.irregular else 1), np.linspace(0, 1, 17))
    before, middle, after = gap[:, :-2], gap[:, 1:-1], gap[:, 2:]
    slope, bend = (after - before) / 2, before + after - 2 * middle
    dips = (jnp.abs(slope) < bend) & (bend > 1e-12)
    lowest = middle - jnp.where(dips, slope**2 / (2 * jnp.where(dips, bend, 1)), 0)
    candidates = jnp.concatenate([gap[:, :1], lowest, gap[:, -1:]], 1).reshape(len(film.space.around.held), -1)
    return least(candidates, 1) + 0 * jnp.sum(candidates, 1)
