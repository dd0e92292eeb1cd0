"""The least stable motion of a rigid body on its films.

Instability may come from a mode of a film rather than the body's own, so every slow eigenvalue must be seen.
A Krylov model of each film, coupled to the body, gives them all; the least stable is then refined on the full films.
Eigenvalues are in units of one real shift, about which the models are made.
"""

from collections.abc import Sequence
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jax.scipy.linalg import block_diag
from jaxtyping import Complex

from jaxbearing.fem.terms import dense, times
from jaxbearing.film.dynamics import Channel
from jaxbearing.numerics.arrays import Real
from jaxbearing.numerics.dense import eigenpairs, inverse
from jaxbearing.numerics.krylov import arnoldi
from jaxbearing.numerics.linear import Map, frozen
from jaxbearing.numerics.roots import find_root

_STEPS = {"coarse": 13, "standard": 16, "fine": 26}
FASTEST = 1e5  # eigenvalues this many shifts away are rounding


class Mount(NamedTuple):
    """A film on a body. `link` gives its motions from the body's, and its push acts back times `stiffness`.

    `shift` is the body's shift in this film's own unit of time.
    """

    channel: Channel
    link: Real
    stiffness: Real
    shift: Real

    def links(self, dtype: jnp.dtype) -> tuple[Array, Array]:
        """From the body's motions to the film's, and from the film's push to the body's forces."""
        link = jnp.asarray(self.link, dtype)
        return link, dense(times(self.stiffness, link.conj().T))


class Body(NamedTuple):
    """(inertia λ² + gyroscopic λ) q + the films' pushes = 0."""

    inertia: Real
    gyroscopic: Real | None
    mounts: Sequence[Mount]

    def matrices(self, dtype: jnp.dtype) -> tuple[Array, Array]:
        """The inertia and the gyroscopic matrix."""
        inertia = jnp.asarray(self.inertia, dtype)
        return inertia, 0 * inertia if self.gyroscopic is None else jnp.asarray(self.gyroscopic, dtype)


class Mode(NamedTuple):
    """An eigenvalue, the body's motion, and each film's disturbance."""

    growth: Complex[Array, ""]
    motion: Complex[Array, "motions"]
    films: list[Array]


class FilmModel(NamedTuple):
    """With λ = 1 + s and T = shift (A + shift M)⁻¹ M, a film answers q with (direct + s basis (1 + sT)⁻¹ start) q."""

    direct: Array
    basis: Array
    start: Array
    hessenberg: Array


def least_stable(body: Body, groups: Sequence[np.ndarray], refined: bool = True) -> list[Mode]:
    """For each group of the body's motions, the least stable of the modes that move it more than the others."""
    losses = [mount.channel.loss for mount in body.mounts if mount.channel.loss is not None]
    loss = jnp.max(jnp.asarray(losses)) if losses else None
    body = body._replace(mounts=[_vibrating(mount) for mount in body.mounts])
    modes = frozen(lambda: _rightmost(body, groups, loss))
    return [mode._replace(growth=_refine(body, mode)) if refined else mode for mode in modes]


def on_branch(growth: Array, loss: Array, sign: float) -> Array:
    """The eigenvalues whose frequency has the sign for which K(1 + iη) was taken. The others decay infinitely fast."""
    # The loss also turns a motion that does not swing a little to the other side.
    return jnp.where(sign * growth.imag < -(loss + 1e-6) * jnp.abs(growth.real), -jnp.inf, growth)


def _vibrating(mount: Mount) -> Mount:
    """With its wall's structural damping, which makes its model complex."""
    if mount.channel.loss is None:
        return mount
    return mount._replace(channel=mount.channel.vibrating(1.0), shift=jnp.asarray(mount.shift, complex))


def film_model(channel: Channel, shift: Real, depth: int | None = None) -> FilmModel:
    """A model about `shift`, with `depth` terms for each motion, or else enough to show every slow mode."""
    count, steps = len(channel.reading), _STEPS[str(channel.film.setting.solver.resolution)]
    # A mesh of the whole bearing holds the waves of every order around it, and a sector's only one.
    steps = min(steps if count == 1 else steps + 12 + 8 * (count - 1), channel.reading[0].size)
    if channel.border and channel.film.wall.loose_pieces:  # whose own modes may be fast and barely damped
        steps += 3 * len(channel.border.corner)
    steps = steps if depth is None else min(steps, depth * count)
    invert, energy = channel.factorise(shift), channel.energy if channel.border or channel.yielding else None
    direct = jax.vmap(invert)(channel.drive(shift))
    sources = channel.by_velocity.astype(direct.dtype) - jax.vmap(channel.mass)(direct)
    basis, coordinates = arnoldi(lambda r: dense(times(shift, invert(r))), channel.mass, energy, sources, steps)
    return FilmModel(direct, basis[:steps], coordinates[:steps, :count], coordinates[:steps, count:])


