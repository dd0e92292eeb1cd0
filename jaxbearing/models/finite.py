"""Every finite bearing: one steady film, and from it the outputs that were asked for."""

from math import prod
from typing import TYPE_CHECKING, Any

import jax
import jax.numpy as jnp
from jax import Array

from jaxbearing.case import substitute
from jaxbearing.declarations.outputs import TILTS, TRANSLATIONS
from jaxbearing.declarations.parameters import FLAT
from jaxbearing.film import dynamics, field, statics
from jaxbearing.film.cautions import doubts
from jaxbearing.film.equilibrium import settle, unplaced
from jaxbearing.film.gap import MOTIONS, minimum_gap
from jaxbearing.film.hammer import can_hammer, hammers
from jaxbearing.film.mesh import is_sector, layout_of
from jaxbearing.film.modes import stability
from jaxbearing.film.reynolds import Film
from jaxbearing.film.roughness import motion_is_rough, peak_is_rough
from jaxbearing.film.round_off import without_round_off
from jaxbearing.film.surface import surface_of
from jaxbearing.film.thresholds import critical_mass, threshold_speeds
from jaxbearing.models import Answer
from jaxbearing.models.finite_offer import default_outputs, offered_outputs
from jaxbearing.models.finite_refusals import check
from jaxbearing.status import Caution, Status

if TYPE_CHECKING:
    from jaxbearing.case import Case

__all__ = ["check", "default_outputs", "evaluate", "footprint", "offered_outputs"]

_SLOPED = {"stiffness", "stiffness_coefficient"}
_LOADS = {"load", "load_coefficient", "attitude_angle", *_SLOPED}
_MATRICES = {"stiffness_matrix", "damping_matrix"}
_WORST_UNDERSHOOT = 0.5  # any at all raises a warning


def evaluate(case: "Case") -> Answer:
    """Solve the film, and compute `case.outputs`."""
    wanted, outputs, warnings = set(case.outputs), {}, jnp.asarray(0)
    if ways := _ways(case, "threshold_speed"):
        speeds, warnings = threshold_speeds(case, ways)
        outputs = _by_way(ways, "threshold_speed", speeds)
    if wanted <= outputs.keys() and "applied_load" in case:
        return Answer(outputs, warnings=warnings)

    placed, overloaded = settle(case)
    dynamic = {name for name in wanted if _is_dynamic(name)}
    static = wanted - dynamic - outputs.keys()
    film = Film(placed, moving=not static)
    narrowest = minimum_gap(placed, film.surface)
    status = jnp.select(
        [overloaded, narrowest <= 0, film.mesh.tangled],
        [int(Status.overloaded), int(Status.film_collapse), int(Status.invalid)],
        int(Status.ok),
    )
    if not static | dynamic:
        return Answer(outputs, status, warnings)

    w, loads = _steady_with_loads(film, wanted) if static else (film.steady(), {})
    outputs |= loads | _static_outputs(film, w, wanted) | {"minimum_gap": narrowest * placed["clearance"]}
    outputs |= {name: placed[name] for name in ("eccentricity", "displacement_angle", "clearance")}
    outputs |= without_round_off(film, w, {name: outputs[name] for name in static})
    rough = peak_is_rough(film, w) if "peak_pressure" in wanted else jnp.asarray(False)
    hammer = jnp.asarray(False)
    if dynamic:
        # Static outputs keep their own mesh, so that they do not change with what else is asked for.
        moving = Film(placed, moving=True) if static else film
        motion, coarse, hammer = _dynamic_outputs(
            moving, w if moving.space.shape == film.space.shape else moving.steady(), wanted
        )
        outputs, rough = outputs | motion, rough | coarse
    elif "kind" in case and "porous_thickness" not in case and not _ways(case, "threshold_speed"):
        # The check takes as long as a porous film's whole solve, so that film has it only with its dynamics.
        hammer = can_hammer(film, w, _moves(case))
    warnings |= jnp.where(rough, int(Caution.under_resolved), 0) | jnp.where(hammer, int(Caution.pneumatic_hammer), 0)
    sound = film.undershoot(w) < _WORST_UNDERSHOOT
    status = jnp.where((status == int(Status.ok)) & ~sound, int(Status.not_converged), status)
    return Answer(outputs, status, warnings | doubts(film, w, narrowest))


def footprint(case: "Case") -> int:
    """The element matrices and their factors, and the arrays over the points."""
    sizes = {}
    dynamic = any(_is_dynamic(name) or name.endswith("threshold_speed") for name in case.outputs)

    def measure(case: "Case") -> None:
        layout = layout_of(unplaced(case), surface_of(case), dynamic)
        sizes["along"], sizes["points"] = layout.along.basis().shape[1], len(layout.along.quadrature().t)
        sizes["elements"], sizes["around"] = layout.around.elements, layout.around.size + 1

    jax.eval_shape(measure, case)
    matrices = sizes["elements"] * (sizes["around"] * sizes["along"]) ** 2
    points = prod(sizes[name] for name in ("elements", "around", "points"))
    return 8 * (4 * matrices + 30 * points) * (3 if dynamic else 1)


