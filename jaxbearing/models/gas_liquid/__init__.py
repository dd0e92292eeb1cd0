"""The long gas–liquid journal of Vainshtein and Litvinov."""

from jaxbearing.models.gas_liquid.model import check, default_outputs, evaluate, footprint, offered_outputs

__all__ = ["check", "default_outputs", "evaluate", "footprint", "offered_outputs"]
