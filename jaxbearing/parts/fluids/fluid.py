"""What the core asks of a fluid."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self, dataclass_transform

import jax
from jax import Array

from jaxbearing.declarations import Parameter
from jaxbearing.numerics.arrays import Real
from jaxbearing.parts.fluids.rarefaction import kinetic_conductance
from jaxbearing.parts.part import Given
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

    @classmethod
    def built(cls, case: Given) -> Self:
        """The fluid of a case."""
        return cls(**cls.reference(case))

    @staticmethod
    def reference(case: Given) -> dict[str, Any]:
        """The fields that every fluid has."""
        keys = ("viscosity", "ambient_pressure", "temperature", "gas_constant", "heat_capacity_ratio")
        name = None if "gas_constant" in case and "name" not in case else case["name"]
        return {key: case[key] for key in (*keys, "mean_free_path", "rarefaction")} | {"name": name}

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
    def warnings(self, highest: Array) -> dict[Caution, Real]:
        """Whether each of its warnings is raised, in a film whose pressure reaches this p."""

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
