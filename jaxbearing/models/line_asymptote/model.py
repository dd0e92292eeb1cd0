"""A journal or a sphere with feed lines, in Zablotskii's limit of infinite speed."""

import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxbearing.derived import squeeze_time, standard_density
from jaxbearing.errors import CaseError
from jaxbearing.film.validity.flow_regime import FlowRegime
from jaxbearing.inputs import Inputs
from jaxbearing.models.answer import Answer
from jaxbearing.models.gas_range import gas_reynolds_number, real_gas_warning
from jaxbearing.models.line_asymptote.film import POINTS, Feed, Film, journal_film, sphere_film
from jaxbearing.models.radial_force import carry, force_outputs, sign
from jaxbearing.models.refusal import refuse_unused
from jaxbearing.numerics.extremes import greatest
from jaxbearing.parts import Journal, Sphere
from jaxbearing.parts.assembly import features_of, shape_of
from jaxbearing.parts.features.feed_lines import FeedLines
from jaxbearing.status import Caution, Status

_WHAT = "method = 'asymptote'"
_KEYS = (
    *("kind", "supply_pressure", "max_mass_flow", "rows", "row_spacing", "row_latitude", "row_diameter"),
    *("flow_bias", "flow_bias_angle", "speed", "bearing_number", "sleeve_speed", "inner_pressure", "outer_pressure"),
    *("eccentricity", "displacement_angle", "applied_load", "load_angle", "tilt", "tilt_direction"),
)
_DEFAULTS = (
    *("eccentricity", "displacement_angle", "load", "attitude_angle", "axial_load", "stiffness", "load_coefficient"),
    *("stiffness_coefficient", "mass_flow", "standard_flow", "friction_torque", "power_loss", "minimum_gap"),
    "peak_pressure",
)
_OTHERS = ("force_x", "force_y", "inner_flow", "outer_flow", "pressure", "grid_position", "grid_angle")
_ANGLES = 96
_LARGEST_SHORTFALL = 0.1  # of the load at the given speed, against the limit


def check(case: Inputs) -> None:
    """Refuse the keys that this model would ignore."""
    shape, spherical = case["shape"], _is_sphere(case)
    if not isinstance(shape_of(case), Journal | Sphere):
        raise CaseError(f"{_WHAT} is offered for a journal or a sphere, not for a {shape}. Use 'full'.", "method")
    _lines(case)
    refuse_unused(case, _KEYS + ("axial_eccentricity",) * spherical, f"a {shape} with {_WHAT}")
    if "applied_load" in case and not spherical and case.active("tilt"):
        raise CaseError(f"applied_load with tilt is not offered for {_WHAT}. Give eccentricity.", "applied_load")


def _is_sphere(case: Inputs) -> bool:
    """The limit has one closed form for a cylinder and one for a sphere."""
    return isinstance(shape_of(case), Sphere)


def _lines(case: Inputs) -> FeedLines:
    for feature in features_of(case):
        if isinstance(feature, FeedLines):
            return feature
    raise CaseError(f"{_WHAT} needs a feed of kind = 'annular_grooves' or 'orifice_lines'. Use 'full'.", "method")


def offered_outputs(case: Inputs) -> tuple[str, ...]:
    """Every output that this case can give."""
    return default_outputs(case) + _OTHERS + ("moment_x", "moment_y")


def default_outputs(case: Inputs) -> tuple[str, ...]:
    """The outputs to give when none are asked for."""
    absent = ("eccentricity", "displacement_angle") * ("applied_load" not in case)
    return tuple(name for name in _DEFAULTS if name not in absent + ("axial_load",) * (not _is_sphere(case)))


def footprint(case: Inputs) -> int:
    """Roughly the bytes of working memory that one point needs."""
    fields = 3 * _ANGLES if {"pressure", "grid_position", "grid_angle"}.intersection(case.outputs) else 0
    return 8 * (case["rows"] + 1) * POINTS[case["resolution"]] * (24 + fields)


def _flow_unit(case: Inputs) -> Array:
    """The mass flow at which m = π."""
    gas = 12 * case["viscosity"] * case["gas_constant"] * case["temperature"]
    return jnp.pi * case["clearance"] ** 3 * case["supply_pressure"] ** 2 / gas


def _film(case: Inputs, eccentricity: Array, direction: Array) -> Film:
    shape, radius, supply = shape_of(case), case["diameter"] / 2, case["supply_pressure"]
    cuts = jnp.array([shape.low, *_lines(case).on(shape).centres(), shape.high])
    edges = case["inner_pressure"] / supply, case["outer_pressure"] / supply
    feed = Feed(edges, case["max_mass_flow"] / _flow_unit(case), case["resolution"])
    if _is_sphere(case):
        axial = case["axial_eccentricity"] if case.active("axial_eccentricity") else None
        return sphere_film(cuts, feed, eccentricity, axial)
    tilt, turn = case["tilt"] * radius / case["clearance"], case["tilt_direction"] - direction
    return journal_film(cuts, feed, eccentricity, (tilt * jnp.cos(turn), tilt * jnp.sin(turn)))


