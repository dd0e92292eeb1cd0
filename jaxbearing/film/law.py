"""The physics at one point: the flow, the supply, the gas stored and the shear, from the pressure and the gap.

The mass flux is drift − conductance · ∇(p²)/2, with components along the profile and around.
"""

from typing import TYPE_CHECKING, NamedTuple

import jax.numpy as jnp
from jax import Array

from jaxbearing.derived import squeeze_time
from jaxbearing.film.feeds import feed_of
from jaxbearing.film.layout import slides_across, sliding_number
from jaxbearing.film.layout_smooth import groove_ends
from jaxbearing.film.mesh import Mesh
from jaxbearing.film.rarefaction import kinetic_conductance, slip_conductance
from jaxbearing.film.surface import Surface
from jaxbearing.film.terms import Table, Term, times, total
from jaxbearing.numerics.circle import cos_sin
from jaxbearing.parts import Real

if TYPE_CHECKING:
    from jaxbearing.case import Case


class Local(NamedTuple):
    """The coefficients of the film's equation at every point."""

    conductance: Table
    drift: list[Term]
    source: Term
    storage: Term


class Shear(NamedTuple):
    """Stresses in units of P_a c/R: against the motion on the shaft, with it on the sleeve, and across it."""

    shaft: Array
    sleeve: Array
    across: Array


class Law:
    """The film between a smooth shaft and a sleeve that may have steps: grooves or pockets."""

    lowest: Real = 0.0  # below this pressure, the film has undershot

    def __init__(self, case: "Case", surface: Surface, mesh: Mesh) -> None:
        self.case, self.mesh, self.feed = case, mesh, feed_of(case, surface, mesh)
        self.shaft, self.sleeve = (
            case[key] * squeeze_time(case) / 2 * mesh.radius for key in ("speed", "sleeve_speed")
        )
        self.crossing = None  # the shaft's velocity along the profile
        if slides_across(case):
            on_rectangle = case["shape"] == "rectangle"
            cos, sin = cos_sin(case["sliding_angle"] - (0.0 if on_rectangle else mesh.phi))
            forward, across = (sliding_number(case) * share for share in ((cos, sin) if on_rectangle else (sin, cos)))
            self.shaft, self.crossing = forward + (0.0 if on_rectangle else self.shaft), across
        self.rarefied = case["rarefaction"] != "none"
        self.depth = self.feed.depth
        if "groove_depth" in case:
            self.depth = mesh.feature * (case["groove_depth"] / case["clearance"])

    def __call__(self, p: Array, h: Array) -> Local:
        deep = total(h, self.depth)
        conductance, drift, storage = self._conductance(p, deep), self._drift(p, deep), p * deep
        crossing = times(self.crossing, p, deep + self._lead(p, deep))
        along, around = conductance, total(conductance, self.feed.conductance)
        if self.mesh.points.on_line.any():
            film = ~self.mesh.points.on_line
            around, drift, storage = total(film * conductance, self.feed.conductance), film * drift, film * storage
        else:
            along = around
        drifts = [drift, None] if self.case["shape"] == "strip" else [crossing, drift]
        return Local([[along, None], [None, around]], drifts, self.feed.source(p, h), storage)

    def shear(self, p: Array, h: Array, slopes: list[Array]) -> Shear:
        """The stresses on the walls, from the slopes of p along and around."""
        across, forward = slopes[::-1] if self.case["shape"] == "strip" else slopes
        return self._wall_shear(p, total(h, self.depth), forward, across)

    def _slips(self, p: Array) -> tuple[Real, Real]:
        free_path: Real = 0.0
        if self.rarefied:
            # Slip that kept growing where p undershoots toward zero would leave the equations with no root.
            free_path = self.case["mean_free_path"] / self.case["clearance"] / jnp.maximum(p, self.lowest**2 / p)
        return free_path, total(free_path, self.feed.slip)

    def _conductance(self, p: Array, h: Array) -> Array:
        free_path, on_sleeve = self._slips(p)
        first_order = h**2 * (h + 6 * free_path) if self.rarefied else h**3
        gas = kinetic_conductance(h, free_path) if self.case["rarefaction"] == "kinetic" else first_order
        return gas if self.feed.slip is None else gas + slip_conductance(h, free_path, on_sleeve) - first_order

    def _drift(self, p: Array, h: Array) -> Array:
        return p * ((self.shaft + self.sleeve) * h + (self.shaft - self.sleeve) * self._lead(p, h))

    def _lead(self, p: Array, h: Array) -> Real:
        """What unequal slip adds to the gap for the shaft's drag, and takes from it for the sleeve's."""
        return 0.0 if self.feed.slip is None else h * self.feed.slip / (h + sum(self._slips(p)))

    def _wall_shear(self, p: Array, h: Array, forward: Array, across: Array) -> Shear:
        per_speed, lead = 1 / (6 * (h + sum(self._slips(p)))), self._lead(p, h)
        viscous = (self.shaft - self.sleeve) * per_speed
        sideways = total((h + lead) / 2 * across, times(self.crossing, per_speed))
        return Shear(viscous + (h + lead) / 2 * forward, viscous - (h - lead) / 2 * forward, sideways)


