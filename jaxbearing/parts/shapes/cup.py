"""A spherical cup around a ball."""

from math import pi, radians, sin

import jax.numpy as jnp

from jaxbearing.declarations import Parameter
from jaxbearing.numerics.arrays import Real, namespace
from jaxbearing.parts.shapes.sphere import Spherical


class Cup(Spherical, label="cup"):
    """A spherical cap, closed at its pole, which lies at +z."""

    declares = (
        Parameter("rim_angle", "bearing", "Angle from a cup's pole to its rim", "rad", "deg", radians(1), radians(150)),
    )
    example = {"diameter": 0.04, "rim_angle": 1.2, "clearance": 1e-5}
    zone_keys = ("diameter", "inner_diameter", *Spherical.zone_keys)
    symmetric, closed_centre = False, True
    view, position_label = "polar", "arc from the pole"

    diameter: Real
    rim_angle: Real
    clearance: Real

    # s is the angle from the pole.

    def span(self) -> tuple[Real, Real]:
        return 0.0, self.size * self.rim_angle

    def radius(self, s: Real) -> Real:
        return jnp.sin(s)

    def axial(self, s: Real) -> Real:
        return jnp.cos(s)

    def conformal(self, s: Real) -> Real:
        return jnp.log(jnp.tan(s / 2))

    def offset(self, s: Real, along: Real, around: Real) -> tuple[Real, Real]:
        latitude, phi = super().offset(pi / 2 - s, -along, around)
        return pi / 2 - latitude, phi

    def widest(self) -> Real:
        return jnp.minimum(self.rim_angle, pi / 2)

    def projected_area(self) -> Real:
        return self.rim_angle - jnp.sin(2 * self.rim_angle) / 2

    def row_at(self, diameter: Real) -> Real:
        xp, share = namespace(diameter, self.size), diameter / self.diameter
        # A ring wider than the ball is put beyond any rim, where the rules of fit refuse it.
        return self.size * xp.where(share < 1, xp.arcsin(xp.where(share < 1, share, 0)), pi * share)

    def pitch(self, count: int, rows: list[Real]) -> Real:
        xp = namespace(self.size, *rows)
        ring = xp.minimum(xp.sin(rows[0] / self.size), xp.sin(rows[-1] / self.size))
        return 2 * self.size * xp.arcsin(ring * sin(pi / max(count, 2)))
