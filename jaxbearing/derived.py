"""Values that follow from others when they are not given. Plain arithmetic, so floats stay floats."""

from collections.abc import Callable
from math import pi
from typing import TYPE_CHECKING

from jaxbearing.declarations.parameters import SLIDING
from jaxbearing.parts import Real
from jaxbearing.properties.gases import gas_property

if TYPE_CHECKING:
    from jaxbearing.case import Case

STANDARD_PRESSURE = 101325.0
STANDARD_TEMPERATURE = 293.15


def reference_length(case: "Case") -> Real:
    """R: the (outer) radius, or a sliding pad's size in the direction of sliding."""
    return case["diameter"] / 2 if "diameter" in case else case["length" if "length" in case else "width"]


def squeeze_time(case: "Case") -> Real:
    """12μR²/(P_a c²), the film's own unit of time: Λ is half the speed times this."""
    return 12 * case["viscosity"] * (reference_length(case) / case["clearance"]) ** 2 / case["ambient_pressure"]


def standard_density(case: "Case") -> Real:
    """The gas's density in the state that standard volume flows refer to."""
    return STANDARD_PRESSURE / (case["gas_constant"] * STANDARD_TEMPERATURE)


def _of_temperature(key: str) -> Callable[["Case"], Real]:
    return lambda case: gas_property(case["name"], key, case["temperature"])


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
    **{key: _of_temperature(key) for key in ("viscosity", "gas_constant", "heat_capacity_ratio", "prandtl_number")},
    "mean_free_path": _mean_free_path,
    "speed": _speed,
    "sliding_speed": lambda case: case["speed"] * reference_length(case) if case["shape"] in SLIDING else 0.0,
    "bearing_number": lambda case: case["speed"] * squeeze_time(case) / 2,
    "whirl_frequency": lambda case: case["whirl_ratio"] * case["speed"],
    "inner_pressure": lambda case: case["ambient_pressure"],
    "outer_pressure": lambda case: case["ambient_pressure"],
    "max_search_speed": _max_search_speed,
}