def _steady_with_loads(film: Film, wanted: set[str]) -> tuple[Array, dict[str, Any]]:
    """The stiffness is the exact slope of the force. A radial load needs it too, for its direction when centred."""
    case, flat = film.case, film.case["shape"] in FLAT

    def pushed(film: Film) -> tuple[Array, Array]:
        w = film.steady()
        return jnp.stack([statics.force(film, film.state(w), motion) for motion in "xyz"]), w

    def moved(by: Array) -> tuple[Array, Array]:
        if flat:
            held = substitute(case, without=["bearing_number"], speed=case["speed"])
            return pushed(Film(substitute(held, clearance=case["clearance"] * (1 - by))))
        return pushed(Film(substitute(case, eccentricity=case["eccentricity"] + by)))

    if not wanted & (_SLOPED if flat else _LOADS):
        (push, w), slope = pushed(film), jnp.zeros(3)
    elif flat or not is_sector(case):
        push, slope, w = jax.jvp(moved, (jnp.zeros(()),), (jnp.ones(()),), has_aux=True)
    else:
        push, w = pushed(film)
        turned = jnp.stack([jnp.cos(case["displacement_angle"]), jnp.sin(case["displacement_angle"])])
        stiffness = dynamics.impedance(film, w, "xy", None)[0].real
        slope = -stiffness @ turned * case["ambient_pressure"] * film.surface.size**2
    outputs = {"force_x": push[0], "force_y": push[1], "axial_load": -push[2]}
    return w, outputs | statics.load_outputs(film, push, slope)


def _static_outputs(film: Film, w: Array, wanted: set[str]) -> dict[str, Any]:
    state, outputs = film.state(w), {}
    for name, motion in (("moment_x", "a"), ("moment_y", "b")):
        if name in wanted:
            outputs[name] = statics.force(film, state, motion)
    if wanted.intersection(statics.FLOWS):
        outputs |= statics.flows(film, state)
    if wanted.intersection(statics.FRICTION):
        outputs |= statics.friction(film, w)
    if wanted.intersection(field.FIELDS):
        outputs |= field.pressure_field(film, w)
    if "peak_pressure" in wanted:
        outputs["peak_pressure"] = field.peak_pressure(film, w)
    if "mean_pressure" in wanted:
        outputs["mean_pressure"] = film.mesh.integral(state.p) / film.mesh.integral(1.0) * film.case["ambient_pressure"]
    return outputs


def _dynamic_outputs(film: Film, w: Array, wanted: set[str]) -> tuple[dict[str, Any], Array, Array]:
    """The outputs, whether the mesh is too coarse for them, and whether the feed makes the film hammer."""
    case, outputs, rough, hammer = film.case, {}, jnp.asarray(False), jnp.asarray(False)
    if motions := _motions(wanted):
        stiffness, damping, rough = dynamics.coefficients(film, w, motions)
        outputs = {"stiffness_matrix": stiffness, "damping_matrix": damping}
        for kind, matrix in (("k", stiffness), ("c", damping)):
            pairs = [pair for pair in (*TRANSLATIONS, *TILTS) if set(pair) <= set(motions)]
            outputs |= {kind + pair: matrix[MOTIONS.index(pair[0]), MOTIONS.index(pair[1])] for pair in pairs}
    if wanted & {"critical_mass", "critical_whirl_ratio"}:
        critical, coarse = critical_mass(film, w)
        outputs, rough = outputs | critical, rough | coarse
    if ways := _ways(case, "stability_margin"):
        modes = stability(film, w, ways)
        outputs |= _by_way(ways, "stability_margin", modes.margins)
        rough |= motion_is_rough(film, w, jnp.max(modes.tails))
        for way, growth in zip(ways, modes.growth, strict=True):
            hammer |= "kind" in case and hammers(film, w, _moves(case), way, growth)
    elif "kind" in case and not _ways(case, "threshold_speed"):
        hammer = can_hammer(film, w, _moves(case))
    return outputs, rough, hammer


def _moves(case: "Case") -> bool:
    return any(name in case for name in ("speed", "bearing_number", "sliding_speed", "sleeve_speed"))


def _is_dynamic(output: str) -> bool:
    return bool(_motions({output})) or output.startswith("critical") or output.endswith("stability_margin")


def _motions(wanted: set[str]) -> str:
    """The motions whose coefficients are asked for."""
    named = "".join(pair for pair in (*TRANSLATIONS, *TILTS) if wanted & {f"k{pair}", f"c{pair}"})
    return "".join(motion for motion in MOTIONS if motion in named or wanted & _MATRICES)


def _ways(case: "Case", output: str) -> tuple[str, ...]:
    """The ways of moving that this output is asked for."""
    ways = ["axial"] * (case["shape"] != "journal") + ["radial"] * (case["shape"] not in FLAT)
    return tuple(way for way in ways if output in case.outputs or f"{way}_{output}" in case.outputs)


def _by_way(ways: tuple[str, ...], output: str, values: Array) -> dict[str, Any]:
    least = values[0] if len(ways) == 1 else jnp.minimum(*values)
    return {f"{way}_{output}": value for way, value in zip(ways, values, strict=True)} | {output: least}
