"""A top foil on an elastic foundation, after Heshmat, Walowit and Pinkus."""

from collections.abc import Iterator, Sequence
from functools import partial
from math import pi, radians

import jax.numpy as jnp

from jaxbearing.declarations import Output, Parameter
from jaxbearing.errors import CaseError
from jaxbearing.fem.terms import Term, dense
from jaxbearing.numerics.arrays import Real
from jaxbearing.parts.features.feature import Compliance, Effect, Needs
from jaxbearing.parts.motion import Displacement
from jaxbearing.parts.part import Given, Rule
from jaxbearing.parts.regions import Arcs, Region
from jaxbearing.parts.setting import Setting, Site
from jaxbearing.parts.walls.wall import Wall

_key = partial(Parameter, table="foil")
_length = partial(_key, unit="m", shown="mm", low=1e-6, high=0.1)
_BUMPS = ("bump_pitch", "bump_half_length", "bump_thickness", "bump_modulus")
_SECTORS = ("sector_count", "sector_arc", "ramp_height", "ramp_extent")


class Foil(Wall):
    """A foil that yields to the pressure: one sheet around a journal, or sectors with a ramp on an annulus."""

    table = "foil"
    lifts = True
    example = {"foil_stiffness": 2e10, "loss_factor": 0.1, "weld_angle": 3.0}
    declares = (
        _key(
            "foil_stiffness",
            meaning="Pressure over deflection of the foundation (K)",
            unit="N/m^3",
            shown="N/mm^3",
            low=1e6,
            high=1e20,
        ),
        _key(
            "loss_factor", meaning="Structural damping: η in K(1 + iη)", low=0.0, high=2.0, default=0.0, optional=True
        ),
        _key(
            "foil_model",
            meaning="Whether the foil deflects by the mean pressure across it, or by the pressure at each point",
            kind="choice",
            choices=("uniform", "local"),
            default="uniform",
        ),
        _key(
            "weld_angle",
            meaning="Where the foil is cut, or where the first sector begins",
            unit="rad",
            shown="deg",
            low=-2 * pi,
            high=2 * pi,
            default=pi / 2,
        ),
        _length("bump_pitch", meaning="Distance from one bump to the next"),
        _length("bump_half_length", meaning="Half the length of one bump's arch"),
        _length("bump_thickness", meaning="Thickness of the bump foil"),
        _key("bump_modulus", meaning="Young's modulus of the bump foil", unit="Pa", shown="GPa", low=1e6, high=2e12),
        _key("bump_poisson_ratio", meaning="Poisson's ratio of the bump foil", low=0.0, high=0.5, default=0.3),
        _key("sector_count", meaning="Number of sectors of a thrust foil", kind="count", low=3, high=24),
        _key("sector_arc", meaning="Angle of each sector", unit="rad", shown="deg", low=radians(5), high=radians(120)),
        _length("ramp_height", meaning="Extra gap at a sector's leading edge", shown="µm", low=0.0, high=5e-3),
        _key("ramp_extent", meaning="Share of a sector that the ramp takes", low=0.05, high=0.95, default=0.5),
        _length("capacity_gap", meaning="Least gap at which load_capacity is taken", shown="µm", low=1e-8, high=5e-3),
    )
    gives = (Output("load_capacity", "Load at which a foil's least gap is capacity_gap", "N", "N"),)

    foil_stiffness: Real | None = None
    loss_factor: Real | None = None
    foil_model: str | None = None
    weld_angle: Real | None = None
    bump_pitch: Real | None = None
    bump_half_length: Real | None = None
    bump_thickness: Real | None = None
    bump_modulus: Real | None = None
    bump_poisson_ratio: Real | None = None
    sector_count: int | None = None
    sector_arc: Real | None = None
    ramp_height: Real | None = None
    ramp_extent: Real | None = None
    capacity_gap: Real | None = None

    @property
    def yields(self) -> bool:
        return True

    @property
    def is_round(self) -> bool:
        return self.sector_count is not None

    @property
    def structural_loss(self) -> Real | None:
        return self.loss_factor

    @property
    def gap_at_capacity(self) -> Real | None:
        return self.capacity_gap

    @property
    def _is_local(self) -> bool:
        return self.foil_model == "local"

    def stiffness(self) -> Real:
        """K in N/m³: as given, or that of Walowit and Anno's free-standing bump."""
        if self.foil_stiffness is not None:
            return self.foil_stiffness
        pitch, half_length, thickness, modulus = map(self.value, _BUMPS)
        return modulus * (thickness / half_length) ** 3 / (2 * pitch * (1 - self.value("bump_poisson_ratio") ** 2))

    def _arcs(self) -> Arcs:
        start = self.value("weld_angle")
        if self.sector_count is None:
            return Arcs(start, 2 * pi, 1, outlet_gap=1.5, soft_edges=self._is_local)
        return Arcs(start, self.value("sector_arc"), self.sector_count, 1.0, self.value("ramp_extent"), self._is_local)

    def regions(self, setting: Setting) -> Sequence[Region]:
        return (self._arcs(),)

    def needs(self, setting: Setting) -> Needs:
        return Needs(uneven=True, stepped=True)

    def effect(self, setting: Setting, site: Site) -> Effect:
        give = setting.ambient / (self.stiffness() * setting.clearance)
        return Effect(compliance=Compliance(give, not self._is_local, self.loss_factor))

    def profile(self, setting: Setting, s: Real, phi: Real) -> Term:
        if self.sector_count is None:
            return None
        share = self._arcs().locate(phi)[1] / self.value("sector_arc")
        return self.value("ramp_height") / setting.clearance * jnp.maximum(1 - share / self.value("ramp_extent"), 0)

    def firm_gap(self, setting: Setting, position: Displacement) -> Real:
        # Wherever the pressure is ambient, the foil is where it was made: on the weld, and a local foil on its edges.
        if self._is_local:
            return 1 - position.eccentricity
        weld = self.value("weld_angle")
        return 1 - (dense(position.x) * jnp.cos(weld) + dense(position.y) * jnp.sin(weld)) / setting.clearance

    def varies_around(self, setting: Setting) -> str | None:
        return "weld_angle"

    def offers(self) -> tuple[str, ...]:
        return () if self.capacity_gap is None else ("load_capacity",)

    def check(self, case: Given, setting: Setting) -> None:
        shape = setting.shape
        thrust = shape.is_flat() and shape.turns and not shape.closed_centre
        if shape.endless or not (shape.cylindrical or thrust):
            raise CaseError(f"[foil] is not offered on a {shape.label}. Use a journal or an annulus.", "shape")
        self.refuse_round_only(case)
        if self.foil_stiffness is None and (missing := [key for key in _BUMPS if key not in case]):
            key = "foil_stiffness" if len(missing) == len(_BUMPS) else missing[0]
            raise CaseError(f"[foil] needs the key '{key}'. Give foil_stiffness, or all of {', '.join(_BUMPS)}.", key)
        for key in _SECTORS:
            if key in case and not thrust:
                raise CaseError(f"{key} is for a thrust foil on an annulus, not a {shape.label}. Remove it.", key)
            if thrust and case[key] is None:
                raise CaseError(f"A thrust foil needs the key '{key}'. Add it to [foil].", key)

    def rules(self, setting: Setting) -> Iterator[Rule]:
        if self.sector_count is not None:
            remedy = f"the {self.sector_count} sectors overlap. Lower it, or sector_count."
            yield Rule("sectors_apart", "sector_arc", self._arcs().spare(), remedy)
        if self.foil_stiffness is None:
            margin = 1 + 1e-9 - 2 * self.value("bump_half_length") / self.value("bump_pitch")
            yield Rule(
                "bumps_apart", "bump_half_length", margin, "the bumps overlap. Keep it below half of bump_pitch."
            )
        if self.capacity_gap is not None and not setting.shape.is_flat():
            margin = 1 - self.capacity_gap / setting.clearance
            yield Rule("capacity_gap_narrower", "capacity_gap", margin, "it must be less than the clearance.")
