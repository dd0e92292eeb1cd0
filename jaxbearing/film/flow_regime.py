"""The Mach and Reynolds numbers of a steady film, which say whether Reynolds' equation holds for it."""

from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxbearing.derived import squeeze_time
from jaxbearing.film.feeds import flow_unit
from jaxbearing.film.reynolds import Film
from jaxbearing.film.terms import total
from jaxbearing.numerics.arrays import Flag, Real, Scalar


class FlowRegime(NamedTuple):
    """The largest of each number in the film."""

    mach: Scalar  # of the mean velocity at which gas leaves an open edge
    reynolds: Scalar  # ρUH/μ, of the shear anywhere or of the flow through an open edge
    taylor: Scalar  # the shear's Reynolds number times √(c/R), where the surface curves along the motion

    @property
    def sonic(self) -> Flag:
        """Whether the gas's inertia matters at an edge."""
        return self.mach > 0.3

    @property
    def turbulent(self) -> Flag:
        """Whether the flow may not be laminar."""
        return (self.reynolds > 1000) | (self.taylor > 41.2)


def flow_regime(film: Film, w: Array) -> FlowRegime:
    """Feed holes and their pockets are left out: the discharge coefficient stands for the flow there."""
    case, law, size, state = film.case, film.law, film.surface.size, film.state(w)
    local = law(state.p, film.gap)
    per_flux = flow_unit(case) / (size * case["viscosity"])
    sound = jnp.sqrt(case["heat_capacity_ratio"] * case["gas_constant"] * case["temperature"])

    # Minus the mass flux along and around, and that over the depth of the film.
    backward = film.balance(local, state)[1:]
    fluxes = [jnp.broadcast_to(jnp.stack([b, b * state.p / local.storage]), (2, *state.p.shape)) for b in backward]
    crossing, leaving = [], []
    for (flux, carried), pressure in _at_open_edges(film, fluxes):
        crossing.append(jnp.max(jnp.abs(flux)))
        leaving.append(jnp.max(-carried) / pressure)

    relative = law.shaft - law.sleeve
    speed = jnp.abs(relative) if law.crossing is None else jnp.hypot(relative, law.crossing)
    shear = 2 * per_flux * speed * state.p * total(film.gap, None if law.depth is law.feed.depth else law.depth)
    # By Rayleigh's criterion, a sleeve that outruns the shaft makes no vortices.
    curvature = film.surface.radial(film.mesh.s) / film.mesh.radius * jnp.where(law.shaft * relative > 0, 1.0, 0.0)
    return FlowRegime(
        mach=reduce(jnp.maximum, leaving, jnp.zeros(())) * size / (squeeze_time(case) * sound),
        reynolds=jnp.maximum(jnp.max(shear), per_flux * reduce(jnp.maximum, crossing)),
        taylor=jnp.max(shear * jnp.sqrt(curvature)) * jnp.sqrt(case["clearance"] / size),
    )


def _at_open_edges(film: Film, fluxes: list[Array]) -> Iterator[tuple[Array, Real]]:
    """For each open edge, the outward part of these fluxes (along, around) on it, and the pressure there."""
    points, along, around = film.mesh.points, film.mesh.layout.along, film.space.around
    inner, outer = 1.0, 1.0
    if film.edges is not None:
        inner, outer = (film.pressure(film.edges[node])[0] for node in (along.ramp().argmin(), -1))
    ends = [(along.cells[-1].segment, 1.0, 1, outer)] + [(0, 0.0, -1, inner)] * (not along.closed_centre)
    for side in np.unique(points.side):
        for segment, end, outward, pressure in ends:
            near = (points.side == side) & (points.segment == segment) & ~points.on_line
            distance = np.where(near, np.abs(points.t - end), np.inf)
            if distance.min() < 0.25:  # a folded mesh holds only one of two equal edges
                values = float(side * outward) * _extrapolated(fluxes[0], distance)
                if film.mesh.layout.skewed and segment in film.mesh.layout.marked:
                    # The flux is singular where a groove's wall meets the edge, so take each element's mean.
                    width = jnp.broadcast_to(film.mesh.area, film.space.points)[None, ..., distance.argmin()]
                    values = jnp.sum(values * width, -1) / jnp.sum(width, -1)
                yield values, pressure
    if around.open_ends:
        for element, outward in ((0, -1), (-1, 1)):
            distance = np.abs(around.points - (outward > 0))
            yield outward * _extrapolated(fluxes[1][:, element].mT, distance), outer


def _extrapolated(values: Array, distance: np.ndarray) -> Array:
    """The value at no distance, on the line through the two nearest points of the last axis."""
    first, second = np.argsort(distance)[:2]
    reach = float(distance[first] / (distance[second] - distance[first]))
    return (1 + reach) * values[..., first] - reach * values[..., second]
