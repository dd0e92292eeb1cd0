"""From a problem to its Optimum."""

import json
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import jax
import optax

from jaxbearing import CaseError
from jaxbearing.files.documents import quoted
from optim.local.point import Stop
from optim.problem.inputs import whole_number
from optim.problem.statement import Problem
from optim.report import datasets
from optim.report.answer import Answer, answer
from optim.report.checking import binding_warnings, check, idle_variables, warning_words
from optim.report.deferred import later
from optim.report.failure import explain_failure
from optim.report.findings import Findings, first_scenario
from optim.report.optimum import Optimum
from optim.report.rounding import rounded
from optim.report.summary import summarise
from optim.search.lockstep import Settings
from optim.search.multistart import Finish, Outcome, search
from optim.search.progress import Progress, Watch
from sweeps import devices, local_cluster

if TYPE_CHECKING:
    import xarray as xr
    from distributed import Client

_MOST_STARTS = 100_000
_MANY_STARTS = 64  # enough to pay for starting a cluster


def read_settings(
    problem: Problem, starts: object, seed: object, optimizer: object, max_iterations: object
) -> Settings:
    """Checked settings, with the defaults that suit `problem`."""
    if starts is None:
        starts = 1 if problem.costly else 4
    steps = None
    if optimizer is not None:
        if not isinstance(optimizer, optax.GradientTransformation):
            raise CaseError(
                f"optimizer = {quoted(optimizer)} is not one of optax's. Try optax.adam(0.05).", "optimizer"
            )
        steps = optax.with_extra_args_support(optimizer)
    if max_iterations is None:
        max_iterations = 200 if optimizer is None else 3000
    return Settings(
        whole_number(starts, "starts", 1, _MOST_STARTS),
        whole_number(seed, "seed", 0, 2**32 - 1),
        steps,
        whole_number(max_iterations, "max_iterations", 1, 10**6),
    )


@dataclass(frozen=True)
class Session:
    """What the searches of one call share."""

    settings: Settings
    watch: Watch
    client: "Client | None"
    refine: bool

    def search(self, problem: Problem, hints: Sequence[Mapping[str, float]] = ()) -> Outcome:
        return search(problem, self.settings, self.watch, self.client, hints)

    def conclude(self, problem: Problem, outcome: Outcome) -> Optimum:
        """Check the best design and describe it, or say why there is none."""
        best = outcome.best
        if best is None or best.ending.point.violation:
            history = datasets.history(problem, outcome)
            status, message, unmet = explain_failure(problem, outcome, self.settings, self.watch, self.client)
            history.attrs["answer"] = json.dumps(Answer(message=f"No solution ({status}). {message}"))
            return Optimum(
                status=status, message=message, unmet=unmet, solves=self.watch.progress.solves, history=history
            )
        found, stop = best, best.ending.stop
        best, design = rounded(found, design_of(found), self.watch)
        outcome = outcome._replace(best=best, finishes=[best if f is found else f for f in outcome.finishes])
        checked = check(best, self.watch, self.refine)
        doubts = [f"This is not a smooth optimum. {stop.value}"] * (stop in (Stop.edge, Stop.flat, Stop.infinite))
        reason = stop.value
        if binding := binding_warnings(found):
            reason = f"Stopped where {' and '.join(warning_words(one.name) for one in binding)} would begin."
            doubts = [f"{reason} For a margin, give tolerances."] * (not problem.scenarios.deviations)
        if stop not in (Stop.flat, Stop.infinite):
            doubts += idle_variables(outcome)
        findings = Findings(
            problem,
            outcome,
            checked,
            design,
            problem.goal.sign * best.ending.point.objective,
            reason + _agreement(outcome),
            (*doubts, *checked.warnings),
            found,
            binding,
        )
        return Optimum(
            status="not_converged" if stop is Stop.exhausted else "ok",
            message=findings.message,
            design=dict(design),
            outputs=first_scenario(checked.outputs),
            objective=findings.objective,
            refined=first_scenario(checked.refined),
            active=later(lambda: findings.active),
            warnings=findings.warnings,
            solves=self.watch.progress.solves,
            case=later(
                lambda: problem.subject.at(design | first_scenario(problem.scenarios.settings), problem.reported, {})
            ),
            history=later(lambda: _history(findings)),
            scenarios=later(lambda: datasets.scenarios(problem, design, checked.outputs)),
            _summary=later(lambda: summarise(findings)),
        )


@contextmanager
def session(
    problem: Problem,
    settings: Settings,
    *,
    check: bool = True,
    workers: int | None = None,
    client: "Client | None" = None,
    progress: Callable[[Progress], object] | None = None,
    cancel: threading.Event | None = None,
    device: str | None = None,
    quick: bool = False,
) -> Iterator[Session]:
    """A session in this process, on `client`, or on a local cluster of `workers` that lasts as long as it does."""
    devices.check_name(device)
    if workers is not None and whole_number(workers, "workers", 0, 4096) and client is not None:
        raise CaseError("workers and client are alternatives. Give only one of them.", "workers")
    if client is None:
        local = devices.local_device(device, workers)
        if workers is None and problem.subject.built_in:
            # As many as there are batches of starts, or none if there would be only one.
            workers = min(devices.default_workers(local), 2 * settings.starts // _MANY_STARTS)
            workers = workers if workers > 1 else 0
    with ExitStack() as stack:
        if client is None and workers:
            client, device = stack.enter_context(local_cluster(workers, local)), local
        if client is not None:
            # The few solves that are left to this process stay off the workers' cards.
            settings = replace(settings, device=device)
            device = "cpu" if "cpu" in (jax.config.jax_platforms or "cpu") else None  # type: ignore[attr-defined]
        if device:
            stack.enter_context(jax.default_device(devices.first_device(device)))
        yield Session(replace(settings, quick=bool(quick)), Watch(progress, cancel), client, check)


def design_of(finish: Finish) -> dict[str, float]:
    """The design at which a run ended, with its counts as ints."""
    design = finish.evaluator.design(finish.ending.point.x)
    return {v.name: (int if v.whole else float)(design[v.name]) for v in finish.evaluator.problem.variables}


def _history(findings: Findings) -> "xr.Dataset":
    history = datasets.history(findings.problem, findings.outcome, findings.design)
    history.attrs["answer"] = json.dumps(answer(findings))
    return history


def _agreement(outcome: Outcome) -> str:
    assert outcome.best is not None
    starts = [f for f in outcome.finishes if f.stage == "start" and f.evaluator is outcome.best.evaluator]
    if len(starts) < 2:
        return ""
    least = min(finish.rank for finish in starts)
    level = [f for f in starts if not f.rank[0] and f.rank[1] <= least[1] + 1e-4 * abs(least[1]) + 1e-12]
    return f" {len(level)} of {len(starts)} starts reached the same value."
