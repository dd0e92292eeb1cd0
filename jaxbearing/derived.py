"""Values that follow from others when they are not given. Plain arithmetic, so floats stay floats."""

from collections.abc import Callable
from math import pi
from typing import TYPE_CHECKING, NamedTuple

from jaxbearing.declarations.parameters import SLIDING
from jaxbearing.parts import Real

if TYPE_CHECKING:
    from jaxbearing.case import Case

STANDARD_PRESSURE = 101325.0
STANDARD_TEMPERATURE = 293.15


class _Gas(NamedTuple):
    viscosity: float  # at 20 °C
    sutherland: float  # K
    gas_constant: float
    heat_capacity_ratio: float
    prandtl_number: float


_GASES = {
    "air": _Gas(1.813e-5, 110.4, 287.05, 1.4, 0.71),
    "nitrogen": _Gas(1.757e-5, 107.0, 296.80, 1.4, 0.72),
    "helium": _Gas(1.961e-5, 79.4, 2077.1, 5 / 3, 0.66),
    "hydrogen": _Gas(0.880e-5, 72.0, 4124.2, 1.405, 0.69),
    "argon": _Gas(2.230e-5, 144.0, 208.13, 5 / 3, 0.67),
    "CO2": _Gas(1.467e-5, 240.0, 188.92, 1.29, 0.77),
}


def reference_length(case: "Case") -> Real:
    """R: the (outer) radius, or a sliding pad's size in the direction of sliding."""
    return case["diameter"] / 2 if "diameter" in case else case["length" if "length" in case else "width"]


def squeeze_time(case: "Case") -> Real:
    """12μR²/(P_a c²), the film's own unit of time: Λ is half the speed times this."""
    return 12 * case["viscosity"] * (reference_length(case) / case["clearance"]) ** 2 / case["ambient_pressure"]


def standard_density(case: "Case") -> Real:
    """The gas's density in the state that standard volume flows refer to."""
    return STANDARD_PRESSURE / (case["gas_constant"] * STANDARD_TEMPERATURE)


def _viscosity(case: "Case") -> Real:
    gas, temperature = _GASES[case["name"]], case["temperature"]
    ratio = (STANDARD_TEMPERATURE + gas.sutherland) / (temperature + gas.sutherland)
    return gas.viscosity * (temperature / STANDARD_TEMPERATURE) ** 1.5 * ratio


def _mean_free_path(case: "Case") -> Real:
    return case["viscosity"] / case["ambient_pressure"] * (pi * case["gas_constant"] * case["temperature"] / 2) ** 0.5


def _speed(case: "Case") -> Real:
    if "bearing_number" in case:
        return 2 * case["bearing_number"] / squeeze_time(case)
    return (
        case["sliding_speed"] / reference_length(case) if "sliding_speed" in case and case["shape"] in SLIDING else 0.0
    )


def _max_search_speed(case: "Case") -> Real:
    sound = (case["heat_capacity_ratio"] * case["gas_constant"] * case["temperature"]) ** 0.5
    return 2 * sound / reference_length(case)


DERIVED: dict[str, Callable[["Case"], Real]] = {
    "viscosity": _viscosity,
    "gas_constant": lambda case: _GASES[case["name"]].gas_constant,
    "heat_capacity_ratio": lambda case: _GASES[case["name"]].heat_capacity_ratio,
    "prandtl_number": lambda case: _GASES[case["name"]].prandtl_number,
    "mean_free_path": _mean_free_path,
    "speed": _speed,
    "sliding_speed": lambda case: case["speed"] * reference_length(case) if case["shape"] in SLIDING else 0.0,
    "bearing_number": lambda case: case["speed"] * squeeze_time(case) / 2,
    "whirl_frequency": lambda case: case["whirl_ratio"] * case["speed"],
    "inner_pressure": lambda case: case["ambient_pressure"],
    "outer_pressure": lambda case: case["ambient_pressure"],
    "max_search_speed": _max_search_speed,
}
