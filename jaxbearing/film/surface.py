"""The geometry of each shape."""

from typing import TYPE_CHECKING

import jax.numpy as jnp

from jaxbearing.derived import reference_length
from jaxbearing.fit import span
from jaxbearing.parts import Real

if TYPE_CHECKING:
    from jaxbearing.case import Case


class Surface:
    """A cylinder, unless a subclass says otherwise. The profile runs from s = `low` to s = `high`."""

    period: Real = 2 * jnp.pi

    def __init__(self, case: "Case") -> None:
        self.size = reference_length(case)
        self.low, self.high = (edge / self.size for edge in span(case))

    def radius(self, s: Real) -> Real:
        """Distance from the axis."""
        return 1.0

    def radial(self, s: Real) -> Real:
        """The gap that a unit radial shift closes, where it closes most."""
        return 1.0

    def axial(self, s: Real) -> Real:
        """The gap that a unit axial shift closes."""
        return 0.0

    def lever(self, s: Real) -> Real:
        """The gap that a unit rotation about y closes at φ = 0."""
        return s

    def conformal(self, s: Real) -> Real:
        """y = ∫ ds/r, in which a spiral is straight."""
        return s

    def reach(self, s: Real) -> Real:
        """Distance to the axis along the surface: the scale on which the geometry itself varies."""
        return 1e3

    def offset(self, s: Real, along: Real, around: Real) -> tuple[Real, Real]:
        """The point (s, φ) that lies at this displacement, along the surface, from (s, 0)."""
        return s + along, around

    def flat_thickness(self, s: Real, thickness: Real) -> Real:
        """The thickness of the flat porous wall that passes as much gas as this curved one."""
        return jnp.log1p(thickness)

    def projected_area(self) -> Real:
        """The area seen along the load."""
        return 2 * (self.high - self.low)


class _Sphere(Surface):
    def __init__(self, case: "Case") -> None:
        super().__init__(case)
        self.zones = 2 if case["shape"] == "hemispheres" else 1

    def radius(self, s: Real) -> Real:
        return jnp.cos(s)

    radial = radius

    def axial(self, s: Real) -> Real:
        return jnp.sin(s)

    def lever(self, s: Real) -> Real:
        return 0.0

    def conformal(self, s: Real) -> Real:
        return jnp.arctanh(jnp.sin(s))

    def reach(self, s: Real) -> Real:
        return jnp.cos(s)

    def offset(self, s: Real, along: Real, around: Real) -> tuple[Real, Real]:
        # A round patch is the sphere's cut with a cylinder of that diameter.
        out = jnp.sqrt(1 - along**2 - around**2)
        height, x = out * jnp.sin(s) + along * jnp.cos(s), out * jnp.cos(s) - along * jnp.sin(s)
        return jnp.arcsin(height), jnp.arctan2(around, x)

    def flat_thickness(self, s: Real, thickness: Real) -> Real:
        return thickness / (1 + thickness)

    def projected_area(self) -> Real:
        return self.zones * (self.high - self.low + (jnp.sin(2 * self.high) - jnp.sin(2 * self.low)) / 2)


class _Ring(Surface):
    """An annulus or a disc; s is the radius."""

    sine: Real = 1.0

    def radius(self, s: Real) -> Real:
        return s * self.sine

    def radial(self, s: Real) -> Real:
        return 0.0

    def axial(self, s: Real) -> Real:
        return self.sine

    def lever(self, s: Real) -> Real:
        return -s

    def conformal(self, s: Real) -> Real:
        return jnp.log(s) / self.sine

    def reach(self, s: Real) -> Real:
        return s

    def offset(self, s: Real, along: Real, around: Real) -> tuple[Real, Real]:
        return jnp.sqrt((s + along) ** 2 + around**2), jnp.arctan2(around, s + along) / self.sine

    def flat_thickness(self, s: Real, thickness: Real) -> Real:
        return thickness

    def projected_area(self) -> Real:
        return jnp.pi * (self.high**2 - self.low**2)


class _Cone(_Ring):
    """s is the distance from the tip."""

    def __init__(self, case: "Case") -> None:
        super().__init__(case)
        self.sine, self.cosine = jnp.sin(case["half_angle"]), jnp.cos(case["half_angle"])

    def radial(self, s: Real) -> Real:
        return self.cosine

    def lever(self, s: Real) -> Real:
        return (self.low + self.high) / 2 * self.cosine**2 - s

    def flat_thickness(self, s: Real, thickness: Real) -> Real:
        curvature = self.cosine / self.radius(s)
        return jnp.log1p(thickness * curvature) / curvature

    def projected_area(self) -> Real:
        return (self.high**2 - self.low**2) * self.sine * self.cosine


class _Pad(Surface):
    """A rectangle or one metre of a strip: s is y, and φ is x."""

    def __init__(self, case: "Case") -> None:
        super().__init__(case)
        self.period = 1.0 if case["shape"] == "rectangle" else 1 / self.size

    def radial(self, s: Real) -> Real:
        return 0.0

    def axial(self, s: Real) -> Real:
        return 1.0

    def flat_thickness(self, s: Real, thickness: Real) -> Real:
        return thickness

    def projected_area(self) -> Real:
        return (self.high - self.low) * self.period


_SURFACES: dict[str, type[Surface]] = {
    "journal": Surface,
    "sphere": _Sphere,
    "hemispheres": _Sphere,
    "cone": _Cone,
    "annulus": _Ring,
    "disc": _Ring,
    "rectangle": _Pad,
    "strip": _Pad,
}


def surface_of(case: "Case") -> Surface:
    """The surface of this case."""
    return _SURFACES[case["shape"]](case)
