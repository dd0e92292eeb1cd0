"""Orifices, bare or with pockets."""

from collections.abc import Iterator, Sequence

import jax.numpy as jnp
from jax import Array

from jaxbearing.errors import CaseError
from jaxbearing.fem.terms import Term, dense
from jaxbearing.numerics.arrays import Real
from jaxbearing.parts.features.feature import Effect, Feed, Needs, Point, Steady
from jaxbearing.parts.features.rows import Rows, Spot
from jaxbearing.parts.features.zones.fed import FedZone
from jaxbearing.parts.features.zones.place import Place
from jaxbearing.parts.features.zones.zone import Zone
from jaxbearing.parts.part import Given, Rule
from jaxbearing.parts.regions import Region, Spots
from jaxbearing.parts.setting import Setting, Site
from jaxbearing.status import Caution

_NO_WIDER = 1 + 1e-6  # a pocket within this of its hole is that hole, whatever the units did to the last digit
_THINNEST_RING = 1 + 1e-4  # the mesh keeps a ring of pocket around the hole


class Orifices(Feed, label="orifices"):
    """Rows of holes, each with a pocket or without, or holes that feed a zone."""

    example = {
        "supply_pressure": 5e5,
        "orifice_diameter": 1e-4,
        "per_row": 3,
        "pocket_diameter": 2e-3,
        "pocket_depth": 1e-5,
    }
    may_hammer = True

    orifice_diameter: Real
    per_row: int
    pocket_diameter: Real | None = None
    pocket_depth: Real | None = None
    discharge_coefficient: Real | None = None
    rows: int | None = None
    row_spacing: Real | None = None
    row_diameter: Real | None = None
    row_latitude: Real | None = None
    into: str | None = None

    @classmethod
    def built(cls, case: Given) -> "Orifices":  # type: ignore[override]
        if "into" not in case:
            return super().built(case)
        keys = ("supply_pressure", "orifice_diameter", "per_row", "discharge_coefficient", "into")
        return ZoneOrifices(**{key: case[key] for key in keys}, zone=Zone.named(case, case["into"]))

    def _spot(self) -> Spot:
        if self.pocket_diameter is None:
            return Spot("orifice_diameter", self.orifice_diameter, self.per_row)
        return Spot("pocket_diameter", self.pocket_diameter, self.per_row)

    def _rows(self, setting: Setting) -> Rows:
        return Rows(self, setting.shape, "orifices", self._spot())

    def _has_pocket(self) -> Array:
        return jnp.asarray(self._spot().diameter > _NO_WIDER * self.orifice_diameter)

    def regions(self, setting: Setting) -> Sequence[Region]:
        hole, radius = (size / 2 / setting.shape.size for size in (self.orifice_diameter, self._spot().diameter))
        # A pocket of unknown depth is deep, and so all at one pressure. In any other, only the hole is.
        core = None if self.pocket_depth is None else jnp.minimum(hole, radius / _THINNEST_RING)
        return (Spots(self._rows(setting).centres(), self.per_row, radius, core=core, level=True),)

    def needs(self, setting: Setting) -> Needs:
        return Needs(sharp=True, stepped=self.pocket_depth is not None)

    def throat(self, gap: Array) -> Array:
        """The lesser of the hole and the curtain around it, in m², with the corner between the two rounded off."""
        diameter = self.orifice_diameter
        curtain = 4 * (gap if self.pocket_depth is None else gap + self.pocket_depth) / diameter
        # Powers of the lesser over the greater cannot overflow.
        lesser = jnp.minimum(curtain, 1)
        share = lesser * (1 + (lesser / jnp.maximum(curtain, 1)) ** 16) ** (-1 / 16)
        return (
            jnp.pi * diameter**2 / 4 * (jnp.where(self._has_pocket(), 1, share) if self.pocket_depth is None else share)
        )

    def effect(self, setting: Setting, site: Site) -> Effect:
        hole, supply = site.masks["core"], self.supply_pressure / setting.ambient
        count = self._rows(setting).on_all_zones * self.per_row
        scale = hole * (count * jnp.asarray(self.discharge_coefficient) / setting.flow_unit / site.integral(hole))
        flux = setting.fluid.nozzle(supply)

        def source(point: Point) -> Term:
            return scale * self.throat(point.h * setting.clearance) * flux(point.p)

        depth = None if self.pocket_depth is None else site.masks["spot"] * (self.pocket_depth / setting.clearance)
        # The hole must conduct far better than the pocket around it, however deep that is.
        levelling = setting.levelling() + (0.0 if depth is None else 1e3 * depth**3)
        return Effect(source, depth, hole * levelling)

    def varies_around(self, setting: Setting) -> str | None:
        return "per_row"

    def check(self, case: Given, setting: Setting) -> None:
        if self.pocket_depth is not None and self.pocket_diameter is None:
            raise CaseError("pocket_depth needs the key 'pocket_diameter'. Add it to [feed].", "pocket_diameter")
        self._rows(setting).check()

    def rules(self, setting: Setting) -> Iterator[Rule]:
        if self.pocket_diameter is not None:
            margin = 1 + 1e-9 - self.orifice_diameter / self.pocket_diameter
            yield Rule("pocket_holds_orifice", "pocket_diameter", margin, "it must be at least orifice_diameter.")
        yield from self._rows(setting).rules()

    def offers(self) -> tuple[str, ...]:
        return "pocket_pressure_ratio", "choked"

    def _holes(self, site: Site) -> Real:
        """The mask of where the gas enters."""
        return site.masks["core"]

    def _downstream(self, steady: Steady) -> Array:
        """The pressure that the holes discharge into, as a field."""
        return steady.point.p

    def outputs(self, steady: Steady) -> dict[str, Real]:
        site, supply, flux = (
            steady.site,
            self.supply_pressure / steady.setting.ambient,
            steady.setting.fluid.nozzle_flux,
        )
        holes, p = self._holes(site), self._downstream(steady)
        lowest = jnp.min(jnp.where(holes > 0, p, jnp.inf))
        # A hole is choked if a lower pressure after it would draw no more gas.
        choked = flux(supply, 0.9 * lowest) <= (1 + 1e-9) * flux(supply, lowest)
        ratio = site.integral(holes * p) / site.integral(holes) / supply
        return {"pocket_pressure_ratio": ratio, "choked": jnp.where(choked & (lowest < supply), 1.0, 0.0)}

    def warnings(self, steady: Steady, dynamic: bool) -> dict[Caution, Real]:
        widest = jnp.max(steady.site.masks["core"] * steady.point.h) * steady.setting.clearance
        raised: dict[Caution, Real] = {Caution.wide_gap: (4 * widest > self.orifice_diameter) & ~self._has_pocket()}
        if dynamic and self.pocket_depth is None:
            raised[Caution.no_pocket_depth] = self._has_pocket()
        supply = self.supply_pressure / steady.setting.ambient
        lowest = jnp.min(jnp.where(steady.site.masks["core"] > 0, steady.point.p, supply))
        return raised | steady.setting.fluid.nozzle_warnings(supply, lowest)


