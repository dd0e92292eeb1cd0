"""Errors of form."""

from collections.abc import Callable

import jax.numpy as jnp
from jax import Array

from jaxbearing.numerics.arrays import Real
from jaxbearing.parts.features.feature import Effect, Feature, Needs
from jaxbearing.parts.setting import Setting, Site
from jaxbearing.parts.shapes.shape import Shape


class FormError(Feature):
    """Departures of the stationary surface from its ideal shape."""

    example = {"taper": 1e-6, "lobe_amplitude": 1e-6}
    table = "form"

    taper: Real | None = None
    crown: Real | None = None
    saddle: Real | None = None
    lobe_count: int | None = None
    lobe_amplitude: Real | None = None
    lobe_angle: Real | None = None
    gap_function: Callable[[Array, Array], Real] | None = None

    def effect(self, setting: Setting, site: Site) -> Effect:
        return Effect()

    def relief(self, shape: Shape, s: Real, phi: Real) -> Real | None:
        errors, across = [], shape.across(s)
        if self.taper is not None:
            errors.append(self.taper * (across if shape.closed_centre else across / 2))
        if self.crown is not None:
            errors.append(self.crown * across**2)
        if self.saddle is not None:
            errors.append(self.saddle * shape.saddle(s, phi))
        if self.lobe_amplitude is not None and self.lobe_angle is not None and self.lobe_count:
            wave = jnp.cos(self.lobe_count * (phi - self.lobe_angle))
            errors.append(-self.lobe_amplitude * wave * (across**2 if shape.closed_centre else 1.0))
        if self.gap_function is not None:
            errors.append(self.gap_function(*jnp.broadcast_arrays(s * shape.size, shape.grid_angle(phi))))
        return sum(errors) if errors else None

    def needs(self, setting: Setting) -> Needs:
        errors = (self.taper, self.crown, self.saddle, self.lobe_amplitude, self.gap_function)
        uneven, irregular = any(error is not None for error in errors), self.gap_function is not None
        return Needs(
            waves=0 if self.lobe_amplitude is None else self.lobe_count or 0,
            irregular=irregular,
            uneven=uneven,
            one_sided=irregular or (self.taper is not None and not setting.shape.paired),
        )
