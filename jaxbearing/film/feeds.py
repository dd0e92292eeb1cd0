"""What each kind of feed adds to the film."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import jax.numpy as jnp
from jax import Array

from jaxbearing.derived import standard_density
from jaxbearing.film.layout import drag_number
from jaxbearing.film.mesh import Mesh
from jaxbearing.film.surface import Surface
from jaxbearing.film.terms import Term
from jaxbearing.parts import Real

if TYPE_CHECKING:
    from jaxbearing.case import Case

# Flow laws go as the root of the pressure drop. They are rounded off within this of zero, where the slope is infinite.
_LINE_ROUNDING = 3e-3
_ORIFICE_ROUNDING = 3e-5


class Feed(NamedTuple):
    """`source(p, h)` is the supply per area. The other fields add to the film's conductance, gap and slip length."""

    source: Callable[[Array, Array], Term] = lambda p, h: None
    conductance: Term = None
    depth: Term = None
    slip: Term = None


def flow_unit(case: "Case") -> Real:
    """The mass flow, in kg/s, that the film counts as one."""
    gas = case["viscosity"] * case["gas_constant"] * case["temperature"]
    return case["clearance"] ** 3 / gas * case["ambient_pressure"] ** 2 / 12


def feed_of(case: "Case", surface: Surface, mesh: Mesh) -> Feed:
    """The feed of this case."""
    if "kind" not in case:
        return Feed()
    build = {"porous_wall": _porous, "porous_inserts": _porous, "orifices": _orifices}.get(case["kind"], _lines)
    return build(case, surface, mesh, case["supply_pressure"] / case["ambient_pressure"])


def _porous(case: "Case", surface: Surface, mesh: Mesh, supply: Real) -> Feed:
    """Darcy flow, straight through the wall."""
    porous = mesh.feature if case["kind"] == "porous_inserts" else 1.0
    thickness = surface.flat_thickness(mesh.s, case["porous_thickness"] / surface.size)
    per_permeability = 6 * porous * (surface.size / case["clearance"]) / case["clearance"] ** 2 / thickness
    permeability = case["permeability"]
    if "free_flow" in case:
        drive = (case["free_flow_pressure"] / case["ambient_pressure"]) ** 2 - 1
        flow = case["free_flow"] * standard_density(case) / flow_unit(case)
        permeability = flow / (drive * mesh.integral(per_permeability))
    conductance, slip = permeability * per_permeability, None
    if "slip_coefficient" in case:
        slip = porous * jnp.sqrt(permeability) / (case["slip_coefficient"] * case["clearance"])
    return Feed(lambda p, h: conductance * (supply**2 - p**2), slip=slip)


def _orifices(case: "Case", surface: Surface, mesh: Mesh, supply: Real) -> Feed:
    """Isentropic nozzles that choke and can run backward. The pocket, or the bare hole, is at one pressure."""
    kappa, diameter = case["heat_capacity_ratio"], case["orifice_diameter"]
    critical = (2 / (kappa + 1)) ** (kappa / (kappa - 1))
    count = case["rows"] * case["per_row"] * (2 if case["shape"] == "hemispheres" else 1)
    flux = case["ambient_pressure"] * jnp.sqrt(2 * kappa / ((kappa - 1) * case["gas_constant"] * case["temperature"]))
    scale = mesh.feature * (
        count * case["discharge_coefficient"] * flux / flow_unit(case) / mesh.integral(mesh.feature)
    )

    def source(p: Array, h: Array) -> Array:
        forward = p < supply
        upstream = jnp.where(forward, supply, p)
        ratio = jnp.maximum(jnp.where(forward, p, supply) / upstream, critical)
        log = jnp.log(ratio)
        drive = -jnp.exp(2 / kappa * log) * jnp.expm1((kappa - 1) / kappa * log)
        throat = jnp.pi * diameter * (diameter / 4 if "pocket_diameter" in case else h * case["clearance"])
        return scale * throat * upstream * _rounded_root(jnp.where(forward, drive, -drive), _ORIFICE_ROUNDING)

    depth = mesh.feature * (case["pocket_depth"] / case["clearance"]) if "pocket_depth" in case else None
    return Feed(source, mesh.feature * _levelling(case), depth)


def _lines(case: "Case", surface: Surface, mesh: Mesh, supply: Real) -> Feed:
    """Zablotskii's feed lines, which share the largest flow equally."""
    on_line = mesh.points.on_line
    count = case["rows"] * (2 if case["shape"] == "hemispheres" else 1)
    scale = on_line * (case["max_mass_flow"] / flow_unit(case) / (count * surface.period)) / mesh.radius
    if case.active("flow_bias"):
        scale *= 1 + case["flow_bias"] * jnp.cos(mesh.phi - case["flow_bias_angle"])
    levelled = on_line * _levelling(case) if case["kind"] == "annular_grooves" else None
    return Feed(lambda p, h: scale * _rounded_root(1 - (p / supply) ** 4, _LINE_ROUNDING), levelled)


def _rounded_root(x: Array, within: float) -> Array:
    return x / jnp.sqrt(jnp.sqrt(x**2 + within**2))


def _levelling(case: "Case") -> Array:
    """A conductance that holds a region at one pressure, to a few parts in a million, with no extra unknown."""
    return (1e5 if jnp.result_type(float).itemsize > 4 else 1e2) * jnp.sqrt(100 + drag_number(case) ** 2)
