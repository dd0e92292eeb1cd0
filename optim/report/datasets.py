"""A search's history and an answer's scenarios, as xarray datasets that zarr and NetCDF can hold."""

from collections.abc import Mapping

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from optim.local.point import Stop
from optim.problem.program import FORMULA
from optim.problem.statement import Problem
from optim.report.storing import FORMAT
from optim.search.multistart import Outcome
from sweeps.storage import layout

Dims = str | tuple[str, ...]
Described = tuple[Dims, ArrayLike, Mapping[str, object]]
WARNED = {"units": "1", "long_name": "1 if the design carries a warning"}


def goal_name(problem: Problem) -> str:
    """What people call the goal."""
    return "objective" if problem.goal.name == FORMULA else problem.goal.name


def described(problem: Problem, dims: Dims, values: Mapping[str, ArrayLike]) -> dict[str, Described]:
    """Parameters and outputs as xarray variables, with their units and meanings."""
    subject = problem.subject
    return {
        name: (dims, value, layout.described(name, subject.units(name)[0], subject.meaning(name)))
        for name, value in values.items()
        if name != FORMULA
    }


def history(problem: Problem, outcome: Outcome, answer: Mapping[str, float] | None = None) -> "xr.Dataset":
    """Every accepted design of every run. A run ends on its answer, and is padded with NaN.

    `answer` gives the best design to the last bit, which its place in the unit box may miss.
    """
    ends = [finish.ending for finish in outcome.finishes]
    paths = [end.path if end.path[-1] is end.point else [*end.path, end.point] for end in ends]
    shape = (len(paths), max(map(len, paths), default=0))
    names = [*problem.columns, *(variable.name for variable in problem.variables)]
    values = {name: np.full(shape, np.nan) for name in names}
    objective, violation = np.full((2, *shape), np.nan)
    warned = np.zeros(shape, np.int8)
    for run, (finish, path) in enumerate(zip(outcome.finishes, paths, strict=True)):
        steps = run, slice(len(path))
        outputs = dict(zip(problem.columns, np.array([point.table[0] for point in path]).T, strict=True))
        for name, column in (outputs | finish.evaluator.design(np.array([point.x for point in path]))).items():
            values[name][steps] = column
        if answer and finish is outcome.best:
            for name, value in answer.items():
                values[name][run, len(path) - 1] = value
        objective[steps] = [problem.goal.sign * point.objective for point in path]
        violation[steps] = [point.violation for point in path]
        warned[steps] = [bool(point.warnings) for point in path]
    dims, stops = ("run", "iteration"), list(Stop)
    flags = {"flag_values": list(range(len(stops))), "flag_meanings": " ".join(stop.name for stop in stops)}
    own = {
        "objective": (
            dims,
            objective,
            {"units": problem.subject.units(problem.goal.name)[0], "long_name": "The objective"},
        ),
        "violation": (dims, violation, {"units": "1", "long_name": "Largest relative excess over a limit"}),
        "warned": (dims, warned, WARNED),
        "stop": (
            "run",
            np.array([stops.index(end.stop) for end in ends], np.int8),
            {"units": "1", "long_name": "Why the run ended"} | flags,
        ),
    }
    attrs = {
        "format": FORMAT,
        "goal": goal_name(problem),
        "sense": "minimize" if problem.goal.sign > 0 else "maximize",
        "variables": " ".join(variable.name for variable in problem.variables),
        "best_run": next((run for run, finish in enumerate(outcome.finishes) if finish is outcome.best), -1),
    }
    coords = {
        name: (name, np.arange(size), {"units": "1", "long_name": name}) for name, size in zip(dims, shape, strict=True)
    }
    return xr.Dataset(described(problem, dims, values) | own, coords, attrs)


def scenarios(problem: Problem, design: Mapping[str, float], outputs: Mapping[str, np.ndarray]) -> "xr.Dataset | None":
    """The outputs of one design in each scenario, if there are several."""
    if len(problem.scenarios) == 1:
        return None
    values = problem.scenarios.applied(problem.subject, design)
    coords = described(problem, "scenario", {name: values[name] for name in problem.scenarios.names})
    coords["scenario_weight"] = (
        "scenario",
        problem.scenarios.weights,
        {"units": "1", "long_name": "Share in the mean"},
    )
    return xr.Dataset(described(problem, "scenario", {n: v for n, v in outputs.items() if n not in coords}), coords)
