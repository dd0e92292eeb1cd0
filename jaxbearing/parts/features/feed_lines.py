"""Zablotskii's feed lines, which share the largest flow equally."""

from collections.abc import Iterator, Sequence
from typing import ClassVar

import jax.numpy as jnp

from jaxbearing.errors import CaseError
from jaxbearing.numerics.arrays import Real, rounded_root
from jaxbearing.parts.features.feature import Effect, Feed, Needs
from jaxbearing.parts.features.rows import Rows
from jaxbearing.parts.part import Given, Rule
from jaxbearing.parts.regions import Lines, Region
from jaxbearing.parts.setting import Setting, Site
from jaxbearing.parts.shapes.shape import Shape

# The flow goes as the root of the pressure drop. It is rounded off within this of zero, where the slope is infinite.
_ROUNDING = 3e-3


class FeedLines(Feed):
    """Rings that each pass their share of `max_mass_flow` times θ = √(1 − (P/P_s)⁴)."""

    may_hammer = True
    level: ClassVar[bool]  # each line is at one pressure

    max_mass_flow: Real
    rows: int | None = None
    row_spacing: Real | None = None
    row_diameter: Real | None = None
    row_latitude: Real | None = None

    def on(self, shape: Shape) -> Rows:
        """The lines on this shape."""
        return Rows(self, shape, "lines")

    def weight(self, phi: Real) -> Real:
        """How a line's flow is spread around it, with a mean of one."""
        return 1.0

    def regions(self, setting: Setting) -> Sequence[Region]:
        return (Lines(self.on(setting.shape).centres(), steep=not self.level),)

    def needs(self, setting: Setting) -> Needs:
        return Needs(sharp=True)

    def effect(self, setting: Setting, site: Site) -> Effect:
        line, supply = site.masks["line"], self.supply_pressure / setting.ambient
        length = self.on(setting.shape).on_all_zones * setting.shape.period * site.radius
        scale = line * (self.max_mass_flow / setting.flow_unit) / length * self.weight(site.phi)
        levelling = line * setting.levelling() if self.level else None
        return Effect(lambda point: scale * rounded_root(1 - (point.p / supply) ** 4, _ROUNDING), None, levelling)

    def check(self, case: Given, setting: Setting) -> None:
        if setting.shape.open_sides:
            where = f"kind = '{self.label}' is not offered on a {setting.shape.label}"
            raise CaseError(f"{where}. Use kind = 'orifices'.", "kind")
        self.on(setting.shape).check()

    def rules(self, setting: Setting) -> Iterator[Rule]:
        yield from self.on(setting.shape).rules()


class OrificeLines(FeedLines, label="orifice_lines"):
    """Lines of holes so close that each line feeds point by point."""

    example = {"supply_pressure": 5e5, "max_mass_flow": 3e-5}
    level = False

    flow_bias: Real | None = None
    flow_bias_angle: Real | None = None

    def weight(self, phi: Real) -> Real:
        if self.flow_bias is None or self.flow_bias_angle is None:
            return 1.0
        return 1 + self.flow_bias * jnp.cos(phi - self.flow_bias_angle)


class AnnularGrooves(FeedLines, label="annular_grooves"):
    """Feed lines that are each at one pressure."""

    example = {"supply_pressure": 5e5, "max_mass_flow": 3e-5}
    level = True
