"""The pressure between the points of integration: as a picture, and at its peak."""

import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxbearing.film.equation import Equation
from jaxbearing.film.moved_gap import moved_gap, sample
from jaxbearing.meshing.mesh import on_points
from jaxbearing.numerics.arrays import Real
from jaxbearing.numerics.extremes import greatest
from jaxbearing.parts.regions import Arcs

FIELDS = ("pressure", "gap", "grid_position", "grid_angle")


def peak_pressure(film: Equation, x: Array) -> Array:
    """The highest pressure on a fine grid, in Pa."""
    along, around = film.mesh.layout.along, film.space.around
    points = along.grid(6)
    value = points.value[len(points.t) // 2 :] if along.folded else points.value
    spread = np.linspace(0, 1, 6 * around.size if around.size > 1 else 1, endpoint=False)
    return film.pressure(greatest(sample(film, x, value, spread)))[0] * film.setting.ambient


def pressure_field(film: Equation, x: Array) -> dict[str, Array]:
    """The pressure on a grid that follows the mesh, shaped (along, around), with both ends of each period."""
    layout, around, shape = film.mesh.layout, film.space.around, film.shape
    points = layout.along.grid(2)
    spread = np.linspace(0, 1, 1 + (48 if around.size == 1 else max(2 * around.size, 48 // around.elements)))
    p = film.pressure(sample(film, x, points.value, spread))[0]
    s, phi = layout.place(
        on_points(points.segment), jnp.asarray(on_points(points.t)), jnp.asarray(spread)[None, :, None]
    )
    # A real groove count can be traced, so only a whole count of copies is laid out around the bearing.
    copies = layout.copies if isinstance(layout.copies, int) and not shape.endless else 1

    arcs = film.plan.find(Arcs)

    def joined(values: Array, step: Real = 0.0) -> Array:
        values = jnp.broadcast_to(values, p.shape)
        values = jnp.concatenate([values + k * step for k in range(copies)])
        if arcs:  # each has both of its ends
            values = values.reshape(arcs.count, -1, *values.shape[1:])
            inner = values[:, :, :-1].reshape(arcs.count, -1, len(points.t))
            return jnp.concatenate([inner, values[:, -1, -1:]], 1).reshape(-1, len(points.t)).T
        return jnp.concatenate([values[:, :-1].reshape(-1, len(points.t)), values[-1, -1:]]).T

    angle = joined(phi, shape.period / copies)
    gap = {"gap": joined(moved_gap(film, x, points, spread)) * film.setting.clearance} if arcs else {}
    return gap | {
        "pressure": joined(p) * film.setting.ambient,
        "grid_position": joined(s * on_points(points.side.astype(float))) * shape.size,
        "grid_angle": angle / shape.period if shape.endless else angle,
    }
