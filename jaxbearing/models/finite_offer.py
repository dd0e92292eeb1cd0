"""What the finite-bearing model offers, and what it refuses by name."""

from typing import TYPE_CHECKING

from jaxbearing.declarations.outputs import TILTS, TRANSLATIONS
from jaxbearing.errors import CaseError

if TYPE_CHECKING:
    from jaxbearing.case import Case

FLAT = ("annulus", "disc", "rectangle", "strip")
SLIDING = ("rectangle", "strip")
LINES = ("orifice_lines", "annular_grooves")
SPOTS = ("porous_inserts", "orifices")

_NOT_ON_FLAT = ("eccentricity", "displacement_angle", "load_angle", "axial_eccentricity")
_NOT_SLIDING = ("speed", "sleeve_speed", "whirl_ratio", "lobe_count", "lobe_amplitude", "lobe_angle", "flow_bias")
_REFUSED: dict[str, tuple[str, ...]] = {
    "journal": ("sliding_speed", "axial_eccentricity"),
    "sphere": ("sliding_speed",),
    "hemispheres": ("sliding_speed", "saddle", "gap_function"),
    "cone": ("sliding_speed",),
    "annulus": ("sliding_speed", *_NOT_ON_FLAT),
    "disc": ("sliding_speed", "inner_pressure", *_NOT_ON_FLAT),
    "rectangle": ("inner_pressure", "groove_count", *_NOT_ON_FLAT, *_NOT_SLIDING),
    "strip": ("groove_count", "saddle", *_NOT_ON_FLAT, *_NOT_SLIDING),
}
_INSTEAD = {"speed": "give sliding_speed", "sliding_speed": "give speed", "whirl_ratio": "give whirl_frequency"}


def check(case: "Case") -> None:
    """Refuse the combinations that are not offered."""
    shape, method = case["shape"], case["method"]
    for key in _REFUSED[shape]:
        if key in case:
            raise CaseError(f"{key} does not apply to a {shape}: {_INSTEAD.get(key, 'remove it')}.", key)
    for key in ("gas_fraction", "sleeve_temperature", "closure"):
        if key in case:
            raise CaseError(f"{key} applies to shape = 'long_journal' only, not to a {shape}. Remove it.", key)
    for key, owner in (("order", "series"), ("harmonics", "fourier_galerkin"), ("elements", "fourier_galerkin")):
        if key in case and method != owner:
            raise CaseError(f"{key} = {case[key]} applies to method = '{owner}' only. Remove it.", key)


def offered_outputs(case: "Case") -> tuple[str, ...]:
    """Every output that this case can give."""
    shape = case["shape"]
    names = ["load", "stiffness", "load_coefficient", "stiffness_coefficient", "moment_x", "moment_y"]
    if shape not in FLAT:
        names += ["attitude_angle", "force_x", "force_y"] + ["axial_load"] * (shape != "journal")
    names += ["mass_flow", "standard_flow", "outer_flow"] + ["inner_flow"] * (shape not in ("disc", "rectangle"))
    names += ["friction_torque"] * (shape not in SLIDING) + ["shear_force", "power_loss"]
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
    wanted += ["shear_force" if case["shape"] in SLIDING else "friction_torque", "power_loss"]
    offered = offered_outputs(case)
    return tuple(name for name in (*wanted, "minimum_gap", "peak_pressure") if name in offered)
