"""The outputs that the finite-bearing model offers."""

from jaxbearing.declarations.outputs import TILTS, TRANSLATIONS
from jaxbearing.film.gap import wall_of
from jaxbearing.inputs import Inputs
from jaxbearing.parts import Shape, shape_class
from jaxbearing.parts.assembly import features_of


def ways_of(shape: type[Shape]) -> list[str]:
    """The ways in which a mass can move on this shape."""
    return [way for way, motion in (("axial", "z"), ("radial", "x")) if motion in shape.motions]


def offered_outputs(case: Inputs) -> tuple[str, ...]:
    """Every output that this case can give."""
    shape = shape_class(case["shape"])
    radial = not shape.is_flat()
    names = ["load", "stiffness", "load_coefficient", "stiffness_coefficient", "moment_x", "moment_y"]
    names += (["attitude_angle", "force_x", "force_y"] + ["axial_load"] * ("z" in shape.motions)) * radial
    names += ["mass_flow", "standard_flow", "outer_flow"] + ["inner_flow"] * (not shape.has_one_edge())
    names += ["friction_torque"] * shape.turns + ["shear_force", "shear_x", "shear_y", "power_loss"]
    names += ["minimum_gap", "peak_pressure", "mean_pressure", "pressure", "grid_position", "grid_angle"]
    names += ["reynolds_number", "edge_mach_number"]
    if "applied_load" in case:
        names += ["eccentricity", "displacement_angle"] if radial else ["clearance"]
    pairs = [pair for pair in TRANSLATIONS if pair[0] in shape.motions] + list(TILTS[:1] if shape.endless else TILTS)
    names += [f"{kind}{pair}" for kind in "kc" for pair in pairs] + ["stiffness_matrix", "damping_matrix"]
    names += ["critical_mass", "critical_whirl_ratio"] * radial
    if "rotor_mass" in case:
        ways = [f"{way}_" for way in ways_of(shape)] + [""]
        names += [f"{way}stability_margin" for way in ways] + [f"{way}threshold_speed" for way in ways] * shape.turns
    names += ["arc_flow", "gap"] * wall_of(features_of(case)).has_regions
    return (*names, *(name for feature in features_of(case) for name in feature.offers()))


def default_outputs(case: Inputs) -> tuple[str, ...]:
    """The static outputs that a designer looks at first."""
    slides = "sliding_speed" in case or not shape_class(case["shape"]).turns
    wanted = ["eccentricity", "displacement_angle", "clearance", "load", "attitude_angle", "axial_load", "stiffness"]
    wanted += ["load_coefficient", "stiffness_coefficient"] + ["mass_flow", "standard_flow"] * ("kind" in case)
    wanted += ["inner_flow", "outer_flow"] * ("inner_pressure" in case or "outer_pressure" in case)
    wanted += ["friction_torque"] + ["shear_force"] * slides + ["power_loss", "minimum_gap", "peak_pressure"]
    offered = offered_outputs(case)
    return tuple(name for name in wanted if name in offered)
