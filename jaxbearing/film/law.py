"""The physics at one point: the flow, the supply, the gas stored and the shear, from the pressure and the gap.

The mass flux is drift − conductance · ∇Ψ/2. Vectors have their components along the profile and around.
"""

from collections.abc import Sequence
from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from jaxbearing.fem.terms import Table, Term, dense, times, total
from jaxbearing.meshing.mesh import Mesh
from jaxbearing.numerics.arrays import Real
from jaxbearing.parts.features.feature import Effect, Point, Texture
from jaxbearing.parts.fluids.rarefaction import slip_conductance
from jaxbearing.parts.setting import Setting


class Local(NamedTuple):
    """The coefficients of the film's equation at every point."""

    conductance: Table
    drift: list[Term]
    source: Term
    storage: Term


class Shear(NamedTuple):
    """Stresses in units of P_a c/R: against the shaft's motion on the shaft, and with it on the sleeve."""

    shaft: list[Term]
    sleeve: list[Term]


def law_of(setting: Setting, mesh: Mesh, effects: Sequence[Effect], lowest: Real) -> "Law":
    """The law of a film with these effects, whose pressure has undershot if it is below `lowest`."""
    texture = next((effect.texture for effect in effects if effect.texture), None)
    return NarrowGrooveLaw(setting, mesh, effects, lowest, texture) if texture else Law(setting, mesh, effects, lowest)


class Law:
    """The film between a smooth shaft and a sleeve that may have steps: grooves or pockets."""

    def __init__(self, setting: Setting, mesh: Mesh, effects: Sequence[Effect], lowest: Real) -> None:
        self.fluid, self.clearance, self.in_film, self.lowest = setting.fluid, setting.clearance, mesh.in_film, lowest
        self.sources = [effect.source for effect in effects if effect.source]
        self.depth, self.slip, self.levelling = (
            total(*(getattr(effect, name) for effect in effects)) for name in ("depth", "slip", "conductance")
        )
        drive, per_speed = setting.drive, setting.time_unit / 2
        shaft = [times(per_speed, speed) for speed in setting.shape.velocity(drive, mesh.s, mesh.phi)]
        sleeve = [None, drive.sleeve_speed * per_speed * mesh.radius if setting.shape.turns else None]
        self.dragging = list(map(total, shaft, sleeve))
        self.relative = [total(one, times(-1, other)) for one, other in zip(shaft, sleeve, strict=True)]

    def __call__(self, point: Point) -> Local:
        conductance, drift, storage = self._film(point.p, dense(total(point.h, self.depth)))
        if self.in_film is not None:
            conductance = [[times(self.in_film, k) for k in row] for row in conductance]
            drift, storage = [times(self.in_film, c) for c in drift], times(self.in_film, storage)
        for k in (0, 1):
            conductance[k][k] = total(conductance[k][k], self.levelling)
        return Local(conductance, drift, total(*(source(point) for source in self.sources)), storage)

    def shear(self, point: Point, slopes: list[Array]) -> Shear:
        """The stresses on the walls, from the slopes of p."""
        return self._shear(point.p, dense(total(point.h, self.depth)), slopes)

    def _film(self, p: Array, h: Array) -> tuple[Table, list[Term], Term]:
        conductance = self._conductance(p, h)
        return [[conductance, None], [None, conductance]], self._drift(p, h), self.fluid.density(p) * h

    def _slips(self, p: Array) -> tuple[Real, Real]:
        on_shaft: Real = 0.0
        if self.fluid.slips:
            # Slip that kept growing where p undershoots toward zero would leave the equations with no root.
            on_shaft = self.fluid.slip_length(jnp.maximum(p, self.lowest**2 / p)) / self.clearance
        return on_shaft, on_shaft if self.slip is None else on_shaft + dense(self.slip)

    def _conductance(self, p: Array, h: Array) -> Array:
        on_shaft, on_sleeve = self._slips(p)
        gas = self.fluid.conductance(h, on_shaft)
        if self.slip is None:
            return gas
        return gas + slip_conductance(h, on_shaft, on_sleeve) - h**2 * (h + 6 * on_shaft)

    def _drift(self, p: Array, h: Array) -> list[Term]:
        density, lead = self.fluid.density(p), self._lead(p, h)
        pairs = zip(self.dragging, self.relative, strict=True)
        return [times(density, total(times(dragging, h), times(relative, lead))) for dragging, relative in pairs]

    def _lead(self, p: Array, h: Array) -> Term:
        """What unequal slip adds to the gap for the shaft's drag, and takes from it for the sleeve's."""
        return None if self.slip is None else h * self.slip / (h + sum(self._slips(p)))

    def _shear(self, p: Array, h: Array, slopes: list[Array]) -> Shear:
        per_speed, lead, thickening = 1 / (6 * (h + sum(self._slips(p)))), self._lead(p, h), self.fluid.thickening(p)
        viscous = [times(speed, per_speed, 1.0 if thickening is None else thickening) for speed in self.relative]
        arms = total(h / 2, times(0.5, lead)), total(-h / 2, times(0.5, lead))
        return Shear(*([total(v, times(arm, slope)) for v, slope in zip(viscous, slopes, strict=True)] for arm in arms))


