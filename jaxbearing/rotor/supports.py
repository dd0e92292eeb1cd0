"""Bearings in their places along a rotor, and one call for all of their films."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Float

from jaxbearing.fem.terms import dense, times, total
from jaxbearing.film.bearing import Bearing
from jaxbearing.numerics.arrays import Real, hypot
from jaxbearing.parts.motion import MOTIONS, Displacement

T = TypeVar("T")

# Near the centre, a mesh turns to face the displacement plus this many clearances, so that rounding cannot spin it.
_MESH_BIAS = 0.01


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class Support:
    """A bearing whose centre lies at z = `position`. One that is `flipped` is mirrored in z.

    Supports of one `design` are known to have the same bearing. `growth` is the gap that the shaft closes as it grows,
    over the square of its speed.
    """

    bearing: Bearing
    position: Real
    growth: Real | None
    flipped: bool = field(metadata={"static": True})
    design: str = field(metadata={"static": True})

    @property
    def motions(self) -> str:
        """The bearing's own motions that change its gap."""
        return self.bearing.setting.shape.motions

    def feels(self, motions: str) -> bool:
        """Whether any of these motions of the rotor changes its gap."""
        return bool(set(motions) & set(self.motions + "ab" * ("x" in self.motions)))

    def link(self) -> Float[Array, "5 5"]:
        """The bearing's own five motions from the rotor's. Its transpose takes the bearing's forces to the rotor."""
        sign, lever = -1.0 if self.flipped else 1.0, np.zeros((5, 5))
        lever[0, 4], lever[1, 3] = 1, -1
        return jnp.asarray(self.position) * lever + np.diag([1, 1, sign, sign, sign])

    def running(self) -> Bearing:
        """The bearing with the clearance that the shaft's growth leaves at its speed."""
        setting = self.bearing.setting
        if self.growth is None:
            return self.bearing
        return self.bearing.with_clearance(setting.clearance - self.growth * setting.drive.speed**2)

    def placed(self, rotor: Displacement) -> tuple[Bearing, Displacement]:
        """The running bearing and its own displacement. A flat one takes the axial motion into its clearance."""
        bearing, sign = self.running(), -1.0 if self.flipped else 1.0
        own = [total(rotor.x, times(self.position, rotor.b)), total(rotor.y, times(-1.0, self.position, rotor.a))]
        own += [times(sign, rotor.along(motion)) for motion in "zab"]
        x, y, z, a, b = (
            dense(value) if value is not None and motion in self.motions else None
            for motion, value in zip(MOTIONS, own, strict=True)
        )
        clearance = bearing.setting.clearance
        if z is not None and bearing.setting.shape.is_flat():
            bearing, z = bearing.with_clearance(clearance - z), None
        if x is None or y is None:
            return bearing, Displacement(z=z, a=a, b=b)
        eccentricity = hypot(x, y) / clearance
        bias = _MESH_BIAS * clearance * jnp.exp(-((eccentricity / (3 * _MESH_BIAS)) ** 2))
        direction = jnp.arctan2(y + bias * jnp.sin(rotor.direction), x + bias * jnp.cos(rotor.direction))
        return bearing, Displacement(x, y, z, a, b, eccentricity, direction)


def for_each(
    supports: Sequence[Support], rotor: Displacement, function: Callable[..., T], *extras: Sequence[object]
) -> list[T]:
    """function(bearing, its displacement, its entry of each of `extras`) for each support.

    Equal bearings in an equal state share one call. Those of one kind are stacked, so that they compile once.
    """
    centred = not set(rotor.moved) - {"z"}
    states = [
        (support.design, support.flipped and rotor.z is not None and "z" in support.motions) if centred else index
        for index, support in enumerate(supports)
    ]
    kinds: dict[jax.tree_util.PyTreeDef, dict[object, list[Array]]] = {}
    for state in dict.fromkeys(states):
        index = states.index(state)
        leaves, kind = jax.tree.flatten((*supports[index].placed(rotor), *(extra[index] for extra in extras)))
        kinds.setdefault(kind, {})[state] = leaves
    results: dict[object, T] = {}
    for kind, members in kinds.items():
        results |= zip(members, _stacked_call(function, kind, list(members.values())), strict=True)
    return [results[state] for state in states]


def _stacked_call(function: Callable[..., T], kind: jax.tree_util.PyTreeDef, rows: list[list[Array]]) -> list[T]:
    # What all rows share stays out of the stack, so that work on it is done once.
    columns = dict(enumerate(zip(*rows, strict=True)))
    varied = {k: jnp.stack(column) for k, column in columns.items() if any(leaf is not column[0] for leaf in column)}

    def call(own: dict[int, Array]) -> T:
        return function(*jax.tree.unflatten(kind, [own.get(k, leaf) for k, leaf in enumerate(rows[0])]))

    if not varied:
        return [call({})] * len(rows)
    leaves, structure = jax.tree.flatten(jax.vmap(call)(varied))
    return [jax.tree.unflatten(structure, [leaf[row] for leaf in leaves]) for row in range(len(rows))]
