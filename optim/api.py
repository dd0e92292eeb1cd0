"""`maximize`, `minimize` and `pareto`."""

import os
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal, Required, TypedDict, Unpack, cast

from jaxbearing import CaseError
from jaxbearing.errors import suggest
from jaxbearing.files.documents import quoted
from optim.front import Front, trace_front
from optim.problem.inputs import table, whole_number
from optim.problem.statement import Goal, Objective, Problem, read_problem
from optim.problem.with_units import in_si
from optim.report.optimum import Optimum
from optim.search.lockstep import Settings
from optim.search.progress import Progress
from optim.search.stored_starts import best_stored
from optim.session import read_settings, session
from sweeps.spaces.axes import Value
from sweeps.subjects.subject import Model

if TYPE_CHECKING:
    import optax
    import xarray as xr
    from distributed import Client

SIGNS = {"minimize": 1, "maximize": -1}


class RunOptions(TypedDict, total=False):
    """Where a search runs, and who watches it."""

    check: bool
    workers: int | None
    client: "Client | None"
    device: str | None
    quick: bool
    progress: Callable[[Progress], object] | None
    cancel: threading.Event | None


class Options(RunOptions, total=False):
    """The keywords of `maximize`, `minimize` and `pareto`."""

    vary: Required[Mapping[str, Sequence[Value]]]
    subject_to: Mapping[str, Sequence[Value | None] | Mapping[str, Value] | bool] | None
    whole: Iterable[str]
    operating_points: Mapping[str, Sequence[Value]] | Sequence[Mapping[str, Value]] | None
    tolerances: Mapping[str, Value] | None
    robust: Literal["worst", "mean"]
    starts: int | None
    start_from: "xr.Dataset | str | os.PathLike[str] | None"
    seed: int
    optimizer: "optax.GradientTransformation | None"
    max_iterations: int | None


def maximize(model: Model, objective: Objective, **options: Unpack[Options]) -> Optimum:
    """The design with the greatest `objective`: the name of an output, or a JAX function of a `Result`.

    Values are in SI, or for a case they may be text with a unit or pint quantities.
    Bad input raises `CaseError`; a problem with no answer gives an Optimum whose status says so.

    Args:
        model: a case, or a pure JAX function from named parameters to a dict of outputs.
        objective: what to make greatest.
        vary: `(low, high)` for each parameter to design.
        subject_to: `(min, max)` for each limited output, with None for an open side. `"pneumatic_hammer": False`
            rules out the designs with that warning, and `"warnings": False` those with any.
        whole: parameters that must come out whole. A case's counts always do.
        operating_points: a list of values for each parameter, which make a grid, or else a list of points.
        tolerances: the w of ±w for each parameter.
        robust: judge a design by the "worst" or the "mean" of those scenarios. Limits hold in every one.
        starts: runs for each combination of counts. The default is 4, or 1 with threshold speeds.
        start_from: a sweep, or its store, whose best points are the starts.
        seed: for the starts.
        optimizer: an optax optimiser, in place of the bounded L-BFGS.
        max_iterations: for each run. The default is 200, or 3000 with an `optimizer`.
        check: whether to solve the answer again at a finer resolution (the default).
        workers, client: share the starts over this many local processes, or over a dask cluster. By default,
            64 or more starts of a case use the machine's cores or GPUs, and `workers=0` keeps them in this process.
        device: "cpu" or "gpu". By default, the GPUs if there is one for each worker.
        quick: compile the model in a third of the time, to run about five times slower. It suits one small search.
        progress: called with a `Progress` after each batch of solves.
        cancel: an event that ends the search with `sweeps.Cancelled`.

    Example:
        >>> best = optim.maximize(case, "load", vary={"clearance": ("80 µm", "120 µm")})
        >>> best.design
        {'clearance': 8e-05}
    """
    return prepare(model, objective, -1, options).optimum(**_run_options(options))


