"""From the values of a case to its parts."""

from collections.abc import Iterator

from jaxbearing.parts.conditions import Solver
from jaxbearing.parts.features.feature import Feature
from jaxbearing.parts.motion import Displacement, Drive
from jaxbearing.parts.part import Given, Rule
from jaxbearing.parts.registry import FLUIDS, kinds_in, shape_class
from jaxbearing.parts.setting import Setting
from jaxbearing.parts.shapes.shape import Shape
from jaxbearing.parts.walls.wall import Rigid, Wall

_ANY_HEIGHT = 1e-5  # stands for the clearance of a pad until its load sets it


def shape_of(case: Given) -> Shape:
    """The surface."""
    return shape_class(case["shape"]).built(case)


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
    )
    clearance = case["clearance"] if "clearance" in case else _ANY_HEIGHT  # noqa: SIM401
    return Setting(shape, clearance, FLUIDS[case["equation_of_state"]].built(case), drive, Solver.built(case))


def features_of(case: Given) -> tuple[Feature, ...]:
    """The features, and after them the wall."""
    features = [kind.built(case) for kind in kinds_in(case) if issubclass(kind, Feature)]
    walls = [feature for feature in features if isinstance(feature, Wall)]
    return (*(feature for feature in features if not isinstance(feature, Wall)), *(walls or [Rigid()]))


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
    if "applied_load" in case and setting.shape.is_flat():
        margin = case["applied_load"] / (setting.ambient * setting.shape.span()[1] ** 2)
        yield Rule("pad_is_loaded", "applied_load", margin, "a pad under no load lifts off. Give a positive load.")
    for feature in features_of(case):
        yield from feature.rules(setting)
