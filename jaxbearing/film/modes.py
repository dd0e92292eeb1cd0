"""The least stable motion of a rigid rotor on the film.

Instability may come from a mode of the film rather than the rotor's own, so every slow eigenvalue must be seen.
A Krylov model of the film, coupled to the rotor, gives them all; the least stable is then refined on the full film.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from jaxbearing.derived import squeeze_time
from jaxbearing.film.dynamics import Channel
from jaxbearing.film.layout import drag_number
from jaxbearing.film.mesh import is_sector
from jaxbearing.film.reynolds import Film
from jaxbearing.film.roughness import tail
from jaxbearing.film.statics import moves
from jaxbearing.numerics.dense import eigenpairs, inverse
from jaxbearing.numerics.krylov import arnoldi
from jaxbearing.numerics.linear import Map, frozen
from jaxbearing.numerics.roots import find_root

_STEPS = {"coarse": 13, "standard": 16, "fine": 26}
_FASTEST = 1e5  # eigenvalues this many shifts away are rounding


class _Mode(NamedTuple):
    growth: Array  # λ, in shifts
    motion: Array
    film: Array


class Stability(NamedTuple):
    """The least stable motion of each way."""

    margins: Array  # its decay rate in 1/s
    growth: Array  # λ, in the film's own time
    tails: Array  # how coarse the mesh is for its pressure


def stability(film: Film, w: Array, ways: tuple[str, ...], refined: bool = True) -> Stability:
    """For each way, "axial" or "radial". Derivatives need `refined`."""
    case = film.case
    if is_sector(case):
        wanted = {way: "z" if way == "axial" else "x" for way in ways}
    elif moves(case, "x") and moves(case, "z") and not film.mesh.layout.along.folded:
        wanted = dict.fromkeys(ways, "xyz")
    else:
        wanted = {way: "z" if way == "axial" else "xy" for way in ways}
    time = squeeze_time(case)
    mass = case["rotor_mass"] * case["clearance"] / (time**2 * case["ambient_pressure"] * film.surface.size**2)
    # One real shift serves the half-speed whirl, the rotor's bounce on trapped gas, and the film's slowest decay.
    bounce = jnp.sqrt(film.surface.projected_area() / mass)
    shift = lax.stop_gradient(jnp.abs(drag_number(case)) + jnp.sqrt(bounce * jnp.minimum(bounce, 10.0)))
    found = {}
    for motions in dict.fromkeys(wanted.values()):
        channel = Channel(film, w, motions)
        # Unequal masses part the twin modes of a round bearing at rest, which Newton's method could not tell apart.
        inertia = mass * shift**2 * (1 + 1e-6 * np.arange(len(motions)))
        chosen = [way for way in ways if wanted[way] == motions]
        modes = frozen(lambda c=channel, i=inertia, k=chosen: _least_stable(c, i, shift, _STEPS[case["resolution"]], k))
        for way, mode in zip(chosen, modes, strict=True):
            growth = _refine(channel, inertia, shift, mode) if refined else mode.growth
            found[way] = (-growth.real * shift / time, growth * shift, tail(channel.space, mode.film[None]))
    return Stability(*(jnp.stack(each) for each in zip(*(found[way] for way in ways), strict=True)))


def _least_stable(channel: Channel, inertia: Array, shift: Array, steps: int, ways: list[str]) -> list[_Mode]:
    """With λ = shift (1 + s) and T = shift (A + shift M)⁻¹ M, the film answers q with w = b q + s (1 + sT)⁻¹ d q."""
    count, invert = len(inertia), channel.factorise(shift)
    # A mesh of the whole bearing holds the waves of every order around it, and a sector's only one.
    steps = min(steps if count == 1 else steps + 12 + 8 * (count - 1), channel.reading[0].size)
    direct = jax.vmap(invert)(channel.by_position + shift * channel.by_velocity)
    sources = channel.by_velocity - jax.vmap(channel.mass)(direct)
    basis, coordinates = arnoldi(lambda r: shift * invert(r), channel.mass, sources, steps)
    basis, start, hessenberg = basis[:steps], coordinates[:steps, :count], coordinates[:steps, count:]

    # The state is (q, its velocity, the film's coordinates), and (constant + s · linear) state = 0.
    one, none, masses = jnp.eye(count), jnp.zeros((count, steps)), jnp.diag(inertia)
    constant = [[one, -one, none], [channel.push(direct), masses, none], [-start, none.T, jnp.eye(steps)]]
    linear = [[one, 0 * one, none], [0 * one, masses, channel.push(basis)], [none.T, none.T, hessenberg]]
    values, vectors = eigenpairs(-inverse(jnp.block(constant)) @ jnp.block(linear))
    growth = jnp.where(jnp.abs(values) > 1 / _FASTEST, 1 + 1 / values, -jnp.inf)

    modes = []
    for way in ways:
        allowed = True
        if count == 3:  # a coupled mode counts for the way in which it moves the rotor most
            allowed = (jnp.abs(vectors[2]) > jnp.linalg.norm(vectors[:2], axis=0)) == (way == "axial")
        best = jnp.argmax(jnp.where(allowed, growth.real, -jnp.inf))
        state = vectors[:, best] / jnp.linalg.norm(vectors[:count, best])
        film = jnp.tensordot(state[:count], direct, 1) + jnp.tensordot(state[2 * count :], basis, 1) / values[best]
        modes.append(_Mode(growth[best] + 0 * jnp.sum(values), state[:count], film))
    return modes


def _refine(channel: Channel, inertia: Array, shift: Array, mode: _Mode) -> Array:
    """The eigenvalue of the full film near this mode, differentiable."""
    count, shape = len(inertia), mode.film.shape
    scale = jnp.max(jnp.abs(mode.film)) + 1e-30

    def unpack(x: Array) -> tuple[Array, Array, Array]:
        return x[0], x[1 : count + 1], x[count + 1 :].reshape(shape) * scale

    def drive(growth: Array) -> Array:
        return channel.by_position + shift * growth * channel.by_velocity

    def residual(x: Array) -> Array:
        growth, q, w = unpack(x)
        film = channel.operator(shift * growth, w) - jnp.tensordot(q, drive(growth), 1)
        rotor = inertia * growth**2 * q + channel.push(w)
        return jnp.concatenate([(mode.motion.conj() @ q - 1)[None], rotor, film.ravel()])

    def factorise(x: Array) -> Map:
        growth, q, w = unpack(x)
        invert = channel.factorise(shift * growth)
        by_growth = shift * (jnp.tensordot(q, channel.by_velocity, 1) - channel.mass(w))
        answers = jax.vmap(invert)(jnp.concatenate([by_growth[None], drive(growth)]))
        rotor = jnp.column_stack([2 * inertia * growth * q, jnp.diag(inertia * growth**2)]) + channel.push(answers)
        small = inverse(jnp.vstack([jnp.append(0, mode.motion.conj()), rotor]))

        def apply(r: Array) -> Array:
            w = invert(r[count + 1 :].reshape(shape))
            head = small @ jnp.concatenate([r[:1], r[1 : count + 1] - channel.push(w)])
            return jnp.concatenate([head, (w + jnp.tensordot(head, answers, 1)).ravel() / scale])

        return apply

    guess = jnp.concatenate([mode.growth[None], mode.motion, mode.film.ravel() / scale])
    return find_root(residual, guess, factorise=factorise, search=False).x[0]
