"""The tables of a case that only hold values: the gas, how the bearing runs, and how it is solved."""

from math import pi

from jaxbearing.numerics.arrays import Real
from jaxbearing.parts.part import Part


class Gas(Part):
    """The lubricant: air at 20 °C and one atmosphere, unless told otherwise."""

    table = "gas"
    example = {"name": "helium", "temperature": 313.15}

    name: str | None = None
    viscosity: Real | None = None
    ambient_pressure: Real | None = None
    temperature: Real | None = None
    gas_constant: Real | None = None
    heat_capacity_ratio: Real | None = None
    prandtl_number: Real | None = None
    mean_free_path: Real | None = None
    rarefaction: str | None = None
    equation_of_state: str | None = None
    turbulence: str | None = None


class Liquid(Part):
    """A layer of liquid on the sleeve of a long journal."""

    table = "liquid"
    example = {"gas_fraction": 0.8, "liquid_viscosity": 1e-3}

    gas_fraction: Real
    liquid_viscosity: Real
    polytropic_exponent: Real | None = None


class Thermal(Part):
    """Inertia and heat in a long journal."""

    table = "thermal"
    example = {"sleeve_temperature": 323.15}

    sleeve_temperature: Real


class Operation(Part):
    """How the bearing runs."""

    table = "operation"
    example = {"speed": 1000 * pi, "eccentricity": 0.4}

    speed: Real | None = None
    bearing_number: Real | None = None
    sliding_speed: Real | None = None
    sliding_angle: Real | None = None
    sleeve_speed: Real | None = None
    eccentricity: Real | None = None
    displacement_angle: Real | None = None
    applied_load: Real | None = None
    load_angle: Real | None = None
    axial_eccentricity: Real | None = None
    tilt: Real | None = None
    tilt_direction: Real | None = None
    inner_pressure: Real | None = None
    outer_pressure: Real | None = None
    whirl_ratio: Real | None = None
    whirl_frequency: Real | None = None
    rotor_mass: Real | None = None
    applied_axial_load: Real | None = None
    gravity: Real | None = None
    gravity_angle: Real | None = None
    axial_gravity: Real | None = None


class Solver(Part):
    """The model and its resolution."""

    table = "solver"
    example = {"resolution": "fine"}

    method: str | None = None
    resolution: str | None = None
    order: int | None = None
    harmonics: int | None = None
    elements: int | None = None
    closure: str | None = None
    max_search_speed: Real | None = None
