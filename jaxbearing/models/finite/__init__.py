"""Every finite bearing: one steady film, and from it the outputs that were asked for."""

from jaxbearing.models.finite.evaluation import companions, evaluate, footprint, state_size
from jaxbearing.models.finite.offer import default_outputs, offered_outputs
from jaxbearing.models.finite.refusals import check

__all__ = ["check", "companions", "default_outputs", "evaluate", "footprint", "offered_outputs", "state_size"]
