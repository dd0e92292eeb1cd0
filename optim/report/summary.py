"""An optimum as text for people."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from optim.problem.inputs import figures, show
from optim.problem.program import FORMULA
from optim.problem.statement import Problem
from optim.report.checking import Check, worst
from optim.report.datasets import goal_name
from optim.report.failure import design_text
from optim.report.findings import Findings
from optim.report.optimum import Active
from optim.search.multistart import Finish, Outcome, same_design

_MOST_RIVALS = 5


def aligned(rows: Sequence[Sequence[str]]) -> str:
    """Indented columns."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(("  " + "   ".join(map(str.ljust, row, widths))).rstrip() for row in rows)


def headline(problem: Problem, objective: float) -> str:
    """The goal and the value that it reached."""
    word = "Least" if problem.goal.sign > 0 else "Greatest"
    count = len(problem.scenarios)
    over = f" ({'mean' if problem.mean else 'worst'} of {count} scenarios)" * (count > 1)
    return f"{word} {goal_name(problem)}{over}: {show(problem.subject, problem.goal.name, objective)}"


def summarise(findings: Findings) -> str:
    """The design, its outputs, what holds it back, and the other designs at which runs ended."""
    problem, outcome, checked = findings.problem, findings.outcome, findings.checked
    subject, objective = problem.subject, findings.objective or 0.0
    blocks = [f"{headline(problem, objective)}\n{findings.message}"]
    blocks.append("Design\n" + aligned([(name, show(subject, name, value)) for name, value in findings.design.items()]))
    blocks.append("Outputs\n" + aligned(list(_outputs(problem, checked))))
    if problem.limits:
        rows = [
            (
                name,
                f"{limit.side} {show(subject, name, limit.value)}",
                f"reaches {show(subject, name, worst(limit, checked.outputs))}",
            )
            for limit in problem.limits
            for name in [limit.name]
        ]
        blocks.append("Limits\n" + aligned(rows))
    if findings.active:
        blocks.append("Held back by\n" + aligned([restriction(problem, one, objective) for one in findings.active]))
    if rivals := list(_rivals(problem, outcome)):
        blocks.append("Other runs ended at\n" + aligned(rivals))
    return "\n\n".join(blocks)


def _outputs(problem: Problem, checked: Check) -> Iterator[tuple[str, ...]]:
    for name, values in checked.outputs.items():
        if name == FORMULA:
            continue
        spread = other = ""
        if len(values) > 1:
            low, high = (show(problem.subject, name, value) for value in (values.min(), values.max()))
            spread = f"{low} to {high} in the scenarios"
        if checked.refined:
            value = checked.refined[name][0]
            change = (
                f" ({100 * (value / values[0] - 1):+z.2f} %)"
                if np.isfinite([value, values[0]]).all() and values[0]
                else ""
            )
            other = f"{show(problem.subject, name, value)}{change} with {checked.label}"
        yield name, show(problem.subject, name, values[0]), *filter(None, (other, spread))


def restriction(problem: Problem, active: Active, objective: float) -> tuple[str, str, str]:
    """What holds the design back: its name, what it is, and what relaxing it would gain."""
    if active.kind == "warning":
        return active.name, "ruled out, and begins right beside this design", ""
    geometry = active.kind == "geometry"
    what = (
        "the parts all but touch"
        if geometry
        else f"{active.kind}: {active.side} {show(problem.subject, active.name, active.value)}"
    )
    if active.gain is None:
        return active.name, what, ""
    if active.kind == "bound" and any(v.whole and v.name == active.name for v in problem.variables):
        step, relaxed = 1.0, "one more" if active.side == "max" else "one fewer"
    elif geometry or not active.value:
        step, relaxed = (0.01, "0.01 more room") if geometry else (1.0, "each SI unit")
    else:
        step, relaxed = abs(active.value) / 100, "relaxing it by 1 %"
    gained = active.gain * step
    share = f" ({figures(100 * gained / abs(objective), 2)} %)" if objective and math.isfinite(objective) else ""
    return (
        active.name,
        what,
        f"{relaxed} gains {show(problem.subject, problem.goal.name, float(f'{gained:.3g}'))}{share}",
    )


def _rivals(problem: Problem, outcome: Outcome) -> Iterator[tuple[str, str]]:
    assert outcome.best is not None
    shown: list[Finish] = [outcome.best]
    for finish in sorted(outcome.finishes, key=lambda finish: finish.rank):
        if len(shown) <= _MOST_RIVALS and not any(same_design(finish, other) for other in shown):
            shown.append(finish)
            point = finish.ending.point
            value = show(problem.subject, problem.goal.name, problem.goal.sign * point.objective)
            design = finish.evaluator.design(point.x)
            fractional = any(variable.whole and design[variable.name] % 1 for variable in problem.variables)
            yield "past a limit" if point.violation else value, design_text(finish) + " (not whole)" * fractional
