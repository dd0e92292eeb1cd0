"""A shape of your own: a journal with a barrel profile, whose gap also closes under an axial shift.

Once it is registered, it has feeds, gradients, dynamics, sweeps and pictures like any other.
"""

from math import pi

import jax
import jax.numpy as jnp

import jaxbearing as jb
from jaxbearing.declarations import Parameter
from jaxbearing.parts import Shape, register


@register
class Barrel(Shape, label="barrel"):
    """A journal whose profile is an arc of a circle, widest in the middle."""

    declares = (Parameter("profile_radius", "bearing", "Radius of the profile's arc", "m", "mm", 1e-3, 1e3),)
    motions = "xyzab"
    symmetric = True
    row_keys = ("row_spacing",)
    groove_inlets = ()

    diameter: float
    length: float  # along the arc
    profile_radius: float
    clearance: float

    # s is the arc length from the middle, and every length below is in units of the largest radius.

    def span(self):
        return -self.length / 2, self.length / 2

    def bend(self):
        return self.profile_radius / self.size

    def radius(self, s):
        return 1 - self.bend() * (1 - self.radial(s))

    def radial(self, s):
        return jnp.cos(s / self.bend())

    def axial(self, s):
        return jnp.sin(s / self.bend())

    def lever(self, s):
        return (self.bend() - 1) * self.axial(s)

    def conformal(self, s):
        return s  # only grooves need it, and this shape takes none

    def offset(self, s, along, around):
        return s + along, around / self.radius(s + along)

    def flat_thickness(self, s, thickness):
        return 1 / (1 / thickness + (1 + 1 / self.bend()) / 2)  # to first order in the mean curvature

    def projected_area(self):
        return 2 * (self.high - self.low)

    def pitch(self, count, rows):
        return 2 * pi * self.size * self.radius(rows[-1] / self.size) / count


case = jb.Case(
    Barrel(diameter=0.04, length=0.03, profile_radius=0.06, clearance=10e-6),
    feed=jb.PorousWall(supply_pressure=5e5, porous_thickness=2e-3, permeability=1e-15),
    operation=jb.Operation(speed=2000.0),
    outputs=["kxx", "kzz"],
)

if __name__ == "__main__":
    result = jb.solve(case)
    slope = jax.grad(lambda radius: jb.solve(case.replace(profile_radius=radius)).kzz)(0.06)
    print(f"radial {result.kxx / 1e6:.1f} N/µm, axial {result.kzz / 1e6:.2f} N/µm")
    print(f"the axial stiffness changes by {slope / 1e9:.3f} N/µm for each mm of profile_radius")
