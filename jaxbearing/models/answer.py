"""What a model hands to `solve`."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

from jax import Array

from jaxbearing.numerics.arrays import Real, Whole
from jaxbearing.status import Status


class Answer(NamedTuple):
    """What a model computed, in SI. It may hold more outputs than were asked for; `solve` drops and masks."""

    outputs: Mapping[str, Real]
    status: Whole | int = int(Status.ok)
    warnings: Whole | int = 0
    doubts: Mapping[str, Whole] = MappingProxyType({})  # more warnings, which hold only if that output is asked for
    state: Array | None = None  # the flat unknowns, from which a neighbouring point can start
