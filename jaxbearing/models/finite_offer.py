"""The outputs that the finite-bearing model offers."""

from typing import TYPE_CHECKING

from jaxbearing.declarations.outputs import TILTS, TRANSLATIONS
from jaxbearing.declarations.parameters import FLAT, SLIDING

if TYPE_CHECKING:
    from jaxbearing.case import Case


def offered_outputs(case: "Case") -> tuple[str, ...]:
    """Every output that this case can give."""
    shape = case["shape"]
    names = ["load", "stiffness", "load_coefficient", "stiffness_coefficient", "moment_x", "moment_y"]
    if shape not in FLAT:
        names += ["attitude_angle", "force_x", "force_y"] + ["axial_load"] * (shape != "journal")
    names += ["mass_flow", "standard_flow", "outer_flow"] + ["inner_flow"] * (shape not in ("disc", "rectangle"))
    names += ["friction_torque"] * (shape not in SLIDING) + ["shear_force", "shear_x", "shear_y", "power_loss"]
    names += ["minimum_gap", "peak_pressure", "mean_pressure", "pressure", "grid_position", "grid_angle"]
    if "applied_load" in case:
        names += ["clearance"] if shape in FLAT else ["eccentricity", "displacement_angle"]
    motions = ("zz",) if shape in FLAT else TRANSLATIONS[: 4 if shape == "journal" else 5]
    tilts = TILTS[:1] if shape == "strip" else TILTS
    names += [f"{kind}{ij}" for kind in "kc" for ij in (*motions, *tilts)] + ["stiffness_matrix", "damping_matrix"]
    if shape not in FLAT:
        names += ["critical_mass", "critical_whirl_ratio"]
    if "rotor_mass" in case:
        ways = ["axial_"] * (shape != "journal") + ["radial_"] * (shape not in FLAT) + [""]
        names += [f"{way}stability_margin" for way in ways]
        names += [f"{way}threshold_speed" for way in ways if shape not in SLIDING]
    return tuple(names)


def default_outputs(case: "Case") -> tuple[str, ...]:
    """The static outputs that a designer looks at first."""
    wanted = ["eccentricity", "displacement_angle", "clearance", "load", "attitude_angle", "axial_load", "stiffness"]
    wanted += ["load_coefficient", "stiffness_coefficient"]
    if "kind" in case:
        wanted += ["mass_flow", "standard_flow"]
    if "inner_pressure" in case or "outer_pressure" in case:
        wanted += ["inner_flow", "outer_flow"]
    wanted += (
        ["friction_torque"] + ["shear_force"] * (case["shape"] in SLIDING or "sliding_speed" in case) + ["power_loss"]
    )
    offered = offered_outputs(case)
    return tuple(name for name in (*wanted, "minimum_gap", "peak_pressure") if name in offered)
