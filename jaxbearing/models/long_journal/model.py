"""The long gas journal, isothermal or with Fedechev's inertia and heat: `full`, or his `series` in ε."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import jax.numpy as jnp

from jaxbearing.inputs import Inputs
from jaxbearing.models.answer import Answer
from jaxbearing.models.gas_range import gas_reynolds_number, is_turbulent
from jaxbearing.models.long_journal.forces import (
    Film,
    assemble,
    bearing_numbers,
    friction,
    off_centre,
)
from jaxbearing.models.long_journal.march import Balances, Unknowns, solve_ring
from jaxbearing.models.long_journal.offer import FIELDS, FRICTION, common_outputs, defaults_among, refuse_others
from jaxbearing.models.long_journal.ring import ELEMENTS, Field, Points, Ring, ring_footprint
from jaxbearing.models.long_journal.series import ORDERS, Terms, pressure_rise, thermal_factors
from jaxbearing.models.long_journal.series import film as film_of_series
from jaxbearing.models.radial_force import sign
from jaxbearing.numerics.arrays import Flag, Scalar
from jaxbearing.numerics.extremes import greatest
from jaxbearing.status import Caution, Status

_ROUGHEST = 3e-3


def check(case: Inputs) -> None:
    """Refuse the keys that this model would ignore."""
    if "sleeve_temperature" in case:
        refuse_others(case, ("closure", "sleeve_temperature"), "a long_journal with [thermal]", highest_order=ORDERS)
    else:
        refuse_others(case, ("closure", "sleeve_speed"), "a long_journal", highest_order=ORDERS)


def offered_outputs(case: Inputs) -> tuple[str, ...]:
    """Every output that this case can give. The thermal equation says nothing of the shear."""
    return common_outputs(case) + (() if "sleeve_temperature" in case else FRICTION)


def default_outputs(case: Inputs) -> tuple[str, ...]:
    """The outputs to give when none are asked for."""
    return defaults_among(offered_outputs(case))


def footprint(case: Inputs) -> int:
    """Roughly the bytes of working memory that one point needs."""
    fields = 2**15 if set(FIELDS).intersection(case.outputs) else 0
    return fields + (2**13 if case["method"] == "series" else ring_footprint(case["resolution"]))


class Groups(NamedTuple):
    """Q = 6Λ̄, which is the bearing number of an isothermal film, and (C₁ − 1)/Q."""

    pumping: Scalar
    inertia: Scalar


def evaluate(case: Inputs) -> Answer:
    """Solve the film, and give its outputs in SI."""
    shaft, sleeve = bearing_numbers(case)
    groups, sensible = Groups(shaft + sleeve, jnp.zeros_like(shaft)), jnp.asarray(True)
    if "sleeve_temperature" in case:
        inertia, heating = _thermal_factors(case)
        groups, sensible = Groups(heating * shaft, inertia / (6 * heating)), heating > 0
    series = case["method"] == "series"
    solve: Callable[..., Film] = partial(series_film, order=case["order"] or ORDERS) if series else full_film

    def details(film: Film, eccentricity: Scalar, angles: Points) -> dict[str, Points]:
        if series:
            ring = Ring.of(eccentricity, jnp.ones_like(eccentricity), ELEMENTS[case["resolution"]] // 2)
            rise = pressure_rise(film.state, eccentricity, -ring.cos, -ring.sin)
        else:
            ring, rise = film.state
        couette = jnp.pi * (shaft - sleeve) / (3 * jnp.sqrt(1 - eccentricity**2))
        poiseuille = eccentricity**2 * film.scale * film.tangential / 2
        outputs = friction(case, couette + poiseuille, couette - poiseuille)
        if "peak_pressure" in case.outputs:
            outputs["peak_pressure"] = case["ambient_pressure"] * (1 + eccentricity * ring.highest(rise))
        if "pressure" in case.outputs:
            if series:
                field = pressure_rise(film.state, eccentricity, -jnp.cos(angles), -jnp.sin(angles))
            else:
                field = ring.sample(rise, angles)
            outputs["pressure"] = case["ambient_pressure"] * (1 + eccentricity * field[None])
        return outputs

    def turbulent(film: Film) -> Flag:
        return is_turbulent(case, film.most_gas * gas_reynolds_number(case, case["speed"] - case["sleeve_speed"]))

    film_at = partial(solve, groups, closure=case["closure"], resolution=case["resolution"])
    answer = assemble(case, film_at, details, turbulent)
    return answer._replace(status=jnp.where(sensible, answer.status, int(Status.invalid)))


def _thermal_factors(case: Inputs) -> tuple[Scalar, Scalar]:
    radius, energy = case["diameter"] / 2, case["gas_constant"] * case["temperature"]
    reynolds = case["ambient_pressure"] / energy * case["speed"] * case["clearance"] ** 2 / case["viscosity"]
    dissipation = (
        (1 - 1 / case["heat_capacity_ratio"]) * case["prandtl_number"] * (case["speed"] * radius) ** 2 / energy
    )
    return thermal_factors(reynolds, dissipation, case["sleeve_temperature"] / case["temperature"])


def full_film(groups: Groups, eccentricity: Scalar, closure: str, resolution: str) -> Film[tuple[Ring, Field]]:
    """Solve (ph)² (C₁ h p′/p + (C₁ − 1) h′) = Q (ph − constant) for ln p."""
    eccentricity, flow = off_centre(eccentricity), sign(groups.pumping)
    ring, speed = Ring.of(eccentricity, flow, ELEMENTS[resolution]), flow * groups.pumping
    scale, c1 = speed / (1 + speed), 1 + groups.inertia * groups.pumping
    gap, inertia = ring.gap, groups.inertia * eccentricity * ring.sin

    def equations(unknowns: Unknowns, slope: Field) -> Balances:
        mass = jnp.exp(log_pressure(unknowns)) * gap
        leak = mass**2 * (flow * c1 * gap * slope / (1 + speed) + inertia)
        excess = {"open_ends": (mass**2 - gap**2) * gap, "sealed": mass - 1, "unit_mean": mass**2 - 1}[closure]
        return (mass - leak - unknowns.constants[1],), (excess,)

    def log_pressure(unknowns: Unknowns) -> Field:
        return unknowns.constants[0] + scale * unknowns.q

    lag = (1 + speed) / (c1**2 + speed**2)
    q = -lag * ((speed + flow * c1 * groups.inertia) * jnp.log(gap) + flow * eccentricity * ring.sin)
    guess = Unknowns(q - q[-1, -1], None, jnp.stack([scale * q[-1, -1], jnp.ones_like(scale)]))
    solution, converged = solve_ring(ring, equations, guess, lambda step: jnp.max(jnp.abs(log_pressure(step))))

    log = log_pressure(solution)
    gradient = jnp.exp(log) * ring.slope(solution.q) / eccentricity
    restoring, tangential = ring.force(gradient)
    status = jnp.where(converged, int(Status.ok), int(Status.not_converged))
    rough = ring.roughness(gradient) > _ROUGHEST * ring.mean(jnp.abs(gradient))
    warnings = jnp.where(rough, int(Caution.under_resolved), 0)
    state = (ring, jnp.expm1(log) / eccentricity)
    return Film(
        scale, restoring, tangential, state, status, warnings, jnp.exp(greatest(log)), jnp.max(jnp.exp(log) * gap)
    )


def series_film(groups: Groups, eccentricity: Scalar, closure: str, resolution: str, order: int) -> Film[Terms]:
    """The film of the series, called like `full_film`."""
    c1 = 1 + groups.inertia * groups.pumping
    return film_of_series(c1, groups.pumping, eccentricity, closure, order, resolution)
