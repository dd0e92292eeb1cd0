"""A direct solver for a closed chain of elements, each joined to the next through one block of unknowns.

Each element's interior is eliminated. What is left is again a chain, whose links are merged in groups until it is
small enough to invert. All of the work is batched matrix products, and it grows linearly with the length.
"""

from collections.abc import Callable

import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxbearing.numerics.dense import eliminate
from jaxbearing.numerics.linear import Map

_DENSE_UP_TO = 40


def factorise_chain(matrices: Array, block: int) -> Map:
    """The inverse, for element matrices whose blocks are ordered left joint, right joint, interior.

    It maps arrays of shape (elements, blocks, block), which hold each element's left joint and then its interior.
    """
    solve = _condense(matrices, matrices[:0, : 2 * block, : 2 * block], block)

    def invert(r: Array) -> Array:
        joints, interior = solve(r[:, 0], r[:, 1:].reshape(len(r), -1))
        return jnp.concatenate([joints[:, None], interior.reshape(len(r), -1, block)], axis=1)

    return invert


def _condense(matrices: Array, spare: Array, block: int) -> Callable[[Array, Array], tuple[Array, Array]]:
    """Eliminate the interiors of `matrices`. The `spare` links have none, and close the chain."""
    count, ends = len(matrices), 2 * block
    reduced = eliminate(matrices, ends, block)
    by_interior, inward = reduced[:, :, ends:], reduced[:, ends:, :ends]
    solve_joints = _factorise_joints(jnp.concatenate([reduced[:, :ends, :ends], spare]), block)

    def solve(on_joints: Array, on_interior: Array) -> tuple[Array, Array]:
        answer = _times(by_interior, on_interior)
        passed = jnp.pad(answer[:, :ends], ((0, len(spare)), (0, 0)))
        joints = solve_joints(on_joints + passed[:, :block] + jnp.roll(passed[:, block:], 1, axis=0))
        both = jnp.concatenate([joints, jnp.roll(joints, -1, axis=0)], axis=1)
        return joints, answer[:, ends:] - _times(inward, both[:count])

    return solve


def _factorise_joints(links: Array, block: int) -> Map:
    count = len(links)
    if count <= 2 or count * block <= _DENSE_UP_TO:
        whole = eliminate(_join(links[None], [*range(count), 0], block), 0, block)[0]
        return lambda r: (whole @ r.ravel()).reshape(r.shape)
    size = min(max(2, _DENSE_UP_TO // block), count // 2 + 1)
    groups = count // size
    grouped = groups * size
    merged = _join(links[:grouped].reshape(groups, size, *links.shape[1:]), [0, *range(2, size + 1), 1], block)
    solve = _condense(merged, links[grouped:], block)

    def invert(r: Array) -> Array:
        head = r[:grouped].reshape(groups, size * block)
        joints, interior = solve(jnp.concatenate([head[:, :block], r[grouped:]]), head[:, block:])
        head = jnp.concatenate([joints[:groups], interior], axis=1)
        return jnp.concatenate([head.reshape(grouped, block), joints[groups:]])

    return invert


def _join(links: Array, places: list[int], block: int) -> Array:
    """Sum each group of consecutive links into one matrix, with the k-th joint at block `places[k]`."""
    joints = max(places) + 1
    ends = np.eye(joints)[np.array([places[:-1], places[1:]]).T]
    placement = np.einsum("kai,kbj->kabij", ends, ends)
    blocks = links.reshape(*links.shape[:2], 2, block, 2, block)
    whole = jnp.einsum("kabij,gkaxby->gixjy", placement.astype(links.real.dtype), blocks)
    return whole.reshape(len(links), joints * block, joints * block)


def _times(matrices: Array, vectors: Array) -> Array:
    return jnp.einsum("kij,kj->ki", matrices, vectors)
