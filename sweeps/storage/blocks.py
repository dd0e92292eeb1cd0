"""How a space is cut into blocks. A block is one task, and one chunk of each stored variable."""

import math
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Blocks:
    """A chunk grid whose blocks are runs of consecutive points, counting through the dimensions in `order`."""

    shape: tuple[int, ...]
    chunks: tuple[int, ...]
    order: tuple[int, ...]

    @classmethod
    def of_size(cls, shape: tuple[int, ...], order: tuple[int, ...], points: int) -> "Blocks":
        """Blocks of at most `points` points, as equal as they can be."""
        chunks, room = list(shape), max(points, 1)
        for axis in reversed(order):
            pieces = -(-shape[axis] // room)
            chunks[axis] = -(-shape[axis] // pieces)
            room = room // shape[axis] if pieces == 1 else 1
        return cls(shape, tuple(chunks), order)

    @property
    def grid(self) -> tuple[int, ...]:
        """The number of blocks along each dimension."""
        return tuple(-(-size // chunk) for size, chunk in zip(self.shape, self.chunks, strict=True))

    def __len__(self) -> int:
        return math.prod(self.grid)

    def position(self, block: int) -> tuple[int, ...]:
        """Where block number `block` lies in the chunk grid."""
        place = np.unravel_index(block, [self.grid[axis] for axis in self.order])
        return tuple(int(place[self.order.index(axis)]) for axis in range(len(self.shape)))

    def region(self, block: int) -> tuple[slice, ...]:
        """The part of the arrays that it fills."""
        return region_at(self.position(block), self.chunks, self.shape)

    def run(self, block: int) -> range:
        """The numbers of its points."""
        region = [self.region(block)[axis] for axis in self.order]
        start = int(np.ravel_multi_index([part.start for part in region], [self.shape[axis] for axis in self.order]))
        return range(start, start + math.prod(part.stop - part.start for part in region))

    def shaped(self, block: int, values: np.ndarray) -> np.ndarray:
        """The values of its run of points, in the shape of its region."""
        region = self.region(block)
        values = values.reshape(*(region[axis].stop - region[axis].start for axis in self.order), *values.shape[1:])
        return np.moveaxis(values, range(len(self.order)), self.order)


def region_at(position: tuple[int, ...], chunks: tuple[int, ...], shape: tuple[int, ...]) -> tuple[slice, ...]:
    """The slices of the chunk at a position in the chunk grid."""
    return tuple(slice(at * n, min((at + 1) * n, size)) for at, n, size in zip(position, chunks, shape, strict=True))
