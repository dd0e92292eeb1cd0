"""Small motions about a steady film: the impedance Z(λ), and from it stiffness and damping."""

from functools import partial
from typing import TYPE_CHECKING

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from jaxbearing.derived import squeeze_time
from jaxbearing.film.gap import MOTIONS, closing
from jaxbearing.film.mesh import is_sector
from jaxbearing.film.reynolds import Film
from jaxbearing.film.roughness import damping_lead, motion_is_rough, tail
from jaxbearing.film.round_off import flushed_coefficients
from jaxbearing.film.statics import is_odd, moves
from jaxbearing.film.terms import Term, apply, times
from jaxbearing.numerics.circle import cos_sin
from jaxbearing.numerics.linear import Map, solve_linear

if TYPE_CHECKING:
    from jaxbearing.case import Case

# On a sector, a motion closes the gap by Re(phase · e^(iφ)) times what x or b closes at φ = 0.
_PHASES = {"x": 1, "y": -1j, "a": 1j, "b": 1, "z": 1}
_LEADS = {"x": "x", "y": "x", "a": "b", "b": "b", "z": "z"}
_SLOWEST = 1e-6  # damping at rest is its limit, taken at this frequency


class Channel:
    """Motions q that the film answers with one kind of disturbance w, which obeys (A + λM) w = (B + λC) q.

    The film then pushes back with G w. On a sector, every motion but the axial one is the forward whirl e^(iφ).
    """

    def __init__(self, film: Film, w: Array, motions: str) -> None:
        case, mesh = film.case, film.mesh
        self.harmonic = int(is_sector(case) and motions != "z")
        self.odd = mesh.layout.along.folded and is_odd(case, motions[0])
        self.space = mesh.space(odd=self.odd)
        self.tangent, state = film.tangent(w, self.harmonic), film.state(w)
        _, by_gap = jax.jvp(lambda h: film.law(state.p, h), (film.gap,), (jnp.ones_like(film.gap),))
        opening = apply(film.weights(self.harmonic), film.balance(by_gap, state))
        phi = 0.0 if self.harmonic else mesh.phi
        closings = [closing(case, film.surface, motion, mesh.s, phi) for motion in motions]
        shapes = jnp.stack([jnp.broadcast_to(shape, self.space.points) for shape in closings])
        # The mean of cos² φ is a half.
        reading = mesh.area * ~mesh.points.on_line * self.tangent.rate / (1 + self.harmonic)
        if self.harmonic and (lead := mesh.phase()[0]) is not None:
            shapes = shapes * jnp.broadcast_to(lax.complex(*cos_sin(lead)), shapes.shape)

        def tested(weights: list[Term], shapes: Array = shapes) -> Array:
            return jax.vmap(lambda shape: self.space.test([times(shape, weight) for weight in weights]))(shapes)

        self.by_position = tested(opening)
        self.by_velocity, self.reading = tested([mesh.area * by_gap.storage]), tested([reading], shapes.conj())

    def operator(self, growth: Term, w: Array) -> Array:
        """(A + λM) w."""
        return self.space.test(apply(self.tangent.at(growth), self.space.interpolate(w)))

    def mass(self, w: Array) -> Array:
        """M w."""
        return self.space.test([self.tangent.mass * self.space.values(w)])

    def factorise(self, growth: Term) -> Map:
        """The inverse of A + λM, as a constant."""
        return self.space.factorise(jax.lax.stop_gradient(self.tangent.at(growth)))

    def push(self, w: Array) -> Array:
        """G w, for one disturbance or a stack of them."""
        return jnp.einsum("iemn,...emn->i...", self.reading, w)

    def impedance(self, growth: Array) -> tuple[Array, Array]:
        """Z(λ): the push against each motion (rows) from a unit of each (columns). And the disturbances' `tail`."""
        solve = partial(solve_linear, partial(self.operator, growth), invert=self.factorise(growth))
        disturbances = jax.vmap(solve)(self.by_position + growth * self.by_velocity)
        return self.push(disturbances), tail(self.space, disturbances)


def families(case: "Case", film: Film, motions: str) -> list[str]:
    """The motions that change the gap, in groups that do not feel each other."""
    groups: dict[tuple[bool, bool], str] = {}
    for motion in motions:
        if moves(case, motion):
            apart = motion == "z" and is_sector(case)
            key = (apart, film.mesh.layout.along.folded and is_odd(case, motion))
            groups[key] = groups.get(key, "") + motion
    return list(groups.values())


def impedance(film: Film, w: Array, motions: str, frequency: Array | None) -> tuple[Array, Array]:
    """Z(iν) among the motions of one of the `families` (the static stiffness without a frequency), and its `tail`."""
    growth = jnp.zeros((), w.dtype) if frequency is None else 1j * frequency
    if not is_sector(film.case) or motions == "z":
        return Channel(film, w, motions).impedance(growth)
    leads = "".join(dict.fromkeys(_LEADS[motion] for motion in motions))
    channel = Channel(film, w, leads)
    if frequency is None:
        forward, tails = channel.impedance(growth)
        mirrored = forward
    else:
        (forward, mirrored), tails = jax.vmap(channel.impedance)(jnp.stack([growth, -growth]))
    index = np.ix_(*[[leads.index(_LEADS[motion]) for motion in motions]] * 2)
    phases = np.array([_PHASES[motion] for motion in motions], complex)
    turn = np.outer(phases.conj(), phases)
    return (turn * forward[index] + (turn * mirrored[index]).conj()) / 2, jnp.max(tails)


def coefficients(film: Film, w: Array, motions: str) -> tuple[Array, Array, Array]:
    """The 5 × 5 stiffness and damping matrices in SI, filled in for these motions, at the case's whirl frequency.

    Last comes whether the mesh is too coarse for them.
    """
    case, size = film.case, film.surface.size
    frequency = jnp.asarray(case["whirl_frequency"] * squeeze_time(case))
    frequency = jnp.where(jnp.abs(frequency) < _SLOWEST, _SLOWEST, frequency)
    whole, rough = jnp.zeros((len(MOTIONS),) * 2, complex), jnp.asarray(False)
    for family in families(case, film, motions):
        index = [MOTIONS.index(motion) for motion in family]
        block, disturbed = impedance(film, w, family, frequency)
        whole = whole.at[np.ix_(index, index)].set(block)
        rough |= motion_is_rough(film, w, disturbed, damping_lead(block, frequency))
    arm = jnp.where(np.array([motion in "ab" for motion in MOTIONS]), size, 1.0)
    unit = case["ambient_pressure"] * size**2 / case["clearance"] * jnp.outer(arm, arm)
    stiffness, damping = flushed_coefficients(whole, frequency)
    return stiffness * unit, damping * squeeze_time(case) * unit, rough
