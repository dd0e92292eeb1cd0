"""From the values of a case to its parts."""

from collections.abc import Iterator, Sequence
from functools import reduce

from jaxbearing.numerics.arrays import Real, namespace
from jaxbearing.parts.conditions import Solver
from jaxbearing.parts.features.feature import Feature
from jaxbearing.parts.features.zones.feature import Zones
from jaxbearing.parts.motion import Displacement, Drive
from jaxbearing.parts.part import Given, Rule
from jaxbearing.parts.regions import Spirals, Spots
from jaxbearing.parts.registry import FLUIDS, kinds_in, shape_class
from jaxbearing.parts.setting import Setting
from jaxbearing.parts.shapes.shape import Shape
from jaxbearing.parts.walls.wall import Rigid, Wall

_ANY_HEIGHT = 1e-5  # stands for the clearance of a pad until its load sets it


def shape_of(case: Given) -> Shape:
    """The surface."""
    return shape_class(case["shape"]).built(case)


def is_driven(case: Given) -> bool:
    """Whether a surface may move."""
    return any(name in case for name in ("speed", "bearing_number", "sliding_speed", "sleeve_speed"))


def setting_of(case: Given) -> Setting:
    """All but the features and the position."""
    shape = shape_of(case)

    def any_of(*keys: str) -> bool:
        return any(key in case for key in keys)

    slides = any_of("sliding_speed") or (not shape.turns and any_of("speed", "bearing_number"))
    drive = Drive(
        case["speed"],
        case["sleeve_speed"],
        case["sliding_speed"] if slides else None,
        case["sliding_angle"] if case.active("sliding_angle") else None,
        (case["inner_pressure"], case["outer_pressure"]) if any_of("inner_pressure", "outer_pressure") else None,
        case["whirl_frequency"] if any_of("whirl_frequency", "whirl_ratio") else None,
        drags=1.0 if is_driven(case) else None,
    )
    clearance = case["clearance"] if "clearance" in case else _ANY_HEIGHT  # noqa: SIM401
    return Setting(shape, clearance, FLUIDS[case["equation_of_state"]].built(case), drive, Solver.built(case))


def features_of(case: Given) -> tuple[Feature, ...]:
    """The features, and after them the wall."""
    features = [kind.built(case) for kind in kinds_in(case) if issubclass(kind, Feature)]
    features += [Zones.built(case)] if case.zone_names else []
    walls = [feature for feature in features if isinstance(feature, Wall)]
    return (*(feature for feature in features if not isinstance(feature, Wall)), *(walls or [Rigid()]))


def film_setting(setting: Setting, features: Sequence[Feature]) -> Setting:
    """The setting as a film needs it: its fluid ready for its pressures, and in the frame in which it is steady."""
    given = [pressure for feature in features for pressure in (*feature.pressures(), *feature.rated_pressures())]
    fluid = setting.fluid.between([*given, *(setting.drive.edge_pressures or ())], setting.solver.resolution == "fine")
    turning = any(feature.turns_with_shaft(setting) for feature in features)
    return setting._replace(fluid=fluid, drive=setting.drive._replace(frame=setting.drive.speed if turning else None))


def position_of(case: Given, setting: Setting) -> Displacement:
    """The Cartesian displacement that the polar keys of a case describe."""
    position = Displacement(direction=case["displacement_angle"])
    if case.active("eccentricity"):
        position = position.at_polar(case["eccentricity"], case["displacement_angle"], setting.clearance)
    if case.active("axial_eccentricity"):
        position = position._replace(z=case["axial_eccentricity"] * setting.clearance)
    if case.active("tilt"):
        a, b = setting.shape.tilted(case["tilt"], case["tilt_direction"])
        position = position._replace(a=a, b=b)
    return position


def rules_of(case: Given) -> Iterator[Rule]:
    """What must hold for the parts to fit together."""
    setting = setting_of(case)
    yield from setting.shape.rules()
    yield from setting.fluid.rules()
    features = features_of(case)
    if "applied_load" in case:
        yield _load_rule(case["applied_load"], setting, features)
    for feature in features:
        yield from feature.rules(setting)
        if isinstance(feature, Wall) and feature.holds_spots:
            regions = [region for other in features for region in other.regions(setting)]
            yield from feature.rules_among(setting, regions)
    yield from _clear_of_spots(setting, features)


def _load_rule(load: Real, setting: Setting, features: Sequence[Feature]) -> Rule:
    margin = load / (setting.ambient * setting.shape.span()[1] ** 2)
    if not setting.shape.is_flat():
        remedy = "it is out of range. Give the size of the load, and its direction as load_angle."
        return Rule("load_is_a_size", "applied_load", namespace(margin).where(margin >= 0, 1.0, margin), remedy)
    held = [*(p for feature in features for p in feature.pressures()), *(setting.drive.edge_pressures or ())]
    suctions = [1 - pressure / setting.ambient for pressure in held]
    margin = reduce(namespace(margin, *suctions).maximum, suctions, margin)
    remedy = "a pad under no load lifts off. Give a positive load, or hold it with a zone of vacuum."
    return Rule("pad_is_loaded", "applied_load", margin, remedy)


def _clear_of_spots(setting: Setting, features: Sequence[Feature]) -> Iterator[Rule]:
    """A mesh cannot follow a border that cuts through a row of inserts or orifices."""
    meshed = [feature for feature in features if feature.has_regions]
    if len(meshed) < 2 or meshed[0].supply is None:
        return
    borders = [border for feature in meshed[1:] for border in feature.ring_borders(setting) or ()]
    others = [region for feature in meshed[1:] for region in feature.regions(setting)]
    resolved = [region for region in others if isinstance(region, Spirals) and not region.smeared]
    for spots in meshed[0].regions(setting) if borders or resolved else ():
        if not isinstance(spots, Spots):
            continue
        for spirals, side in ((each, side) for each in resolved for side in each.inlets.values()):
            outermost = -1 if side > 0 else 0
            clear = side * (spirals.ends[outermost] - (spots.rows or [0.0])[outermost]) / spots.radius
            remedy = "the grooves reach the feed. Lower it, move the feed, or use method = 'narrow_groove'."
            yield Rule(
                f"feed_clear_of_{'outer' if side > 0 else 'inner'}_grooves", "groove_extent", clear - 1.1, remedy
            )
        if spots.rows:
            for number, (key, s) in enumerate(borders):
                xp = namespace(s, *spots.rows)
                clear = xp.min(xp.abs(xp.asarray(spots.rows) - s))
                remedy = "its border cuts through a row of inserts or orifices. Change it, or move the row."
                yield Rule(f"border_{number}_clear_of_rows", key, clear / spots.radius - 1.001, remedy)
