"""Small motions about a steady film: the impedance Z(λ)."""

from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jaxtyping import Complex, Float

from jaxbearing.fem.terms import dense, times, total
from jaxbearing.film.equation import Equation
from jaxbearing.film.tangent import Tangent
from jaxbearing.numerics.arrays import Real
from jaxbearing.numerics.circle import cos_sin
from jaxbearing.numerics.linear import solve_linear
from jaxbearing.parts.motion import MOTIONS
from jaxbearing.parts.setting import Setting

SLOWEST = 1e-6  # damping at rest is its limit, taken at this frequency in the film's own time
# On a sector, a motion closes the gap by Re(phase · e^(iφ)) times what x or b closes at φ = 0.
_PHASES = {"x": 1, "y": -1j, "a": 1j, "b": 1, "z": 1}
_LEADS = {"x": "x", "y": "x", "a": "b", "b": "b", "z": "z"}


class Response(NamedTuple):
    """An impedance in the film's units, and `Space.tail` of the disturbances behind it."""

    impedance: Array
    tail: Array


class Channel(Tangent):
    """Motions q that the film answers with one kind of disturbance v, which obeys (A + λM) v = (B + λC) q.

    The film then pushes back with G v. On a sector, every motion but the axial one is the forward whirl e^(iφ).
    """

    def __init__(self, film: Equation, x: Array, motions: str) -> None:
        harmonic = int(film.sector and motions != "z")
        super().__init__(film, x, harmonic, film.plan.mirrored and motions[0] in film.shape.odd_motions, motion=True)
        closings = [film.shape.closing(motion, film.mesh.s, 0.0 if harmonic else film.mesh.phi) for motion in motions]
        shapes = jnp.stack([jnp.broadcast_to(shape, self.space.points) for shape in closings])
        if harmonic and (lead := film.mesh.phase()[0]) is not None:
            shapes = dense(times(shapes, lax.complex(*cos_sin(lead))[None]))
        by_position, by_velocity = self.responses("h", shapes)
        self.dtype = jnp.result_type(complex if harmonic else float)
        self.by_position, self.by_velocity = (self.padded(b).astype(self.dtype) for b in (by_position, by_velocity))
        # The mean of cos² φ is a half.
        self.reading = self.padded(self.pushes(shapes.conj() / (1 + harmonic)))

    def drive(self, growth: Real | Array) -> Array:
        """B + λC."""
        return dense(total(self.by_position, times(growth, self.by_velocity)))

    def push(self, v: Array) -> Array:
        """G v, for one disturbance or a stack of them."""
        axes = "emn"[: self.reading.ndim - 1]
        return jnp.einsum(f"i{axes},...{axes}->i...", self.reading.astype(v.dtype), v)

    def impedance(self, growth: Array) -> Response:
        """Z(λ): the push against each motion (rows) from a unit of each (columns)."""
        # Structural damping has no limit at rest, so the slowest motions go without it.
        frequency = jnp.imag(growth)
        sign = jnp.where(jnp.abs(frequency) > 2 * SLOWEST, jnp.sign(frequency), 0)
        damped = self.vibrating(sign) if jnp.iscomplexobj(growth) or self.harmonic else self
        solve = partial(solve_linear, partial(damped.operator, growth), invert=damped.factorise(growth))
        disturbances = jax.vmap(solve)(self.drive(growth))
        return Response(self.push(disturbances), self.tail(disturbances))


def families(film: Equation, motions: str) -> list[str]:
    """The motions that change the gap, in groups that do not feel each other."""
    groups: dict[tuple[bool, bool], str] = {}
    for motion in motions:
        if motion in film.shape.motions:
            key = (motion == "z" and film.sector, film.plan.mirrored and motion in film.shape.odd_motions)
            groups[key] = groups.get(key, "") + motion
    return list(groups.values())


def family_impedance(film: Equation, x: Array, motions: str, frequency: Array | None) -> Response:
    """Z(iν) among one of the `families`, in the film's units; without a frequency, the static stiffness."""
    growth = jnp.zeros((), x.dtype) if frequency is None else dense(times(1j, frequency))
    if not film.sector or motions == "z":
        return Channel(film, x, motions).impedance(growth)
    leads = "".join(dict.fromkeys(_LEADS[motion] for motion in motions))
    channel = Channel(film, x, leads)
    if frequency is None:
        forward, tails = channel.impedance(growth)
        mirrored = forward
    else:
        (forward, mirrored), tails = jax.vmap(channel.impedance)(jnp.stack([growth, -growth]))
    index = np.ix_(*[[leads.index(_LEADS[motion]) for motion in motions]] * 2)
    phases = np.array([_PHASES[motion] for motion in motions], complex)
    turn = np.outer(phases.conj(), phases)
    return Response((turn * forward[index] + (turn * mirrored[index]).conj()) / 2, jnp.max(tails))


def impedance(
    film: Equation, x: Array, motions: str, frequency: Array | None
) -> tuple[Complex[Array, "5 5"], list[Response]]:
    """Z in the film's units, filled in for these motions, and the response of each family. The film's force is −Z q."""
    whole, responses = jnp.zeros((len(MOTIONS),) * 2, complex), []
    for family in families(film, motions):
        responses.append(family_impedance(film, x, family, frequency))
        index = [MOTIONS.index(motion) for motion in family]
        whole = whole.at[np.ix_(index, index)].set(responses[-1].impedance.astype(whole.dtype))
    return whole, responses


def impedance_unit(setting: Setting) -> Float[Array, "5 5"]:
    """The SI value of a unit in each entry of `impedance`."""
    arm = jnp.where(np.array([motion in "ab" for motion in MOTIONS]), setting.shape.size, 1.0)
    return jnp.outer(arm, arm) * (setting.force_unit / setting.clearance)
