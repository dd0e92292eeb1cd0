"""Values that follow from others when they are not given. Plain arithmetic, so floats stay floats."""

from collections.abc import Callable
from math import pi

from jaxbearing.numerics.arrays import Real
from jaxbearing.parts import FLUIDS, shape_class
from jaxbearing.parts.part import Given
from jaxbearing.parts.setting import STANDARD_PRESSURE, STANDARD_TEMPERATURE
from jaxbearing.properties.gases import gas_property


def reference_length(case: Given) -> Real:
    """R: the (outer) radius, or a sliding pad's size in the direction of sliding."""
    return shape_class(case["shape"]).size_of(case)


def squeeze_time(case: Given) -> Real:
    """12μR²/(P_a c²), the film's own unit of time: Λ is half the speed times this."""
    return 12 * case["viscosity"] * (reference_length(case) / case["clearance"]) ** 2 / case["ambient_pressure"]


def standard_density(case: Given) -> Real:
    """The gas's density in the state that standard volume flows refer to."""
    return STANDARD_PRESSURE / (case["gas_constant"] * STANDARD_TEMPERATURE)


def _of_temperature(key: str) -> Callable[[Given], Real]:
    return lambda case: gas_property(case["name"], key, case["temperature"])


def _mean_free_path(case: Given) -> Real:
    return case["viscosity"] / case["ambient_pressure"] * (pi * case["gas_constant"] * case["temperature"] / 2) ** 0.5


def _slides(case: Given) -> bool:
    return not shape_class(case["shape"]).turns


def _speed(case: Given) -> Real:
    if "bearing_number" in case:
        return 2 * case["bearing_number"] / squeeze_time(case)
    return case["sliding_speed"] / reference_length(case) if "sliding_speed" in case and _slides(case) else 0.0


def _max_search_speed(case: Given) -> Real:
    sound = (case["heat_capacity_ratio"] * case["gas_constant"] * case["temperature"]) ** 0.5
    return 2 * sound / reference_length(case)


DERIVED: dict[str, Callable[[Given], Real]] = {
    **{key: _of_temperature(key) for key in ("gas_constant", "heat_capacity_ratio", "prandtl_number")},
    "viscosity": lambda case: FLUIDS[case["equation_of_state"]].ambient_viscosity(case),
    "mean_free_path": _mean_free_path,
    "speed": _speed,
    "sliding_speed": lambda case: case["speed"] * reference_length(case) if _slides(case) else 0.0,
    "bearing_number": lambda case: case["speed"] * squeeze_time(case) / 2,
    "whirl_frequency": lambda case: case["whirl_ratio"] * case["speed"],
    "inner_pressure": lambda case: case["ambient_pressure"],
    "outer_pressure": lambda case: case["ambient_pressure"],
    "max_search_speed": _max_search_speed,
}
