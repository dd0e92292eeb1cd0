"""The warnings that a solved film can raise."""

from functools import partial

import jax.numpy as jnp
from jax import Array

from jaxbearing.film.field import is_rough
from jaxbearing.film.flow_regime import flow_regime
from jaxbearing.film.gap import drawn_gap
from jaxbearing.film.gap_steps import is_stepped
from jaxbearing.film.layout import drag_number
from jaxbearing.film.layout_smooth import groove_ends
from jaxbearing.film.reynolds import Film
from jaxbearing.gas_range import real_gas_warning
from jaxbearing.status import Caution


def doubts(film: Film, w: Array, narrowest: Array) -> Array:
    """Those bits that say that the mesh or the model does not fit this film."""
    case, regime = film.case, flow_regime(film, w)
    flags = {Caution.sonic: regime.sonic, Caution.turbulent: regime.turbulent}
    flags[Caution.under_resolved] = is_rough(film, w) | (film.undershoot(w) > 0)
    if case.active("gap_function"):
        flags[Caution.under_resolved] |= is_stepped(film.mesh.layout, partial(drawn_gap, case, film.surface), narrowest)
    if case["rarefaction"] != "kinetic":
        # The nominal Knudsen number has a stricter limit of its own, for every model.
        worst = case["mean_free_path"] / (case["clearance"] * narrowest * film.least_given)
        flag, limit = (Caution.beyond_slip, 1.0) if film.law.rarefied else (Caution.rarefied, 0.1)
        flags[flag] = worst > limit
    if case["kind"] == "orifices" and "pocket_diameter" not in case:
        flags[Caution.wide_gap] = jnp.any(
            film.mesh.feature * film.gap * 4 * case["clearance"] > case["orifice_diameter"]
        )
    if case["method"] == "narrow_groove":
        flags[Caution.few_grooves] = _too_few_grooves(film, narrowest)
    real_gas = real_gas_warning(case, jnp.max(film.state(w).p) * case["ambient_pressure"])
    return real_gas | jnp.asarray(sum(raised * int(flag) for flag, raised in flags.items()))


def _too_few_grooves(film: Film, narrowest: Array) -> Array:
    """Narrow-groove theory needs grooves that are slender, and that gas crosses with no time to be compressed."""
    case, surface = film.case, film.surface
    sine = jnp.sin(case["groove_angle"])
    across = 2 * jnp.pi / case["groove_count"] * sine
    length = case["groove_extent"] * (surface.high - surface.low) / len(groove_ends(case, surface)[1])
    compression = jnp.abs(drag_number(case)) * sine * across / narrowest**2
    # A bound on the share of the load and the stiffness that each effect costs, fitted on random bearings.
    return 0.6 * across / length + 0.02 * compression > 0.05
