"""Least squares from several starts, by SciPy's trust-region reflective method, and the `Fit` that it gives."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy.optimize import least_squares

from jaxbearing import Case, Status
from jaxbearing.status import STATUS_MEANINGS, explain
from optim.fitting import summary
from optim.fitting.data import Data
from optim.fitting.errors import Errors, estimate
from optim.fitting.residuals import Predictor, Residuals
from optim.fitting.result import Fit
from optim.search.lockstep import Settings
from optim.search.progress import Watch
from sweeps.spaces.tables import UNCERTAINTY
from sweeps.subjects.case.subject import CaseSubject
from sweeps.subjects.resolution import relative_changes

_LEAST_LOOK, _MOST_TRIES = 8, 64  # designs that are solved before any start is chosen, and in the hope of any
_ON_BOUND = 1e-6  # the method stays strictly inside its bounds
_INSIDE = 1e-3  # its first step from a start at the origin would be vanishingly short
_DOUBT = 0.01  # a relative change with resolution that is worth a warning


class _Run(NamedTuple):
    squares: float
    x: np.ndarray
    converged: bool


def run_fit(data: Data, settings: Settings, watch: Watch, check: bool) -> Fit:
    """Fit `data`. With `check`, the answer is solved again at another resolution."""
    residuals, runs = Residuals(Predictor(data, settings.quick), watch.solved), list[_Run]()
    watch.stage("compiling")
    starts = _starts(residuals, settings)
    watch.tell(replace(watch.progress, stage="fitting", total=len(starts)))
    for start in starts:
        # The gradient's size depends on the noise in the data, so only steps and gains decide convergence.
        found = least_squares(
            residuals,
            start,
            residuals.jacobian,
            (0.0, 1.0),
            ftol=1e-10,
            xtol=1e-9,
            gtol=1e-15,
            max_nfev=settings.max_iterations,
        )
        runs.append(_Run(2 * found.cost, found.x, found.success))
        watch.tell(replace(watch.progress, done=len(runs)))
    if not runs:
        return Fit(status="not_converged", message=_nothing_solved(residuals), solves=watch.progress.solves)
    least = min(run.squares for run in runs)
    level = [run for run in runs if run.converged and run.squares <= least * (1 + 1e-4) + 1e-14]
    if not level:
        message = "Stopped after max_iterations, before converging: raise it, or vary fewer parameters."
        return Fit(status="not_converged", message=message, solves=watch.progress.solves)
    message = "Converged." + f" {len(level)} of {len(runs)} starts reached the same misses." * (len(runs) > 1)
    return _conclude(residuals, min(level, key=lambda run: run.squares), runs, message, watch, check)


def _own(data: Data) -> np.ndarray:
    """The subject's own values, and no offsets."""
    values = [0.0 if v.name in data.offsets else data.subject.nominal(v.name) for v in data.variables]
    return np.array([0.5 if at is None else v.share(float(at)) for v, at in zip(data.variables, values, strict=True)])


def _starts(residuals: Residuals, settings: Settings) -> list[np.ndarray]:
    """The best of the subject's own values and of seeded Sobol points."""
    from scipy.stats import qmc  # slow to import

    own, look = _own(residuals.data), max(_LEAST_LOOK, 2 * settings.starts)
    spread = qmc.Sobol(len(own), seed=settings.seed).random_base2((look + _MOST_TRIES).bit_length())
    solved: list[tuple[float, np.ndarray]] = []
    for tried, x in enumerate(np.vstack([own, spread]).clip(_INSIDE, 1 - _INSIDE)):
        if tried >= look + (0 if solved else _MOST_TRIES):
            break
        if np.isfinite(squares := float(np.sum(residuals(x) ** 2))):
            solved.append((squares, x))
    return [x for _, x in sorted(solved, key=lambda each: each[0])[: settings.starts]]


def _nothing_solved(residuals: Residuals) -> str:
    x = _own(residuals.data).clip(_INSIDE, 1 - _INSIDE)
    rows = np.unique(residuals.given.nonzero()[0][~np.isfinite(residuals(x))])
    status = Status(int(residuals.prediction(x).status[rows[0]])) if rows.size else Status.ok
    why = "An output or its derivative is not finite." if status is Status.ok else STATUS_MEANINGS[status]
    listed = ", ".join(str(row + 1) for row in rows[:5]) + " and others" * (len(rows) > 5)
    return f"No values within the bounds solve every row. At the first guess, these rows fail: {listed}. {why}"


