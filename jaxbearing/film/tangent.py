"""The film's linearisation, which serves Newton's method and small motions alike."""

from collections.abc import Sequence
from math import prod
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array
from jax.scipy.linalg import block_diag
from jaxtyping import Inexact

from jaxbearing.fem.terms import Table, Term, apply, compose, dense, times, total, with_slopes
from jaxbearing.film.equation import Equation
from jaxbearing.film.law import Local
from jaxbearing.numerics.bordered import bordered_inverse
from jaxbearing.numerics.linear import Map
from jaxbearing.parts.features.feature import Coupling


class _Border(NamedTuple):
    """The parts' own unknowns in the pencil: its columns, rows and corner, and what multiplies λ in two of those."""

    columns: Inexact[Array, "few many"]
    column_rates: Inexact[Array, "few many"]
    rows: Inexact[Array, "few many"]
    corner: Inexact[Array, "few few"]
    corner_rates: Inexact[Array, "few few"]


class Tangent:
    """A disturbance v e^(λt) of the unknowns leaves the residual (A + λM) v, and changes p by `rate` times its w.

    It is e^(inφ) times a function on the mesh, which may be `odd` about the mid-plane. In `motion`, unknowns that have
    inertia bring their velocities too, so that the operator stays linear in λ.
    """

    def __init__(self, film: Equation, x: Array, harmonic: int = 0, odd: bool = False, motion: bool = False) -> None:
        self.film, self.harmonic, self.space = film, harmonic, film.mesh.space(odd) if odd else film.space
        unknown = film.unknown(x)
        self.state, self.rate = film.state(x, unknown), film.rate(unknown[0])
        local, change = self._changes("p", self.rate)
        by_value, factor = film.balance(change, self.state), self.state.p if film.in_pressure else 0.5
        if film.in_pressure:
            by_value[1:] = map(total, by_value[1:], apply(local.conductance, unknown[1:]))
        rows: Table = [[None, None], *([times(factor, k) for k in row] for row in local.conductance)]
        table = [[first, *row] for first, row in zip(by_value, rows, strict=True)]
        self.table = compose(film.weights(harmonic), compose(table, film.gradient(harmonic)))
        self.storage = times(film.mesh.area, change.storage)
        felt = [] if odd else [each for each in film.couplings if not (harmonic and each.axisymmetric)]
        self.border = self._border(felt, motion) if felt else None

    def _changes(self, name: str, step: Array) -> tuple[Local, Local]:
        """The law, and its change with a step in one field of the point."""
        point = self.state.point
        return with_slopes(lambda value: self.film.law(point._replace(**{name: value})), getattr(point, name), step)

    def _tested(self, shapes: Array, weights: list[Term]) -> Array:
        return jax.vmap(lambda shape: self.space.test([times(shape, weight) for weight in weights]))(shapes)

    def responses(self, name: str, shapes: Array) -> tuple[Array, Array]:
        """How the residual changes as a field of the point changes by each of these shapes, and with their rates."""
        film, change = self.film, self._changes(name, jnp.ones_like(self.state.p))[1]
        weights = apply(film.weights(self.harmonic), film.balance(change, self.state))
        return self._tested(shapes, weights), self._tested(shapes, [dense(times(film.mesh.area, change.storage))])

    def readings(self, shapes: Array) -> Array:
        """What multiplies w in the integral of the pressure's change against each of these shapes."""
        return self._tested(shapes, [self.film.mesh.film_area * self.rate])

    def _border(self, couplings: Sequence[Coupling], motion: bool) -> _Border:
        borders = []
        for coupling in couplings:
            blocks = (
                *self.responses("h" if coupling.moves_wall else "sensed", coupling.shapes),
                -self.readings(coupling.shapes),
            )
            sides, corner = [block.reshape(len(block), -1) for block in blocks], coupling.stiffness
            zero, one = jnp.zeros_like(corner), jnp.eye(len(corner))
            if motion and coupling.inertia is not None:
                sides = [jnp.concatenate([side, 0 * side]) for side in sides]
                corners = block_diag(corner, one), jnp.block([[zero, coupling.inertia], [-one, zero]])
            else:
                corners = corner, zero
            borders.append((*sides, *corners))
        fields = list(zip(*borders, strict=True))
        return _Border(*map(jnp.concatenate, fields[:3]), *(block_diag(*corners) for corners in fields[3:]))

    def padded(self, stack: Array) -> Array:
        """A stack of w as one of whole disturbances."""
        if self.border is None:
            return stack
        return jnp.pad(stack.reshape(len(stack), -1), ((0, 0), (0, len(self.border.corner))))

    def _split(self, v: Array) -> tuple[Array, Array]:
        size = prod(self.space.shape)
        return v[:size].reshape(self.space.shape), v[size:]

    def tail(self, v: Array) -> Array:
        """`Space.tail` of a disturbance, or of a stack of them."""
        return self.space.tail(v if self.border is None else v[..., : prod(self.space.shape)])

    def _table(self, growth: Term) -> Table:
        return [[total(self.table[0][0], times(growth, self.storage)), *self.table[0][1:]], *self.table[1:]]

    def _blocks(self, border: _Border, growth: Term, dtype: jnp.dtype) -> tuple[Array, Array, Array]:
        columns = dense(total(border.columns, times(growth, border.column_rates)))
        corner = dense(total(border.corner, times(growth, border.corner_rates)))
        return columns.astype(dtype), border.rows.astype(dtype), corner.astype(dtype)

    def operator(self, growth: Term, v: Array) -> Array:
        """(A + λM) v."""
        if self.border is None:
            return self.space.test(apply(self._table(growth), self.space.interpolate(v)))
        (w, u), (columns, rows, corner) = self._split(v), self._blocks(self.border, growth, v.dtype)
        film = self.space.test(apply(self._table(growth), self.space.interpolate(w)))
        return jnp.concatenate([film.ravel() + u @ columns, rows @ w.ravel() + corner @ u])

    def mass(self, v: Array) -> Array:
        """M v."""
        if self.border is None:
            return self.energy(v)
        (w, u), border = self._split(v), jax.tree.map(lambda block: block.astype(v.dtype), self.border)
        return jnp.concatenate([self._stored(w).ravel() + u @ border.column_rates, border.corner_rates @ u])

    def energy(self, v: Array) -> Array:
        """A positive weight times v, for inner products. With a rigid wall it is M v."""
        if self.border is None:
            return self._stored(v)
        w, u = self._split(v)
        return jnp.concatenate([self._stored(w).ravel(), u])

    def _stored(self, w: Array) -> Array:
        return self.space.test([times(self.storage, self.space.values(w))])

    def factorise(self, growth: Term = None, rough: Array | None = None) -> Map:
        """The inverse of A + λM, as a constant. `rough` is that of `Space.factorise`."""
        invert = self.space.factorise(jax.lax.stop_gradient(self._table(growth)), rough)
        if self.border is None:
            return invert
        dtype = jnp.result_type(complex if self.harmonic or jnp.iscomplexobj(dense(growth)) else float)
        blocks = jax.lax.stop_gradient(self._blocks(self.border, growth, dtype))
        return bordered_inverse(lambda r: invert(r.reshape(self.space.shape)).ravel(), *blocks)
