"""The inputs. Ranges are wide enough for any real bearing, and narrow enough to catch a missing unit."""

from collections.abc import Iterable
from functools import partial
from math import pi, radians

from jaxbearing.declarations.machine import MACHINE_PARAMETERS
from jaxbearing.declarations.types import Parameter


def _choice(name: str, table: str, meaning: str, *choices: str, default: str | None = None) -> Parameter:
    return Parameter(name, table, meaning, kind="choice", choices=choices, default=default)


def _count(name: str, table: str, meaning: str, low: int, high: int, default: int | None = None) -> Parameter:
    return Parameter(name, table, meaning, kind="count", low=low, high=high, default=default)


def _fluid_name(text: str) -> str:
    from jaxbearing.properties.gases import fluid_name

    return fluid_name(text)


_size = partial(Parameter, unit="m", shown="mm", low=1e-5, high=5.0)
_gap = partial(Parameter, unit="m", shown="µm", low=-5e-3, high=5e-3)
_angle = partial(Parameter, unit="rad", shown="deg", low=-2 * pi, high=2 * pi)
_pressure = partial(Parameter, unit="Pa", shown="bar", low=100.0, high=1e8)
_speed = partial(Parameter, unit="rad/s", shown="rpm", low=-1e7, high=1e7)
_temperature = partial(Parameter, unit="K", shown="K", low=2.0, high=3000.0)

GASES = ("air", "nitrogen", "helium", "hydrogen", "argon", "CO2")
METHODS = ("full", "series", "asymptote", "narrow_groove", "fourier_galerkin")

