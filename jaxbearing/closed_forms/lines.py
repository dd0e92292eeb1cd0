"""Zablotskii's limit of infinite speed for bearings with feed lines.

`ambient_ratio` is P_a/P_s, and `flow_number` is m = 12 μ M R_g T/(c³P_s²), for the largest flow M of all lines.
"""

from collections.abc import Sequence
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, Float

from jaxbearing.closed_forms.broadcasting import Values, Warnings, at_each, is_open
from jaxbearing.errors import CaseError
from jaxbearing.models.line_asymptote.film import Feed, Film, journal_film, sphere_film
from jaxbearing.models.radial_force import safe_root
from jaxbearing.numerics.arrays import Flag, Real, Scalar


class LineLimit(NamedTuple):
    """Forces are over 2RL P_s on a journal and over R² P_s on a sphere. `flow` is the supply in the unit of m."""

    load: Values
    attitude_angle: Values
    axial_load: Values
    flow: Values
    warnings: Warnings


@jax.jit
def two_line_journal(
    eccentricity: Real, ambient_ratio: Real, flow_number: Real, length_ratio: Real, line_position: Real
) -> LineLimit:
    """The algebraic form for lines at ± `line_position` · L/2, without back-flow. At zero they are one line."""

    def point(e: Scalar, edge: Scalar, m: Scalar, length: Scalar, position: Scalar) -> tuple[LineLimit, Flag]:
        spread, root = 1 + 1.5 * e**2, jnp.sqrt(1 - e**2)
        beta = (1 - position) * length * m / (2 * jnp.pi * spread)
        share = (1 - edge**4) / (jnp.sqrt(1 - edge**4 + beta**2) + beta * edge**2)
        line = jnp.sqrt(edge**2 + beta * share)
        mean = position * line + (1 - position) * 2 / 3 * (line + edge**2 / (line + edge))
        load, zero = jnp.pi * e / (root * (1 + root)) * jnp.sqrt(spread) * mean, jnp.zeros_like(e)
        valid = is_open(e) & (edge > 0) & (edge < 1) & (m >= 0) & (length > 0) & (position >= 0) & (position < 1)
        return LineLimit(load, zero, zero, m * share, zero.astype(int)), valid

    return at_each(point, eccentricity, ambient_ratio, flow_number, length_ratio, line_position)


@jax.jit
def line_journal(
    eccentricity: Real,
    ambient_ratio: Real,
    flow_number: Real,
    length_ratio: Real,
    lines: Sequence[Real],
    *,
    tilt: Real = 0.0,
    tilt_direction: Real = 0.0,
) -> LineLimit:
    """A journal with L/D = `length_ratio` and any `lines`, given as z/(L/2), rising.

    `tilt` is the shift of the +z end over the clearance, and `tilt_direction` is measured from the displacement.
    """

    def point(
        e: Scalar, edge: Scalar, m: Scalar, length: Scalar, tilt: Scalar, turn: Scalar, *lines: Scalar
    ) -> tuple[LineLimit, Flag]:
        cuts, slope = _cuts(length, [length * line for line in lines]), tilt / length
        film = journal_film(cuts, Feed((edge, edge), m / jnp.pi), e, (slope * jnp.cos(turn), slope * jnp.sin(turn)))
        limit, valid = _limit(film, cuts, e, edge, m)
        return limit._replace(load=limit.load / (4 * length), axial_load=jnp.zeros_like(e)), valid

    return at_each(point, eccentricity, ambient_ratio, flow_number, length_ratio, tilt, tilt_direction, *_listed(lines))


@jax.jit
def line_sphere(
    eccentricity: Real,
    ambient_ratio: Real,
    flow_number: Real,
    outer_latitude: Real,
    lines: Sequence[Real],
    *,
    axial_eccentricity: Real = 0.0,
) -> LineLimit:
    """A sphere between ± `outer_latitude` with any `lines`, given as latitudes, rising."""

    def point(
        e: Scalar, edge: Scalar, m: Scalar, outer: Scalar, axial: Scalar, *lines: Scalar
    ) -> tuple[LineLimit, Flag]:
        cuts = _cuts(outer, lines)
        limit, valid = _limit(sphere_film(cuts, Feed((edge, edge), m / jnp.pi), e, axial), cuts, e, edge, m)
        return limit, valid & (outer < jnp.pi / 2)

    return at_each(point, eccentricity, ambient_ratio, flow_number, outer_latitude, axial_eccentricity, *_listed(lines))


def _listed(lines: Sequence[Real]) -> list[Real]:
    if getattr(lines, "ndim", 1) == 0 or len(lines) == 0:
        raise CaseError("lines holds no list of positions. Give at least one, as in [0.0] or [-0.5, 0.5].", "lines")
    return list(lines)


def _cuts(edge: Scalar, lines: Sequence[Scalar]) -> Float[Array, " cuts"]:
    return jnp.stack([-edge, *lines, edge])


def _limit(
    film: Film, cuts: Float[Array, " cuts"], eccentricity: Scalar, edge: Scalar, m: Scalar
) -> tuple[LineLimit, Flag]:
    restoring, tangential = jnp.sum(film.forces, axis=(1, 2))
    square = restoring**2 + tangential**2
    # A vanishing force is taken to restore, which gives the load its one-sided slope at the centre.
    load = jnp.where(square == 0, restoring, safe_root(square))
    attitude = jnp.arctan2(tangential, jnp.where(square == 0, 1, restoring))
    flow = jnp.pi * (film.lines.slopes[0] - film.lines.slopes[-1])
    valid = (eccentricity >= 0) & (edge > 0) & (m >= 0) & jnp.all(jnp.diff(cuts) > 0) & (film.narrowest > 0)
    return LineLimit(load, attitude, film.axial_force, flow, film.warnings), valid & film.lines.converged
