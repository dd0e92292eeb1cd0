"""The warnings that a solved film can raise."""

import jax.numpy as jnp
from jax import Array

from jaxbearing.declarations.parameters import FLAT
from jaxbearing.film.dynamics import Channel, families
from jaxbearing.film.field import is_rough
from jaxbearing.film.layout import drag_number
from jaxbearing.film.layout_smooth import groove_ends
from jaxbearing.film.mesh import is_sector
from jaxbearing.film.reynolds import Film
from jaxbearing.gas_range import real_gas_warning
from jaxbearing.numerics.linear import frozen
from jaxbearing.status import Caution


def cautions(film: Film, w: Array, narrowest: Array) -> Array:
    """The bits of `Caution` for this film."""
    hammers = film.case["kind"] == "orifices" and frozen(lambda: _hammers(film, w))
    return doubts(film, w, narrowest) | hammers * int(Caution.pneumatic_hammer)


def doubts(film: Film, w: Array, narrowest: Array) -> Array:
    """Those bits that say that the mesh or the model does not fit this film."""
    case = film.case
    flags = {Caution.under_resolved: is_rough(film, w) | (film.undershoot(w) > 0)}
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
    # The grooves' ends cost about a third of across/length of the load.
    return (across > 0.3 * length) | (jnp.abs(drag_number(case)) * sine * across > 2 * narrowest**2)


def _hammers(film: Film, w: Array) -> Array:
    """Whether slow motion along the load feeds on the film, as it does when pockets fill more slowly than the gap."""
    motions = families(film.case, film, "z" if film.case["shape"] in FLAT else "xyz")
    negative = jnp.asarray(False)
    for family in motions:
        channel = Channel(film, w, "x" if family == "xy" and is_sector(film.case) else family)
        negative |= jnp.any(jnp.diagonal(channel.slow_damping()).real < 0)
    return negative
