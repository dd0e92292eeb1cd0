"""One steady film, and from it the outputs that were asked for."""

from functools import partial

import jax
import jax.numpy as jnp
from jax import Array

from jaxbearing.film import field, held, statics
from jaxbearing.film.bearing import Bearing
from jaxbearing.film.equation import State
from jaxbearing.film.moved_gap import arc_gaps
from jaxbearing.film.steady import Film
from jaxbearing.film.validity.cautions import bits, doubts
from jaxbearing.film.validity.flow_regime import flow_regime
from jaxbearing.film.validity.flutter import flutters
from jaxbearing.film.validity.hammer import can_hammer
from jaxbearing.film.validity.roughness import peak_is_rough
from jaxbearing.film.validity.round_off import without_round_off
from jaxbearing.inputs import Inputs
from jaxbearing.meshing.mesh import layout_of
from jaxbearing.meshing.plan import Plan
from jaxbearing.models.answer import Answer
from jaxbearing.models.finite.capacity import capacity_of
from jaxbearing.models.finite.loads import steady_with_loads
from jaxbearing.models.finite.motion import by_way, dynamic_outputs, is_dynamic, ways_for
from jaxbearing.models.finite.offer import offered_outputs
from jaxbearing.numerics.arrays import Real
from jaxbearing.parts.assembly import is_driven, position_of
from jaxbearing.rotor.rotor import PointMass
from jaxbearing.rotor.thresholds import threshold_speeds
from jaxbearing.status import Caution, Status

WORST_UNDERSHOOT = 0.5  # any at all raises a warning


def rotor_of(case: Inputs) -> PointMass:
    """The bearing of a case, with its position or its load, and the mass that it carries."""
    bearing = Bearing.of(case)
    load = (case["applied_load"], case["load_angle"]) if "applied_load" in case else None
    return PointMass(bearing, position_of(case, bearing.setting), load, case["rotor_mass"])


def evaluate(case: Inputs, start: Array | None = None) -> Answer:
    """Solve the film, and compute `case.outputs`."""
    rotor, wanted, outputs, warnings = rotor_of(case), set(case.outputs), {}, jnp.asarray(0)
    if ways := ways_for(case, "threshold_speed"):
        speeds, warnings = threshold_speeds(rotor, ways, case["speed"], case["max_search_speed"])
        outputs = by_way(ways, "threshold_speed", speeds)
    if wanted <= outputs.keys() and rotor.load:
        return Answer(outputs, warnings=warnings)

    rotor, overloaded = rotor.settled()
    dynamic = {name for name in wanted if is_dynamic(name)}
    static = wanted - dynamic - outputs.keys()
    film = rotor.film(moving=not static).factorised()
    if not static | dynamic:
        return Answer(outputs, _status(film, film.narrowest(), overloaded), warnings)

    guess = None if start is None else film.guess_from(start)
    x, loads = steady_with_loads(rotor, film, wanted, guess) if static else (film.steady(guess), {})
    state, narrowest = film.state(x), film.narrowest(x)
    status = _status(film, narrowest, overloaded)
    if "load_capacity" in wanted:
        outputs["load_capacity"], doubted = capacity_of(case, rotor)
        warnings |= doubted
    outputs |= loads | static_outputs(film, x, state, narrowest, wanted)
    outputs |= without_round_off(film, state, {name: outputs[name] for name in sorted(static)})
    if dynamic:
        # Static outputs keep their own mesh, so that they do not change with what else is asked for.
        moving = rotor.film(moving=True) if static else film
        same = moving.space.shape == film.space.shape
        motion, raised = dynamic_outputs(case, rotor, moving, x if same else moving.steady())
        outputs, warnings = outputs | motion, warnings | raised
    elif any(feature.may_hammer for feature in film.features) and not ways:
        warnings |= bits({Caution.pneumatic_hammer: can_hammer(film, x, is_driven(case))})
    sound = film.undershoot(x) < WORST_UNDERSHOOT
    status = jnp.where((status == int(Status.ok)) & ~sound, int(Status.not_converged), status)
    peak = (
        {"peak_pressure": bits({Caution.under_resolved: peak_is_rough(film, x)})} if "peak_pressure" in wanted else {}
    )
    return Answer(outputs, status, warnings | doubts(film, x, narrowest, bool(dynamic)), peak, x.ravel())


