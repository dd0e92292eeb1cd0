"""The keys and outputs of a zone. A case has any number of zones, so each is written `NAME.key`."""

from functools import partial
from math import pi

from jaxbearing.declarations.types import Output, Parameter

_size = partial(Parameter, table="zones", unit="m", shown="mm", low=1e-6, high=10.0)
_place = partial(_size, low=-5.0, high=5.0, default=0.0, zero_is_static=True)
_angle = partial(Parameter, table="zones", unit="rad", shown="deg", high=2 * pi)
_count = partial(Parameter, table="zones", kind="count", low=1)

_KEYS = (
    _size("diameter", meaning="Outer diameter on a round shape (out to the edge if absent)"),
    _size("inner_diameter", meaning="Inner diameter on a round shape (0 if absent)", low=0.0, zero_is_static=True),
    _size("length", meaning="Length along the axis or the profile, or along x (all of it if absent)"),
    _place("position", meaning="From the middle of the span to the zone's: z on a journal"),
    _size("width", meaning="Width along y on a rectangle or a strip (all of it if absent)"),
    _place("x", meaning="x of the zone's middle on a rectangle"),
    _place("y", meaning="y of the zone's middle on a rectangle or a strip"),
    _size("band", meaning="Leaves only a loop of this width inside the zone's rim"),
    _angle("arc", meaning="Angle that each sector spans (a whole ring if absent)", low=1e-4),
    _angle("angle", meaning="Where the middle of the first sector lies", low=-2 * pi, default=0.0),
    _count("count", meaning="Number of equal sectors, evenly spaced", high=64, default=1),
    Parameter("depth", "zones", "Extra gap in the zone", "m", "µm", 0.0, 0.02),
    Parameter("pressure", "zones", "Absolute pressure held in the zone: a vent or a vacuum", "Pa", "bar", 100.0, 1e8),
    _count("order", meaning="Where zones overlap, the highest stands (as written if absent)", high=10_000),
)
_OUTPUTS = (
    Output("pressure", "Absolute pressure, averaged over the zone", "Pa", "bar"),
    Output("flow", "Flow that enters the film in the zone; negative where gas is drawn off", "kg/s", "g/s", True),
)

ZONE_KEYS = {parameter.name: parameter for parameter in _KEYS}
ZONE_OUTPUTS = {output.name: output for output in _OUTPUTS}
