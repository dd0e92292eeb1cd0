"""A journal or a sphere with feed lines, in Zablotskii's limit of infinite speed."""

from typing import TYPE_CHECKING

import jax.numpy as jnp
from jax import Array

from jaxbearing.derived import squeeze_time, standard_density
from jaxbearing.errors import CaseError
from jaxbearing.fit import row_positions, span
from jaxbearing.models import Answer
from jaxbearing.models.line_asymptote_film import Gap, balance_lines, radial_push, rule
from jaxbearing.models.radial_force import carry, force_outputs, sign
from jaxbearing.models.refusal import refuse_unused
from jaxbearing.status import Caution, Status

if TYPE_CHECKING:
    from jaxbearing.case import Case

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
# Points in a stretch, and the narrowest gap that they resolve.
_POINTS = {"coarse": (33, 0.1), "standard": (65, 0.02), "fine": (257, 0.002)}
_ANGLES = 96
_SLOWEST = 30.0  # Λ on the supply pressure, times the square of half the span over R


def check(case: "Case") -> None:
    """Refuse the keys that this model would ignore."""
    shape = case["shape"]
    if shape not in ("journal", "sphere"):
        raise CaseError(f"{_WHAT} is offered for a journal or a sphere, not for a {shape}. Use 'full'.", "method")
    if case["kind"] not in ("annular_grooves", "orifice_lines"):
        raise CaseError(f"{_WHAT} needs a feed of kind = 'annular_grooves' or 'orifice_lines'. Use 'full'.", "method")
    refuse_unused(case, _KEYS + ("axial_eccentricity",) * (shape == "sphere"), f"a {shape} with {_WHAT}")
    if "applied_load" in case and shape == "journal" and case.active("tilt"):
        raise CaseError(f"applied_load with tilt is not offered for {_WHAT}. Give eccentricity.", "applied_load")


def offered_outputs(case: "Case") -> tuple[str, ...]:
    """Every output that this case can give."""
    return default_outputs(case) + _OTHERS + ("moment_x", "moment_y")


def default_outputs(case: "Case") -> tuple[str, ...]:
    """The outputs to give when none are asked for."""
    absent = ("eccentricity", "displacement_angle") * ("applied_load" not in case)
    return tuple(name for name in _DEFAULTS if name not in absent + ("axial_load",) * (case["shape"] == "journal"))


def footprint(case: "Case") -> int:
    """Roughly the bytes of working memory that one point needs."""
    fields = 3 * _ANGLES if {"pressure", "grid_position", "grid_angle"}.intersection(case.outputs) else 0
    return 8 * (case["rows"] + 1) * _POINTS[case["resolution"]][0] * (24 + fields)


class _Film:
    """The film at one eccentricity. Sums over its points are weighted with `area`, over R²."""

    def __init__(self, case: "Case", eccentricity: Array, direction: Array) -> None:
        radius, supply, (low, high) = case["diameter"] / 2, case["supply_pressure"], span(case)
        cuts = jnp.stack([low, *row_positions(case), high]) / radius
        if case["shape"] == "sphere":
            cuts = jnp.arctanh(jnp.sin(cuts))
        nodes, weights, integrals = (jnp.asarray(x, cuts.dtype) for x in rule(_POINTS[case["resolution"]][0]))
        lengths = jnp.diff(cuts)[:, None]

        def gap_at(y: Array) -> Gap:
            if case["shape"] == "sphere":
                return Gap.on_sphere(y, eccentricity, case["axial_eccentricity"])
            tilt, turn = case["tilt"] * radius / case["clearance"], case["tilt_direction"] - direction
            return Gap.on_journal(y, eccentricity, (tilt * jnp.cos(turn), tilt * jnp.sin(turn)))

        self.gap, self.cuts = gap_at(cuts[:-1, None] + lengths * nodes[None]), gap_at(cuts)
        along, resistances = lengths * nodes[None], lengths[:, 0]
        if case.active("axial_eccentricity"):
            along, resistances = ((lengths / self.gap.mean**3) @ x for x in (integrals.T, weights))
        self.flow_unit = jnp.pi * case["clearance"] ** 3 * supply**2
        self.flow_unit /= 12 * case["viscosity"] * case["gas_constant"] * case["temperature"]
        edges = case["inner_pressure"] / supply, case["outer_pressure"] / supply
        self.lines = balance_lines(self.cuts, resistances, edges, case["max_mass_flow"] / case["rows"] / self.flow_unit)
        self.root_psi = self.gap.mean * jnp.sqrt(self.lines.levels[:-1, None] + self.lines.slopes[:, None] * along)
        self.area = 2 * jnp.pi * lengths * weights[None] * self.gap.radius**2
        push = supply * radius**2 * self.area * self.gap.radius * radial_push(self.gap, self.root_psi)
        self.forces = jnp.stack([push * self.gap.shift[0], -push * self.gap.shift[1]])


