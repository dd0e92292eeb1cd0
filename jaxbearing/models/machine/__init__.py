"""A rigid rotor on several finite bearings."""

from jaxbearing.models.machine.evaluation import evaluate, footprint
from jaxbearing.models.machine.offer import default_outputs, offered_outputs
from jaxbearing.models.machine.refusals import check

__all__ = ["check", "default_outputs", "evaluate", "footprint", "offered_outputs"]
