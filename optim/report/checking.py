"""The reasons to trust an answer: its outputs at another resolution, and what holds it back."""

from collections.abc import Iterator, Mapping
from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from jaxbearing import Caution, Status
from jaxbearing.numerics.escalating import INTERPRETED_CALLS
from jaxbearing.status import explain
from optim.local.edge import PROBE
from optim.local.lagrangian import active_rows, balance
from optim.local.point import Stop
from optim.problem.inputs import show
from optim.problem.program import FORMULA
from optim.problem.statement import Limit
from optim.report.optimum import Active
from optim.search.multistart import Finish, Outcome
from optim.search.progress import Watch
from optim.search.rows import GAP
from sweeps.analysis.limits import ANY_WARNING
from sweeps.spaces.axes import Value
from sweeps.subjects.resolution import relative_changes
from sweeps.subjects.subject import Subject

_DOUBT = 0.01  # a relative change with resolution that is worth a warning
_FEW_SOLVES = 32  # take less time than compiling for speed does

Columns = dict[str, np.ndarray]  # by name, along the scenarios


class Check(NamedTuple):
    """A design's outputs at the case's own resolution and at the other, which `label` names."""

    outputs: Columns
    refined: Columns
    label: str
    warnings: list[str]


def check(finish: Finish, watch: Watch, refine: bool) -> Check:
    """Solve for the outputs that the search did not need, and for all of them at another resolution."""
    evaluator, point = finish.evaluator, finish.ending.point
    problem, twin = evaluator.problem, evaluator.problem.subject.twin({})
    outputs, warnings, flags = dict(zip(problem.columns, point.table.T, strict=True)), [], point.warnings

    def solved(settings: Mapping[str, Value], names: list[str], what: str) -> tuple[Columns, int]:
        watch.stage(f"checking {what}")
        quick = evaluator.quick or (not problem.costly and len(problem.scenarios) <= _FEW_SOLVES)
        once = evaluator.quick and not problem.costly and len(problem.scenarios) <= INTERPRETED_CALLS
        solver = problem.solver({**evaluator.counts, **settings}, names, quick=quick, once=once)
        batch = evaluator.run(point.x[None], solver, 1)
        watch.solved(evaluator.scenarios)
        if status := max(set(batch.status[0].tolist()) - {Status.ok}, default=0):
            warnings.append(f"The design fails to solve {what} ({Status(status).name}), so do not trust it.")
        return dict(zip(names, batch.values[0].T, strict=True)), reduce(or_, batch.warnings[0].tolist())

    refined: Columns = {}
    label = ""
    if extras := [name for name in problem.reported if name not in outputs]:
        more, more_flags = solved({}, extras, "for its other outputs")
        outputs, flags, disputed = outputs | more, flags | more_flags, (flags ^ more_flags) & Caution.pneumatic_hammer
        if disputed:  # alone, a static output warns that some mass would hammer, and a margin says if this one does
            flags = solved({}, sorted(outputs), "for its warnings")[1]
    if refine and twin and twin.approximation:
        warnings.append(
            f"{twin.approximation} is an approximation that no resolution refines, so this answer is "
            "unchecked: solve it with method = 'full'."
        )
    elif refine and twin:
        label = twin.label
        refined, _ = solved(twin.settings, sorted(outputs), f"with {label}")
        warnings += _doubts(finish, outputs, refined, label)
    order = [name for name in (*problem.reported, FORMULA) if name in outputs]
    return Check(
        {n: outputs[n] for n in order},
        {n: refined[n] for n in order if refined},
        label,
        warnings + (explain(flags) if flags else []),
    )


def worst(limit: Limit, columns: Mapping[str, np.ndarray]) -> float:
    """The limited output in the scenario that presses hardest on the limit."""
    return limit.sign * float(np.max(limit.sign * columns[limit.name]))


def _doubts(finish: Finish, outputs: Columns, refined: Columns, label: str) -> Iterator[str]:
    problem = finish.evaluator.problem
    name, subject = problem.goal.name, problem.subject
    one, other = outputs[name], refined[name]
    moved = np.flatnonzero(relative_changes(one, other, subject.units(name)[0], subject.negligible(name)) > _DOUBT)
    if moved.size:
        before, after = (show(problem.subject, name, values[moved[0]]) for values in (one, other))
        yield f"With {label}, {name.strip('<>')} goes from {before} to {after}: optimise at a finer resolution."
    for limit, scale in zip(problem.limits, finish.evaluator.scales, strict=True):
        if limit.sign * (worst(limit, refined) - limit.value) > _DOUBT / 10 * scale:
            found, bound = (show(problem.subject, limit.name, v) for v in (worst(limit, refined), limit.value))
            yield f"With {label}, {limit.name} is {found}, past its {limit.side} of {bound}: tighten the limit."