# The choices of `shape`, `kind` and `equation_of_state` are added as their parts are registered.
_ALL = (
    _choice("shape", "bearing", "The bearing's surface"),
    _gap("clearance", "bearing", "Gap when centred (radial; a pad's flying height)", low=1e-8),
    _size("diameter", "bearing", "Diameter (the outer one of a flat shape or a cone)"),
    _size("length", "bearing", "Length of a journal, or of a rectangle in its sliding direction"),
    _size("width", "bearing", "Width of a rectangle or a strip"),
    _size("inner_diameter", "bearing", "Diameter of the inner edge"),
    _angle("inner_latitude", "bearing", "Latitude of the edge nearest the equator", low=0.0, high=radians(88)),
    _angle("outer_latitude", "bearing", "Latitude of the edge nearest the pole", low=radians(1), high=radians(89)),
    _angle(
        "half_angle", "bearing", "Angle between a cone's surface and its axis", low=radians(0.5), high=radians(89.5)
    ),
    Parameter(
        "name",
        "gas",
        "The gas, or any other pure fluid of CoolProp. It sets every property that is not given",
        kind="choice",
        choices=GASES,
        default="air",
        lookup=_fluid_name,
    ),
    Parameter(
        "viscosity", "gas", "Dynamic viscosity at ambient (from the name if absent)", "Pa*s", "µPa*s", 1e-7, 1e-3
    ),
    _pressure("ambient_pressure", "gas", "Absolute pressure around the bearing", default=101325.0),
    _temperature("temperature", "gas", "Temperature of the gas", default=293.15),
    Parameter("gas_constant", "gas", "Specific gas constant", "J/(kg*K)", "J/(kg*K)", 20.0, 5000.0),
    Parameter("heat_capacity_ratio", "gas", "Ratio of the specific heats", low=1.01, high=2.0),
    Parameter("prandtl_number", "gas", "Prandtl number", low=0.0, high=10.0),
    _gap("mean_free_path", "gas", "Mean free path at ambient pressure (from the viscosity if absent)", low=0.0),
    _choice("equation_of_state", "gas", "How the density follows from the pressure", default="ideal"),
    _choice("rarefaction", "gas", "Model of slip at the walls", "none", "first_order", "kinetic", default="none"),
    _choice("turbulence", "gas", "Model of a turbulent film", "none", "ng_pan", default="none"),
    _choice("kind", "feed", "How gas is supplied"),
    _pressure("supply_pressure", "feed", "Absolute supply pressure"),
    Parameter("permeability", "feed", "Darcy permeability of the porous material", "m^2", "m^2", 1e-20, 1e-8),
    Parameter(
        "free_flow",
        "feed",
        "Standard volume flow with no opposing surface",
        "m^3/s",
        "L/min",
        1e-12,
        1.0,
        extensive=True,
    ),
    _pressure("free_flow_pressure", "feed", "Absolute supply pressure at which free_flow holds"),
    _size("porous_thickness", "feed", "Thickness of the porous wall or inserts", high=0.5),
    Parameter(
        "slip_coefficient", "feed", "Beavers-Joseph α of the porous surface (no slip if absent)", low=1e-3, high=1e3
    ),
    Parameter(
        "klinkenberg_pressure",
        "feed",
        "Klinkenberg's b: slip in the pores raises the permeability by the factor 1 + b/P (no slip if absent)",
        "Pa",
        "bar",
        0.0,
        1e7,
    ),
    _size("insert_diameter", "feed", "Diameter of each round insert"),
    _size("orifice_diameter", "feed", "Diameter of each orifice", low=1e-6, high=0.02),
    _size("pocket_diameter", "feed", "Diameter of the pocket under each orifice (no pocket if absent)"),
    _gap(
        "pocket_depth",
        "feed",
        "Depth of each pocket (deep, at one pressure, if absent)",
        low=0.0,
        high=0.02,
        default=0.0,
        absence_differs=True,
        optional=True,
    ),
    Parameter("discharge_coefficient", "feed", "Real over ideal flow of an orifice", low=0.01, high=1.0, default=0.8),
    Parameter(
        "max_mass_flow", "feed", "Largest flow of all feed lines together", "kg/s", "g/s", 0.0, 10.0, extensive=True
    ),
    Parameter(
        "flow_bias",
        "feed",
        "b in the weight 1 + b cos(φ − flow_bias_angle) of a line",
        low=-1,
        high=1,
        default=0.0,
        zero_is_static=True,
        off_centre=True,
    ),
    _angle("flow_bias_angle", "feed", "Where a biased line feeds most", default=0.0),
    _choice("into", "feed", "The zone that alone is porous, or that the orifices feed"),
    _count("rows", "feed", "Number of rows or lines", 1, 16, 1),
    _count("per_row", "feed", "Inserts or orifices in each row (per metre on a strip)", 1, 200),
    _size("row_spacing", "feed", "Distance between neighbouring rows"),
    _size("row_diameter", "feed", "Diameter about which the rows lie (the middle of the span if absent)"),
    _angle("row_latitude", "feed", "Rows lie evenly from minus to plus this latitude", low=0.0, high=radians(88)),
    Parameter("groove_count", "grooves", "Number of grooves (may be real when centred)", low=3, high=1000, whole=True),
    _angle("groove_angle", "grooves", "Angle to the direction of motion", low=radians(3), high=radians(177)),
    _gap("groove_depth", "grooves", "Depth of the grooves", low=0.0),
    Parameter("groove_width_ratio", "grooves", "Groove width over pitch", low=0.02, high=0.98, default=0.5),
    Parameter("groove_extent", "grooves", "Grooved share of the span, from the inlet edge", low=0.02, high=1.0),
    _choice("groove_member", "grooves", "The part that carries the grooves", "sleeve", "rotor", default="sleeve"),
    _gap("taper", "form", "Gap at the outer edge less gap at the inner edge", default=0.0, zero_is_static=True),
    _gap("crown", "form", "Extra gap at the edges over the middle, as a parabola", default=0.0, optional=True),
    _gap(
        "saddle",
        "form",
        "Amplitude of a saddle: more gap at the ends of x, less at the ends of y",
        default=0.0,
        zero_is_static=True,
        off_centre=True,
    ),
    _count("lobe_count", "form", "Number of lobes around the bearing", 2, 24, 3),
    _gap(
        "lobe_amplitude",
        "form",
        "Amplitude of the lobes: half their peak-to-valley height",
        default=0.0,
        zero_is_static=True,
        off_centre=True,
    ),
    _angle("lobe_angle", "form", "Where the first lobe narrows the gap most", default=0.0),
    Parameter(
        "gap_function", "form", "Extra gap in metres, as f(grid_position, grid_angle)", kind="function", off_centre=True
    ),
    Parameter("gas_fraction", "liquid", "Mean share of the gap that gas fills (k)", low=0.0, high=1.0),
    Parameter("liquid_viscosity", "liquid", "Dynamic viscosity of the liquid", "Pa*s", "mPa*s", 1e-7, 1e4),
    Parameter("polytropic_exponent", "liquid", "κ in p ∝ ρ^κ for the gas layer", low=1.0, high=2.0, default=1.0),
    _temperature("sleeve_temperature", "thermal", "Temperature of the sleeve; the shaft is at the gas temperature"),
    _speed("speed", "operation", "Speed of the shaft, from x toward y", default=0.0),
    Parameter("bearing_number", "operation", "Λ = 6μωR²/(P_a c²), in place of a speed", low=-1e6, high=1e6),
    Parameter(
        "sliding_speed",
        "operation",
        "Speed of the runner under a flat shape",
        "m/s",
        "m/s",
        -1e3,
        1e3,
        0.0,
        off_centre=True,
    ),
    _angle("sliding_angle", "operation", "Direction of sliding, from x toward y", default=0.0, zero_is_static=True),
    _speed("sleeve_speed", "operation", "Speed of the sleeve", default=0.0),
    Parameter(
        "eccentricity",
        "operation",
        "Radial displacement over clearance (ε). With [foil] or [pads] it may reach 20",
        low=0.0,
        high=0.99,
        high_with=(("foil", 20.0), ("pads", 20.0)),
        default=0.0,
        off_centre=True,
    ),
    _angle("displacement_angle", "operation", "Direction in which the shaft is displaced", default=0.0),
    Parameter(
        "applied_load",
        "operation",
        "Load to carry, in place of a position (a pull is negative, where a vacuum holds a pad)",
        "N",
        "N",
        -1e9,
        1e9,
        off_centre=True,
        extensive=True,
    ),
    _angle("load_angle", "operation", "Direction in which the applied load pushes the shaft", default=0.0),
    Parameter(
        "axial_eccentricity",
        "operation",
        "Axial displacement over clearance",
        low=-20,
        high=20,
        default=0.0,
        zero_is_static=True,
    ),
    _angle(
        "tilt",
        "operation",
        "Tilt of the shaft about the bearing's centre",
        shown="µrad",
        low=-0.1,
        high=0.1,
        default=0.0,
        zero_is_static=True,
        off_centre=True,
    ),
    _angle("tilt_direction", "operation", "Direction in which the tilt closes the gap (at the +z end)", default=0.0),
    _pressure("inner_pressure", "operation", "Absolute pressure on the inner or −z edge (ambient if absent)"),
    _pressure("outer_pressure", "operation", "Absolute pressure on the outer or +z edge (ambient if absent)"),
    Parameter("whirl_ratio", "operation", "Whirl frequency over shaft speed", low=-1e3, high=1e3, default=1.0),
    _speed("whirl_frequency", "operation", "Frequency at which stiffness and damping are taken", shown="Hz"),
    Parameter(
        "rotor_mass",
        "operation",
        "Mass that this bearing carries (a machine's whole mass, in [rotor])",
        "kg",
        "kg",
        1e-9,
        1e5,
        extensive=True,
    ),
    _choice("method", "solver", "The model", *METHODS, default="full"),
    _choice("resolution", "solver", "Fineness of the mesh", "coarse", "standard", "fine", default="standard"),
    _count("order", "solver", "Order of a series (the highest if absent)", 1, 4),
    _count("harmonics", "solver", "Harmonics across a groove, for fourier_galerkin", 1, 16, 3),
    _count("elements", "solver", "Linear elements along the span, for fourier_galerkin", 4, 80, 20),
    _choice(
        "closure",
        "solver",
        "What fixes the gas in a long journal",
        "open_ends",
        "sealed",
        "unit_mean",
        default="open_ends",
    ),
    _speed("max_search_speed", "solver", "Top of the search for thresholds (rim at Mach 2 if absent)", low=1e-3),
)

PARAMETERS: dict[str, Parameter] = {parameter.name: parameter for parameter in (*_ALL, *MACHINE_PARAMETERS)}

# Each pair says one thing in two ways, so a case holds keys of one side only.
ALTERNATIVES: tuple[tuple[tuple[str, ...], tuple[str, ...]], ...] = (
    (("speed", "sliding_speed"), ("bearing_number",)),
    (("eccentricity", "displacement_angle"), ("applied_load", "load_angle")),
    (("whirl_ratio",), ("whirl_frequency",)),
    (("permeability",), ("free_flow", "free_flow_pressure")),
    (("foil_stiffness",), ("bump_pitch", "bump_half_length", "bump_thickness", "bump_modulus", "bump_poisson_ratio")),
)


def displaced(names: Iterable[str]) -> set[str]:
    """The keys that give way when these are given."""
    # A direction alone says nothing of how far, so it must not take the place of a position or a load.
    given = set(names) - {"displacement_angle", "load_angle"}
    gone = {name: old for pair in ALTERNATIVES for new, old in (pair, pair[::-1]) for name in new}
    return {
        owner + dot + old for owner, dot, key in (name.rpartition(".") for name in given) for old in gone.get(key, ())
    }
