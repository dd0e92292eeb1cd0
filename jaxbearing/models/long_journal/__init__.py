"""The long gas journal, isothermal or with Fedechev's inertia and heat."""

from jaxbearing.models.long_journal.model import check, default_outputs, evaluate, footprint, offered_outputs

__all__ = ["check", "default_outputs", "evaluate", "footprint", "offered_outputs"]