def idle_variables(outcome: Outcome) -> Iterator[str]:
    """A warning for each variable whose value in the answer is only where a run happened to start."""
    assert outcome.best is not None
    evaluator = outcome.best.evaluator
    variables = evaluator.problem.relaxed
    idle = [index for index, variable in enumerate(variables) if variable.low < variable.high]
    for point in (point for finish in outcome.finishes for point in finish.ending.path):
        if not idle:
            return
        slopes = [*point.goal_slopes.reshape(point.goal.size, -1).tolist(), *point.row_slopes[: point.limits].tolist()]
        idle = [index for index in idle if not any(each[index] for each in slopes)]
    for index in idle:
        yield f"{variables[index].name} changes neither the goal nor a limit in any run, so its value is arbitrary."


def restrictions(finish: Finish) -> tuple[Active, ...]:
    """The active limits, rules and bounds. Each one's multiplier is what relaxing it would gain."""
    evaluator, point = finish.evaluator, finish.ending.point
    problem, whole = evaluator.problem, np.array([variable.whole for variable in evaluator.problem.relaxed], bool)
    multipliers = balance(point, np.where(whole, point.x, evaluator.lower), np.where(whole, point.x, evaluator.upper))
    smooth = finish.ending.stop is Stop.converged

    def gain(value: float) -> float | None:
        return max(float(value), 0.0) + 0.0 if smooth else None

    prices: dict[int | str, float] = {}
    owners = evaluator.owners()
    for row in np.flatnonzero(active_rows(point)):
        owner = owners[row]
        if owner not in prices:
            own = np.array([other == owner for other in owners])
            if isinstance(owner, str):
                # Mirror images, such as a journal's two edges, yield only together, so each shows the gain of both.
                twins = np.isclose(point.row_slopes[:, None], point.row_slopes[own], 1e-9, 1e-12).all(axis=2)
                own |= twins.any(axis=1) & (np.arange(len(owners)) >= point.limits)
            prices[owner] = float(multipliers.prices[own].sum())
    found: list[Active] = []
    for owner, price in prices.items():
        if isinstance(owner, str):
            found.append(Active(owner, "geometry", "min", GAP, gain(price)))
        else:
            limit, scales = problem.limits[owner], evaluator.scales
            found.append(Active(limit.name, "limit", limit.side, limit.value, gain(price / scales[owner])))
    slopes = dict(zip(problem.relaxed, zip(point.x, multipliers.gradient(point), strict=True), strict=True))
    design = evaluator.design(point.x)
    for variable in problem.variables:
        value = float(design[variable.name])
        if variable.low < variable.high and value in (variable.low, variable.high):
            sign, worth = 1 if value == variable.low else -1, None
            if variable in slopes and not _at_end_of_range(problem.subject, variable.name, value):
                x, slope = slopes[variable]
                worth = gain(sign * slope / variable.stretch(x))
            found.append(Active(variable.name, "bound", "min" if sign > 0 else "max", value, worth))
    return tuple(found)


def binding_warnings(finish: Finish) -> tuple[Active, ...]:
    """The warnings that are ruled out, and that begin right beside the design."""
    evaluator, x = finish.evaluator, finish.ending.point.x
    if not (evaluator.problem.avoided and len(x) and finish.ending.stop is Stop.edge):
        return ()
    beside = np.clip(x + PROBE * np.vstack([np.eye(len(x)), -np.eye(len(x))]), evaluator.lower, evaluator.upper)
    raised = int(np.bitwise_or.reduce(evaluator.run(beside, evaluator.solver, evaluator.width).warnings, axis=None))
    return tuple(Active(name, "warning", "max", 0.0, None) for name, bits in evaluator.problem.avoided if raised & bits)


def warning_words(name: str) -> str:
    """A warning that is ruled out, for a sentence."""
    return "a warning" if name == ANY_WARNING else f"the warning {name}"


def _at_end_of_range(subject: Subject, name: str, value: float) -> bool:
    return value in (subject.parameter(name).low, subject.parameter(name).high)