def evaluate(case: "Case") -> Answer:
    """Balance the lines, and integrate the pressure."""
    radius, zero = case["diameter"] / 2, jnp.zeros_like(case["diameter"])
    eccentricity, direction, status = case["eccentricity"] + zero, case["displacement_angle"] + zero, int(Status.ok)
    if "applied_load" in case:
        direction = case["load_angle"] + zero

        def load_at(eccentricity: Array) -> Array:
            film = _Film(case, eccentricity, direction)
            return jnp.where(_narrowest(case, film, eccentricity) > 0, jnp.sum(film.forces[0]), jnp.nan)

        eccentricity, status = carry(load_at, case["applied_load"] + zero)

    def force_at(eccentricity: Array) -> tuple[Array, tuple[dict[str, Array], Array]]:
        film = _Film(case, eccentricity, direction)
        rest = _other_outputs(case, film, direction)
        rest["minimum_gap"] = case["clearance"] * _narrowest(case, film, eccentricity)
        return jnp.sum(film.forces, axis=(1, 2)), (rest, film.lines.converged)

    if case["shape"] == "sphere":
        area = radius**2 * (2 * case["outer_latitude"] + jnp.sin(2 * case["outer_latitude"]))
    else:
        area = case["diameter"] * case["length"]
    outputs, (rest, converged) = force_outputs(case, force_at, eccentricity, direction, area)
    outputs |= rest | {"eccentricity": eccentricity, "displacement_angle": direction}

    narrowest = rest["minimum_gap"] / case["clearance"]
    touching = int(Status.overloaded if "applied_load" in case else Status.invalid)
    status = jnp.where(narrowest > 0, jnp.where(converged, status, int(Status.not_converged)), touching)
    number = (case["bearing_number"] + case["sleeve_speed"] * squeeze_time(case) / 2) * case["ambient_pressure"]
    slow = jnp.abs(number) / case["supply_pressure"] * (span(case)[1] / radius) ** 2 < _SLOWEST
    warnings = jnp.where(slow | (case["kind"] == "orifice_lines"), int(Caution.asymptote_inexact), 0)
    warnings |= jnp.where(narrowest < _POINTS[case["resolution"]][1], int(Caution.under_resolved), 0)
    return Answer(outputs, status, warnings)


def _size(square: Array) -> Array:
    return jnp.where(square > 0, jnp.sqrt(jnp.where(square > 0, square, 1)), 0)


def _narrowest(case: "Case", film: _Film, eccentricity: Array) -> Array:
    """The least h: on an edge, or on a sphere where the displacement points at the film."""
    if case["shape"] == "journal":
        return 1 - (jnp.max(_size(film.cuts.shift_squared)) if case.active("tilt") else eccentricity)
    if not case.active("axial_eccentricity"):
        return 1 - eccentricity
    axial, edge = jnp.abs(case["axial_eccentricity"]), case["outer_latitude"]
    on_edge = eccentricity * jnp.cos(edge) + axial * jnp.sin(edge)
    return 1 - jnp.where(axial >= eccentricity * jnp.tan(edge), on_edge, _size(eccentricity**2 + axial**2))


def _other_outputs(case: "Case", film: _Film, direction: Array) -> dict[str, Array]:
    radius, supply, gap = case["diameter"] / 2, case["supply_pressure"], film.gap
    inner, outer = film.flow_unit * film.lines.slopes[0], -film.flow_unit * film.lines.slopes[-1]
    slip = case["speed"] - case["sleeve_speed"]
    drag = case["viscosity"] * radius**4 / case["clearance"] * jnp.sum(film.area * gap.radius**2 / gap.harmonic_mean)
    # The pressure on a sphere passes through its centre.
    restoring, sideways = jnp.sum(film.forces * gap.height[None], axis=(1, 2)) * radius * (case["shape"] == "journal")
    cos, sin = jnp.cos(direction), jnp.sin(direction)
    angles = jnp.arange(_ANGLES, dtype=cos.dtype)[None] * (2 * jnp.pi / _ANGLES)
    mean, *shift, root_psi, height = (x.reshape(-1, 1) for x in (gap.mean, *gap.shift, film.root_psi, gap.height))
    pressure = (
        supply * root_psi / (mean - shift[0] * jnp.cos(angles - direction) - shift[1] * jnp.sin(angles - direction))
    )
    position = radius * (jnp.arcsin(height) if case["shape"] == "sphere" else height)
    return {
        "axial_load": supply * radius**2 * jnp.sum(film.area * gap.height * film.root_psi / gap.harmonic_mean),
        "moment_x": restoring * sin - sideways * cos,
        "moment_y": -restoring * cos - sideways * sin,
        "inner_flow": inner,
        "outer_flow": outer,
        "mass_flow": inner + outer,
        "standard_flow": (inner + outer) / standard_density(case),
        "friction_torque": drag * sign(slip) * slip,
        "power_loss": drag * slip**2,
        "peak_pressure": supply * jnp.max(film.root_psi / (gap.mean - _size(gap.shift_squared))),
        "pressure": pressure,
        "grid_position": jnp.broadcast_to(position, pressure.shape),
        "grid_angle": jnp.broadcast_to(angles, pressure.shape),
    }