class NarrowGrooveLaw(Law):
    """Infinitely many grooves. Grooves and ridges conduct in parallel along themselves, and in series across."""

    def __init__(self, case: "Case", surface: Surface, mesh: Mesh) -> None:
        super().__init__(case, surface, mesh)
        # Grooves on the rotor are the mirror image, so that they too pump inward.
        self.hand = -1 if case["groove_member"] == "rotor" else 1
        inlet = sum(sign * (mesh.points.segment == k) for k, sign in groove_ends(case, surface)[1].items())
        along = self.hand * (inlet + (inlet == 0)) * mesh.points.side
        self.normal = [along * jnp.cos(case["groove_angle"]), jnp.sin(case["groove_angle"])]

    def _mean(self, groove: Array, ridge: Array) -> Array:
        return ridge + self.case["groove_width_ratio"] * (groove - ridge)

    def _over_walls(self, p: Array, h: Array) -> tuple[list[Array], list[Array]]:
        """The conductances of groove and ridge, and the drift across each as seen from the grooved member."""
        gaps, relative = (h + self.depth, h), self.hand * (self.shaft - self.sleeve) * self.normal[1]
        drifts = [relative * p * (gap + self.hand * self._lead(p, gap)) for gap in gaps]
        return [self._conductance(p, gap) for gap in gaps], drifts

    def __call__(self, p: Array, h: Array) -> Local:
        (groove, ridge), drifts = self._over_walls(p, h)
        parallel, series = self._mean(groove, ridge), 1 / self._mean(1 / groove, 1 / ridge)
        pumping = series * self._mean(drifts[0] / groove, drifts[1] / ridge) - self._mean(*drifts)
        table = [[(series - parallel) * a * b for b in self.normal] for a in self.normal]
        for k in (0, 1):
            table[k][k] += parallel
        dragged = self._mean(self._drift(p, h + self.depth), self._drift(p, h))
        drift = [pumping * self.normal[0], pumping * self.normal[1] + dragged]
        return Local(table, drift, self.feed.source(p, h), p * self._mean(h + self.depth, h))

    def shear(self, p: Array, h: Array, slopes: list[Array]) -> Shear:
        conductances, drifts = self._over_walls(p, h)
        mean_slope = total(*map(times, slopes, self.normal))
        resistance = self._mean(*(1 / k for k in conductances))
        flux = (self._mean(*(c / k for c, k in zip(drifts, conductances, strict=True))) - p * mean_slope) / resistance
        stresses = []
        for gap, conductance, drift in zip((h + self.depth, h), conductances, drifts, strict=True):
            smooth = self._wall_shear(p, gap, slopes[1], slopes[0])
            # The sawtooth of pressure acts equally on both members: on the grooved one, partly through its walls.
            sawtooth = self.hand * gap / 2 * ((drift - flux) / (p * conductance) - mean_slope)
            forward, across = sawtooth * self.normal[1], sawtooth * self.normal[0]
            stresses.append((smooth.shaft + forward, smooth.sleeve + forward, smooth.across + across))
        return Shear(*map(self._mean, *stresses))
