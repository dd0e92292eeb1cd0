"""The Reynolds equation in weak form: its residual, its linearisation and its steady solution."""

from typing import TYPE_CHECKING, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from jaxbearing.declarations.parameters import FLAT
from jaxbearing.film.gap import UNEVEN, gap
from jaxbearing.film.guess import first_guess
from jaxbearing.film.law import Law, Local, NarrowGrooveLaw
from jaxbearing.film.layout import drag_number, sliding_number
from jaxbearing.film.mesh import Mesh, layout_of
from jaxbearing.film.surface import surface_of
from jaxbearing.film.terms import Table, Term, apply, compose, times, total, transposed
from jaxbearing.numerics.linear import Map
from jaxbearing.numerics.roots import find_root

if TYPE_CHECKING:
    from jaxbearing.case import Case

_ROUGH_UP_TO = 150


class State(NamedTuple):
    """The film at its points: p, p − 1 free of cancellation, and the slopes of p²/2 along and around."""

    p: Array
    gauge: Array
    slopes: list[Array]


class Tangent(NamedTuple):
    """A disturbance w e^(λt) leaves the residual test((table + λ mass) · interpolate(w)), and changes p by rate · w."""

    table: Table
    mass: Array
    rate: Term

    def at(self, growth: Term) -> Table:
        """The table for this λ."""
        return [[total(self.table[0][0], times(growth, self.mass)), *self.table[0][1:]], *self.table[1:]]