def companions(case: Inputs) -> tuple[str, ...]:
    """Every static output, if any is asked for. They cost little beside the film that they share."""
    static = tuple(name for name in offered_outputs(case) if not is_dynamic(name) and "threshold" not in name)
    static = tuple(name for name in static if name != "load_capacity")  # which needs a film of its own
    return static if set(static).intersection(case.outputs) else ()


def state_size(case: Inputs) -> int:
    """The unknowns of the first film that is solved, unless a search would dwarf what a good start saves."""
    if "applied_load" in case or ways_for(case, "threshold_speed"):
        return 0
    return int(_first_unknowns.eval_shape(case).size)


@jax.jit  # which traces each kind of case once
def _first_unknowns(case: Inputs) -> Array:
    return rotor_of(case).film(moving=all(map(is_dynamic, case.outputs))).guess()


def _status(film: Film, narrowest: Array, overloaded: Array) -> Array:
    return jnp.select(
        [overloaded, narrowest <= 0, film.mesh.tangled],
        [int(Status.overloaded), int(Status.film_collapse), int(Status.invalid)],
        int(Status.ok),
    )


def footprint(case: Inputs) -> int:
    """The element matrices and their factors, and the arrays over the points."""
    matrices, points = _largest_arrays.eval_shape(case)
    return int(8 * (4 * matrices.size + 30 * points.size) * (3 if _moves(case) else 1))


def _moves(case: Inputs) -> bool:
    return any(is_dynamic(name) or name.endswith("threshold_speed") for name in case.outputs)


@jax.jit
def _largest_arrays(case: Inputs) -> tuple[Array, Array]:
    rotor = rotor_of(case)
    along, around, *_ = layout_of(Plan.of(*rotor.bearing, rotor.any_position(), _moves(case)))
    rows, points = (around.size + 1) * along.basis().shape[1], len(along.quadrature().t)
    return jnp.zeros((around.elements, rows, rows)), jnp.zeros((around.elements, around.size + 1, points))


def static_outputs(film: Film, x: Array, state: State, narrowest: Array, wanted: set[str]) -> dict[str, Real]:
    """The static outputs other than the loads."""
    clearance, position = film.setting.clearance, film.plan.position
    moments = {"moment_x": "a", "moment_y": "b"}
    outputs: dict[str, Real] = {name: statics.force(film, state, moments[name]) for name in moments if name in wanted}
    outputs |= {"minimum_gap": narrowest * clearance, "clearance": clearance}
    outputs |= {"eccentricity": position.eccentricity, "displacement_angle": position.direction}
    if wanted.intersection(statics.FLOWS):
        outputs |= statics.flows(film, state)
    if wanted.intersection(statics.FRICTION):
        outputs |= statics.friction(film, x)
    if wanted.intersection(field.FIELDS):
        outputs |= field.pressure_field(film, x)
    if "peak_pressure" in wanted:
        outputs["peak_pressure"] = field.peak_pressure(film, x)
    if "mean_pressure" in wanted:
        outputs["mean_pressure"] = film.mesh.integral(state.p) / film.mesh.integral(1.0) * film.setting.ambient
    if wanted & {"reynolds_number", "edge_mach_number"}:
        regime = flow_regime(film, state)
        outputs |= {"reynolds_number": regime.reynolds, "edge_mach_number": regime.mach}
    for feature, steady in film.views(x, state, narrowest):
        if wanted.intersection(feature.offers()):
            if feature is film.wall and feature.has_regions:
                steady = steady._replace(arc_gaps=arc_gaps(film, x), flutters=flutters(film, x))
            outputs |= feature.outputs(steady._replace(inflow=partial(held.inflow, film, state)))
    return outputs
