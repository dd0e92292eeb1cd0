"""What a model hands to `solve`."""

from typing import NamedTuple

from jaxtyping import Array, Float

from jaxbearing.numerics.arrays import Whole
from jaxbearing.status import Status


class Answer(NamedTuple):
    """What a model computed, in SI. It may hold more outputs than were asked for; `solve` drops and masks."""

    outputs: dict[str, Float[Array, "..."]]
    status: Whole | int = int(Status.ok)
    warnings: Whole | int = 0
