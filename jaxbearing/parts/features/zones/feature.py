"""All the zones of a bearing, as one feature."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Self

import jax
import jax.numpy as jnp
from jax import lax

from jaxbearing.errors import CaseError, suggest
from jaxbearing.fem.terms import Term, total
from jaxbearing.numerics.arrays import Real, namespace
from jaxbearing.parts import partition
from jaxbearing.parts.features.feature import Effect, Feature, Held, Needs, Point, Steady
from jaxbearing.parts.features.zones.place import Place
from jaxbearing.parts.features.zones.zone import Zone
from jaxbearing.parts.part import Given, Rule
from jaxbearing.parts.regions import Patch, Region
from jaxbearing.parts.setting import Setting, Site
from jaxbearing.parts.shapes.shape import Shape

_SAME_PRESSURE = 1e-6


class Zones(Feature):
    """Zones by name. `fed` names the one that the feed goes into, and a `pressurised` film has some source of gas."""

    table = "zones"

    zones: dict[str, Zone]
    fed: str | None = None
    pressurised: bool = False

    @classmethod
    def built(cls, case: Given) -> Self:
        zones = {name: Zone.named(case, name) for name in case.zone_names}
        sources = ("kind", "inner_pressure", "outer_pressure", *(f"{name}.pressure" for name in zones))
        return cls(zones, case["into"], any(key in case for key in sources))

    @property
    def may_hammer(self) -> bool:  # type: ignore[override]
        return self.pressurised and any(zone.depth is not None for zone in self.zones.values())

    def _places(self, shape: Shape) -> list[Place]:
        return [Place(name, zone, shape) for name, zone in sorted(self.zones.items(), key=lambda z: z[1].order or 0)]

    def _held(self) -> dict[str, Real]:
        return {name: zone.pressure for name, zone in self.zones.items() if zone.pressure is not None}

    def _patches(self, shape: Shape) -> list[Patch]:
        places, held = self._places(shape), self._held()
        return [
            place.patch(rank, len(places), bool(held))._replace(held=place.name in held, fed=place.name == self.fed)
            for rank, place in enumerate(places)
        ]

    def regions(self, setting: Setting) -> Sequence[Region]:
        return self._patches(setting.shape)

    def ring_borders(self, setting: Setting) -> Sequence[tuple[str, Real]] | None:
        if self.varies_around(setting):
            return None
        keys = ("inner_diameter", "diameter", "length", "width")
        return [
            (f"{place.name}.{next(key for key in keys[side:] if key in place.zone.given())}", end)
            for place in self._places(setting.shape)
            for side, end in enumerate(place.along())
            if end is not None
        ]

    def needs(self, setting: Setting) -> Needs:
        shifted = any(zone.position is not None or zone.y is not None for zone in self.zones.values())
        return Needs(stepped=True, sharp=True, one_sided=shifted)

    def pressures(self) -> Sequence[Real]:
        return tuple(self._held().values())

    @property
    def is_round(self) -> bool:
        return all((zone.count or 1) >= 3 for zone in self.zones.values() if zone.arc is not None)

    def varies_around(self, setting: Setting) -> str | None:
        key = "arc" if setting.shape.turns else "length"
        return next((f"{name}.{key}" for name, zone in self.zones.items() if key in zone.given()), None)

    def effect(self, setting: Setting, site: Site) -> Effect:
        masks = {name: site.zone(name) for name in self.zones}
        depths = {name: zone.depth / setting.clearance for name, zone in self.zones.items() if zone.depth is not None}
        depth, held = total(*(masks[name] * depths[name] for name in depths)), self._held()
        if not held:
            return Effect(depth=depth)
        # A source this stiff holds the pressure to the last digits, whatever conducts beside it.
        stiffness = (1e13 if jnp.result_type(float).itemsize > 4 else 1e8) * (1 + sum(d**3 for d in depths.values()))
        stiffness, potential = lax.stop_gradient(jnp.asarray(stiffness)), setting.fluid.potential
        level = sum(masks[name] * potential(pressure / setting.ambient) for name, pressure in held.items())

        def source(point: Point) -> Term:
            return stiffness * (level - site.masks["held"] * potential(point.p))

        deep = total(*(masks[name] for name in held if name not in depths))
        return Effect(source, depth, held=Held(site.masks["held"], deep), linear=True)

    def check(self, case: Given, setting: Setting) -> None:
        for place in self._places(setting.shape):
            place.check(case)
        if self.fed in self._held():
            raise CaseError(f"into = '{self.fed}', but that zone is held at a pressure. Remove one of them.", "into")

    def rules(self, setting: Setting) -> Iterator[Rule]:
        for place in self._places(setting.shape):
            yield from place.rules()
        if self.fed or self._held():
            yield from self._rules_of_overlap(setting)

    def _rules_of_overlap(self, setting: Setting) -> Iterator[Rule]:
        """A fed zone shows somewhere, and a land parts each two pressures, since gas would flow without limit."""
        shape, patches, held = setting.shape, self._patches(setting.shape), self._held()
        s = partition.middles(partition.ends_along(shape, partition.borders_along(patches)))
        phi = partition.middles(partition.ends_around(shape, patches))
        xp = namespace(*jax.tree.leaves((s, phi, held, setting.ambient, setting.drive.edge_pressures)))
        cells = partition.standing(shape, patches, xp.asarray(s)[None], xp.asarray(phi)[:, None])
        masks = {patch.name: xp.asarray(mask) for patch, mask in zip(patches, cells, strict=True)}
        if self.fed in masks:
            remedy = "later zones cover all of this zone, which is fed. Write it after them."
            yield Rule(f"{self.fed}.shows", f"{self.fed}.order", xp.max(masks[self.fed]) - 0.5, remedy)

        def apart(name: str, other: str, pressure: Real, contact: Real, what: str) -> Rule:
            margin = xp.where((xp.max(contact) > 0) & (xp.abs(held[name] / pressure - 1) > _SAME_PRESSURE), -1.0, 1.0)
            remedy = f"the zone touches {what}, which is at another pressure. Leave a land, or make the two equal."
            return Rule(f"{name}.clear_of_{other}", f"{name}.pressure", margin, remedy)

        inner, outer = setting.drive.edge_pressures or (setting.ambient, setting.ambient)
        for name in held:
            mask = masks[name]
            rim = [mask[:, -1], *([mask[:, 0], mask[0], mask[-1]] if shape.open_sides else [])]
            yield apart(name, "outer_edge", outer, xp.concatenate(rim), "the outer edge")
            if not shape.has_one_edge():
                yield apart(name, "inner_edge", inner, mask[:, 0], "the inner edge")
        for first, second in combinations(held, 2):
            near = xp.pad(masks[first], ((0, 0), (1, 1)))
            near = near[:, :-2] + near[:, 1:-1] + near[:, 2:]
            near = xp.pad(near, ((1, 1), (0, 0)), "constant" if shape.open_sides else "wrap")
            contact = (near[:-2] + near[1:-1] + near[2:]) * masks[second]
            yield apart(second, first, held[first], contact, f"the zone '{first}'")

    def offers(self) -> tuple[str, ...]:
        names = sorted(self.zones, key=lambda name: self.zones[name].order or 0)
        return tuple(f"{name}.{output}" for name in names for output in ("pressure", "flow"))

    def outputs(self, steady: Steady) -> dict[str, Real]:
        site, outputs = steady.site, dict[str, Real]()
        assert steady.inflow is not None
        for name in self.zones:
            mask = site.zone(name)
            mean = site.integral(mask * steady.point.p) / site.integral(mask)
            outputs |= {f"{name}.pressure": mean * steady.setting.ambient, f"{name}.flow": steady.inflow(mask)}
        return outputs


def check_into(case: Given) -> None:
    """Refuse a feed into a zone that the case lacks."""
    if "into" in case and case["into"] not in case.zone_names:
        name = ascii(case["into"][:80])
        remedy = suggest(case["into"], case.zone_names) if case.zone_names else "Add a table [zones.NAME] of that name."
        raise CaseError(f"into = {name} names no zone. {remedy}", "into")
