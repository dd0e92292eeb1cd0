"""A direct solver for a closed chain of elements, each joined to the next through one block of unknowns.

Each element's interior is eliminated. What is left is again a chain, whose links are merged in groups until it is
small enough to invert. All of the work is batched matrix products, and it grows linearly with the length.
"""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxbearing.numerics.dense import definite_inverse

_DENSE_UP_TO = 40


class Chain(NamedTuple):
    """The factors: for each level of merging, the inverse of its interiors and their coupling to the joints."""

    levels: list[tuple[Array, Array, Array]]
    last: Array

    def solve(self, r: Array) -> Array:
        """The inverse, on an array (elements, blocks, block) of each element's left joint and then its interior."""
        if not self.levels:
            return (self.last @ r.ravel()).reshape(r.shape)
        (inner, inward, outward), block = self.levels[0], r.shape[-1]
        blocks, count = r.reshape(-1, block), len(inward)
        # Links that fitted no group have no interior, and close the chain.
        grouped = count * (inward.shape[1] // block + 1)
        head, spare = blocks[:grouped].reshape(count, -1), blocks[grouped:]
        interior = _times(inner, head[:, block:])
        passed = jnp.pad(_times(outward, interior), ((0, len(spare)), (0, 0)))
        load = jnp.concatenate([head[:, :block], spare]) - passed[:, :block] - jnp.roll(passed[:, block:], 1, axis=0)
        joints = Chain(self.levels[1:], self.last).solve(load)
        both = jnp.concatenate([joints, jnp.roll(joints, -1, axis=0)], axis=1)[:count]
        head = jnp.concatenate([joints[:count], interior - _times(inward, both)], axis=1)
        return jnp.concatenate([head.reshape(grouped, block), joints[count:]]).reshape(r.shape)


def factorise_chain(matrices: Array, block: int) -> Chain:
    """For element matrices whose blocks are ordered left joint, right joint, interior."""
    ends, levels = 2 * block, []
    spare = matrices[:0, :ends, :ends]
    while True:
        inner, outward = definite_inverse(matrices[:, ends:, ends:], block), matrices[:, :ends, ends:]
        inward = inner @ matrices[:, ends:, :ends]
        levels.append((inner, inward, outward))
        links = jnp.concatenate([matrices[:, :ends, :ends] - outward @ inward, spare])
        count = len(links)
        if count <= 2 or count * block <= _DENSE_UP_TO:
            return Chain(levels, definite_inverse(_join(links[None], [*range(count), 0], block), block)[0])
        size = min(max(2, _DENSE_UP_TO // block), count // 2 + 1)
        grouped = count // size * size
        matrices = _join(links[:grouped].reshape(-1, size, ends, ends), [0, *range(2, size + 1), 1], block)
        spare = links[grouped:]


def _join(links: Array, places: list[int], block: int) -> Array:
    """Sum each group of consecutive links into one matrix, with the k-th joint at block `places[k]`."""
    joints = max(places) + 1
    ends = np.eye(joints)[np.array([places[:-1], places[1:]]).T]
    placement = np.einsum("kai,kbj->kabij", ends, ends)
    blocks = links.reshape(*links.shape[:2], 2, block, 2, block)
    whole = jnp.einsum("kabij,gkaxby->gixjy", placement.astype(links.dtype), blocks)
    return whole.reshape(len(links), joints * block, joints * block)


def _times(matrices: Array, vectors: Array) -> Array:
    return jnp.einsum("kij,kj->ki", matrices, vectors)
