"""The outputs that only long journals have."""

from jaxbearing.declarations.types import Output

LONG_OUTPUTS: tuple[Output, ...] = (
    Output("load_ratio", "Load over that of the same bearing sealed with gas alone", may_be_infinite=True),
    Output("sleeve_torque", "Friction torque on the sleeve, in the sense of the shaft's slip", "N*m", "mN*m", True),
    Output("minimum_gas_thickness", "Least thickness of the gas layer", "m", "µm"),
    Output("minimum_liquid_thickness", "Least thickness of the liquid layer", "m", "µm"),
    Output("gas_thickness", "Distance from the shaft to the interface, at grid_angle", "m", "µm", dims=("around",)),
    Output("interface_speed", "Speed of the interface, from x toward y, at grid_angle", "m/s", "m/s", dims=("around",)),
    Output("velocity", "Speed of the gas and the liquid at grid_height", "m/s", "m/s", dims=("across", "around")),
    Output("grid_height", "Where the velocity is given: distance from the shaft", "m", "µm", dims=("across", "around")),
)
