"""A layout sampled at its points of integration, with the metric there."""

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxbearing.fem.space import Space
from jaxbearing.fem.terms import Table, Term, dense, times, total
from jaxbearing.meshing.arcs import arc_layout
from jaxbearing.meshing.hybrid import hybrid_layout
from jaxbearing.meshing.layout import Layout
from jaxbearing.meshing.patches import patch_layout
from jaxbearing.meshing.plan import Plan
from jaxbearing.meshing.smooth import smooth_layout
from jaxbearing.meshing.spirals import harmonic_layout, spiral_layout
from jaxbearing.meshing.spots import spot_layout
from jaxbearing.numerics.compiling import stored
from jaxbearing.parts.regions import Arcs, Spirals, Spots
from jaxbearing.parts.setting import Site
from jaxbearing.parts.shapes.shape import Shape


def layout_of(plan: Plan) -> Layout:
    """The layout that follows these regions."""
    spirals, spots, solver = plan.find(Spirals), plan.find(Spots), plan.setting.solver
    if spirals and solver.method == "fourier_galerkin" and solver.harmonics and solver.elements:
        return harmonic_layout(plan, spirals, solver.harmonics, solver.elements)
    if spirals and not spirals.smeared:
        return hybrid_layout(plan, spirals, spots) if spots else spiral_layout(plan, spirals)
    if (arcs := plan.find(Arcs)) and not spots:
        return arc_layout(plan, arcs)
    if spots and spots.rows:
        return spot_layout(plan, spots)
    return patch_layout(plan) if plan.patches or len(plan.regions) > 1 else smooth_layout(plan)


def on_points(values: np.ndarray | Array) -> np.ndarray:
    """Values along the profile, shaped as a field."""
    return values[None, None]  # type: ignore[return-value]


class Mesh:
    """`area` weighs the points for the whole bearing. `gradient` turns (value, ∂t, ∂x) into (value, ∂s, ∂φ/r).

    `in_film` is zero on feed lines, which have points of their own, and None if there are none.
    """

    def __init__(self, layout: Layout, shape: Shape) -> None:
        self.layout, self.points = layout, layout.along.quadrature()
        points, around = self.points, layout.around
        self.shape = (around.elements, len(around.points), len(points.t))
        segment, side, on_line = (on_points(a) for a in (points.segment, points.side.astype(float), points.on_line))
        t, x = jnp.asarray(on_points(points.t), float), jnp.asarray(around.points, float)[None, :, None]
        (s, self.phi), (s_t, phi_t) = jax.jvp(lambda t: layout.place(segment, t, x), (t,), (jnp.ones_like(t),))
        _, (s_x, phi_x) = jax.jvp(lambda x: layout.place(segment, t, x), (x,), (jnp.ones_like(x),))
        phi_t, s_x = phi_t if layout.skewed else None, s_x if layout.curved else None
        s, self.phi, s_t, phi_t, s_x, phi_x = stored((s, self.phi, s_t, phi_t, s_x, phi_x))
        self.in_film = (~on_line).astype(float) if on_line.any() else None
        if on_line.any():
            s_t = jnp.where(on_line, 1.0, s_t)
        stretch = dense(total(s_t * phi_x, times(-1, phi_t, s_x)))
        self.s, self.radius = side * s, shape.radius(s)
        weights = layout.copies * around.weights[None, :, None] * on_points(points.weight)
        self.area = stretch * self.radius * weights
        self.film_area = self.area if self.in_film is None else self.area * self.in_film
        self.tangled = jnp.any(stretch <= 0)
        along, round_ = side / stretch, 1 / (stretch * self.radius)
        self.gradient: Table = [
            [1.0, None, None],
            [None, phi_x * along, times(-1, phi_t, along)],
            [None, times(-1, s_x, round_), s_t * round_],
        ]
        masks = layout.masks(segment, around.points[None, :, None]) | {"line": on_line.astype(float)}
        self.site = Site(self.shape, self.s, self.phi, self.radius, side, masks, self.integral)

    def phase(self) -> tuple[Array | None, list[Term]]:
        """By how much φ leads the phase of a sector's disturbance, and that phase's slopes along and around."""
        if self.layout.phase is None:
            return None, [None, 1 / self.radius]
        x = jnp.asarray(self.layout.around.points, float)[None, :, None]
        phase, slope = jax.jvp(self.layout.phase, (x,), (jnp.ones_like(x),))
        return self.phi - phase, [times(row[2], slope) for row in self.gradient[1:]]

    def space(self, odd: bool = False) -> Space:
        """The functions on this mesh; `odd` ones are for motions that break the symmetry of a folded mesh."""
        return Space(self.layout.along, self.layout.around, self.points, odd)

    def integral(self, values: Term) -> Array:
        """The integral over the film."""
        return jnp.sum(jnp.broadcast_to(dense(times(self.film_area, values)), self.shape))