class ZoneOrifices(Orifices, label="orifices"):
    """`per_row` holes that feed the `zone` that `into` names. Where they lie in it is left out."""

    zone: Zone = Zone()

    def _fed(self, setting: Setting) -> FedZone:
        throat = jnp.asarray(self.discharge_coefficient) * jnp.pi * self.orifice_diameter**2 / 4
        return FedZone(Place(str(self.into), self.zone, setting.shape), self.per_row, throat, self.supply_pressure)

    @property
    def has_regions(self) -> bool:
        return False

    @property
    def is_round(self) -> bool:
        return True

    def regions(self, setting: Setting) -> Sequence[Region]:
        return ()

    def needs(self, setting: Setting) -> Needs:
        # The two sides of a pair each have their own pressure, which a folded mesh could not tell apart.
        return Needs(sharp=True, one_sided=setting.shape.paired)

    def effect(self, setting: Setting, site: Site) -> Effect:
        return self._fed(setting).effect(setting, site)

    def varies_around(self, setting: Setting) -> str | None:
        return None

    def check(self, case: Given, setting: Setting) -> None:
        for key in ("pocket_diameter", "pocket_depth", "rows", "row_spacing", "row_diameter", "row_latitude"):
            if key in case and (key != "rows" or case[key] > 1):
                raise CaseError(f"{key} does not apply to orifices that feed the zone '{self.into}'. Remove it.", key)
        if self.per_row % (count := self.zone.count or 1):
            problem = f"per_row = {self.per_row} holes in all cannot feed the {count} sectors of '{self.into}' alike"
            raise CaseError(f"{problem}. Give a multiple of {count}.", "per_row")

    def rules(self, setting: Setting) -> Iterator[Rule]:
        yield from ()

    def _holes(self, site: Site) -> Real:
        return site.zone(str(self.into))

    def _downstream(self, steady: Steady) -> Array:
        return 1 + dense(steady.point.sensed)

    def warnings(self, steady: Steady, dynamic: bool) -> dict[Caution, Real]:
        setting, lowest = steady.setting, jnp.min(self._downstream(steady))
        raised = setting.fluid.nozzle_warnings(self.supply_pressure / setting.ambient, lowest)
        return raised | {Caution.uneven_groove: self._fed(setting).is_uneven(steady)}
