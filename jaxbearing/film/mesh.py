"""A layout sampled at its points of integration, with the metric there."""

from typing import TYPE_CHECKING, Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxbearing.film.axes import Points
from jaxbearing.film.layout import Layout
from jaxbearing.film.layout_grooves import groove_layout, harmonic_layout
from jaxbearing.film.layout_smooth import smooth_layout
from jaxbearing.film.layout_spots import spot_layout, spots_repeat
from jaxbearing.film.space import Space
from jaxbearing.film.surface import Surface
from jaxbearing.film.terms import Table, Term, times, total
from jaxbearing.fit import is_central

if TYPE_CHECKING:
    from jaxbearing.case import Case


def layout_of(case: "Case", surface: Surface, moving: bool = False) -> Layout:
    """The layout that fits this case's features."""
    if case["method"] == "fourier_galerkin":
        return harmonic_layout(case, surface)
    if "groove_count" in case and case["method"] != "narrow_groove":
        return groove_layout(case, surface)
    if "per_row" in case and not is_central(case):
        return spot_layout(case, surface)
    return smooth_layout(case, surface, moving)


def is_sector(case: "Case") -> bool:
    """Whether the film repeats around the axis, so that the mesh covers one period and feels no radial force."""
    if case["shape"] in ("rectangle", "strip"):
        return False
    return spots_repeat(case) if "per_row" in case and not is_central(case) else case.centred


class Mesh:
    """`area` weighs the points for the whole bearing. `gradient` turns (value, ∂t, ∂x) into (value, ∂s, ∂φ/r)."""

    def __init__(self, layout: Layout, surface: Surface) -> None:
        self.layout, self.points = layout, layout.along.quadrature()
        points, around = self.points, layout.around
        t, x = jnp.asarray(points.t, float), jnp.asarray(around.points, float)[None, :, None]
        (s, self.phi), (s_t, phi_t) = jax.jvp(lambda t: layout.place(points.segment, t, x), (t,), (jnp.ones_like(t),))
        _, (s_x, phi_x) = jax.jvp(lambda x: layout.place(points.segment, t, x), (x,), (jnp.ones_like(x),))
        phi_t, s_x = phi_t if layout.skewed else None, s_x if layout.curved else None
        if points.on_line.any():
            s_t = jnp.where(points.on_line, 1.0, s_t)
        stretch = total(s_t * phi_x, times(-1, phi_t, s_x))
        self.s, self.radius = points.side * s, surface.radius(s)
        self.area = stretch * self.radius * (layout.copies * around.weights[:, None]) * points.weight
        self.tangled = jnp.any(stretch <= 0)
        along, round_ = points.side / stretch, 1 / (stretch * self.radius)
        self.gradient: Table = [
            [1.0, None, None],
            [None, phi_x * along, times(-1, phi_t, along)],
            [None, times(-1, s_x, round_), s_t * round_],
        ]
        self.feature = self.marks(points, np.asarray(around.points) if around.chained else around.points)

    def phase(self) -> tuple[Array | None, list[Term]]:
        """By how much φ leads the phase of a sector's disturbance, and that phase's slopes along and around."""
        if self.layout.phase is None:
            return None, [None, 1 / self.radius]
        x = jnp.asarray(self.layout.around.points, float)[None, :, None]
        phase, slope = jax.jvp(self.layout.phase, (x,), (jnp.ones_like(x),))
        return self.phi - phase, [times(row[2], slope) for row in self.gradient[1:]]

    def marks(self, points: Points, x: Any) -> Any:
        """Which of these points lie in a groove, an insert or a pocket."""
        return self.layout.marked_around(x[None, :, None]) & np.isin(points.segment, self.layout.marked)

    def space(self, odd: bool = False) -> Space:
        """The functions on this mesh; `odd` ones are for motions that break the symmetry of a folded mesh."""
        return Space(self.layout.along, self.layout.around, self.points, odd)

    def integral(self, values: Any, lines: bool = False) -> Array:
        """The integral over the film, and if asked along its feed lines too."""
        shape = (self.layout.around.elements, len(self.layout.around.points), len(self.points.t))
        area = self.area if lines or not self.points.on_line.any() else self.area * ~self.points.on_line
        return jnp.sum(jnp.broadcast_to(area * values, shape))
