"""A turning journal with porous inserts, by the method of Loginov and others: the static film plus a long bearing's."""

import jax.numpy as jnp
from jax import Array

from jaxbearing.declarations import PARAMETERS
from jaxbearing.errors import CaseError
from jaxbearing.inputs import Inputs
from jaxbearing.models import finite
from jaxbearing.models.answer import Answer
from jaxbearing.models.gas_range import gas_reynolds_number, is_turbulent, real_gas_warning
from jaxbearing.models.insert_series.terms import ORDERS, Terms
from jaxbearing.models.radial_force import force_outputs, sign
from jaxbearing.models.refusal import refuse_unused
from jaxbearing.numerics.extremes import greatest
from jaxbearing.parts import Journal, PorousInserts
from jaxbearing.parts.registry import kinds_in
from jaxbearing.status import Caution

_FEED_KEYS = tuple(name for name, parameter in PARAMETERS.items() if parameter.table == "feed")
_KEYS = (*_FEED_KEYS, "speed", "bearing_number", "eccentricity", "displacement_angle", "order")
_DEFAULTS = (
    *("load", "attitude_angle", "stiffness", "load_coefficient", "stiffness_coefficient"),
    *("mass_flow", "standard_flow", "friction_torque", "power_loss", "minimum_gap"),
)
_STATIC = ("mass_flow", "standard_flow", "inner_flow", "outer_flow", "grid_position", "grid_angle")


def check(case: Inputs) -> None:
    """Refuse the keys that this model would ignore."""
    if not {Journal, PorousInserts} <= set(kinds_in(case)):
        raise CaseError(
            "method = 'series' is offered for a long_journal, and for a journal with porous_inserts. Use 'full'.",
            "method",
        )
    refuse_unused(case, _KEYS, "a journal with method = 'series'")


def offered_outputs(case: Inputs) -> tuple[str, ...]:
    """Every output that this case can give."""
    return tuple(dict.fromkeys((*_DEFAULTS, "force_x", "force_y", "peak_pressure", "pressure", *_STATIC)))


def default_outputs(case: Inputs) -> tuple[str, ...]:
    """The outputs to give when none are asked for."""
    return _DEFAULTS


def footprint(case: Inputs) -> int:
    """Roughly the bytes of working memory that one point needs."""
    return finite.footprint(_at_rest(case))


def _at_rest(case: Inputs) -> Inputs:
    names = ["mean_pressure", "force_x", "force_y", *(name for name in _STATIC if name in case.outputs)]
    names += ["pressure", "grid_angle"] if {"pressure", "peak_pressure"}.intersection(case.outputs) else []
    return case.substituted(without=("order", "method", "bearing_number"), outputs=tuple(names), speed=0.0)


def evaluate(case: Inputs) -> Answer:
    """Add the series, scaled by the static film's mean pressure, to that film."""
    radius, zero, order = case["diameter"] / 2, jnp.zeros_like(case["diameter"]), case["order"] or ORDERS
    eccentricity, direction = case["eccentricity"] + zero, case["displacement_angle"] + zero
    pumping = case["bearing_number"] * case["ambient_pressure"]

    def force_at(eccentricity: Array) -> tuple[Array, tuple[Answer, Terms, Array]]:
        static, terms = finite.evaluate(_at_rest(case).substituted(eccentricity=eccentricity)), Terms.of(eccentricity)
        mean, x, y = (jnp.asarray(static.outputs[name]) for name in ("mean_pressure", "force_x", "force_y"))
        cos, sin = jnp.cos(direction), jnp.sin(direction)
        force = jnp.stack([-x * cos - y * sin, y * cos - x * sin])
        force += eccentricity * pumping * radius * case["length"] * terms.unit_force(pumping / mean, order)
        return force, (static, terms, force[1])

    area = case["diameter"] * case["length"]
    outputs, (static, terms, tangential) = force_outputs(case, force_at, eccentricity, direction, area)
    mean, speed = static.outputs["mean_pressure"], case["speed"]
    couette = 2 * jnp.pi * case["viscosity"] * speed * radius**3 * case["length"] / case["clearance"]
    couette, poiseuille = couette / jnp.sqrt(1 - eccentricity**2), eccentricity * case["clearance"] * tangential / 2
    outputs |= {name: jnp.asarray(static.outputs[name]) for name in _STATIC if name in case.outputs} | {
        "friction_torque": sign(speed) * (couette + poiseuille),
        "power_loss": speed * (couette + poiseuille),
        "minimum_gap": case["clearance"] * (1 - eccentricity),
    }
    if {"pressure", "peak_pressure"}.intersection(case.outputs):
        added = terms.pressure(pumping / mean, order, static.outputs["grid_angle"] - direction)
        outputs["pressure"] = added * mean + static.outputs["pressure"]
        outputs["peak_pressure"] = greatest(outputs["pressure"])
    turning = terms.pressure(pumping / mean, order, jnp.linspace(0, 2 * jnp.pi, 16, endpoint=False))
    real_gas = real_gas_warning(case, mean * (1 + jnp.max(turning)))
    most_gas = mean / case["ambient_pressure"] * (1 + eccentricity)
    turbulent = jnp.where(is_turbulent(case, most_gas * gas_reynolds_number(case, speed)), int(Caution.turbulent), 0)
    return Answer(outputs, static.status, static.warnings | terms.warnings(pumping / mean) | real_gas | turbulent)
