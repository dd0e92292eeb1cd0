"""From the dimensionless film of a long journal to its position, force and stiffness in SI.

Angles θ run from the narrowest gap, from x toward y, so that h = 1 − ε cos θ.
"""

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

import jax
import jax.numpy as jnp

from jaxbearing.derived import squeeze_time
from jaxbearing.inputs import Inputs
from jaxbearing.models.answer import Answer
from jaxbearing.models.gas_range import real_gas_warning
from jaxbearing.models.long_journal.ring import Points
from jaxbearing.models.radial_force import carry, safe_root, sign
from jaxbearing.numerics.arrays import Flag, Scalar, Whole
from jaxbearing.status import Caution, Status

FIELD_POINTS = {"coarse": 64, "standard": 128, "fine": 256}

State = TypeVar("State")


class Film(NamedTuple, Generic[State]):
    """A solved film. Its force per metre is P_a R ε · scale · (restoring, tangential).

    With ε and `scale` taken out, the force keeps a direction and a slope when the shaft is centred or at rest.
    """

    scale: Scalar
    restoring: Scalar
    tangential: Scalar
    state: State
    status: Whole | int = int(Status.ok)
    warnings: Whole | int = 0
    peak: Scalar | float = 1.0  # the gas's highest pressure, over P_a
    # The most mass on a unit of area, over that in the centred film.
    most_gas: Scalar | float = 1.0
    most_liquid: Scalar | float = 1.0

    @property
    def unit_load(self) -> Scalar:
        """The load over P_a R ε."""
        return self.scale * safe_root(self.restoring**2 + self.tangential**2)


def bearing_numbers(case: Inputs) -> tuple[Scalar, Scalar]:
    """6μωR²/(P_a c²) with the gas's viscosity, for the shaft's speed and for the sleeve's."""
    return jnp.asarray(case["bearing_number"]), jnp.asarray(case["sleeve_speed"] * squeeze_time(case) / 2)


def off_centre(eccentricity: Scalar) -> Scalar:
    """ε, kept above rounding. Force over ε is even in ε, so the error is of the order of this floor squared."""
    floor = float(jnp.finfo(jnp.result_type(eccentricity, 1.0)).eps) ** (1 / 3)
    return jnp.where(eccentricity < floor, floor, eccentricity)


def friction(case: Inputs, on_shaft: Scalar, on_sleeve: Scalar) -> dict[str, Scalar]:
    """The friction outputs, from the torques over P_a c R that hold the shaft back and draw the sleeve on."""
    unit = case["ambient_pressure"] * case["clearance"] * case["diameter"] / 2
    slip = sign(case["speed"] - case["sleeve_speed"])
    return {
        "friction_torque": slip * unit * on_shaft,
        "sleeve_torque": slip * unit * on_sleeve,
        "power_loss": unit * (on_shaft * case["speed"] - on_sleeve * case["sleeve_speed"]),
    }


def assemble(
    case: Inputs,
    film_at: Callable[[Scalar], Film[State]],
    details: Callable[[Film[State], Scalar, Points], dict[str, Points]],
    turbulent: Callable[[Film[State]], Flag],
) -> Answer:
    """Every output. `details(film, ε, θ)` gives the model's own ones, with its fields at the angles θ."""
    unit = case["ambient_pressure"] * case["diameter"] / 2
    if "applied_load" in case:
        eccentricity, failure = carry(lambda e: e * film_at(e).unit_load, case["applied_load"] / unit)
    else:
        eccentricity, failure = case["eccentricity"] + jnp.zeros_like(unit), None

    def load_at(eccentricity: Scalar) -> tuple[Scalar, Film[State]]:
        film = film_at(eccentricity)
        return eccentricity * film.unit_load, film

    outputs: dict[str, Points] = {}
    if {"stiffness", "stiffness_coefficient"}.intersection(case.outputs):
        load, slope, film = jax.jvp(load_at, (eccentricity,), (jnp.ones_like(eccentricity),), has_aux=True)
        outputs |= {"stiffness": unit * slope / case["clearance"], "stiffness_coefficient": slope / 2}
    else:
        load, film = load_at(eccentricity)

    lead, direction, status = jnp.arctan2(film.tangential, film.restoring), case["displacement_angle"], film.status
    if failure is not None:
        direction = jnp.pi - (jnp.pi - case["load_angle"] - lead) % (2 * jnp.pi)
        # A search that was stopped by a film that failed on the way has not shown an overload.
        stopped = (failure == int(Status.overloaded)) & (unit * load > case["applied_load"])
        failure = jnp.where(stopped, int(Status.not_converged), failure)
        status = jnp.where(status == int(Status.ok), failure, status)
    size, cos, sin = unit * eccentricity * film.scale, jnp.cos(direction), jnp.sin(direction)
    count = FIELD_POINTS[case["resolution"]]
    angles = jnp.arange(count, dtype=load.dtype) * (2 * jnp.pi / count)
    outputs |= {
        "eccentricity": eccentricity,
        "displacement_angle": direction,
        "load": unit * load,
        "load_coefficient": load / 2,
        "attitude_angle": sign(case["speed"] + case["sleeve_speed"]) * lead,
        "force_x": -size * (film.restoring * cos + film.tangential * sin),
        "force_y": size * (film.tangential * cos - film.restoring * sin),
        "minimum_gap": case["clearance"] * (1 - eccentricity),
        "grid_angle": angles[None],
        "grid_position": jnp.zeros_like(angles)[None],
    }
    warnings = film.warnings | real_gas_warning(case, case["ambient_pressure"] * film.peak)
    warnings |= jnp.where(turbulent(film), int(Caution.turbulent), 0)
    return Answer(outputs | details(film, eccentricity, angles - direction), status, warnings)
