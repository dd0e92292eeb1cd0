"""Pareto fronts of two outputs: the first is optimised with the second held at evenly spaced levels."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np

from optim.local.point import SLACK, Stop
from optim.problem.inputs import show
from optim.problem.statement import Goal, Limit, Problem
from optim.report import datasets
from optim.report.optimum import Optimum, figure_of, plain, report_text
from optim.report.summary import aligned
from optim.search.multistart import Finish, Outcome
from optim.session import Session, design_of

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

_TIE = 0.01  # of the front's length: less than this is only the flat top of a smooth optimum


@dataclass(frozen=True, kw_only=True, repr=False)
class Front:
    """Designs of which none is better than another in both outputs, from best in the second to best in the first.

    `dataset` has their parameters and outputs along `design`, and `optima` has each one's full result.
    `status`, `message`, `unmet` and `warnings` are as an Optimum's.
    """

    status: str
    message: str
    optima: tuple[Optimum, ...] = field(default=(), repr=False)
    unmet: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    solves: int
    dataset: "xr.Dataset" = field(repr=False)
    _summary: str = field(default="", repr=False)

    @property
    def ok(self) -> bool:
        """Whether every design is an optimum that meets every limit."""
        return self.status == "ok"

    def summary(self) -> str:
        """The front as a table for people, in their units."""
        return self._summary or self.message

    def __repr__(self) -> str:
        return report_text(self.status, self.summary(), self.warnings)

    def _repr_html_(self) -> str:
        return f"<pre>{escape(repr(self))}</pre>"

    def plot(self, outputs: str | Iterable[str] = ()) -> "Figure":
        """A matplotlib figure of the front.

        Args:
            outputs: The panels to draw against the second goal. Default: the first goal and each variable.
        """
        return figure_of(self.dataset, outputs)

    def to_json(self) -> dict[str, Any]:
        """Plain JSON values, as an Optimum's, with a list along the front in place of each number."""
        lists = {
            part: {
                name: [getattr(one, part)[name] for one in self.optima]
                for first in self.optima[:1]
                for name in getattr(first, part)
            }
            for part in ("design", "outputs", "refined")
        }
        return plain(
            lists | {name: getattr(self, name) for name in ("status", "message", "unmet", "warnings", "solves")}
        )


def trace_front(problem: Problem, second: Goal, points: int, session: Session, hints: list[dict[str, float]]) -> Front:
    """Up to `points` designs. Limiting one output, unlike weighting both, also finds a front's hollow stretches."""
    import xarray as xr

    watch, attrs = session.watch, {"format": datasets.FORMAT, "goals": f"{problem.goal.name} {second.name}"}
    watch.prefix = "first end: "
    first_end = session.search(problem, hints)
    found = [(problem, first_end)]
    if (far := _feasible(first_end)) is None:
        none = session.conclude(problem, first_end)
        empty = xr.Dataset(attrs=attrs)
        return Front(status=none.status, message=none.message, unmet=none.unmet, solves=none.solves, dataset=empty)
    watch.prefix = "second end: "
    near = _feasible(session.search(replace(problem, goal=second), [design_of(far)])) or far
    low, high = (_level(end, second) for end in (near, far))
    # The first level lies just inside its end, so that the first output breaks any tie there.
    low += max(1e-5 * (high - low), 1e-6 * abs(low))
    warnings, last = [], near
    levels = np.zeros(0)
    if -np.inf < low < high < np.inf:
        watch.prefix = "first end: "
        tied = _least_among_equals(problem, second, far, session)
        if (level := _level(tied, second)) < high - _TIE * (high - low):
            found, far = [], tied
            levels = np.linspace(low, level, points) if low < level else np.array([low])
        else:
            levels = np.linspace(low, high, points)[:-1]
    if np.isinf([low, high]).any():
        warnings.append(f"{second.name} is infinite at an end of the front: limit it, or make it the first output.")
    for index, level in enumerate(levels):
        watch.prefix = f"point {index + 1} of {points}: "
        held = replace(problem, limits=(*problem.limits, Limit(*second, second.sign * float(level))))
        outcome = session.search(held, [design_of(last), design_of(far)])
        if (best := _feasible(outcome)) is not None:
            found.append((held, outcome))
            last = best
    watch.prefix = ""
    found = found or [(problem, first_end)]

    kept: list[tuple[float, Optimum]] = []
    best_first = np.inf
    scored = [(_level(end, second), end.rank[1], each) for each in found if (end := _feasible(each[1]))]
    for level, first, each in sorted(scored, key=lambda score: score[:2]):
        if not kept or first + 1e-7 * abs(first) < best_first:
            kept.append((level, session.conclude(*each)))
            best_first = first
    optima = tuple(optimum for _, optimum in kept)
    columns = {
        name: [(one.outputs | one.design)[name] for one in optima] for name in optima[0].design | optima[0].outputs
    }
    if len(problem.scenarios) > 1:
        # The front is that of the worst cases, so those are what it shows.
        columns |= {
            problem.goal.name: [one.objective or 0.0 for one in optima],
            second.name: [second.sign * level for level, _ in kept],
        }
    rows = [
        [*columns],
        *([show(problem.subject, name, values[row]) for name, values in columns.items()] for row in range(len(optima))),
    ]
    warned = ("design", np.array([bool(one.warnings) for one in optima], np.int8), datasets.WARNED)
    ok = all(one.ok for one in optima)
    message = f"{len(optima)} designs on the front." if len(optima) > 1 else "One design is the best in both outputs."
    message += "" if ok else f" {Stop.exhausted.value}"
    return Front(
        status="ok" if ok else "not_converged",
        message=message,
        optima=optima,
        warnings=tuple(dict.fromkeys([*warnings, *(warning for one in optima for warning in one.warnings)])),
        solves=watch.progress.solves,
        dataset=xr.Dataset(datasets.described(problem, "design", columns), {"warned": warned}, attrs),
        _summary=f"{message}\n\n{aligned(rows)}",
    )


def _least_among_equals(problem: Problem, second: Goal, end: Finish, session: Session) -> Finish:
    """The best in `second` of the designs that match `end`. A variable that the goal ignores may lie anywhere there."""
    worst = end.ending.point.objective
    if not np.isfinite(worst):
        return end
    limit = Limit(*problem.goal, problem.goal.sign * (worst + 2 * SLACK * abs(worst)))
    one_run = replace(session, settings=replace(session.settings, starts=1))
    held = replace(problem, goal=second, limits=(*problem.limits, limit))
    return _feasible(one_run.search(held, [design_of(end)])) or end


def _feasible(outcome: Outcome) -> Finish | None:
    return None if outcome.best is None or outcome.best.ending.point.violation else outcome.best


def _level(finish: Finish, goal: Goal) -> float:
    """The worst of `goal` over the scenarios, signed so that lower is better."""
    return float((goal.sign * finish.ending.point.table[:, finish.evaluator.problem.columns.index(goal.name)]).max())
