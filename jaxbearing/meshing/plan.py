"""What a mesh is made for, and the scales on which it must be graded."""

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import jax.numpy as jnp

from jaxbearing.fem.segments import EVEN
from jaxbearing.numerics.arrays import Real
from jaxbearing.parts.features.feature import Feature, Needs
from jaxbearing.parts.motion import Displacement
from jaxbearing.parts.regions import Patch, Region
from jaxbearing.parts.setting import Setting
from jaxbearing.parts.shapes.shape import Shape

R = TypeVar("R", bound=Region)


class Plan(NamedTuple):
    """A bearing at a position, with what its features ask for. A film that is `moving` carries waves around.

    `centred` and `mirrored` are its symmetries about the axis and the mid-plane that are known before tracing.
    """

    setting: Setting
    position: Displacement
    regions: list[Region]
    needs: Needs
    centred: bool
    mirrored: bool
    moving: bool
    bare: bool  # it has no feature but its wall

    @classmethod
    def of(cls, setting: Setting, features: Sequence[Feature], position: Displacement, moving: bool) -> "Plan":
        """Ask the features."""
        shape, drive, moved = setting.shape, setting.drive, set(position.moved)
        thinness, waves, *flags = zip(Needs(), *(feature.needs(setting) for feature in features), strict=True)
        needs = Needs(sum(thinness), max(waves), *map(any, flags))
        centred = moved <= {"z"} and drive.sliding_speed is None and all(feature.is_round for feature in features)
        unequal_edges = drive.edge_pressures is not None and not shape.paired and not shape.has_one_edge()
        lopsided = unequal_edges or needs.one_sided or shape.drags_along(drive)
        mirrored = shape.symmetric and not lopsided and not moved & set(shape.odd_motions) & set(shape.motions)
        regions = [region for feature in features for region in feature.regions(setting)]
        return cls(setting, position, regions, needs, centred, mirrored, moving, len(features) <= 1)

    @property
    def shape(self) -> Shape:
        """The surface."""
        return self.setting.shape

    def find(self, kind: type[R]) -> R | None:
        """The region of this kind, if there is one."""
        return next((region for region in self.regions if isinstance(region, kind)), None)

    @property
    def patches(self) -> list[Patch]:
        """The regions of the zones, in their order."""
        return [region for region in self.regions if isinstance(region, Patch)]

    @property
    def slides_across(self) -> bool:
        """Whether the runner slides across the mesh's lines, and not only along them."""
        return self.shape.drags_along(self.setting.drive) and not self.shape.endless

    @property
    def closest(self) -> Real:
        """A smooth stand-in for the gap where the film is loaded most."""
        return 1 - 0.7 * self.position.eccentricity

    def layer(self, s: Real, drag: Real | None = None) -> Real:
        """The scale on which to grade the mesh at an edge or a line: the thinnest of the boundary layers there."""
        setting = self.setting
        rate = (setting.drag_number if drag is None else drag) ** 2
        if setting.drive.whirl_frequency is not None:
            rate += (setting.drive.whirl_frequency * setting.time_unit / 2) ** 2
        thinness = jnp.sqrt(1 + rate) / (2 * self.closest) ** 2 + 1 / self.shape.reach(s) ** 2
        thinness += self.needs.thinness / self.closest**3
        if self.slides_across and drag is None:  # gas that is dragged out over an edge makes a layer 1/Λ thick
            thinness += (setting.sliding_number / 8) ** 2
        return 0.7 / jnp.sqrt(thinness)

    def inner_layer(self) -> Real:
        """`layer` on the inner edge. A closed centre has none."""
        return EVEN if self.shape.closed_centre else self.layer(self.shape.low)

    def end_layers(self) -> tuple[Real, Real]:
        """The scales at the upstream and downstream ends of a slider, where drift makes a layer 1/Λ thick."""
        angle, still = self.setting.drive.sliding_angle, self.layer(0.0, drag=0.0)
        drag = self.setting.drag_number * (1.0 if angle is None else jnp.cos(angle))
        still, size = 1 / still + 1 / (self.shape.high - self.shape.low), jnp.sqrt(1 + drag**2)
        return 1 / (still + (size - drag) / 2), 1 / (still + (size + drag) / 2)
