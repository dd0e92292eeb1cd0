"""Stretches whose points crowd toward their ends, and the choice among them for each point of a mesh."""

from collections.abc import Sequence
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxbearing.numerics.arrays import Real

EVEN = 1e3  # a scale of grading so long that the points stay evenly spread


class Segment(NamedTuple):
    """A stretch whose points crowd toward its ends, on the scales `first` and `last`."""

    start: Real
    end: Real
    first: Real = EVEN
    last: Real = EVEN

    def share(self, t: Real) -> Array:
        """The share of the length that lies before t."""
        length = self.end - self.start
        # Capping the scales spares a nearly even segment from cancellation.
        first, last = (1 / (length / scale + 0.2) for scale in (self.first, self.last))
        odds = jnp.exp((1 - t) * jnp.log(first / (1 + last)) + t * jnp.log((1 + first) / last))
        return (odds * (1 + last) - first) / (1 + odds)

    def at(self, t: Real) -> Array:
        """The position at t."""
        return self.share(t) * (self.end - self.start) + self.start


def pick(values: Sequence[Real], index: np.ndarray) -> Real:
    """values[index], for a list of scalars that may be traced."""
    # A sum of masks fuses with its neighbours, where a gather would not.
    return sum(value * (index == k).astype(float) for k, value in enumerate(values) if (index == k).any())


def pick_segment(segments: Sequence[Segment], index: np.ndarray) -> Segment:
    """One segment whose fields are arrays: those of segments[index]."""
    return Segment(*(pick(field, index) for field in zip(*segments, strict=True)))
