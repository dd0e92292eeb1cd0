"""The models, and which one a case asks for. Each is a module with the functions of `Model`."""

from importlib import import_module
from typing import TYPE_CHECKING, Protocol, cast

from jaxbearing.models.answer import Answer

if TYPE_CHECKING:
    from jaxbearing.case import Case


class Model(Protocol):
    """What `Case` and `solve` need from a model."""

    def check(self, case: "Case") -> None:
        """Raise `CaseError` for a combination of keys that is not offered. Values may be traced."""

    def offered_outputs(self, case: "Case") -> tuple[str, ...]:
        """Every output that the model can give for this case."""

    def default_outputs(self, case: "Case") -> tuple[str, ...]:
        """The outputs to give when none are asked for."""

    def evaluate(self, case: "Case") -> Answer:
        """Compute `case.outputs`, as a pure JAX function."""

    def footprint(self, case: "Case") -> int:
        """Roughly the bytes of working memory that one point needs, for sizing batches."""


def select(case: "Case") -> Model:
    """The model for a case, imported on first use so that start-up pays for one only."""
    if case["shape"] == "long_journal":
        name = "gas_liquid" if "gas_fraction" in case else "long_journal"
    else:
        name = {"series": "insert_series", "asymptote": "line_asymptote"}.get(case["method"], "finite")
    return cast(Model, import_module(f"jaxbearing.models.{name}"))
