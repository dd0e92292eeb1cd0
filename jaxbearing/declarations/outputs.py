"""The outputs of finite bearings, which the other models share where they can."""

from functools import partial

from jaxbearing.declarations.types import Output

_force = partial(Output, unit="N", shown="N", extensive=True)
_torque = partial(Output, unit="N*m", shown="mN*m", extensive=True)
_flow = partial(Output, unit="kg/s", shown="g/s", extensive=True)
_stiffness = partial(Output, unit="N/m", shown="N/µm", extensive=True)
_damping = partial(Output, unit="N*s/m", shown="N*s/m", extensive=True)
_margin = partial(Output, unit="1/s", shown="1/s")
_threshold = partial(Output, unit="rad/s", shown="rpm", may_be_infinite=True)
_field = partial(Output, dims=("along", "around"))
_matrix = partial(Output, unit="SI", dims=("force", "motion"))

TRANSLATIONS = ("xx", "xy", "yx", "yy", "zz")
TILTS = ("aa", "ab", "ba", "bb")
_AXIS = {"a": "x", "b": "y"}

FILM_OUTPUTS = (
    _force("load", "Size of the film's force: radial, or axial on a flat shape"),
    _force("axial_load", "The film's force along the axis, against axial_eccentricity"),
    _force("force_x", "The film's force on the shaft along x"),
    _force("force_y", "The film's force on the shaft along y"),
    Output("attitude_angle", "From the restoring direction to the force, positive along the rotation", "rad", "deg"),
    _stiffness("stiffness", "Slope of the load with displacement, at fixed speed"),
    Output("load_coefficient", "C_Q: load over projected area and pressure difference"),
    Output("stiffness_coefficient", "k_s = dC_Q/dε"),
    _torque("moment_x", "The film's tilting moment on the shaft about x"),
    _torque("moment_y", "The film's tilting moment on the shaft about y"),
    _flow("mass_flow", "Total supply flow"),
    Output("standard_flow", "Supply flow as a volume at 20 °C and 101.325 kPa", "m^3/s", "L/min", True),
    Output("pocket_pressure_ratio", "Absolute pressure after the orifices over that of the supply, as their mean"),
    Output("choked", "1 if the flow of any orifice is choked, and otherwise 0"),
    _flow("inner_flow", "Flow out through the inner or −z edge"),
    _flow("outer_flow", "Flow out through the outer or +z edge (every edge of a rectangle)"),
    _flow("arc_flow", "Net flow out through the leading and trailing edges of pads or a foil"),
    _torque("friction_torque", "Drag torque on the shaft, positive against its rotation"),
    _force("shear_force", "Drag on a sliding runner, or the size of the net shear across the axis"),
    _force("shear_x", "The shear force on the shaft or runner along x"),
    _force("shear_y", "The shear force on the shaft or runner along y"),
    Output("power_loss", "Power lost to friction", "W", "W", True),
    Output("minimum_gap", "Narrowest gap", "m", "µm"),
    Output("peak_pressure", "Highest absolute pressure in the film", "Pa", "bar"),
    Output("mean_pressure", "Absolute pressure, averaged over the film's area", "Pa", "bar"),
    Output("reynolds_number", "Largest ρUH/μ, of the surfaces' relative speed or of the flow through an edge"),
    Output("edge_mach_number", "Largest Mach number of the mean velocity at which gas leaves an edge"),
    _field("pressure", "Absolute pressure at the points grid_position, grid_angle", "Pa", "bar"),
    _field("gap", "Gap at the same points, with the deflection of a foil or the tilt of pads", "m", "µm"),
    _field("grid_position", "Where the pressure is given: z, radius, arc from the equator, or y", "m", "mm"),
    _field("grid_angle", "Where the pressure is given: φ, or x over the length on a rectangle", "rad", "deg"),
    Output("eccentricity", "Eccentricity at which the applied load is carried"),
    Output("displacement_angle", "Direction in which the applied load displaces the shaft", "rad", "deg"),
    Output("clearance", "Flying height at which a pad carries the applied load", "m", "µm"),
    *(_stiffness(f"k{ij}", f"Stiffness: force along {ij[0]} from motion along {ij[1]}") for ij in TRANSLATIONS),
    *(_damping(f"c{ij}", f"Damping: force along {ij[0]} from velocity along {ij[1]}") for ij in TRANSLATIONS),
    *(
        Output(f"{k}{i}{j}", f"Tilt {what}: moment about {_AXIS[i]} from rotation about {_AXIS[j]}", unit, unit, True)
        for k, what, unit in (("k", "stiffness", "N*m/rad"), ("c", "damping", "N*m*s/rad"))
        for i, j in ((pair[0], pair[1]) for pair in TILTS)
    ),
    _matrix("stiffness_matrix", "All of K, in the order x, y, z, about x, about y"),
    _matrix("damping_matrix", "All of C, in the order x, y, z, about x, about y"),
    Output("critical_mass", "Rotor mass above which the shaft whirls at this speed", "kg", "kg", may_be_infinite=True),
    Output("critical_whirl_ratio", "Whirl frequency over speed at the critical mass (0 if there is none)"),
    _margin("axial_stability_margin", "Decay rate of the least stable axial motion"),
    _margin("radial_stability_margin", "Decay rate of the least stable radial motion"),
    _margin("stability_margin", "The lesser stability margin; negative when unstable"),
    _threshold("axial_threshold_speed", "Lowest speed at which axial motion is unstable"),
    _threshold("radial_threshold_speed", "Lowest speed at which radial motion is unstable"),
    _threshold("threshold_speed", "The lesser threshold speed"),
)
