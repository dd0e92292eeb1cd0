"""The physics at one point: the flow, the supply, the gas stored and the shear, from the pressure and the gap.

The mass flux is drift − conductance · ∇Ψ/2. Vectors have their components along the profile and around.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from jaxbearing.fem.terms import Table, Term, apply, dense, times, total
from jaxbearing.meshing.mesh import Mesh
from jaxbearing.numerics.arrays import Real, hypot
from jaxbearing.parts.features.feature import Effect, Point, Texture
from jaxbearing.parts.fluids.rarefaction import slip_conductance
from jaxbearing.parts.fluids.turbulence import Turbulence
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
    """The film between a shaft and a sleeve, of which the one that carries the mesh may have steps."""

    def __init__(self, setting: Setting, mesh: Mesh, effects: Sequence[Effect], lowest: Real) -> None:
        self.fluid, self.clearance, self.in_film, self.lowest = setting.fluid, setting.clearance, mesh.in_film, lowest
        self.sources = [effect.source for effect in effects if effect.source]
        self.depth, self.slip, self.levelling = (
            total(*(getattr(effect, name) for effect in effects)) for name in ("depth", "slip", "conductance")
        )
        drive, per_speed = setting.drive, times(setting.drive.drags, setting.time_unit / 2)
        shaft = [times(per_speed, speed) for speed in setting.shape.velocity(drive, mesh.s, mesh.phi)]
        sleeve = [None, times(drive.sleeve_speed, per_speed, mesh.radius) if setting.shape.turns else None]
        self.frame, self.reynolds_unit = times(drive.frame, setting.time_unit), setting.reynolds_unit
        self.dragging = list(map(total, shaft, sleeve, [None, times(-1, self.frame, mesh.radius)]))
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
        return self._conductances(p, h), self._drift(p, h), self.fluid.density(p) * h

    @property
    def _laminar(self) -> bool:
        return self.fluid.is_laminar or all(speed is None for speed in self.relative)

    def _turbulence(self, p: Array, h: Array) -> Turbulence:
        speed = hypot(*map(dense, self.relative))
        return self.fluid.turbulent_factors(2 * self.reynolds_unit * speed * self.fluid.mobility(p) * h)

    def _conductances(self, p: Array, h: Array) -> Table:
        """In a turbulent film, gas flows less easily along the surfaces' relative motion than across it."""
        laminar = self._conductance(p, h)
        if self._laminar:
            return [[laminar, None], [None, laminar]]
        factors, speed = self._turbulence(p, h), hypot(*map(dense, self.relative))
        way = [times(component, 1 / jnp.where(speed == 0, 1, speed)) for component in self.relative]
        table = [[times(laminar * (factors.along - factors.across), a, b) for b in way] for a in way]
        for k in (0, 1):
            table[k][k] = total(table[k][k], laminar * factors.across)
        return table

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
        per_speed = per_speed if self._laminar else per_speed * self._turbulence(p, h).shear
        viscous = [times(speed, per_speed, 1.0 if thickening is None else thickening) for speed in self.relative]
        arms = total(h / 2, times(0.5, lead)), total(-h / 2, times(0.5, lead))
        return Shear(*([total(v, times(arm, slope)) for v, slope in zip(viscous, slopes, strict=True)] for arm in arms))


class _Strip(NamedTuple):
    """A groove or a ridge. A slope across it drives `across` times `way`, which in a laminar film is the normal."""

    gap: Array
    table: Table
    across: Array
    way: list[Real]
    drift: Array  # across it, as seen from the grooved member


class NarrowGrooveLaw(Law):
    """Infinitely many grooves. Grooves and ridges conduct in parallel along themselves, and in series across."""

    def __init__(self, setting: Setting, mesh: Mesh, effects: Sequence[Effect], lowest: Real, texture: Texture) -> None:
        super().__init__(setting, mesh, effects, lowest)
        self.texture = texture

    def _mean(self, groove: Term, ridge: Term) -> Array:
        return dense(ridge) + self.texture.width_ratio * (dense(groove) - dense(ridge))

    def _strips(self, p: Array, h: Array) -> list[_Strip]:
        """The groove and the ridge."""
        (depth, _, normal, hand), strips = self.texture, []
        relative = hand * dense(self.relative[1]) * normal[1] * self.fluid.density(p)
        for gap in (h + depth, h):
            table, drift = self._conductances(p, gap), relative * dense(total(gap, times(hand, self._lead(p, gap))))
            if self._laminar:
                across, way = dense(table[0][0]), list(normal)
            else:
                flux = [dense(component) for component in apply(table, normal)]
                across = flux[0] * normal[0] + flux[1] * normal[1]
                way = [component / across for component in flux]
            strips.append(_Strip(gap, table, across, way, drift))
        return strips

    def _film(self, p: Array, h: Array) -> tuple[Table, list[Term], Term]:
        strips = self._strips(p, h)

        def mean(of: Callable[[_Strip], Term]) -> Array:
            return self._mean(*map(of, strips))

        series = 1 / mean(lambda strip: 1 / strip.across)
        crossing = series * mean(lambda strip: strip.drift / strip.across)
        way = list(map(self._mean, strips[0].way, strips[1].way))

        def conductance(i: int, j: int) -> Array:
            parallel = mean(lambda strip: total(strip.table[i][j], -strip.across * strip.way[i] * strip.way[j]))
            return parallel + series * way[i] * way[j]

        def pumping(i: int) -> Array:
            return crossing * way[i] - mean(lambda strip: strip.drift * strip.way[i])

        skew, dragged = conductance(0, 1), mean(lambda strip: self._drift(p, strip.gap)[1])
        table: Table = [[conductance(0, 0), skew], [skew, conductance(1, 1)]]
        return table, [pumping(0), pumping(1) + dragged], self.fluid.density(p) * mean(lambda strip: strip.gap)

    def _shear(self, p: Array, h: Array, slopes: list[Array]) -> Shear:
        strips, (_, _, normal, hand), mobility = self._strips(p, h), self.texture, self.fluid.mobility(p)
        # The slope of p across each strip, beyond the mean slope, that would stop all flow over the walls.
        stopping = [s.drift / (mobility * s.across) - s.way[0] * slopes[0] - s.way[1] * slopes[1] for s in strips]
        flux, stresses = self._mean(*stopping) / self._mean(*(1 / strip.across for strip in strips)), []
        for strip, slope in zip(strips, stopping, strict=True):
            # The sawtooth of pressure acts equally on both members: on the grooved one, partly through its walls.
            sawtooth = hand * strip.gap / 2 * (slope - flux / strip.across)
            smooth = super()._shear(p, strip.gap, slopes)
            stresses.append([[total(v, sawtooth * n) for v, n in zip(wall, normal, strict=True)] for wall in smooth])
        shaft, sleeve = (map(self._mean, groove, ridge) for groove, ridge in zip(*stresses, strict=True))
        return Shear([*shaft], [*sleeve])
