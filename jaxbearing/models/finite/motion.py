"""The dynamic outputs of a finite bearing: coefficients, the critical mass and stability margins."""

import jax.numpy as jnp
from jax import Array

from jaxbearing.declarations.outputs import TILTS, TRANSLATIONS
from jaxbearing.film import dynamics
from jaxbearing.film.steady import Film
from jaxbearing.film.validity.cautions import bits
from jaxbearing.film.validity.hammer import can_hammer, hammers
from jaxbearing.film.validity.roughness import damping_lead, motion_is_rough
from jaxbearing.film.validity.round_off import flushed_coefficients
from jaxbearing.inputs import Inputs
from jaxbearing.models.finite.offer import ways_of
from jaxbearing.numerics.arrays import Flag, Real, Whole
from jaxbearing.parts import shape_class
from jaxbearing.parts.assembly import is_driven
from jaxbearing.parts.motion import MOTIONS
from jaxbearing.rotor.rotor import PointMass
from jaxbearing.rotor.thresholds import critical_mass
from jaxbearing.status import Caution

_MATRICES = {"stiffness_matrix", "damping_matrix"}


def is_dynamic(output: str) -> bool:
    """Whether this output needs small motions about the case's own steady film."""
    return bool(motions_asked({output})) or output.startswith("critical") or output.endswith("stability_margin")


def ways_for(case: Inputs, output: str) -> tuple[str, ...]:
    """The ways of moving that this output is asked for."""
    ways = ways_of(shape_class(case["shape"]))
    return tuple(way for way in ways if output in case.outputs or f"{way}_{output}" in case.outputs)


def by_way(ways: tuple[str, ...], output: str, values: Array) -> dict[str, Real]:
    """An output for each way of moving, and the least of them."""
    least = values[0] if len(ways) == 1 else jnp.minimum(*values)
    return {f"{way}_{output}": value for way, value in zip(ways, values, strict=True)} | {output: least}


def dynamic_outputs(case: Inputs, rotor: PointMass, film: Film, x: Array) -> tuple[dict[str, Real], Whole]:
    """Those that the case asks for, with the warnings of too coarse a mesh and of hammer."""
    outputs: dict[str, Real] = {}
    rough, hammer = jnp.asarray(False), jnp.asarray(False)
    fed = film.supply is not None or any(feature.may_hammer for feature in film.features)
    if motions := motions_asked(set(case.outputs)):
        outputs, rough = coefficients(film, x, motions, case["whirl_frequency"])
    if {"critical_mass", "critical_whirl_ratio"}.intersection(case.outputs):
        critical, tail = critical_mass(rotor, film, x)
        outputs, rough = outputs | critical, rough | motion_is_rough(film, x, tail)
    if ways := ways_for(case, "stability_margin"):
        growths, tails = rotor.modes(film, x, ways)
        outputs |= by_way(ways, "stability_margin", -growths.real / film.setting.time_unit)
        rough |= motion_is_rough(film, x, jnp.max(tails))
        for way, growth in zip(ways, growths, strict=True):
            hammer |= fed and hammers(film, x, is_driven(case), way, growth)
    elif fed and not ways_for(case, "threshold_speed"):
        hammer = can_hammer(film, x, is_driven(case))
    return outputs, bits({Caution.under_resolved: rough, Caution.pneumatic_hammer: hammer})


def coefficients(film: Film, x: Array, motions: str, whirl_frequency: Real) -> tuple[dict[str, Real], Flag]:
    """Stiffness and damping for these motions, by name and as matrices, and whether the mesh is too coarse for them."""
    frequency = jnp.asarray(whirl_frequency * film.setting.time_unit)
    frequency = jnp.where(jnp.abs(frequency) < dynamics.SLOWEST, dynamics.SLOWEST, frequency)
    whole, blocks = dynamics.impedance(film, x, motions, frequency)
    rough = jnp.asarray(False)
    for block, tail in blocks:
        rough |= motion_is_rough(film, x, tail, damping_lead(block, frequency))
    (stiffness, damping), unit = flushed_coefficients(whole, frequency), dynamics.impedance_unit(film.setting)
    matrices = {"k": stiffness * unit, "c": damping * film.setting.time_unit * unit}
    outputs: dict[str, Real] = {"stiffness_matrix": matrices["k"], "damping_matrix": matrices["c"]}
    for pair in (*TRANSLATIONS, *TILTS):
        if set(pair) <= set(motions):
            outputs |= {kind + pair: matrix[*map(MOTIONS.index, pair)] for kind, matrix in matrices.items()}
    return outputs, rough


def motions_asked(wanted: set[str]) -> str:
    """The motions whose coefficients are asked for."""
    named = "".join(pair for pair in (*TRANSLATIONS, *TILTS) if wanted & {f"k{pair}", f"c{pair}"})
    return "".join(motion for motion in MOTIONS if motion in named or wanted & _MATRICES)
