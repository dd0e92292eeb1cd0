"""The long gas–liquid journal of Vainshtein and Litvinov: their first-order `series`, and the `full` system."""

from collections.abc import Callable
from functools import partial

import jax.numpy as jnp

import jaxbearing.models.gas_liquid.full as full
import jaxbearing.models.gas_liquid.series as series
from jaxbearing.inputs import Inputs
from jaxbearing.models.answer import Answer
from jaxbearing.models.gas_liquid.layers import Layers
from jaxbearing.models.gas_range import gas_reynolds_number, is_turbulent, shear_reynolds_number
from jaxbearing.models.long_journal.forces import (
    Film,
    assemble,
    bearing_numbers,
    friction,
)
from jaxbearing.models.long_journal.offer import FIELDS, FRICTION, common_outputs, defaults_among, refuse_others
from jaxbearing.models.long_journal.ring import Points, ring_footprint
from jaxbearing.numerics.arrays import Flag, Scalar

_PROFILES = ("gas_thickness", "interface_speed", "velocity", "grid_height")
_STEPS_ACROSS = 16  # in each layer
_LIQUID_DENSITY = 1000.0  # water's, in kg/m³. Only the warning of turbulence depends on it


def check(case: Inputs) -> None:
    """Refuse the keys that this model would ignore."""
    keys = ("gas_fraction", "liquid_viscosity", "polytropic_exponent", "sleeve_speed")
    refuse_others(case, keys, "a long_journal with [liquid]", highest_order=1)


def offered_outputs(case: Inputs) -> tuple[str, ...]:
    """Every output that this case can give."""
    layers = ("load_ratio", "minimum_gas_thickness", "minimum_liquid_thickness")
    return (*common_outputs(case), *FRICTION, *layers, *_PROFILES)


def default_outputs(case: Inputs) -> tuple[str, ...]:
    """The outputs to give when none are asked for."""
    return defaults_among(offered_outputs(case))


def footprint(case: Inputs) -> int:
    """Roughly the bytes of working memory that one point needs."""
    fields = 2**18 if {*FIELDS, *_PROFILES}.intersection(case.outputs) else 0
    return fields + (512 if case["method"] == "series" else 2 * ring_footprint(case["resolution"]))


def evaluate(case: Inputs) -> Answer:
    """Solve the film, and give its outputs in SI."""
    ratio = case["viscosity"] / case["liquid_viscosity"]
    layers = Layers.of(*bearing_numbers(case), case["gas_fraction"], ratio, case["polytropic_exponent"])
    method = series if case["method"] == "series" else full
    film_of = partial(method.film, resolution=case["resolution"])

    def details(film: Film, eccentricity: Scalar, angles: Points) -> dict[str, Points]:
        totals, k = method.totals(layers, film, eccentricity), layers.gas_fraction
        outputs = friction(case, totals.on_shaft, totals.on_sleeve) | {
            "peak_pressure": case["ambient_pressure"] * totals.peak_pressure,
            "minimum_gas_thickness": case["clearance"] * k * totals.least_gas,
            "minimum_liquid_thickness": case["clearance"] * (1 - k) * totals.least_liquid,
        }
        if "load_ratio" in case.outputs:
            outputs["load_ratio"] = load_ratio(layers, film, partial(film_of, eccentricity=eccentricity))
        if {"pressure", *_PROFILES}.intersection(case.outputs):
            outputs |= _fields(case, layers, method.profile(layers, film, eccentricity, angles))
        return outputs

    return assemble(case, partial(film_of, layers), details, partial(_is_turbulent, case, layers))


def _is_turbulent(case: Inputs, layers: Layers, film: Film) -> Flag:
    """Each layer is judged where it is fullest, with the speed across it in the centred film."""
    k, speeds = layers.gas_fraction, jnp.abs(case["speed"]) + jnp.abs(case["sleeve_speed"])
    across_gas, across_liquid = layers.interface(1.0, 1.0, 0.0)
    gas = gas_reynolds_number(case, speeds * k * across_gas)
    liquid = shear_reynolds_number(case, speeds * (1 - k) * across_liquid, _LIQUID_DENSITY, case["liquid_viscosity"])
    return is_turbulent(case, gas * k * film.most_gas, k) | is_turbulent(
        case, liquid * (1 - k) * film.most_liquid, 1 - k
    )


def load_ratio(layers: Layers, film: Film, film_of: Callable[[Layers], Film]) -> Scalar:
    """The load over that of the same bearing, sealed with gas alone."""
    alone = film_of(layers._replace(gas_fraction=jnp.ones_like(layers.gas_fraction)))
    size, size_alone = (jnp.hypot(one.restoring, one.tangential) for one in (film, alone))
    # Walls that turn equally and oppositely pump no gas, and then gas alone carries nothing.
    unpumped = layers.shaft + layers.sleeve == 0
    return jnp.where(unpumped, jnp.where(layers.gas_fraction % 1 == 0, 1, jnp.inf), size / size_alone)


def _fields(case: Inputs, layers: Layers, profile: series.Profile) -> dict[str, Points]:
    z, w = layers.gas_fraction * profile.gas, (1 - layers.gas_fraction) * profile.liquid
    share = jnp.linspace(0, 1, _STEPS_ACROSS + 1, dtype=z.dtype)[:, None]
    bulge, speed = 3 * profile.gradient[None] * share * (share - 1), profile.interface_speed[None]
    in_gas = layers.shaft * (1 - share) + speed * share + bulge * z[None] ** 2
    in_liquid = speed * (1 - share) + layers.sleeve * share + layers.viscosity_ratio * bulge * w[None] ** 2
    unit = (jnp.abs(case["speed"]) + jnp.abs(case["sleeve_speed"])) * case["diameter"] / 2
    return {
        "pressure": case["ambient_pressure"] * profile.pressure[None],
        "gas_thickness": case["clearance"] * z,
        "interface_speed": unit * profile.interface_speed,
        "velocity": unit * jnp.concatenate([in_gas, in_liquid[1:]]),
        "grid_height": case["clearance"] * jnp.concatenate([share * z[None], z[None] + share[1:] * w[None]]),
    }
