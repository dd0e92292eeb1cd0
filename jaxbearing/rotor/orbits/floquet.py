"""Whether a periodic orbit is stable, from the growth of a disturbance over one period (Floquet's theory).

Each film is projected on a few Krylov vectors. The small system is then stepped far more finely than a full one could
be, so that a mode which is much faster than the shaft is neither missed nor damped by the method.
"""

from functools import partial

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jax.scipy.linalg import block_diag
from jaxtyping import Float

from jaxbearing.numerics.arrays import Scalar
from jaxbearing.numerics.dense import inverse
from jaxbearing.numerics.krylov import arnoldi
from jaxbearing.rotor.orbits.moving_film import MovingFilm
from jaxbearing.rotor.orbits.periodic import interpolation
from jaxbearing.rotor.orbits.system import System

_VECTORS = {"coarse": 48, "standard": 56, "fine": 72}
_PHASES = 5  # at which the vectors are made
_HALVINGS = 12
_GAMMA = 1 - 0.5**0.5  # of the L-stable two-stage method


def decay_rate(system: System, states: Float[Array, "instants unknowns"]) -> Scalar:
    """How fast, in 1/s, the least stable disturbance of this orbit dies away. It is not differentiable."""
    instants, count = len(states), _VECTORS[str(system.rotor.supports[0].bearing.setting.solver.resolution)]
    chosen = states[np.unique(np.arange(_PHASES) * instants // _PHASES)]
    paces = [stack.pace for stack in system.stacks]
    found = lax.map(lambda y: system.each(partial(_krylov_vectors, count=count), y, paces), chosen)
    # A film that changes through the period needs more vectors than one instant does.
    kept = count if instants == 1 else 3 * count // 2
    bases = [jax.vmap(lambda rows: _spanning(rows.reshape(-1, rows.shape[-1]), kept), 1)(rows) for rows in found]
    pencils = lax.map(lambda y: _pencil(system, y, bases), states)

    steps = 1 if instants == 1 else 3 * instants
    period = 2 * np.pi / (1.0 if instants == 1 else jnp.maximum(jnp.abs(system.speed), 1e-3))

    def step(product: tuple[Array, Scalar], weights: Array) -> tuple[tuple[Array, Scalar], None]:
        mass, stiffness = jnp.tensordot(weights, pencils, 1)
        stage = mass @ inverse(mass + _GAMMA * period / steps / 2**_HALVINGS * stiffness)
        own, growth = _squared((stage @ stage * (1 - _GAMMA) + stage * (2 * _GAMMA - 1)) / _GAMMA, _HALVINGS)
        matrix, more = _normalised(own @ product[0])
        return (matrix, product[1] + growth + more), None

    weights = interpolation(instants, 2 * np.pi * jnp.arange(steps, dtype=float) / steps)
    (monodromy, growth), _ = lax.scan(step, (jnp.eye(pencils.shape[-1]), jnp.zeros(())), weights)
    # The norm of a high power gives the largest multiplier, with no eigensolver.
    return -(growth + _squared(monodromy, 24)[1] / 2**24) / period * system.rate


def _normalised(matrix: Array) -> tuple[Array, Scalar]:
    size = jnp.linalg.norm(matrix)
    return matrix / size, jnp.log(size)


def _squared(matrix: Array, times: int) -> tuple[Array, Scalar]:
    """The matrix to the power 2^times, as one of unit norm and the logarithm of its factor."""

    def square(_: Array, power: tuple[Array, Scalar]) -> tuple[Array, Scalar]:
        matrix, more = _normalised(power[0] @ power[0])
        return matrix, 2 * power[1] + more

    return lax.fori_loop(0, times, square, (matrix, jnp.zeros(())))


def _krylov_vectors(film: MovingFilm, y: Array, shift: Array, growth: Array, count: int) -> Array:
    """The fields with which the film answers the body, each scaled by how much it matters."""
    linear = film.linearised(y, shift)
    invert, motions = linear.factorise(growth), len(shift)
    direct = jax.vmap(invert)(linear.by_position + growth * linear.by_velocity)
    sources = linear.by_velocity - jax.vmap(linear.mass)(direct)
    basis, _ = arnoldi(lambda r: growth * invert(r), linear.mass, linear.energy, sources, count - 2 * motions)
    fields = jnp.concatenate([direct, basis])[:, : film.field_size]
    sizes = jnp.linalg.norm(fields, axis=1, keepdims=True) + jnp.finfo(y.dtype).tiny
    return fields / sizes * jnp.logspace(0, -3, count)[:, None]


def _spanning(rows: Array, count: int) -> Array:
    """Orthonormal rows that span these best, by Gram–Schmidt with pivoting. Any that are not needed are zero."""

    def take(rows: Array, _: None) -> tuple[Array, Array]:
        sizes = jnp.linalg.norm(rows, axis=1)
        best = jnp.argmax(sizes)
        row = jnp.where(sizes[best] < float(jnp.finfo(rows.dtype).eps) ** 0.6, 0, rows[best] / sizes[best])
        return rows - jnp.outer(rows @ row, row), row

    return lax.scan(take, rows, length=count)[1]


def _pencil(system: System, y: Array, bases: list[Array]) -> Float[Array, "2 small small"]:
    """S and J of d(S v)/dτ + J v = 0, for the body, each film's coordinates, and its parts' own unknowns."""

    def projected(film: MovingFilm, y: Array, shift: Array, fields: Array) -> list[Array]:
        linear, basis = film.linearised(y, shift), block_diag(fields, jnp.eye(film.size - film.field_size))
        mass, stiffness = (basis @ jax.vmap(function)(basis).T for function in (linear.mass, linear.operator))
        stiffness += jnp.diag(jnp.where(jnp.any(basis != 0, axis=1), 0.0, 1.0))
        return [
            mass,
            stiffness,
            *(basis @ block.T for block in (linear.by_velocity, linear.by_position, linear.reading)),
        ]

    masses, stiffnesses, by_velocity, by_position, readings = [], [], [], [], []
    for stack, (mass, stiffness, *columns, reading) in zip(
        system.stacks, system.each(projected, y, bases), strict=True
    ):
        masses += list(stack.pace[:, None, None] * mass)
        stiffnesses += list(stiffness)
        by_velocity += list(stack.pace[:, None, None] * columns[0] @ stack.link)
        by_position += list(columns[1] @ stack.link)
        readings += list(stack.back @ reading.mT)
    held, size = len(system.held), system.body_size
    mass = block_diag(jnp.eye(size), *masses).at[size:, :held].set(-jnp.concatenate(by_velocity))
    stiffness = block_diag(system.body_matrix(), *stiffnesses).at[size:, :held].set(-jnp.concatenate(by_position))
    return jnp.stack([mass, stiffness.at[held:size, size:].set(jnp.concatenate(readings, 1))])