def minimize(model: Model, objective: Objective, **options: Unpack[Options]) -> Optimum:
    """The design with the least `objective`.

    Args:
        model: a case, or a pure JAX function from named parameters to a dict of outputs.
        objective: the name of an output, or a JAX function of a `Result`.
        options: `vary`, `subject_to` and the other keywords of `maximize`.

    Example:
        >>> optim.minimize(case, "load", vary={"clearance": ("80 µm", "120 µm")}).design
        {'clearance': 0.00012}
    """
    return prepare(model, objective, 1, options).optimum(**_run_options(options))


def pareto(model: Model, goals: Mapping[str, str], *, points: int = 11, **options: Unpack[Options]) -> Front:
    """The trade between two outputs, given as `{"stiffness": "maximize", "mass_flow": "minimize"}`.

    Args:
        model: a case, or a pure JAX function from named parameters to a dict of outputs.
        goals: the two outputs, each with "maximize" or "minimize".
        points: the most designs on the front, evenly spaced in the second output. Default: 11.
        options: `vary`, `subject_to` and the other keywords of `maximize`.

    Example:
        >>> goals = {"load": "maximize", "friction_torque": "minimize"}
        >>> optim.pareto(case, goals, vary={"clearance": ("80 µm", "120 µm")}, points=3, starts=1).message
        '3 designs on the front.'
    """
    if len(table(goals, "goals", "stiffness = 'maximize'")) != 2 or not all(
        way in tuple(SIGNS) for way in goals.values()
    ):
        raise CaseError(f"goals = {quoted(goals)} is not two outputs, each with 'maximize' or 'minimize'.", "goals")
    first, second = (Goal(name, SIGNS[way]) for name, way in goals.items())
    return prepare(model, first.name, first.sign, options, second, points).front(**_run_options(options))


@dataclass(frozen=True)
class Plan:
    """A checked problem and how to search it. With a `second` goal, it asks for a front of `points` designs."""

    problem: Problem
    settings: Settings
    start_from: "xr.Dataset | str | os.PathLike[str] | None"
    second: Goal | None
    points: int

    def optimum(self, **options: Unpack[RunOptions]) -> Optimum:
        hints = best_stored(self.problem, self.start_from, self.settings.starts)
        # Of several runs only the best is rounded, so rounding each would cost more than the solve that it saves.
        settings = replace(self.settings, ends_round=self.settings.starts == 1)
        with session(self.problem, settings, **options) as running:
            return running.conclude(self.problem, running.search(self.problem, hints))

    def front(self, **options: Unpack[RunOptions]) -> Front:
        assert self.second is not None
        hints = best_stored(self.problem, self.start_from, self.settings.starts)
        with session(self.problem, self.settings, **options) as running:
            return trace_front(self.problem, self.second, self.points, running, hints)


def prepare(
    model: Model,
    objective: Objective,
    sign: int,
    options: Mapping[str, Any],
    second: Goal | None = None,
    points: int = 1,
) -> Plan:
    """Check `options`, without solving or compiling anything."""
    for name in options.keys() - Options.__annotations__.keys():
        raise TypeError(f"'{name}' is not an argument. {suggest(name, Options.__annotations__)}")
    options = {**options, **in_si(model, options)}
    names = ("subject_to", "whole", "operating_points", "tolerances", "robust")
    stated = {name: options[name] for name in names if name in options}
    problem = read_problem(
        model, objective, sign, vary=options.get("vary"), also=second[:1] if second else (), **stated
    )
    if second is not None:
        points = whole_number(points, "points", 2, 1000)
        if second.name == objective:
            raise CaseError(f"pareto: both goals are {second.name}. Give another output.", "pareto")
        if problem.mean:
            raise CaseError(
                "robust = 'mean' is not offered for a front, which is one of worst cases. Remove it.", "robust"
            )
    starts, optimizer, max_iterations = (options.get(name) for name in ("starts", "optimizer", "max_iterations"))
    settings = read_settings(problem, starts, options.get("seed", 0), optimizer, max_iterations)
    return Plan(problem, settings, options.get("start_from"), second, points)


def _run_options(options: Mapping[str, object]) -> RunOptions:
    return cast(RunOptions, {name: options[name] for name in RunOptions.__annotations__ if name in options})