def evaluate(case: Inputs) -> Answer:
    """Balance the lines, and integrate the pressure."""
    radius, zero = case["diameter"] / 2, jnp.zeros_like(case["diameter"])
    unit = case["supply_pressure"] * radius**2
    eccentricity, direction = case["eccentricity"] + zero, case["displacement_angle"] + zero
    status = jnp.asarray(int(Status.ok))
    if "applied_load" in case:
        direction = case["load_angle"] + zero

        def load_at(eccentricity: Array) -> Array:
            film = _film(case, eccentricity, direction)
            return jnp.where(film.narrowest > 0, unit * jnp.sum(film.forces[0]), jnp.nan)

        eccentricity, status = carry(load_at, case["applied_load"] + zero)

    def force_at(eccentricity: Array) -> tuple[Array, Film]:
        film = _film(case, eccentricity, direction)
        return unit * jnp.sum(film.forces, axis=(1, 2)), film

    area = radius**2 * shape_of(case).projected_area()
    outputs, film = force_outputs(case, force_at, eccentricity, direction, area)
    outputs |= _other_outputs(case, film, direction) | {"eccentricity": eccentricity, "displacement_angle": direction}

    touching = int(Status.overloaded if "applied_load" in case else Status.film_collapse)
    status = jnp.where(film.narrowest > 0, jnp.where(film.lines.converged, status, int(Status.not_converged)), touching)
    number = (case["bearing_number"] + case["sleeve_speed"] * squeeze_time(case) / 2) * case["ambient_pressure"]
    slow = film.shortfall**2 > _LARGEST_SHORTFALL**2 * jnp.abs(number) / case["supply_pressure"]
    warnings = jnp.where(slow | (not _lines(case).level), int(Caution.asymptote_inexact), 0)
    regime = _flow_regime(case, film)
    warnings |= jnp.where(regime.sonic, int(Caution.sonic), 0) | jnp.where(regime.turbulent, int(Caution.turbulent), 0)
    return Answer(outputs, status, warnings | film.warnings | real_gas_warning(case, outputs["peak_pressure"]))


def _flow_regime(case: Inputs, film: Film) -> FlowRegime:
    """The edges' numbers are means around them, since the limit does not resolve their boundary layers."""
    radius, clearance, gap = case["diameter"] / 2, case["clearance"], film.gap
    most_gas = greatest(film.root_psi * gap.radius) * case["supply_pressure"] / case["ambient_pressure"]
    shear = most_gas * gas_reynolds_number(case, case["speed"] - case["sleeve_speed"])
    ends, gas = np.array([0, -1]), case["gas_constant"] * case["temperature"]
    outflow = _flow_unit(case) * film.lines.slopes[ends] * np.array([1.0, -1.0])
    flux = outflow / (2 * jnp.pi * radius * gap.radius[ends, ends])
    density = jnp.array([case["inner_pressure"], case["outer_pressure"]]) / gas
    mach = greatest(flux / (density * gap.mean[ends, ends] * clearance)) / jnp.sqrt(case["heat_capacity_ratio"] * gas)
    reynolds = jnp.maximum(shear, greatest(jnp.abs(flux)) / case["viscosity"])
    return FlowRegime(mach, reynolds, shear * jnp.sqrt(clearance / radius))


def _other_outputs(case: Inputs, film: Film, direction: Array) -> dict[str, Array]:
    radius, supply, gap = case["diameter"] / 2, case["supply_pressure"], film.gap
    inner, outer = _flow_unit(case) * film.lines.slopes[0], -_flow_unit(case) * film.lines.slopes[-1]
    slip = case["speed"] - case["sleeve_speed"]
    drag = case["viscosity"] * radius**4 / case["clearance"] * jnp.sum(film.area * gap.radius**2 / gap.harmonic_mean)
    # The pressure on a sphere passes through its centre.
    lever = supply * radius**3 * (0.0 if _is_sphere(case) else 1.0)
    restoring, sideways = lever * jnp.sum(film.forces * gap.height[None], axis=(1, 2))
    cos, sin = jnp.cos(direction), jnp.sin(direction)
    angles = jnp.arange(_ANGLES, dtype=cos.dtype)[None] * (2 * jnp.pi / _ANGLES)
    mean, *shift, root_psi, height = (x.reshape(-1, 1) for x in (gap.mean, *gap.shift, film.root_psi, gap.height))
    pressure = (
        supply * root_psi / (mean - shift[0] * jnp.cos(angles - direction) - shift[1] * jnp.sin(angles - direction))
    )
    position = radius * (jnp.arcsin(height) if _is_sphere(case) else height)
    return {
        "axial_load": supply * radius**2 * film.axial_force,
        "minimum_gap": case["clearance"] * film.narrowest,
        "moment_x": restoring * sin - sideways * cos,
        "moment_y": -restoring * cos - sideways * sin,
        "inner_flow": inner,
        "outer_flow": outer,
        "mass_flow": inner + outer,
        "standard_flow": (inner + outer) / standard_density(case),
        "friction_torque": drag * sign(slip) * slip,
        "power_loss": drag * slip**2,
        "peak_pressure": supply * greatest(film.root_psi / gap.least),
        "pressure": pressure,
        "grid_position": jnp.broadcast_to(position, pressure.shape),
        "grid_angle": jnp.broadcast_to(angles, pressure.shape),
    }