def _rightmost(body: Body, groups: Sequence[np.ndarray], loss: Array | None) -> list[Mode]:
    dtype = jnp.result_type(
        complex if loss is not None or any(mount.channel.harmonic for mount in body.mounts) else float
    )
    models = [
        jax.tree.map(lambda block: block.astype(dtype), film_model(mount.channel, mount.shift)) for mount in body.mounts
    ]
    (inertia, gyroscopic), pushes, rates, starts = body.matrices(dtype), [], [], []
    for mount, model in zip(body.mounts, models, strict=True):
        link, back = mount.links(dtype)
        pushes.append(back @ mount.channel.push(model.direct) @ link)
        rates.append(back @ mount.channel.push(model.basis))
        starts.append(model.start @ link)

    # The state is (q, its velocity, the films' coordinates), and (constant + s · linear) state = 0.
    start, count = jnp.concatenate(starts), len(inertia)
    one, none, hessenberg = jnp.eye(count, dtype=dtype), 0 * start.T, block_diag(*(m.hessenberg for m in models))
    films = [-start, none.T, jnp.eye(len(start), dtype=dtype)]
    constant = jnp.block([[one, -one, none], [sum(pushes, 0 * one), inertia + gyroscopic, none], films])
    linear = jnp.block([[one, 0 * one, none], [0 * one, inertia, *rates], [none.T, none.T, hessenberg]])
    values, vectors = eigenpairs(-inverse(constant) @ linear)
    growth, sizes = jnp.where(jnp.abs(values) > 1 / FASTEST, 1 + 1 / values, -jnp.inf), jnp.abs(vectors[:count]) ** 2

    if loss is not None:
        growth = on_branch(growth, loss, 1.0)

    modes = []
    for group in groups:
        allowed = True if group.all() else jnp.sum(sizes[group], 0) > jnp.sum(sizes[~group], 0)
        best = jnp.argmax(jnp.where(allowed, growth.real, -jnp.inf))
        state = dense(times(vectors[:, best], 1 / jnp.linalg.norm(vectors[:count, best])))
        q, _, *coordinates = lax.split(state, [count, count, *(len(model.basis) for model in models)])
        disturbances = [
            _mixed(mount.links(q.dtype)[0] @ q, model.direct) + _mixed(y / values[best], model.basis)
            for mount, model, y in zip(body.mounts, models, coordinates, strict=True)
        ]
        modes.append(Mode(growth[best] + 0 * jnp.sum(values), q, disturbances))
    return modes


def _mixed(weights: Array, stack: Array) -> Array:
    return jnp.tensordot(weights, stack.astype(weights.dtype), 1)


def _refine(body: Body, mode: Mode) -> Array:
    """The eigenvalue of the full films near this mode, differentiable."""
    count, dtype = len(mode.motion), mode.growth.dtype
    inertia, gyroscopic = body.matrices(dtype)
    scale = (jnp.max(jnp.stack([jnp.max(jnp.abs(film)) for film in mode.films])) + 1e-30).astype(dtype)
    mounts = [(mount.channel, *mount.links(dtype), jnp.asarray(mount.shift, dtype)) for mount in body.mounts]

    def split(x: Array) -> tuple[Array, list[Array]]:
        head, *films = lax.split(x, [1 + count, *(film.size for film in mode.films)])
        return head, [v.reshape(film.shape) for v, film in zip(films, mode.films, strict=True)]

    def residual(x: Array) -> Array:
        head, films = split(x)
        growth, q, lost = head[0], head[1:], []
        forces = (inertia * growth + gyroscopic) @ q * growth
        for (channel, link, back, shift), v in zip(mounts, films, strict=True):
            lost.append(channel.operator(shift * growth, scale * v) - _mixed(link @ q, channel.drive(shift * growth)))
            forces += back @ channel.push(scale * v)
        return jnp.concatenate([(mode.motion.conj() @ q - 1)[None], forces, *(r.ravel() for r in lost)])

    def factorise(x: Array) -> Map:
        head, films = split(x)
        growth, q, solved = head[0], head[1:], []
        forces = jnp.column_stack([(2 * inertia * growth + gyroscopic) @ q, (inertia * growth + gyroscopic) * growth])
        for (channel, link, back, shift), v in zip(mounts, films, strict=True):
            invert = channel.factorise(shift * growth)
            by_growth = shift * (_mixed(link @ q, channel.by_velocity) - channel.mass(scale * v))
            answers = jax.vmap(invert)(
                jnp.concatenate([by_growth[None], _mixed(link.T, channel.drive(shift * growth))])
            )
            forces += back @ channel.push(answers)
            solved.append((channel, back, invert, answers))
        small = inverse(jnp.vstack([jnp.pad(mode.motion.conj(), (1, 0)), forces]))

        def apply(r: Array) -> Array:
            head, films = split(r)
            films = [invert(v) for (_, _, invert, _), v in zip(solved, films, strict=True)]
            pushed = sum(back @ channel.push(v) for (channel, back, *_), v in zip(solved, films, strict=True))
            head = small @ (head - jnp.pad(pushed, (1, 0)))
            films = [
                (v + _mixed(head, answers)).ravel() / scale for (*_, answers), v in zip(solved, films, strict=True)
            ]
            return jnp.concatenate([head, *films])

        return apply

    guess = jnp.concatenate([mode.growth[None], mode.motion, *(film.ravel() / scale for film in mode.films)])
    return find_root(residual, guess, factorise=factorise, search=False).x[0]