def _conclude(residuals: Residuals, best: _Run, runs: list[_Run], message: str, watch: Watch, check: bool) -> Fit:
    data = residuals.data
    design, misses, model = residuals.design(best.x), residuals(best.x), residuals.prediction(best.x)
    names, stretch = list(design), residuals.stretch(best.x)
    outputs = None if data.uncertainties else residuals.given.nonzero()[1]
    floor = 1e-9 * float(np.linalg.norm(residuals.measured[residuals.given] / residuals.sizes))
    in_box = estimate(residuals.jacobian(best.x), misses, outputs, np.array(list(design.values())) / stretch, floor)
    errors = in_box._replace(standard=in_box.standard * stretch)
    ends = np.where(np.minimum(best.x, 1 - best.x) < _ON_BOUND, best.x.round(), best.x)
    warnings = [
        *summary.doubts(data, ends, errors, best.squares, model.values),
        *_rivals(residuals, best, runs, in_box),
        *(_coarseness(residuals, design, model.values, watch) if check else ()),
        *explain(int(np.bitwise_or.reduce(model.warnings[residuals.given.any(axis=1)]))),
    ]
    return Fit(
        status="ok",
        message=message,
        design=design,
        uncertainty=dict(zip(names, errors.standard.tolist(), strict=True)),
        correlation={
            n: dict(zip(names, row, strict=True)) for n, row in zip(names, errors.correlation.tolist(), strict=True)
        },
        inseparable=tuple(tuple(names[index] for index in group) for group in errors.inseparable),
        misses={n: summary.root_mean_square(miss) for n, miss in summary.relative_misses(data, model.values).items()},
        chi_squared=float(best.squares) if data.uncertainties else None,
        degrees_of_freedom=errors.freedom,
        warnings=tuple(warnings),
        solves=watch.progress.solves,
        case=_fitted_case(data, design),
        dataset=_dataset(data, model.values),
        _predictor=residuals.predictor,
        _summary=summary.summarise(data, message, design, errors, model.values),
    )


def _rivals(residuals: Residuals, best: _Run, runs: list[_Run], errors: Errors) -> Iterator[str]:
    """A second minimum that the data allow, which the standard errors know nothing of."""
    variance = 1.0 if residuals.data.uncertainties else best.squares / max(errors.freedom, 1)
    for run in runs:
        apart = (abs(run.x - best.x) > np.fmax(5 * errors.standard, 1e-3)).any()
        if run.converged and apart and run.squares < best.squares + 4 * variance + 1e-14:
            values = ", ".join(f"{n} = {residuals.data.show(n, v)}" for n, v in residuals.design(run.x).items())
            yield f"Other values fit as well: {values}. Narrow the bounds to those that you believe."
            return


def _coarseness(residuals: Residuals, design: dict[str, float], model: np.ndarray, watch: Watch) -> Iterator[str]:
    data, subject = residuals.data, residuals.data.subject
    twin = subject.twin({})
    if twin is None or twin.settings.keys() & data.conditions.keys():
        return
    if twin.approximation:
        yield f"{twin.approximation} is an approximation, whose error the fitted values take up: try method = 'full'."
        return
    watch.stage(f"checking with {twin.label}")
    other = Predictor(data, True, tuple(twin.settings.items()), slopes=False)(design, data.conditions, len(model))
    watch.solved(len(model))
    for at, (name, rows) in enumerate(zip(data.measured, residuals.given.T, strict=True)):
        unit, floor = subject.units(name)[0], subject.negligible(name)
        change = relative_changes(model[rows, at], other.values[rows, at], unit, floor).max()
        if np.isnan(change):
            yield f"With {twin.label}, {name} fails to solve at some rows, so the fit is unchecked."
        elif change > _DOUBT:
            yield f"With {twin.label}, {name} changes by up to {100 * change:.2g} %: fit at a finer resolution."


def _fitted_case(data: Data, design: dict[str, float]) -> Case | None:
    """The model at the fitted values, with the outputs that its user asked for."""
    fitted = data.subject.at({name: design[name] for name in data.varied}, (), {})
    if fitted is None or not isinstance(data.subject, CaseSubject):
        return fitted
    given = data.subject.case
    if given.outputs == given.replace(outputs=None).outputs:
        return fitted
    return fitted.replace(outputs=[name for name in given.outputs if name in fitted.offered_outputs] or None)


def _dataset(data: Data, model: np.ndarray) -> xr.Dataset:
    def described(name: str, column: np.ndarray) -> tuple[str, np.ndarray, dict[str, str]]:
        return "row", column, {"units": data.subject.units(name)[0], "long_name": data.subject.meaning(name)}

    variables = {name: described(name, column) for name, column in zip(data.measured, model.T, strict=True)}
    variables |= {f"{name}_measured": described(name, column) for name, column in data.measured.items()}
    variables |= {name + UNCERTAINTY: described(name, column) for name, column in data.uncertainties.items()}
    return xr.Dataset(variables, {name: described(name, column) for name, column in data.conditions.items()})
