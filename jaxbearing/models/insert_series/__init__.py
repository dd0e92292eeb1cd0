"""A turning journal with porous inserts, by the series of Loginov and others."""

from jaxbearing.models.insert_series.model import check, default_outputs, evaluate, footprint, offered_outputs

__all__ = ["check", "default_outputs", "evaluate", "footprint", "offered_outputs"]
