"""What the core asks of a fluid."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, ClassVar, Self, dataclass_transform

import jax
from jax import Array

from jaxbearing.declarations import Parameter
from jaxbearing.numerics.arrays import Real
from jaxbearing.parts.fluids.rarefaction import kinetic_conductance
from jaxbearing.parts.fluids.turbulence import Turbulence, ng_pan
from jaxbearing.parts.part import Given, Rule
from jaxbearing.properties.gases import gas_property
from jaxbearing.status import Caution


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
class _Pytree(ABC):  # noqa: B024
    label: ClassVar[str] = ""

    def __init_subclass__(cls, label: str = "") -> None:
        cls.label = label
        jax.tree_util.register_dataclass(dataclass(frozen=True)(cls))


class Fluid(_Pytree):
    """An isothermal lubricant, chosen by `equation_of_state`. The fields are its reference state, in SI.

    The methods take p = P/P_a. They give the density over P_a/(R_g T), and the viscosity over `viscosity`.
    """

    declares: ClassVar[tuple[Parameter, ...]] = ()
    example: ClassVar[Mapping[str, object]] = {}

    viscosity: Real
    ambient_pressure: Real
    temperature: Real
    gas_constant: Real
    heat_capacity_ratio: Real
    mean_free_path: Real
    name: str | None = field(metadata={"static": True})  # None for a gas that is known by its gas constant alone
    rarefaction: str = field(metadata={"static": True})
    turbulence: str = field(metadata={"static": True})

    @classmethod
    def built(cls, case: Given) -> Self:
        """The fluid of a case."""
        return cls(**cls.reference(case))

    @staticmethod
    def reference(case: Given) -> dict[str, Any]:
        """The fields that every fluid has."""
        keys = ("viscosity", "ambient_pressure", "temperature", "gas_constant", "heat_capacity_ratio")
        name = None if "gas_constant" in case and "name" not in case else case["name"]
        return {key: case[key] for key in (*keys, "mean_free_path", "rarefaction", "turbulence")} | {"name": name}

    @staticmethod
    def ambient_viscosity(case: Given) -> Real:
        """What `viscosity` is unless it is given. Plain values must compile nothing."""
        return gas_property(case["name"], "viscosity", case["temperature"])

    def rules(self) -> Iterator[Rule]:
        """What its reference state must satisfy. The values may be plain."""
        yield from ()

    def between(self, pressures: Sequence[Real], fine: bool) -> Self:
        """The same, ready for a film that is given these pressures in Pa besides ambient. Costly work belongs here."""
        return self

    @abstractmethod
    def density(self, p: Real) -> Real:
        """ρ(p)."""

    @abstractmethod
    def thickening(self, p: Real) -> Real | None:
        """μ(p), or None if the viscosity does not vary."""

    @abstractmethod
    def potential(self, p: Real) -> Real:
        """Ψ = 2 ∫ ρ/μ dp from ambient: the film's unknown, in which a laminar film at rest is linear."""

    @abstractmethod
    def pressure(self, potential: Array) -> tuple[Array, Array]:
        """The inverse of `potential`: p, and p − 1 free of cancellation."""

    @abstractmethod
    def sound_speed(self, p: Real) -> Real:
        """In m/s."""

    @abstractmethod
    def nozzle_flux(self, supply: Real, p: Array) -> Array:
        """The mass flux in kg/(m² s) of an isentropic nozzle. It chokes, and runs backward where p is the higher."""

    @abstractmethod
    def warnings(self, highest: Array, lowest: Array) -> dict[Caution, Real]:
        """Whether each of its warnings is raised, in a film whose p spans this range."""

    def nozzle(self, supply: Real) -> Callable[[Array], Array]:
        """`nozzle_flux` as a function of p alone, so that what depends on the supply is computed once."""
        return partial(self.nozzle_flux, supply)

    def nozzle_warnings(self, supply: Real, lowest: Array) -> dict[Caution, Real]:
        """The warnings of a nozzle that expands the gas to this p."""
        return {}

    def mobility(self, p: Real) -> Real:
        """ρ/μ, which is half of the slope of Ψ."""
        thickening = self.thickening(p)
        return self.density(p) if thickening is None else self.density(p) / thickening

    @property
    def is_laminar(self) -> bool:
        """Whether the film is taken to be laminar at every Reynolds number."""
        return self.turbulence == "none"

    def turbulent_factors(self, reynolds: Array) -> Turbulence:
        """How turbulence changes a film at Re = ρUH/μ. Only a fluid that is not laminar is asked."""
        return ng_pan(reynolds)

    @property
    def slips(self) -> bool:
        """Whether the gas slips at the walls."""
        return self.rarefaction != "none"

    def slip_length(self, p: Real) -> Real:
        """In metres."""
        return self.mean_free_path / p if self.slips else 0.0

    def conductance(self, h: Array, slip: Real) -> Array:
        """What h³ becomes with this slip length, in the same unit as h, on both walls."""
        if self.rarefaction == "kinetic":
            return kinetic_conductance(h, slip)
        return h**2 * (h + 6 * slip) if self.slips else h**3
