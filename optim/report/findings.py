"""What a search found, kept apart from the result, whose dicts and datasets a user may change."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optim.problem.program import FORMULA
from optim.problem.statement import Problem
from optim.report.checking import Check, restrictions
from optim.report.optimum import Active
from optim.search.multistart import Finish, Outcome


@dataclass(frozen=True)
class Findings:
    """All that the summary and the history are made from. It needs no further solve."""

    problem: Problem
    outcome: Outcome
    checked: Check
    design: Mapping[str, float]
    objective: float
    message: str
    warnings: tuple[str, ...]
    unrounded: Finish
    binding_warnings: tuple[Active, ...]

    @cached_property
    def active(self) -> tuple[Active, ...]:
        """All that holds the design back."""
        return (*self.binding_warnings, *restrictions(self.unrounded))


def first_scenario(columns: Mapping[str, np.ndarray]) -> dict[str, float]:
    """The named values at the nominal design and the first operating point."""
    return {name: float(values[0]) for name, values in columns.items() if name != FORMULA}
