"""The combinations that the finite-bearing model refuses, each by name."""

from typing import TYPE_CHECKING

from jaxbearing.declarations.parameters import FLAT, LINES
from jaxbearing.errors import CaseError

if TYPE_CHECKING:
    from jaxbearing.case import Case

_NOT_ON_FLAT = ("eccentricity", "displacement_angle", "load_angle", "axial_eccentricity")
_NOT_SLIDING = ("speed", "sleeve_speed", "whirl_ratio", "lobe_count", "lobe_amplitude", "lobe_angle", "flow_bias")
_REFUSED: dict[str, tuple[str, ...]] = {
    "journal": ("sliding_speed", "sliding_angle", "saddle", "axial_eccentricity"),
    "sphere": ("sliding_speed", "sliding_angle", "saddle"),
    "hemispheres": ("sliding_speed", "sliding_angle", "saddle", "gap_function"),
    "cone": ("sliding_speed", "sliding_angle", "saddle"),
    "annulus": _NOT_ON_FLAT,
    "disc": ("inner_pressure", *_NOT_ON_FLAT),
    "rectangle": ("inner_pressure", "groove_count", *_NOT_ON_FLAT, *_NOT_SLIDING),
    "strip": ("groove_count", "saddle", "tilt_direction", "sliding_angle", *_NOT_ON_FLAT, *_NOT_SLIDING),
}
_INSTEAD = {
    "speed": "give sliding_speed",
    "sliding_speed": "give speed",
    "whirl_ratio": "give whirl_frequency",
    "saddle": "remove it, or describe the shape by lobes",
}


def check(case: "Case") -> None:
    """Refuse the combinations that are not offered."""
    shape, method = case["shape"], case["method"]
    for key in _REFUSED[shape]:
        if key in case and (key != "axial_eccentricity" or case.active(key)):
            raise CaseError(f"{key} does not apply to a {shape}: {_INSTEAD.get(key, 'remove it')}.", key)
    for key in ("gas_fraction", "sleeve_temperature", "closure"):
        if key in case:
            raise CaseError(f"{key} applies to shape = 'long_journal' only, not to a {shape}. Remove it.", key)
    for key, owner in (("order", "series"), ("harmonics", "fourier_galerkin"), ("elements", "fourier_galerkin")):
        if key in case and method != owner:
            raise CaseError(f"{key} = {case[key]} applies to method = '{owner}' only. Remove it.", key)
    if shape == "rectangle" and case["kind"] in LINES:
        raise CaseError(f"kind = '{case['kind']}' is not offered on a rectangle. Use kind = 'orifices'.", "kind")
    if shape in FLAT and "applied_load" in case and "bearing_number" in case:
        remedy = "Give the speed instead."
        raise CaseError(f"bearing_number needs the clearance, which applied_load sets. {remedy}", "bearing_number")
    _check_grooves(case)
    _check_turning_sleeve(case)


def _is_zero(case: "Case", key: str) -> bool:
    return isinstance(case[key], float) and case[key] == 0


def _check_grooves(case: "Case") -> None:
    method = case["method"]
    if "groove_count" not in case:
        if method != "full":
            raise CaseError(f"method = '{method}' needs grooves. Add [grooves], or use method = 'full'.", "method")
        return
    if "sliding_speed" in case:
        raise CaseError("sliding_speed is not offered together with [grooves]. Remove one of them.", "sliding_speed")
    if case["kind"] not in (None, "porous_wall"):
        remedy = "Remove one of them, or use kind = 'porous_wall'."
        raise CaseError(f"kind = '{case['kind']}' is not offered together with [grooves]. {remedy}", "kind")
    if case["groove_member"] == "rotor" and method != "narrow_groove":
        reason = "grooves that turn make the film unsteady. Use method = 'narrow_groove'."
        raise CaseError(f"groove_member = 'rotor' is not offered with method = '{method}': {reason}", "groove_member")
    if method == "fourier_galerkin" and (case["shape"] in ("journal", "sphere") or not case.centred):
        offered = "centred hemispheres, cones, annuli and discs"
        raise CaseError(f"method = 'fourier_galerkin' is for {offered} only. Use method = 'full'.", "method")


def _check_turning_sleeve(case: "Case") -> None:
    """A film is steady only while all that varies around the sleeve stands still."""
    if "sleeve_speed" not in case or _is_zero(case, "sleeve_speed"):
        return
    features = ["per_row", "lobe_amplitude", "saddle", "gap_function", "flow_bias"]
    given = [key for key in features if case.active(key) or (key == "per_row" and key in case)]
    if "groove_count" in case and case["method"] != "narrow_groove":
        given.append("groove_count")
    if given:
        raise CaseError(
            f"sleeve_speed is not offered with {given[0]}, which would turn with the sleeve and make the film "
            "unsteady. Remove it, and give the speed relative to the sleeve.",
            "sleeve_speed",
        )
