"""Why no design would do."""

from collections import Counter
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from jaxbearing import Status
from jaxbearing.status import STATUS_MEANINGS
from optim.local.point import Stop
from optim.problem.inputs import show
from optim.problem.statement import Goal, Limit, Problem
from optim.report.checking import warning_words, worst
from optim.search.lockstep import Settings
from optim.search.multistart import Finish, Outcome, search
from optim.search.progress import Watch
from optim.search.starts import samples

if TYPE_CHECKING:
    from distributed import Client


def explain_failure(
    problem: Problem, outcome: Outcome, settings: Settings, watch: Watch, client: "Client | None"
) -> tuple[str, str, tuple[str, ...]]:
    """The status, the message, and the names of the limits or rules at fault."""
    if outcome.best is None:
        return _nothing_solved(outcome, settings.seed)
    nearest, owners = outcome.best, outcome.best.evaluator.owners()
    columns = _columns(nearest)
    rows = nearest.ending.point.rows[: nearest.ending.point.limits]
    missed = [problem.limits[int(index)] for index in dict.fromkeys(owners[row] for row in np.flatnonzero(rows > 0))]
    names = tuple(dict.fromkeys(limit.name for limit in missed))
    if nearest.ending.stop is Stop.exhausted:
        wanted = " and ".join(_stated(problem, limit) for limit in missed)
        return "not_converged", f"Stopped after max_iterations, before meeting {wanted}: raise it.", names

    # A limit that is out of reach drags the others over theirs, so each is tried alone.
    alone: dict[Limit, Finish] = {}
    for limit in missed:
        watch.prefix = f"trying {limit.name} alone: "
        single = replace(problem, goal=Goal(limit.name, limit.sign), limits=(), mean=False)
        best = nearest if len(problem.limits) == 1 else search(single, settings, watch, client).best or nearest
        if limit.sign * (worst(limit, _columns(best)) - limit.value) > 0:
            alone[limit] = best
    if alone:
        sentences = [
            f"{_stated(problem, limit)} cannot be met: the {'least' if limit.sign > 0 else 'most'} found is "
            f"{show(problem.subject, limit.name, worst(limit, _columns(best)))}, at {design_text(best)}."
            for limit, best in alone.items()
        ]
        remedy = "Relax the limit, or widen the bounds."
        if what := " or ".join(warning_words(name) for name, _ in problem.avoided):
            remedy = f"Designs with {what} are ruled out. {remedy}"
        return "infeasible", " ".join([*sentences, remedy]), tuple(dict.fromkeys(limit.name for limit in alone))
    rivals = missed if len(missed) > 1 else problem.limits
    found = " and ".join(
        f"{name} = {show(problem.subject, name, worst(m, columns))}" for m in missed for name in [m.name]
    )
    message = (
        f"{' and '.join(_stated(problem, limit) for limit in rivals)} cannot be met together: the nearest design has "
        f"{found}, at {design_text(nearest)}. Relax one of them, or widen the bounds."
    )
    return "infeasible", message, tuple(dict.fromkeys(limit.name for limit in rivals))


def design_text(finish: Finish) -> str:
    """Where a run ended."""
    subject, design = finish.evaluator.problem.subject, finish.evaluator.design(finish.ending.point.x)
    return ", ".join(f"{name} = {show(subject, name, float(value))}" for name, value in design.items())


def _columns(finish: Finish) -> dict[str, np.ndarray]:
    return dict(zip(finish.evaluator.problem.columns, finish.ending.point.table.T, strict=True))


def _stated(problem: Problem, limit: Limit) -> str:
    return f"{limit.name} {'<=' if limit.sign > 0 else '>='} {show(problem.subject, limit.name, limit.value)}"


def _nothing_solved(outcome: Outcome, seed: int) -> tuple[str, str, tuple[str, ...]]:
    if warned := sum((evaluator.warned for evaluator in outcome.evaluators), Counter[str]()):
        what = " or ".join(map(warning_words, warned))
        message = f"Every design that was tried and could be solved has {what}. Widen the bounds, or allow it."
        return "infeasible", message, tuple(warned)
    failures = sum((evaluator.failures for evaluator in outcome.evaluators), Counter[Status]())
    if failures:
        status = failures.most_common(1)[0][0]
        which = "design with whole counts" if outcome.finishes else "design within the bounds"
        message = f"No {which} could be solved ({status.name}). {STATUS_MEANINGS[status]}"
        return "not_converged" if status is Status.not_converged else "infeasible", message, ()
    nearest: list[dict[str, float]] = []
    for evaluator in outcome.evaluators:
        margins = evaluator.margins(samples(evaluator, seed))
        index = np.min(list(margins.values()), axis=0).argmax()
        nearest.append({name: margin[index] for name, margin in margins.items()})
    rules = tuple(name for name, margin in max(nearest, key=lambda m: min(m.values())).items() if not margin > 0)
    message = f"No design within the bounds can be made: the geometry breaks the rule {' and '.join(rules)}. "
    return "infeasible", message + "Change the bounds so that the parts fit.", rules
