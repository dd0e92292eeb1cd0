"""The keys and outputs that only a machine has."""

from functools import partial
from math import pi

from jaxbearing.declarations.types import Output, Parameter

_inertia = partial(Parameter, unit="kg*m^2", shown="kg*m^2", high=1e6)
_place = partial(Parameter, unit="m", shown="mm", low=-10.0, high=10.0, default=0.0)
_gravity = partial(Parameter, unit="m/s^2", shown="m/s^2", high=1e5, default=0.0, zero_is_static=True)
_shift = partial(Output, unit="m", shown="µm")
_slope = partial(Output, unit="rad", shown="µrad")
_stiffness = partial(Output, unit="N/m", shown="N/µm")

MACHINE_PARAMETERS = (
    _inertia("polar_inertia", "rotor", "Moment of inertia about the axis", low=0.0),
    _inertia("transverse_inertia", "rotor", "Moment of inertia across the axis, at the centre of mass", low=1e-18),
    _place("probe_position", "rotor", "z at which applied_load acts and probe_stiffness is taken"),
    Parameter("unbalance", "rotor", "Mass times radius, at the centre of mass", "kg*m", "g*mm", 0.0, 10.0, 0.0),
    Parameter(
        "applied_axial_load",
        "operation",
        "Load on a machine's rotor toward +z",
        "N",
        "N",
        -1e9,
        1e9,
        0.0,
        zero_is_static=True,
    ),
    _gravity("gravity", "operation", "Acceleration that gives a machine's rotor weight across its axis", low=0.0),
    Parameter("gravity_angle", "operation", "Direction of that weight", "rad", "deg", -2 * pi, 2 * pi, -pi / 2),
    _gravity("axial_gravity", "operation", "Acceleration that gives a machine's rotor weight toward +z", low=-1e5),
)

# The keys of [bearings.NAME] beside those of [bearing]. They only occur in dotted names, as in `front.position`.
PLACEMENT = {
    parameter.name: parameter
    for parameter in (
        _place("position", "bearing", "z of the bearing's centre, from the centre of mass"),
        Parameter("same_as", "bearing", "The bearing whose keys this one follows, but for its position", kind="choice"),
        Parameter("flipped", "bearing", "Whether it is mirrored in z", low=0, high=1, default=0, kind="count"),
        Parameter("shaft_growth", "bearing", "Gap that the shaft closes at growth_speed", "m", "µm", 0.0, 5e-3, 0.0),
        Parameter("growth_speed", "bearing", "Speed at which shaft_growth holds", "rad/s", "rpm", 1.0, 1e7),
    )
}

MACHINE_OUTPUTS = (
    _stiffness("probe_stiffness", "A small radial force at the probe, over the probe's displacement along it"),
    _stiffness("axial_stiffness", "A small force along z, over the rotor's displacement along z"),
    _shift("probe_displacement", "Displacement of the probe along load_angle"),
    _shift("probe_x", "Displacement of the probe along x"),
    _shift("probe_y", "Displacement of the probe along y"),
    _shift("axial_displacement", "Displacement of the rotor along z"),
    _slope("slope_x", "Slope dx/dz of the rotor's axis"),
    _slope("slope_y", "Slope dy/dz of the rotor's axis"),
    _shift("unbalance_response", "Linear response to unbalance: the larger semi-axis of the centre of mass's orbit"),
    _shift("probe_unbalance_response", "The same at the probe"),
    Output("unbalance_phase", "Angle by which the forward whirl of that orbit trails the unbalance", "rad", "deg"),
    _shift("orbit_radius", "Farthest that the centre of mass gets from its mean position, in the settled orbit"),
    _shift("orbit_minimum_gap", "Least gap of any bearing in the settled orbit"),
    Output(
        "film_pressure",
        "As NAME.film_pressure, the field `pressure` of one bearing",
        "Pa",
        "bar",
        dims=("along", "around"),
    ),
)
