"""The modes of a machine's rotor, as arrays of a fixed length."""

from functools import partial, reduce
from operator import or_
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax
from jaxtyping import Bool, Complex, Float

from jaxbearing.inputs import Inputs
from jaxbearing.models.machine.assembly import rotor_of
from jaxbearing.models.machine.evaluation import status_of
from jaxbearing.models.machine.films import Request, mode_warnings, read
from jaxbearing.numerics.arrays import Real, Whole
from jaxbearing.rotor.spectrum import Block, Mode, Vibration, least_stable

_LEAST_SHARE = 0.1  # a mode in which the rotor takes less part than this belongs to a film


class Modes(NamedTuple):
    """Candidates, of which those that are `listed` count."""

    growth: Complex[Array, "modes"]
    energy: Float[Array, "modes 3"]  # the shares of translation, tilt and axial motion
    sense: Float[Array, "modes"]  # 1 for a circle from x toward y, −1 for one the other way, 0 for a line
    listed: Bool[Array, "modes"]
    clearance: Real  # the smallest
    status: Whole
    warnings: Whole


def find_modes(machine: Inputs) -> Modes:
    """The modes in which the rotor takes the greatest part, and the least stable one whatever its part."""
    rotor, overloaded = rotor_of(machine).settled()
    driven = "speed" in machine
    readings = rotor.each(partial(read, Request(frozenset(), "", True, driven, 0.0, 0.0)))
    films = [reading.moving for reading in readings if reading.moving is not None]
    found = [_of_block(block, rotor.vibration(films)) for block in rotor.blocks()]
    modes, sense, listed = jax.tree.map(lambda *rows: jnp.concatenate(rows), *found)
    tails = list(jnp.max(jnp.where(listed[:, None], modes.tails, 0), axis=0))
    worst = least_stable(modes._replace(growth=jnp.where(listed, modes.growth, -jnp.inf)), "any")
    raised = rotor.each(partial(mode_warnings, [worst], driven), films, tails)
    x, y, z, a, b = jnp.abs(modes.shape.T) ** 2
    warnings = reduce(or_, [*raised, *(reading.warnings for reading in readings)])
    energy = jnp.stack([x + y, a + b, z], axis=1)
    return Modes(modes.growth, energy, sense, listed, rotor.clearance, status_of(overloaded, readings), warnings)


def _of_block(block: Block, system: Vibration) -> tuple[Mode, Array, Array]:
    modes, share = block.modes(system)
    kept = jnp.isfinite(modes.growth)
    # A real system has each oscillation twice, as a conjugate pair.
    twin = jnp.min(
        jnp.abs(modes.growth[None] - modes.growth.conj()[:, None]), axis=1, where=kept[None], initial=jnp.inf
    )
    kept &= block.whirls | (modes.growth.imag >= 0) | (twin > -1e-6 * modes.growth.imag)
    slowest = jnp.argmax(jnp.where(kept, modes.growth.real, -jnp.inf))
    share, chosen = lax.top_k(jnp.where(kept, share, -1).at[slowest].set(jnp.inf), 2 * len(block.motions) + 1)
    found: Mode = lax.map(partial(block.refined, system), Mode(*(field[chosen] for field in modes)))
    x, y, _, a, b = found.shape.T
    turning = -jnp.ones(len(chosen)) if block.whirls else 2 * (x * y.conj() + a * b.conj()).imag
    return found, turning * jnp.sign(found.growth.imag), share >= _LEAST_SHARE
