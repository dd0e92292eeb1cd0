"""JAX's primitives that move entries about, in NumPy. None of them changes an argument, so views are safe."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from jax.lax import GatherDimensionNumbers, GatherScatterMode, ScatterDimensionNumbers

from jaxbearing.interpreter.script import Value

Sizes = tuple[int, ...]


def _broadcast(x: Value, *, shape: Sizes, broadcast_dimensions: Sizes) -> Value:
    lengths = [1] * len(shape)
    for axis, length in zip(broadcast_dimensions, x.shape, strict=True):
        lengths[axis] = length
    x = x.reshape(lengths)
    return x if x.shape == shape else np.broadcast_to(x, shape)


def _iota(*, dtype: np.dtype, shape: Sizes, dimension: int) -> Value:
    return _broadcast(np.arange(shape[dimension], dtype=dtype), shape=shape, broadcast_dimensions=(dimension,))


def _reshape(x: Value, *, new_sizes: Sizes, dimensions: Sizes | None) -> Value:
    return (x if dimensions is None else x.transpose(dimensions)).reshape(new_sizes)


def _transpose(x: Value, *, permutation: Sizes) -> Value:
    return x.transpose(permutation)


def _squeeze(x: Value, *, dimensions: Sizes) -> Value:
    return x.squeeze(dimensions)


def _reverse(x: Value, *, dimensions: Sizes) -> Value:
    return np.flip(x, dimensions)


def _concatenate(*parts: Value, dimension: int) -> Value:
    return np.concatenate(parts, dimension)


def _stack(*parts: Value, axis: int) -> Value:
    return np.stack(parts, axis)


def _tile(x: Value, *, reps: Sizes) -> Value:
    return np.tile(x, reps)


def _unstack(x: Value, *, axis: int) -> list[Value]:
    return list(np.moveaxis(x, axis, 0))


def _split(x: Value, *, sizes: Sizes, axis: int) -> list[Value]:
    return np.split(x, np.cumsum(sizes[:-1], dtype=int), axis)


def _slice(x: Value, *, start_indices: Sizes, limit_indices: Sizes, strides: Sizes | None) -> Value:
    return x[tuple(map(slice, start_indices, limit_indices, strides or (1,) * x.ndim))]


def _window(shape: Sizes, starts: Sequence[Value], sizes: Sizes) -> tuple[slice, ...]:
    """A window that would stick out is moved back inside."""
    firsts = (min(max(int(start), 0), whole - size) for start, whole, size in zip(starts, shape, sizes, strict=True))
    return tuple(slice(first, first + size) for first, size in zip(firsts, sizes, strict=True))


def _dynamic_slice(x: Value, *starts: Value, slice_sizes: Sizes) -> Value:
    return x[_window(x.shape, starts, slice_sizes)]


def _dynamic_update(x: Value, update: Value, *starts: Value) -> Value:
    x = np.array(x)
    x[_window(x.shape, starts, update.shape)] = update
    return x


def _pad(x: Value, value: Value, *, padding_config: Sequence[tuple[int, int, int]]) -> Value:
    lengths, places, kept = [], [], []
    for length, (low, high, between) in zip(x.shape, padding_config, strict=True):
        before, span = max(low, 0), max(length + (length - 1) * between, 0)
        lengths.append(before + span + max(high, 0))
        places.append(slice(before, before + span, between + 1))
        kept.append(slice(before - low, before + span + high))  # a negative padding cuts
    padded = np.full(lengths, value, x.dtype)
    padded[tuple(places)] = x
    return padded[tuple(kept)]


def _sort(*operands: Value, dimension: int, is_stable: bool, num_keys: int) -> list[Value]:
    order = np.lexsort(operands[:num_keys][::-1], dimension)
    return [np.take_along_axis(each, order, dimension) for each in operands]


def _places(shape: Sizes, starts: Value, numbers: GatherDimensionNumbers, sizes: Sizes) -> tuple[Value, Value]:
    """The flat index of each entry that a gather reads, and whether its window lay inside the array unmoved."""
    offsets, collapsed, mapped, batched, batched_starts = numbers
    kept = [axis for axis in range(len(shape)) if axis not in (*collapsed, *batched)]
    lead, strides = starts.shape[:-1], np.cumprod((1, *shape[:0:-1]))[::-1]
    moved = np.clip(starts, 0, np.array([shape[axis] - sizes[axis] for axis in mapped], int)).astype(int)
    corners, lanes = moved @ strides[list(mapped)], np.indices(lead, sparse=True)
    corners += sum(lanes[lane] * strides[axis] for axis, lane in zip(batched, batched_starts, strict=True))
    within = np.indices([sizes[axis] for axis in kept], sparse=True)
    flat = np.add.outer(corners, sum(index * strides[axis] for index, axis in zip(within, kept, strict=True)))
    inside = np.broadcast_to((moved == starts).all(-1).reshape(lead + (1,) * len(kept)), flat.shape)
    last = range(len(lead), flat.ndim)
    return np.moveaxis(flat, last, offsets), np.moveaxis(inside, last, offsets)


def _gather(
    x: Value,
    starts: Value,
    *,
    dimension_numbers: GatherDimensionNumbers,
    slice_sizes: Sizes,
    mode: GatherScatterMode,
    fill_value: complex | None,
) -> Value:
    places, inside = _places(x.shape, starts, dimension_numbers, slice_sizes)
    found = x.ravel()[places]
    return np.where(inside, found, np.array(fill_value, x.dtype)) if mode == GatherScatterMode.FILL_OR_DROP else found


def _scatter(
    combine: np.ufunc | None,
    x: Value,
    starts: Value,
    updates: Value,
    *,
    dimension_numbers: ScatterDimensionNumbers,
    mode: GatherScatterMode,
) -> Value:
    """The transpose of the gather that has the same windows."""
    numbers = GatherDimensionNumbers(*map(tuple, dimension_numbers))
    lengths = (updates.shape[axis] for axis in numbers.offset_dims)
    single = (*numbers.collapsed_slice_dims, *numbers.operand_batching_dims)
    sizes = tuple(1 if axis in single else next(lengths) for axis in range(x.ndim))
    places, inside = _places(x.shape, starts, numbers, sizes)
    used, flat = inside | (mode == GatherScatterMode.CLIP), x.flatten()
    if combine is None:
        flat[places[used]] = updates[used]
    else:
        combine.at(flat, places[used], updates[used])
    return flat.reshape(x.shape)


RULES: dict[str, Callable[..., object]] = {
    "broadcast_in_dim": _broadcast,
    "iota": _iota,
    "reshape": _reshape,
    "transpose": _transpose,
    "squeeze": _squeeze,
    "rev": _reverse,
    "concatenate": _concatenate,
    "stack": _stack,
    "tile": _tile,
    "unstack": _unstack,
    "split": _split,
    "slice": _slice,
    "dynamic_slice": _dynamic_slice,
    "dynamic_update_slice": _dynamic_update,
    "pad": _pad,
    "sort": _sort,
    "gather": _gather,
    "scatter": partial(_scatter, None),
    "scatter-add": partial(_scatter, np.add),
}
