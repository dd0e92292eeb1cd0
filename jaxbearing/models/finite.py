"""Every finite bearing."""

from typing import TYPE_CHECKING

from jaxbearing.models import Answer
from jaxbearing.models.finite_offer import check, default_outputs, offered_outputs

if TYPE_CHECKING:
    from jaxbearing.case import Case

__all__ = ["check", "default_outputs", "evaluate", "footprint", "offered_outputs"]


def evaluate(case: "Case") -> Answer:
    raise NotImplementedError("the film solver is being written")


def footprint(case: "Case") -> int:
    return 2**20
