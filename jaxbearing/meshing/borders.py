"""Cells between borders that may move past one another, and the masks of the regions that own those borders."""

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from jaxbearing.meshing.plan import Plan
from jaxbearing.numerics.arrays import Real
from jaxbearing.parts import partition
from jaxbearing.parts.regions import Spirals


def borders_along(plan: Plan) -> list[Real]:
    """The s of each border of a patch or of a band of narrow grooves, in no order."""
    spirals = plan.find(Spirals)
    return partition.borders_along(plan.patches) + (spirals.ends if spirals and spirals.smeared else [])


def spread(ends: Real) -> Array:
    """Rising ends, moved so that no cell has less than a least width. It stays symmetric, and so do the slopes."""
    ends = jnp.asarray(ends)
    least, count = 1e-6 if ends.dtype.itemsize > 4 else 1e-4, len(ends) - 1
    return ends + least * (np.arange(count + 1.0) * (ends[-1] - ends[0]) - count * (ends - ends[0]))


def divided(borders: list[Real], start: Real, end: Real) -> Array:
    """The ends of one more cell than there are borders, from `start` to `end`.

    How many of the borders lie here is not known before tracing, so each of the others divides the stretch anyhow.
    """
    rising = jnp.sort(jnp.asarray(borders, float))
    spare = start + (end - start) * np.linspace(0, 1, len(borders) + 2)[1:-1]
    inner = jnp.sort(jnp.where((rising >= start) & (rising <= end), rising, spare))
    return jnp.concatenate([jnp.asarray([start], float), inner, jnp.asarray([end], float)])


def region_masks(plan: Plan, s: Real, phi: Real, copies: int = 1) -> dict[str, Real]:
    """The masks of the patches and of narrow grooves, for cells with these middles on one of so many `copies`."""
    s, phi, masks = lax.stop_gradient(jnp.asarray(s)), lax.stop_gradient(jnp.asarray(phi)), dict[str, Real]()
    for patch, mask in zip(plan.patches, partition.standing(plan.shape, plan.patches, s, phi), strict=True):
        masks[f"zones.{patch.name}"] = mask
        if patch.held:
            masks["held"] = masks.get("held", 0.0) + mask
        if patch.fed:
            count = 1 if patch.around is None else patch.sectors // copies
            sector = partition.sector_at(patch, phi) % count
            masks |= {f"zones.{patch.name}.{k}": jnp.where(sector == k, mask, 0.0) for k in range(count)}
    if (spirals := plan.find(Spirals)) and spirals.smeared:
        within = {-1: s < spirals.ends[0], 1: s > spirals.ends[-1]}
        inlet = sum(jnp.where(within[side], float(side), 0.0) for side in spirals.inlets.values())
        masks |= {"groove": inlet**2, "inlet": inlet}
    return masks