class Film:
    """One case on its mesh. The unknown w is p² − 1, in which a film at rest is linear, less its edge values.

    A film that is `moving` has a mesh that is fit for small motions too.
    """

    def __init__(self, case: "Case", moving: bool = False) -> None:
        self.case, self.surface = case, surface_of(case)
        self.mesh = Mesh(layout_of(case, self.surface, moving), self.surface)
        self.space = self.mesh.space()
        self.gap = jnp.broadcast_to(gap(case, self.surface, self.mesh.s, self.mesh.phi), self.space.points)
        self.law = (NarrowGrooveLaw if case["method"] == "narrow_groove" else Law)(case, self.surface, self.mesh)
        self.power = 1 if case["method"] == "fourier_galerkin" else 2
        self.edges, self.least_given = None, jnp.ones(())
        if "inner_pressure" in case or "outer_pressure" in case:
            outer = case["outer_pressure"] / case["ambient_pressure"]
            inner = (
                outer if case["shape"] in ("disc", "rectangle") else case["inner_pressure"] / case["ambient_pressure"]
            )
            ramp = self.mesh.layout.along.ramp()
            self.edges = inner**self.power * (1 - ramp) + outer**self.power * ramp - 1
            self.least_given = jnp.minimum(1.0, jnp.minimum(inner, outer))
        if "kind" in case:
            self.least_given = jnp.minimum(self.least_given, case["supply_pressure"] / case["ambient_pressure"])
        # Only a step, a flat shape's wedge, or a gap of the user's own can draw a film down toward a vacuum.
        wedges = UNEVEN if case["shape"] in FLAT else ("gap_function",)
        stepped = any(case.active(name) for name in ("groove_depth", "pocket_depth", *wedges))
        self.lowest = self.law.lowest = (0.02 if stepped else 0.25) * self.least_given

    def pressure(self, excess: Array) -> tuple[Array, Array]:
        """p and p − 1 from p² − 1. Below `lowest`, where a step or a coarse mesh may undershoot, p fades to zero."""
        if self.power == 1:
            return 1 + excess, excess
        bounded = jnp.maximum(excess, self.lowest**2 - 1)
        root = jnp.sqrt(1 + bounded)
        beyond = self.lowest * (excess - bounded) / (2 * self.lowest**2 + bounded - excess)
        return root + beyond, bounded / (1 + root) + beyond

    def undershoot(self, w: Array) -> Array:
        """How far p² falls below what `pressure` follows exactly, over the range of p²; not positive if nowhere."""
        excess = self._unknown(w)[0]
        return (self.lowest**self.power - 1 - jnp.min(excess)) / (1 + jnp.max(excess))

    def _unknown(self, w: Array) -> list[Array]:
        value, along, around = self.space.interpolate(w)
        if self.edges is not None:
            value, along = value + self.mesh.points.value @ self.edges, along + self.mesh.points.slope @ self.edges
        return apply(self.mesh.gradient, [value, along, around])

    def state(self, w: Array) -> State:
        """The film that these unknowns describe."""
        return self._state(*self._unknown(w))

    def _state(self, excess: Array, *slopes: Array) -> State:
        p, gauge = self.pressure(excess)
        return State(p, gauge, [slope * (p if self.power == 1 else 0.5) for slope in slopes])

    def pressure_slopes(self, w: Array) -> list[Array]:
        """The slopes of p along and around."""
        excess, *slopes = self._unknown(w)
        return [self._rate(excess) * slope for slope in slopes]

    def _rate(self, excess: Array) -> Array:
        return jax.jvp(lambda x: self.pressure(x)[0], (excess,), (jnp.ones_like(excess),))[1]

    @staticmethod
    def balance(local: Local, state: State) -> list[Term]:
        """What multiplies a test function and its two slopes: minus the supply, and minus the mass flux."""
        driven = apply(local.conductance, state.slopes)
        return [times(-1, local.source), *(total(d, times(-1, c)) for d, c in zip(driven, local.drift, strict=True))]

    def weights(self, harmonic: int = 0) -> Table:
        """From `balance` to what `Space.test` takes, for test functions times e^(-inφ)."""
        return [[times(self.mesh.area, term) for term in row] for row in transposed(self._gradient(-harmonic))]

    def _gradient(self, harmonic: int) -> Table:
        value, along, around = self.mesh.gradient
        turns = [times(1j * harmonic, slope) for slope in self.mesh.phase()[1]] if harmonic else [None, None]
        return [value, [turns[0], *along[1:]], [turns[1], *around[1:]]]

    def residual(self, w: Array) -> Array:
        """The gas that each basis function's neighbourhood loses."""
        state = self.state(w)
        return self.space.test(apply(self.weights(), self.balance(self.law(state.p, self.gap), state)))

    def tangent(self, w: Array, harmonic: int = 0) -> Tangent:
        """The linearisation about w, for disturbances e^(inφ) times a function on this mesh."""
        excess, *slopes = self._unknown(w)
        state, rate = self._state(excess, *slopes), self._rate(excess)
        local, change = jax.jvp(lambda p: self.law(p, self.gap), (state.p,), (rate,))
        if not self.law.rarefied:
            change = change._replace(conductance=[[None, None], [None, None]])
        by_value = self.balance(change, state)
        if self.power == 1:
            by_value[1:] = map(total, by_value[1:], apply(local.conductance, slopes))
        factor = state.p if self.power == 1 else 0.5
        rows = [[None, None], *([times(factor, k) for k in row] for row in local.conductance)]
        table = [[first, *row] for first, row in zip(by_value, rows, strict=True)]
        table = compose(self.weights(harmonic), compose(table, self._gradient(harmonic)))
        return Tangent(table, self.mesh.area * change.storage, rate)

    def steady(self, guess: Array | None = None) -> Array:
        """The unknowns of the steady film, differentiable in every parameter; NaN if there is none."""

        # A feed's flow law has a kink, and the conductance that levels a pocket needs every digit.
        sharp = self.case["kind"] in ("orifices", "orifice_lines", "annular_grooves")
        # Factors only steer the steps, so single precision serves, unless strong drift or a fine mesh spoils them.
        double = sharp or "groove_count" in self.case or self.case["resolution"] == "fine"
        rough = None if double else jnp.hypot(drag_number(self.case), sliding_number(self.case)) < _ROUGH_UP_TO

        def factorise(w: Array) -> Map:
            return self.space.factorise(self.tangent(w).table, rough)

        near = (1e-6 if sharp else 0.1) * self.least_given**2
        if not sharp and not self.law.rarefied and self.power == 2:
            # A film at rest is linear, so its first factors are also its last.
            turning = (self.case["speed"] != 0) | (self.case["sleeve_speed"] != 0)
            near = jnp.where(turning | (self.case["sliding_speed"] != 0), near, jnp.inf)
        guess = self.guess() if guess is None else guess
        return find_root(self.residual, guess, factorise=factorise, near=near, floor=1e-2, reuse_below=0.5).x

    def guess(self) -> Array:
        """Where the search for the steady film starts."""
        return first_guess(self.case, self.surface, self.mesh.layout, self.space, self.power)
