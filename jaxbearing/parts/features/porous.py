"""Porous walls and inserts: Darcy flow, straight through the material."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

import jax.numpy as jnp

from jaxbearing.errors import CaseError
from jaxbearing.numerics.arrays import Real
from jaxbearing.parts.features.feature import Effect, Feed, Needs
from jaxbearing.parts.features.rows import Rows, Spot
from jaxbearing.parts.part import Given, Rule
from jaxbearing.parts.regions import Region, Spots
from jaxbearing.parts.setting import Setting, Site


class Porous(Feed):
    """A feed through a material that is known by its `permeability`, or by a catalogue's free flow."""

    porous_thickness: Real

    if TYPE_CHECKING:  # each feed declares these itself, in its own order

        @property
        def permeability(self) -> Real | None: ...
        @property
        def free_flow(self) -> Real | None: ...
        @property
        def free_flow_pressure(self) -> Real | None: ...
        @property
        def slip_coefficient(self) -> Real | None: ...
        @property
        def klinkenberg_pressure(self) -> Real | None: ...

    @abstractmethod
    def share(self, site: Site) -> Real:
        """One where the surface is porous, and zero elsewhere."""

    @abstractmethod
    def rough_area(self, setting: Setting) -> Real:
        """About how much of it is, for grading the mesh."""

    def _rating(self) -> tuple[Real, Real]:
        """The free flow and its pressure."""
        if self.free_flow is None or self.free_flow_pressure is None:
            raise CaseError("[feed] needs the key 'permeability', or free_flow and free_flow_pressure.", "permeability")
        return self.free_flow, self.free_flow_pressure

    def rated_pressures(self) -> Sequence[Real]:
        return () if self.free_flow_pressure is None else (self.free_flow_pressure,)

    def rules(self, setting: Setting) -> Iterator[Rule]:
        if self.permeability is None:
            margin = self._rating()[1] / setting.ambient - 1
            yield Rule("free_flow_driven", "free_flow_pressure", margin, "it is absolute, and must be above ambient.")

    def _potential(self, setting: Setting, p: Real) -> Real:
        """What drives the flow through the pores: the fluid's Ψ, and Klinkenberg's slip flow, which is linear in p."""
        if self.klinkenberg_pressure is None:
            return setting.fluid.potential(p)
        return setting.fluid.potential(p) + 2 * self.klinkenberg_pressure / setting.ambient * (p - 1)

    def effect(self, setting: Setting, site: Site) -> Effect:
        size, clearance, potential = setting.shape.size, setting.clearance, partial(self._potential, setting)
        thickness = setting.shape.flat_thickness(site.s, self.porous_thickness / size)
        per_permeability = 6 * self.share(site) * (size / clearance) / clearance**2 / thickness
        permeability = self.permeability
        if permeability is None:
            flow, pressure = self._rating()
            drive = potential(pressure / setting.ambient) * site.integral(per_permeability)
            permeability = flow * setting.standard_density / setting.flow_unit / drive
        conductance, supply = permeability * per_permeability, potential(self.supply_pressure / setting.ambient)
        slip = None
        if self.slip_coefficient is not None:
            slip = self.share(site) * jnp.sqrt(permeability) / (self.slip_coefficient * clearance)
        return Effect(lambda point: conductance * (supply - potential(point.p)), slip=slip)

    def thinness(self, setting: Setting) -> Real:
        """One over the square of the depth to which an edge is felt over the material."""
        if self.permeability is None:
            flow, pressure = self._rating()
            drive = (pressure**2 - setting.ambient**2) * self.rough_area(setting)
            conductance = 24 * setting.fluid.viscosity * flow * 1e5 / drive
        else:
            conductance = 12 * self.permeability * setting.shape.size**2 / self.porous_thickness
            if self.klinkenberg_pressure is not None:
                conductance = conductance * (1 + self.klinkenberg_pressure / setting.ambient)
        # One division at a time: the cube of a clearance would overflow the derivatives in single precision.
        return conductance / setting.clearance / setting.clearance / setting.clearance


class PorousWall(Porous, label="porous_wall"):
    """Gas seeps through the whole wall."""

    example = {"supply_pressure": 5e5, "porous_thickness": 5e-3, "permeability": 2e-15}

    permeability: Real | None = None
    free_flow: Real | None = None
    free_flow_pressure: Real | None = None
    slip_coefficient: Real | None = None
    into: str | None = None
    klinkenberg_pressure: Real | None = None

    def share(self, site: Site) -> Real:
        return 1 - site.masks.get("held", 0.0) if self.into is None else site.zone(self.into)

    def rough_area(self, setting: Setting) -> Real:
        return setting.shape.projected_area()

    def needs(self, setting: Setting) -> Needs:
        return Needs(thinness=self.thinness(setting))


class PorousInserts(Porous, label="porous_inserts"):
    """Gas seeps through rows of round plugs."""

    example = {
        "supply_pressure": 5e5,
        "porous_thickness": 5e-3,
        "permeability": 1e-14,
        "insert_diameter": 8e-3,
        "per_row": 3,
    }

    insert_diameter: Real
    per_row: int
    permeability: Real | None = None
    free_flow: Real | None = None
    free_flow_pressure: Real | None = None
    slip_coefficient: Real | None = None
    rows: int | None = None
    row_spacing: Real | None = None
    row_diameter: Real | None = None
    row_latitude: Real | None = None
    klinkenberg_pressure: Real | None = None

    def _rows(self, setting: Setting) -> Rows:
        return Rows(self, setting.shape, "inserts", Spot("insert_diameter", self.insert_diameter, self.per_row))

    def share(self, site: Site) -> Real:
        return site.masks["spot"] * (1 - site.masks["held"]) if "held" in site.masks else site.masks["spot"]

    def rough_area(self, setting: Setting) -> Real:
        return (self.insert_diameter / setting.shape.size) ** 2 * self.per_row * self._rows(setting).number

    def regions(self, setting: Setting) -> Sequence[Region]:
        radius = self.insert_diameter / 2 / setting.shape.size
        return (Spots(self._rows(setting).centres(), self.per_row, radius, self.thinness(setting) ** -0.5),)

    def varies_around(self, setting: Setting) -> str | None:
        return "per_row"

    def check(self, case: Given, setting: Setting) -> None:
        self._rows(setting).check()

    def rules(self, setting: Setting) -> Iterator[Rule]:
        yield from super().rules(setting)
        yield from self._rows(setting).rules()
