"""Spiral and herringbone grooves."""

from collections.abc import Sequence

import jax.numpy as jnp

from jaxbearing.errors import CaseError
from jaxbearing.numerics.arrays import Real
from jaxbearing.parts.features.feature import Effect, Feature, Needs, Steady, Texture
from jaxbearing.parts.part import Given
from jaxbearing.parts.regions import Region, Spirals
from jaxbearing.parts.setting import Setting, Site
from jaxbearing.status import Caution


class Grooves(Feature):
    """Spiral grooves that pump gas into the film."""

    example = {"groove_count": 4, "groove_angle": 0.6, "groove_depth": 1e-5, "groove_extent": 0.6}
    table = "grooves"

    groove_count: Real
    groove_angle: Real
    groove_depth: Real
    groove_extent: Real
    groove_width_ratio: Real | None = None
    groove_member: str | None = None

    def spirals(self, setting: Setting) -> Spirals:
        """The grooves on this bearing."""
        low, high, sides = setting.shape.low, setting.shape.high, setting.shape.groove_inlets
        # A sliver of smooth film always remains, so that the mesh keeps its shape at full extent.
        reach = (self.groove_extent - 1e-4 * self.groove_extent**64) * (high - low) / len(sides)
        ends = [low + reach if side < 0 else high - reach for side in sides]
        inlets = {0 if side < 0 else len(sides): side for side in sides}
        width, depth = jnp.asarray(self.groove_width_ratio), self.groove_depth / setting.clearance
        # Grooves on the rotor are the mirror image, so that they too pump inward.
        angle = jnp.pi - self.groove_angle if self.turns_with_shaft(setting) else self.groove_angle
        return Spirals(ends, inlets, self.groove_count, angle, width, depth, _is_narrow(setting))

    def regions(self, setting: Setting) -> Sequence[Region]:
        return (self.spirals(setting),)

    def ring_borders(self, setting: Setting) -> Sequence[tuple[str, Real]] | None:
        return [("groove_extent", end) for end in self.spirals(setting).ends] if _is_narrow(setting) else None

    def needs(self, setting: Setting) -> Needs:
        return Needs(stepped=True)

    def effect(self, setting: Setting, site: Site) -> Effect:
        depth = site.masks["groove"] * (self.groove_depth / setting.clearance)
        if not _is_narrow(setting):
            return Effect(depth=depth)
        hand, inlet = -1 if self.groove_member == "rotor" else 1, site.masks["inlet"]
        along = hand * (inlet + 1 - inlet**2) * site.side
        normal = along * jnp.cos(self.groove_angle), jnp.sin(self.groove_angle)
        return Effect(texture=Texture(depth, jnp.asarray(self.groove_width_ratio), normal, hand))

    def warnings(self, steady: Steady, dynamic: bool) -> dict[Caution, Real]:
        """Narrow-groove theory needs grooves that are slender, and that gas crosses with no time to be compressed."""
        setting, shape, sine = steady.setting, steady.setting.shape, jnp.sin(self.groove_angle)
        if not _is_narrow(setting):
            return {}
        across = 2 * jnp.pi / self.groove_count * sine
        length = self.groove_extent * (shape.high - shape.low) / len(shape.groove_inlets)
        compression = jnp.abs(setting.drag_number) * sine * across / steady.narrowest**2
        # A bound on the share of the load and the stiffness that each effect costs, fitted on random bearings.
        return {Caution.few_grooves: 0.6 * across / length + 0.02 * compression > 0.05}

    def varies_around(self, setting: Setting) -> str | None:
        return None if _is_narrow(setting) or self.groove_member == "rotor" else "groove_count"

    def turns_with_shaft(self, setting: Setting) -> str | None:
        return "groove_member" if self.groove_member == "rotor" and not _is_narrow(setting) else None

    def check(self, case: Given, setting: Setting) -> None:
        shape = setting.shape
        if not shape.groove_inlets:
            raise CaseError(f"groove_count does not apply to a {shape.label}: remove it.", "groove_count")
        if "sliding_speed" in case:
            remedy = "Remove one of them."
            raise CaseError(f"sliding_speed is not offered together with [grooves]. {remedy}", "sliding_speed")


def _is_narrow(setting: Setting) -> bool:
    return setting.solver.method == "narrow_groove"
