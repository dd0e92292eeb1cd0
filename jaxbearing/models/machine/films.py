"""What is read off each film of a settled rotor."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array
from jaxtyping import Float

from jaxbearing.film import dynamics, statics
from jaxbearing.film.bearing import Bearing
from jaxbearing.film.steady import Film
from jaxbearing.film.validity.cautions import bits, doubts
from jaxbearing.film.validity.hammer import can_hammer, hammers
from jaxbearing.film.validity.roughness import motion_is_rough, peak_is_rough
from jaxbearing.film.validity.round_off import without_round_off
from jaxbearing.models.finite.evaluation import WORST_UNDERSHOOT, static_outputs
from jaxbearing.models.finite.loads import LOADS, SLOPED, load_outputs
from jaxbearing.models.finite.motion import coefficients, is_dynamic, motions_asked
from jaxbearing.numerics.arrays import Real, Whole, hypot
from jaxbearing.parts.motion import Displacement
from jaxbearing.rotor.spectrum import Mode
from jaxbearing.status import Caution, Status


class Request(NamedTuple):
    """The outputs of a single case that are wanted of every film, and the motions whose static stiffness is."""

    outputs: frozenset[str]
    stiffness: str
    moves: bool  # whether the rotor's small motions are wanted too
    driven: bool
    whirl_frequency: Real
    direction: Real  # that a centred shaft is taken to be displaced in


class Reading(NamedTuple):
    """One film's answer to a `Request`. `moving` has its unknowns on a mesh that is fit for small motions."""

    outputs: dict[str, Real]
    stiffness: Float[Array, "5 5"]
    status: Whole
    warnings: Whole
    moving: Array | None


def read(request: Request, bearing: Bearing, position: Displacement) -> Reading:
    """Solve one film. Static outputs keep their own mesh, so that they do not change with what else is asked for."""
    static = {name for name in request.outputs if not is_dynamic(name)}
    swung = motions_asked(set(request.outputs))
    dynamic, still = request.moves or bool(swung), bool(static or request.stiffness)
    film = bearing.film(position, moving=not still)
    x = film.steady()
    narrowest = film.narrowest(x)
    outputs, stiffness = _statics(request, film, x, narrowest, static) if still else ({}, jnp.zeros((5, 5)))
    warnings = doubts(film, x, narrowest, dynamic)
    warnings |= bits({Caution.under_resolved: peak_is_rough(film, x)} if "peak_pressure" in static else {})
    moving = None
    if dynamic:
        finer = bearing.film(position, moving=True)
        moving = x if finer.space.shape == film.space.shape else finer.steady()
        if swung:
            found, rough = coefficients(finer, moving, swung, request.whirl_frequency)
            outputs, warnings = outputs | found, warnings | bits({Caution.under_resolved: rough})
    if not request.moves and film.supply is not None and (swung or any(each.may_hammer for each in film.features)):
        warnings |= bits({Caution.pneumatic_hammer: can_hammer(film, x, request.driven)})
    status = jnp.select(
        [narrowest <= 0, film.mesh.tangled, ~(film.undershoot(x) < WORST_UNDERSHOOT)],
        [int(Status.film_collapse), int(Status.invalid), int(Status.not_converged)],
        int(Status.ok),
    )
    return Reading(outputs, stiffness, status, warnings, moving)


def mode_warnings(
    modes: list[Mode], driven: bool, bearing: Bearing, position: Displacement, x: Array, tail: Array
) -> Whole:
    """Whether one film's mesh is too coarse for these modes of the rotor, and whether its feed makes one grow."""
    film, hammer = bearing.film(position, moving=True), jnp.asarray(False)
    for mode in modes if film.supply is not None else ():
        growth = mode.growth * jnp.asarray(film.setting.time_unit, mode.growth.dtype)
        for way, motions in (("axial", "z"), ("radial", "xb")):
            if set(motions) & set(film.shape.motions):
                hammer |= hammers(film, x, driven, way, growth) & (mode.is_axial == (way == "axial"))
    return bits({Caution.under_resolved: motion_is_rough(film, x, tail), Caution.pneumatic_hammer: hammer})


def _statics(
    request: Request, film: Film, x: Array, narrowest: Array, wanted: set[str]
) -> tuple[dict[str, Real], Array]:
    """The static outputs, and the static stiffness in SI."""
    state, position, flat = film.state(x), film.plan.position, film.shape.is_flat()
    motions = request.stiffness + ("z" if flat else "xy") * bool(wanted & (SLOPED if flat else LOADS))
    impedance, _ = dynamics.impedance(film, x, "".join(dict.fromkeys(motions)), None)
    stiffness, direction = impedance.real * dynamics.impedance_unit(film.setting), request.direction
    if position.x is not None and position.y is not None:
        off = hypot(position.x, position.y) > 1e-9 * film.setting.clearance
        turned = jnp.arctan2(jnp.where(off, position.y, 0), jnp.where(off, position.x, 1))
        direction = jnp.where(off, turned, direction)
    way = jnp.array([0.0, 0.0, 1.0] if flat else [jnp.cos(direction), jnp.sin(direction), 0.0])
    push = jnp.stack([statics.force(film, state, motion) for motion in "xyz"])
    outputs = load_outputs(film, push, -stiffness[:3, :3] @ way * film.setting.clearance, direction)
    outputs |= static_outputs(film, x, state, narrowest, wanted) | {"displacement_angle": direction}
    outputs = {name: value for name, value in outputs.items() if name in wanted}
    return outputs | without_round_off(film, state, outputs), stiffness
