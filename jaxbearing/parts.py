"""The parts that a case is composed of. Each field is a declared parameter, in SI; None means not given."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any, ClassVar, TypeAlias, dataclass_transform

Real: TypeAlias = Any  # a float, or a JAX scalar that may be traced


@dataclass_transform(frozen_default=True)
class Part:
    """One table of a case file. `label` is its `shape` or `kind`, where the table has several."""

    label: ClassVar[str] = ""

    def __init_subclass__(cls, label: str = "") -> None:
        cls.label = label
        dataclass(frozen=True)(cls)

    @classmethod
    def keys(cls) -> tuple[str, ...]:
        """The parameters that this part takes."""
        return tuple(field.name for field in fields(cls))  # type: ignore[arg-type]

    def given(self) -> dict[str, Any]:
        """The parameters that were given."""
        return {key: getattr(self, key) for key in type(self).keys() if getattr(self, key) is not None}  # noqa: SIM118


class Journal(Part, label="journal"):
    """A cylinder, open at both ends."""

    diameter: Real
    length: Real
    clearance: Real


class LongJournal(Part, label="long_journal"):
    """An endless cylinder; outputs are per metre."""

    diameter: Real
    clearance: Real


class Hemispheres(Part, label="hemispheres"):
    """Two opposed spherical zones, each open at both edges."""

    diameter: Real
    inner_latitude: Real
    outer_latitude: Real
    clearance: Real


class Sphere(Part, label="sphere"):
    """One spherical zone across the equator."""

    diameter: Real
    outer_latitude: Real
    clearance: Real


class Cone(Part, label="cone"):
    """A truncated cone, whose tip points along +z."""

    diameter: Real
    inner_diameter: Real
    half_angle: Real
    clearance: Real


class Annulus(Part, label="annulus"):
    """A flat ring."""

    diameter: Real
    inner_diameter: Real
    clearance: Real = None


class Disc(Part, label="disc"):
    """A flat round pad."""

    diameter: Real
    clearance: Real = None


class Rectangle(Part, label="rectangle"):
    """A flat pad with its length along x, the direction of sliding."""

    width: Real
    length: Real
    clearance: Real = None


class Strip(Part, label="strip"):
    """An endless flat pad with its width along y, the direction of sliding; outputs are per metre."""

    width: Real
    clearance: Real = None


class Gas(Part):
    """The lubricant: air at 20 °C and one atmosphere, unless told otherwise."""

    name: str | None = None
    viscosity: Real = None
    ambient_pressure: Real = None
    temperature: Real = None
    gas_constant: Real = None
    heat_capacity_ratio: Real = None
    prandtl_number: Real = None
    mean_free_path: Real = None
    rarefaction: str | None = None


class PorousWall(Part, label="porous_wall"):
    """Gas seeps through the whole wall."""

    supply_pressure: Real
    porous_thickness: Real
    permeability: Real = None
    free_flow: Real = None
    free_flow_pressure: Real = None
    slip_coefficient: Real = None


class PorousInserts(Part, label="porous_inserts"):
    """Gas seeps through rows of round plugs."""

    supply_pressure: Real
    porous_thickness: Real
    insert_diameter: Real
    per_row: int
    permeability: Real = None
    free_flow: Real = None
    free_flow_pressure: Real = None
    slip_coefficient: Real = None
    rows: int | None = None
    row_spacing: Real = None
    row_diameter: Real = None
    row_latitude: Real = None


class Orifices(Part, label="orifices"):
    """Rows of holes, each with a pocket or without."""

    supply_pressure: Real
    orifice_diameter: Real
    per_row: int
    pocket_diameter: Real = None
    pocket_depth: Real = None
    discharge_coefficient: Real = None
    rows: int | None = None
    row_spacing: Real = None
    row_diameter: Real = None
    row_latitude: Real = None


class OrificeLines(Part, label="orifice_lines"):
    """Lines of holes so close that each line feeds point by point."""

    supply_pressure: Real
    max_mass_flow: Real
    rows: int | None = None
    row_spacing: Real = None
    row_diameter: Real = None
    row_latitude: Real = None
    flow_bias: Real = None
    flow_bias_angle: Real = None


class AnnularGrooves(Part, label="annular_grooves"):
    """Feed lines that are each at one pressure."""

    supply_pressure: Real
    max_mass_flow: Real
    rows: int | None = None
    row_spacing: Real = None
    row_diameter: Real = None
    row_latitude: Real = None


class Grooves(Part):
    """Spiral grooves that pump gas into the film."""

    groove_count: Real
    groove_angle: Real
    groove_depth: Real
    groove_extent: Real
    groove_width_ratio: Real = None
    groove_member: str | None = None


class FormError(Part):
    """Departures of the stationary surface from its ideal shape."""

    taper: Real = None
    crown: Real = None
    saddle: Real = None
    lobe_count: int | None = None
    lobe_amplitude: Real = None
    lobe_angle: Real = None
    gap_function: Callable[..., Any] | None = None


class Liquid(Part):
    """A layer of liquid on the sleeve of a long journal."""

    gas_fraction: Real
    liquid_viscosity: Real
    polytropic_exponent: Real = None


class Thermal(Part):
    """Inertia and heat in a long journal."""

    sleeve_temperature: Real


class Operation(Part):
    """How the bearing runs."""

    speed: Real = None
    bearing_number: Real = None
    sliding_speed: Real = None
    sliding_angle: Real = None
    sleeve_speed: Real = None
    eccentricity: Real = None
    displacement_angle: Real = None
    applied_load: Real = None
    load_angle: Real = None
    axial_eccentricity: Real = None
    tilt: Real = None
    tilt_direction: Real = None
    inner_pressure: Real = None
    outer_pressure: Real = None
    whirl_ratio: Real = None
    whirl_frequency: Real = None
    rotor_mass: Real = None


class Solver(Part):
    """The model and its resolution."""

    method: str | None = None
    resolution: str | None = None
    order: int | None = None
    harmonics: int | None = None
    elements: int | None = None
    closure: str | None = None
    max_search_speed: Real = None


_SHAPES = (Journal, LongJournal, Hemispheres, Sphere, Cone, Annulus, Disc, Rectangle, Strip)
_FEEDS = (PorousWall, PorousInserts, Orifices, OrificeLines, AnnularGrooves)

# For each table of a case file, its parts by label.
TABLES: dict[str, dict[str, type[Part]]] = {
    "bearing": {part.label: part for part in _SHAPES},
    "gas": {"": Gas},
    "feed": {part.label: part for part in _FEEDS},
    "grooves": {"": Grooves},
    "form": {"": FormError},
    "liquid": {"": Liquid},
    "thermal": {"": Thermal},
    "operation": {"": Operation},
    "solver": {"": Solver},
}
LABEL_KEYS = {"bearing": "shape", "feed": "kind"}
