"""What every long journal offers, and what it refuses by name."""

from jaxbearing.errors import CaseError
from jaxbearing.inputs import Inputs
from jaxbearing.models.refusal import refuse_unused

FIELDS = ("pressure", "grid_position", "grid_angle")
FRICTION = ("friction_torque", "sleeve_torque", "power_loss")

_KEYS = (
    *("speed", "bearing_number", "eccentricity", "displacement_angle", "applied_load", "load_angle"),
    "order",
)
_DEFAULTS = (
    *("eccentricity", "displacement_angle", "load", "attitude_angle", "stiffness", "load_coefficient"),
    *("stiffness_coefficient", "friction_torque", "power_loss", "minimum_gap", "minimum_gas_thickness"),
    "peak_pressure",
)


def refuse_others(case: Inputs, keys: tuple[str, ...], what: str, highest_order: int) -> None:
    """Refuse whatever a long journal would ignore. `keys` are those that this one, `what`, takes as well."""
    method = case["method"]
    if method not in ("full", "series"):
        raise CaseError(f"method = '{method}' is not offered for {what}. Choose 'full' or 'series'.", "method")
    if "kind" in case:
        raise CaseError(f"kind = '{case['kind']}': {what} takes no feed. Remove [feed], or use a 'journal'.", "kind")
    refuse_unused(case, (*_KEYS, *keys), what)
    if "order" in case and method != "series":
        raise CaseError(f"order = {case['order']} applies to method = 'series' only. Remove it.", "order")
    if "order" in case and case["order"] > highest_order:
        raise CaseError(f"order = {case['order']} is not offered for {what}. Give at most {highest_order}.", "order")


def common_outputs(case: Inputs) -> tuple[str, ...]:
    """The outputs of every long journal."""
    solved = ("eccentricity", "displacement_angle") if "applied_load" in case else ()
    forces = ("load", "attitude_angle", "force_x", "force_y", "stiffness", "load_coefficient", "stiffness_coefficient")
    return (*solved, *forces, "minimum_gap", "peak_pressure", *FIELDS)


def defaults_among(offered: tuple[str, ...]) -> tuple[str, ...]:
    """The outputs that a designer looks at first."""
    return tuple(name for name in _DEFAULTS if name in offered)
