"""Searches through a dataset of any size, one chunk at a time."""

from collections.abc import Callable
from functools import partial

import dask
import numpy as np
import xarray as xr

# Which rows of an array of costs, one column per objective, to keep.
Keep = Callable[[np.ndarray], np.ndarray]
_Found = tuple[np.ndarray, np.ndarray]  # the points' indices and their costs, one row each
_FAN_IN = 16


def search(costs: list[xr.DataArray], allowed: xr.DataArray, keep: Keep) -> dict[str, np.ndarray]:
    """The indices of the allowed points that `keep` chooses, which must choose the same from its own choices."""
    allowed, *costs = (array.variable.set_dims(dict(allowed.sizes)) for array in (allowed, *costs))  # type: ignore[assignment]
    chunks = next((array.chunks for array in (allowed, *costs) if array.chunks), "auto")
    mask = allowed.chunk(chunks if chunks == "auto" else dict(zip(allowed.dims, chunks, strict=True))).data
    parts = [cost.chunk(dict(zip(allowed.dims, mask.chunks, strict=True))).data.to_delayed(False) for cost in costs]
    masks, starts = mask.to_delayed(False), [np.cumsum((0, *sizes)) for sizes in mask.chunks]
    found = [
        dask.delayed(partial(_in_chunk, keep, [int(start[n]) for start, n in zip(starts, at, strict=True)]))(
            masks[at], *(part[at] for part in parts)
        )
        for at in np.ndindex(mask.numblocks)
    ]
    while len(found) > 1:
        found = [dask.delayed(partial(_merged, keep))(*found[n : n + _FAN_IN]) for n in range(0, len(found), _FAN_IN)]
    return dict(zip(map(str, allowed.dims), found[0].compute()[0].T, strict=True))


def _in_chunk(keep: Keep, start: list[int], mask: np.ndarray, *costs: np.ndarray) -> _Found:
    rows = np.flatnonzero(mask)
    values = np.stack([cost[mask] for cost in costs], axis=1)
    kept = keep(values)
    return np.stack(np.unravel_index(rows[kept], mask.shape), axis=1) + start, values[kept]


def _merged(keep: Keep, *found: _Found) -> _Found:
    index, values = (np.concatenate(part) for part in zip(*found, strict=True))
    order = np.lexsort(index.T[::-1])  # ties go to the earliest point, however the store is chunked
    kept = order[keep(values[order])]
    return index[kept], values[kept]


def lowest(count: int, costs: np.ndarray) -> np.ndarray:
    """The `count` rows of least cost, best first."""
    cost = costs[:, 0]
    rows = (
        np.flatnonzero(cost <= np.partition(cost, count - 1)[count - 1]) if len(cost) > count else np.arange(len(cost))
    )
    return rows[np.argsort(cost[rows], kind="stable")[:count]]


def undominated(costs: np.ndarray) -> np.ndarray:
    """The rows that no other beats in one cost and matches in the rest, by rising first cost. Of equals, the first."""
    rows = np.lexsort(costs.T[::-1])
    if costs.shape[1] == 2:
        second = costs[rows, 1]
        return rows[np.r_[True, second[1:] < np.minimum.accumulate(second)[:-1]][: len(rows)]]
    front = []
    while rows.size:  # in this order, the first that is left cannot be beaten
        front.append(rows[0])
        rows = rows[(costs[rows] < costs[rows[0]]).any(axis=1)]
    return np.array(front, int)
