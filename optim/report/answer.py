"""The answer of a search in people's units. Its history keeps it, so that a report of the store can lead with it."""

import math
from typing import TypedDict

import numpy as np

from optim.local.point import Point
from optim.problem.inputs import figures, show
from optim.problem.statement import Problem
from optim.report.checking import worst
from optim.report.findings import Findings, first_scenario
from optim.report.summary import headline, restriction
from optim.search.multistart import Finish


class Answer(TypedDict, total=False):
    """Sentences, and tables as rows of text. A search that found no design has only the `message`."""

    headline: str
    message: str
    design: list[tuple[str, str, str]]  # each variable at the start and at the optimum, and then each output
    binding: list[tuple[str, str, str]]
    limits: list[tuple[str, str, str, str]]
    warnings: list[str]


def answer(findings: Findings) -> Answer:
    """The design beside the start, its gain, and which limits bind."""
    problem, outcome, checked = findings.problem, findings.outcome, findings.checked
    assert outcome.best is not None
    subject, objective = problem.subject, findings.objective or 0.0
    own = next((finish for finish in outcome.finishes if _begins_at_own_design(finish)), None)
    run = own or outcome.best
    start = run.ending.path[0]
    before = run.evaluator.design(start.x) | dict(zip(problem.columns, start.table[0], strict=True))
    origin = "the design that was given" if own else "the first design of the best run"
    binding = {(each.name, each.side) for each in findings.active if each.kind == "limit"}
    return Answer(
        headline=f"{headline(problem, objective)}. {_gain(problem, start, objective, origin)}",
        message=findings.message,
        design=[
            (name, show(subject, name, float(before[name])) if name in before else "", show(subject, name, value))
            for name, value in {**findings.design, **first_scenario(checked.outputs)}.items()
        ],
        binding=[restriction(problem, each, objective) for each in findings.active],
        limits=[
            (
                limit.name,
                f"{limit.side} {show(subject, limit.name, limit.value)}",
                show(subject, limit.name, worst(limit, checked.outputs)),
                "yes" if (limit.name, limit.side) in binding else "no",
            )
            for limit in problem.limits
        ],
        warnings=list(findings.warnings),
    )


def _begins_at_own_design(finish: Finish) -> bool:
    nominal = finish.evaluator.problem.subject.nominal
    first = finish.evaluator.design(finish.ending.path[0].x)
    return all((own := nominal(name)) is not None and np.isclose(own, first[name], 1e-9, 0) for name in first)


def _gain(problem: Problem, start: Point, objective: float, origin: str) -> str:
    first = problem.goal.sign * start.objective
    text = f"The start, which is {origin}, gives {show(problem.subject, problem.goal.name, first)}"
    text += " and does not meet the limits" * bool(start.violation)
    # A share of a value that is zero, infinite or of the other sign would say nothing.
    if not (math.isfinite(first) and math.isfinite(objective) and first * objective > 0):
        return f"{text}."
    change = 100 * (objective - first) / abs(first)
    return f"{text}. The optimum is {figures(abs(change), 3)} % {'higher' if change >= 0 else 'lower'}."
