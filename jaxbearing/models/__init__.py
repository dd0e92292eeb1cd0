"""The models, and which one a case asks for. Each is a module with the functions of `Model`."""

from importlib import import_module
from typing import Protocol, cast

from jaxbearing.inputs import Inputs
from jaxbearing.models.answer import Answer
from jaxbearing.parts import shape_class


class Model(Protocol):
    """What `Case` and `solve` need from a model.

    It may also have `companions(case)`: the outputs that one point computes along with those that are asked for.
    If it has a `state_size(case)` above zero, `evaluate` also takes the `Answer.state` of a neighbour to start from.
    """

    def check(self, case: Inputs) -> None:
        """Raise `CaseError` for a combination of keys that is not offered. Values may be traced."""

    def offered_outputs(self, case: Inputs) -> tuple[str, ...]:
        """Every output that the model can give for this case."""

    def default_outputs(self, case: Inputs) -> tuple[str, ...]:
        """The outputs to give when none are asked for."""

    def evaluate(self, case: Inputs) -> Answer:
        """Compute `case.outputs`, as a pure JAX function."""

    def footprint(self, case: Inputs) -> int:
        """Roughly the bytes of working memory that one point needs, for sizing batches."""


def select(case: Inputs) -> Model:
    """The model for a case, imported on first use so that start-up pays for one only."""
    if name := case.model or shape_class(case["shape"]).model:
        name = "gas_liquid" if "gas_fraction" in case and not case.model else name
    else:
        name = {"series": "insert_series", "asymptote": "line_asymptote"}.get(case["method"], "finite")
    return cast(Model, import_module(f"jaxbearing.models.{name}"))