class NarrowGrooveLaw(Law):
    """Infinitely many grooves. Grooves and ridges conduct in parallel along themselves, and in series across."""

    def __init__(self, setting: Setting, mesh: Mesh, effects: Sequence[Effect], lowest: Real, texture: Texture) -> None:
        super().__init__(setting, mesh, effects, lowest)
        self.texture = texture

    def _mean(self, groove: Term, ridge: Term) -> Array:
        return dense(ridge) + self.texture.width_ratio * (dense(groove) - dense(ridge))

    def _over_walls(self, p: Array, h: Array) -> tuple[list[Array], list[Array]]:
        """The conductances of groove and ridge, and the drift across each as seen from the grooved member."""
        hand, gaps = self.texture.hand, (h + self.texture.depth, h)
        relative = hand * dense(self.relative[1]) * self.texture.normal[1] * self.fluid.density(p)
        drifts = [dense(times(relative, total(gap, times(hand, self._lead(p, gap))))) for gap in gaps]
        return [self._conductance(p, gap) for gap in gaps], drifts

    def _film(self, p: Array, h: Array) -> tuple[Table, list[Term], Term]:
        ((groove, ridge), drifts), (depth, _, normal, _) = self._over_walls(p, h), self.texture
        parallel, series = self._mean(groove, ridge), 1 / self._mean(1 / groove, 1 / ridge)
        pumping = series * self._mean(drifts[0] / groove, drifts[1] / ridge) - self._mean(*drifts)
        table: Table = [[(series - parallel) * a * b for b in normal] for a in normal]
        for k in (0, 1):
            table[k][k] = total(table[k][k], parallel)
        dragged = self._mean(self._drift(p, h + depth)[1], self._drift(p, h)[1])
        storage = self.fluid.density(p) * self._mean(h + depth, h)
        return table, [pumping * normal[0], pumping * normal[1] + dragged], storage

    def _shear(self, p: Array, h: Array, slopes: list[Array]) -> Shear:
        (conductances, drifts), (depth, _, normal, hand) = self._over_walls(p, h), self.texture
        thickening, mean_slope = self.fluid.thickening(p), slopes[0] * normal[0] + slopes[1] * normal[1]
        mobility = self.fluid.density(p) / (1.0 if thickening is None else thickening)
        pushed = self._mean(*(c / k for c, k in zip(drifts, conductances, strict=True))) - mobility * mean_slope
        flux, stresses = pushed / self._mean(*(1 / k for k in conductances)), []
        for gap, conductance, drift in zip((h + depth, h), conductances, drifts, strict=True):
            # The sawtooth of pressure acts equally on both members: on the grooved one, partly through its walls.
            sawtooth = hand * gap / 2 * ((drift - flux) / (mobility * conductance) - mean_slope)
            smooth = super()._shear(p, gap, slopes)
            stresses.append([[total(v, sawtooth * n) for v, n in zip(wall, normal, strict=True)] for wall in smooth])
        shaft, sleeve = (map(self._mean, groove, ridge) for groove, ridge in zip(*stresses, strict=True))
        return Shear([*shaft], [*sleeve])
