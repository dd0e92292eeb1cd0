"""The combinations that the finite-bearing model refuses, each by name. Each feature refuses its own as well."""

from math import lcm

from jaxbearing.declarations import declared
from jaxbearing.errors import CaseError
from jaxbearing.film.gap import wall_of
from jaxbearing.inputs import Inputs
from jaxbearing.models.refusal import refuse_choices
from jaxbearing.parts import Feature, Grooves, Shape, shape_class
from jaxbearing.parts.assembly import features_of, setting_of
from jaxbearing.parts.features.zones.feature import Zones
from jaxbearing.parts.regions import Spots
from jaxbearing.parts.setting import Setting

_MOST_ELEMENTS = 400
_INSTEAD = {
    "speed": "give sliding_speed",
    "sliding_speed": "give speed",
    "whirl_ratio": "give whirl_frequency",
    "saddle": "remove it, or describe the shape by lobes",
}


def check(case: Inputs) -> None:
    """Refuse the combinations that are not offered."""
    shape, method = shape_class(case["shape"]), case["method"]
    for key in ("inner_pressure",) * shape.has_one_edge() + shape.refused:
        if key in case and (key != "axial_eccentricity" or case.active(key)):
            raise CaseError(f"{key} does not apply to a {shape.label}: {_INSTEAD.get(key, 'remove it')}.", key)
    for key in ("gas_fraction", "sleeve_temperature", "closure"):
        if key in case:
            raise CaseError(f"{key} applies to shape = 'long_journal' only, not to a {shape.label}. Remove it.", key)
    for key, owner in (("order", "series"), ("harmonics", "fourier_galerkin"), ("elements", "fourier_galerkin")):
        if key in case and method != owner:
            raise CaseError(f"{key} = {case[key]} applies to method = '{owner}' only. Remove it.", key)
    if shape.is_flat() and "applied_load" in case and "bearing_number" in case:
        remedy = "Give the speed instead."
        raise CaseError(f"bearing_number needs the clearance, which applied_load sets. {remedy}", "bearing_number")
    _check_method(case, shape)
    _check_one_mesh(case)
    _check_turning_sleeve(case)
    _check_turning_pattern(case)


def _check_method(case: Inputs, shape: type[Shape]) -> None:
    method = case["method"]
    if method != "full" and not any(isinstance(feature, Grooves) for feature in features_of(case)):
        raise CaseError(f"method = '{method}' needs grooves. Add [grooves], or use method = 'full'.", "method")
    if method == "fourier_galerkin" and (len(shape.groove_inlets) > 1 or not case.centred):
        offered = "centred hemispheres, cups, cones, annuli and discs"
        raise CaseError(f"method = 'fourier_galerkin' is for {offered} only. Use method = 'full'.", "method")
    if method == "fourier_galerkin":
        refuse_choices(case, ("equation_of_state", "turbulence"), "method = 'fourier_galerkin'")


def _check_one_mesh(case: Inputs) -> None:
    """A mesh follows the regions of one feature, and beside a feed's or a zone's also borders that are whole rings."""
    meshed, setting = [feature for feature in features_of(case) if feature.has_regions], setting_of(case)
    if len(meshed) < 2:
        return
    if len(meshed) == 2 and wall_of(meshed).holds_spots and _only_spots(meshed[0], setting):
        return
    shaping = [feature for feature in meshed if feature.ring_borders(setting) is None]
    if len(shaping) == 2 and isinstance(shaping[1], Zones) and _at_centre(shaping[0], setting):
        return
    grooves = next((feature for feature in shaping if isinstance(feature, Grooves)), None)
    if grooves and len(meshed) == 2 and case["method"] == "full" and _only_spots(meshed[0], setting):
        return _check_counts(grooves.groove_count, case["per_row"])
    if len(shaping) > 1 or (shaping and not (shaping[0].supply is not None or isinstance(shaping[0], Zones))):
        one = shaping[0]
        other = shaping[1] if len(shaping) > 1 else next(feature for feature in meshed if feature is not one)
        what, key = (f"kind = '{one.label}'", "kind") if one.label else (f"[{one.table}]", one.keys()[0])
        remedy = "Remove one of them" + (", or use kind = 'porous_wall'." if one.label else ".")
        if grooves and not wall_of(features_of(case)).has_regions:
            remedy = f"Use method = 'narrow_groove', not '{case['method']}'."
        elif isinstance(other, Zones) and one.supply is not None:
            remedy = f"Its zones must be whole rings or strips: remove {other.varies_around(setting)}."
        raise CaseError(f"{what} is not offered together with [{other.table}]. {remedy}", key)


def _check_counts(grooves: object, per_row: int) -> None:
    """Resolved grooves and a row of spots share their elements around, of which there must not be too many."""
    if not isinstance(grooves, int) or lcm(2 * grooves, per_row) > max(2 * grooves, _MOST_ELEMENTS):
        problem = f"per_row = {per_row} with resolved grooves needs a fixed groove_count that has a factor in common"
        raise CaseError(f"{problem}. Change one of them, or use method = 'narrow_groove'.", "per_row")


def _only_spots(feature: Feature, setting: Setting) -> bool:
    return all(isinstance(region, Spots) for region in feature.regions(setting))


def _at_centre(feature: Feature, setting: Setting) -> bool:
    """Whether its only region is a spot at the closed centre, whose rim is a ring."""
    return all(isinstance(region, Spots) and not region.rows for region in feature.regions(setting))


def _check_turning_pattern(case: Inputs) -> None:
    """A pattern on the shaft makes a film that is steady in the shaft's frame, if the sleeve is the same all around."""
    setting, features = setting_of(case), features_of(case)
    for key in filter(None, (feature.turns_with_shaft(setting) for feature in features)):
        causes = [feature.varies_around(setting) for feature in features]
        if not case.centred:
            causes += [name for name in case.values if declared(name).off_centre and case.active(name)]
        for cause in filter(None, causes):
            raise CaseError(
                f"{key} = '{case[key]}' is not offered with {cause} and method = '{case['method']}', since that film "
                f"is steady in no frame. Remove {cause}, or use method = 'narrow_groove'.",
                key,
            )


def _check_turning_sleeve(case: Inputs) -> None:
    """A film is steady only while all that varies around the sleeve stands still."""
    if isinstance(case["sleeve_speed"], float) and case["sleeve_speed"] == 0:
        return
    for feature in features_of(case):
        if key := feature.varies_around(setting_of(case)):
            raise CaseError(
                f"sleeve_speed is not offered with {key}, which would turn with the sleeve and make the film "
                "unsteady. Remove it, and give the speed relative to the sleeve.",
                "sleeve_speed",
            )
