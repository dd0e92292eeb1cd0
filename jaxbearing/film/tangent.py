"""The film's linearisation, which serves Newton's method and small motions alike."""

from collections.abc import Sequence
from copy import copy
from math import prod
from typing import NamedTuple, Self

import jax
import jax.numpy as jnp
from jax import Array, lax
from jax.scipy.linalg import block_diag
from jaxtyping import Inexact

from jaxbearing.fem.terms import Field, Table, Term, apply, compose, dense, times, total, with_slopes
from jaxbearing.film.equation import STOP_STIFFNESS, Equation
from jaxbearing.film.law import Local
from jaxbearing.numerics.arrays import Real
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


class _Yielding(NamedTuple):
    """What a compliant wall adds to A and M: the weights that multiply the change in the pressure that it feels."""

    weights: list[Term]
    storage: Term


def _energies(coupling: Coupling, motion: bool) -> Array:
    """The weights of its unknowns in an inner product. Only their true energies keep a small model of them stable."""
    if not motion or coupling.inertia is None:
        return jnp.ones(len(coupling.start))
    # A gas film stores half of `Tangent.storage` times w², and gives a free pad a slight stiffness.
    return 2 * jnp.concatenate([jnp.diagonal(coupling.stiffness) + 0.02, jnp.diagonal(coupling.inertia) + 1e-14])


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
        # λ is the growth that the sleeve sees. A mesh that turns meets the wave e^(inφ) at another frequency.
        self.passing = times(1j * harmonic, film.law.frame) if harmonic else None
        self.table = self._table(self.passing)
        couplings = [] if odd else zip(film.couplings, film.split(x)[1], strict=True)
        felt = [(each, own) for each, own in couplings if not (harmonic and each.axisymmetric)]
        self.border = self._border(felt, motion) if felt else None
        self._own_energy = jnp.concatenate([_energies(each, motion) for each, _ in felt]) if felt else None
        self.yielding, self.loss = None, None
        if (compliance := film.compliance) and not (odd and compliance.averaged):
            change = self._changes("h", jnp.full_like(self.state.p, compliance.give))[1]
            weights = apply(film.weights(harmonic), film.balance(change, self.state))
            weights[0] = total(weights[0], times(self.passing, film.mesh.area, change.storage))
            self.yielding, self.loss = _Yielding(weights, times(film.mesh.area, change.storage)), compliance.loss

    def vibrating(self, sign: Real) -> Self:
        """The same with the wall's structural damping, for frequencies of this sign. It is then complex."""
        if self.yielding is None or self.loss is None:
            return self
        twin, loss = copy(self), jnp.asarray(sign * self.loss, self.rate.dtype)
        softening = 1 / lax.complex(jnp.ones_like(loss), loss)
        twin.yielding, twin.loss = jax.tree.map(lambda term: times(softening, term), self.yielding), None
        return twin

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
        weights[0] = total(weights[0], times(self.passing, film.mesh.area, change.storage))
        return self._tested(shapes, weights), self._tested(shapes, [dense(times(film.mesh.area, change.storage))])

    def readings(self, shapes: Array) -> Array:
        """What multiplies w in the integral of the pressure's change against each of these shapes."""
        return self._tested(shapes, [self.film.mesh.film_area * self.rate])

    def pushes(self, shapes: Array) -> Array:
        """`readings` of the pressure that acts on the shaft."""
        if not self.film.wall.lifts:
            return self.readings(shapes)
        if jnp.iscomplexobj(shapes):
            return lax.complex(self.pushes(shapes.real), self.pushes(shapes.imag))
        pull_back = jax.vjp(self.film.carrying, self.state.gauge)[1]
        return self._tested(jax.vmap(pull_back)(shapes * self.film.mesh.film_area[None])[0], [self.rate])

    def _border(self, couplings: Sequence[tuple[Coupling, Array]], motion: bool) -> _Border:
        borders = []
        for coupling, own in couplings:
            blocks = (
                *self.responses("h" if coupling.moves_wall else "sensed", coupling.shapes),
                -self.readings(coupling.shapes),
            )
            sides, corner = [block.reshape(len(block), -1) for block in blocks], coupling.stiffness
            if (stopped := self.film.stopped(coupling, own)) is not None:
                corner += jnp.diag(STOP_STIFFNESS * stopped)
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

    def _yielded(self, yielding: _Yielding, growth: Term) -> list[Term]:
        return [total(yielding.weights[0], times(growth, yielding.storage)), *yielding.weights[1:]]

    def _felt(self, value: Field) -> Field:
        return self.film.felt(dense(times(self.rate, value)))

    def _film_operator(self, growth: Term, w: Array) -> Array:
        fields = self.space.interpolate(w)
        weights = apply(self._table(growth), fields)
        if self.yielding:
            felt = self._felt(fields[0])
            weights = list(map(total, weights, [times(felt, term) for term in self._yielded(self.yielding, growth)]))
        return self.space.test(weights)

    def _film_mass(self, w: Array) -> Array:
        if self.yielding is None:
            return self._stored(w)
        value = self.space.values(w)
        return self.space.test([total(times(self.storage, value), times(self.yielding.storage, self._felt(value)))])

    def _blocks(self, border: _Border, growth: Term, dtype: jnp.dtype) -> tuple[Array, Array, Array]:
        columns = dense(total(border.columns, times(growth, border.column_rates)))
        corner = dense(total(border.corner, times(growth, border.corner_rates)))
        return columns.astype(dtype), border.rows.astype(dtype), corner.astype(dtype)

    def operator(self, growth: Term, v: Array) -> Array:
        """(A + λM) v."""
        if self.border is None:
            return self._film_operator(growth, v)
        (w, u), (columns, rows, corner) = self._split(v), self._blocks(self.border, growth, v.dtype)
        film = self._film_operator(growth, w)
        return jnp.concatenate([film.ravel() + u @ columns, rows @ w.ravel() + corner @ u])

    def mass(self, v: Array) -> Array:
        """M v."""
        if self.border is None:
            return self._film_mass(v)
        (w, u), border = self._split(v), jax.tree.map(lambda block: block.astype(v.dtype), self.border)
        return jnp.concatenate([self._film_mass(w).ravel() + u @ border.column_rates, border.corner_rates @ u])

    def energy(self, v: Array) -> Array:
        """A positive weight times v, for inner products. With a rigid wall it is M v."""
        if self.border is None:
            return self._stored(v)
        w, u = self._split(v)
        return jnp.concatenate([self._stored(w).ravel(), dense(times(self._own_energy, u))])

    def _stored(self, w: Array) -> Array:
        return self.space.test([times(self.storage, self.space.values(w))])

    def factorise_film(self, growth: Term = None, rough: Array | None = None) -> Map:
        """The inverse of the part of A + λM that acts on w, with the parts' own unknowns held."""
        if self.film.lasting_inverse and growth is None and not self.harmonic and self.space is self.film.space:
            return self.film.lasting_inverse
        table, extra = self._table(growth), None
        if self.yielding and self.film.compliance:
            weights = self._yielded(self.yielding, growth)
            if self.film.compliance.averaged:
                extra = self.space.across(weights, self.film.shares_along() * self.rate)
            else:
                table = [[total(row[0], times(self.rate, w)), *row[1:]] for row, w in zip(table, weights, strict=True)]
        return self.space.factorise(lax.stop_gradient(table), rough, lax.stop_gradient(extra))

    def factorise(self, growth: Term = None, rough: Array | None = None) -> Map:
        """The inverse of A + λM, as a constant. `rough` is that of `Space.factorise`."""
        invert = self.factorise_film(growth, rough)
        if self.border is None:
            return invert
        dtype = jnp.result_type(complex if self.harmonic or jnp.iscomplexobj(dense(growth)) else float)
        blocks = jax.lax.stop_gradient(self._blocks(self.border, growth, dtype))
        return bordered_inverse(lambda r: invert(r.reshape(self.space.shape)).ravel(), *blocks)
