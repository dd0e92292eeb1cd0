"""The load that a bearing carries when its least gap is a stated one."""

import jax.numpy as jnp

from jaxbearing.film import statics
from jaxbearing.film.gap import wall_of
from jaxbearing.film.validity.cautions import doubts
from jaxbearing.inputs import Inputs
from jaxbearing.numerics.arrays import Real, Scalar, Whole
from jaxbearing.numerics.implicit import as_root
from jaxbearing.numerics.roots import seek_root
from jaxbearing.rotor.on_arcs import position_at_gap, radial_push
from jaxbearing.rotor.rotor import PointMass


def capacity_of(case: Inputs, rotor: PointMass) -> tuple[Scalar, Whole]:
    """The load, and the warnings of that film. Its direction is that of the case's load, or of its position."""
    bearing, position = rotor.bearing, rotor.position
    gap = wall_of(bearing.features).gap_at_capacity
    assert gap is not None
    if bearing.setting.shape.is_flat():
        film = bearing.with_clearance(_height_at_gap(rotor, gap)).film(position)
        x = film.steady()
        load = -statics.force(film, film.state(x), "z")
    else:
        loaded = "eccentricity" not in case and "displacement_angle" not in case
        angle = case["load_angle" if loaded else "displacement_angle"]
        film = bearing.film(
            position_at_gap(bearing, position, gap, jnp.stack([jnp.cos(angle), jnp.sin(angle)]), loaded)
        )
        x = film.steady()
        load = jnp.linalg.norm(radial_push(film, x))
    return load, doubts(film, x, film.narrowest(x), False)


def _height_at_gap(rotor: PointMass, gap: Real) -> Real:
    """A level thrust foil is narrowest on a trailing edge, where it does not deflect. Otherwise a search is needed."""
    bearing, position = rotor.bearing, rotor.position
    if not position.moved and len(bearing.features) == 1:
        return gap

    def missed(ratio: Scalar, given: tuple[PointMass, Real]) -> Scalar:
        film = given[0].bearing.with_clearance(ratio[0] * given[1]).film(position=given[0].position)
        return film.narrowest() * ratio - 1

    def searched(ratio: Scalar) -> tuple[Scalar, Scalar]:
        return missed(ratio, (rotor, gap)), jnp.asarray(False)

    start = 1 + jnp.full(1, bearing.setting.clearance) / gap
    found = seek_root(searched, start, lambda ratio, step: 0.8 * ratio[0] / jnp.abs(step[0]))
    return as_root(missed, found.x, (rotor, gap), found.converged)[0] * gap
