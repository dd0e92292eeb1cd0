"""Feed lines in Zablotskii's limit of infinite speed."""

from jaxbearing.models.line_asymptote.model import check, default_outputs, evaluate, footprint, offered_outputs

__all__ = ["check", "default_outputs", "evaluate", "footprint", "offered_outputs"]
