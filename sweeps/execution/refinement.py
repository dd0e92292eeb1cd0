"""A sweep's check of its resolution: a seeded sample of its points, solved again at another."""

from collections.abc import Callable
from typing import NamedTuple, TypedDict

import numpy as np
import zarr

from jaxbearing import CaseError, Status
from sweeps.execution.sizing import batch_size
from sweeps.job import Arrays, Job
from sweeps.spaces.axes import Listed
from sweeps.spaces.space import Space, axes_of, scattered
from sweeps.subjects.resolution import relative_changes
from sweeps.subjects.swept import Swept

LARGE_ERROR = 0.02
_MOST_POINTS = 16
_MOST_VARIANTS = 2  # each is another compilation


class Sample(NamedTuple):
    """Some points' indices, one row per dimension, and their results at the other resolution."""

    indices: np.ndarray
    results: Arrays


class Refinement(TypedDict):
    """The store's attribute of that name."""

    points: int
    disagreements: int
    errors: dict[str, float | None]


def solve_finer(job: Job, check: Callable[[], None]) -> list[Sample]:
    """The task that solves the sample, in double precision."""
    model = job.model
    outputs = tuple(name for name, output in model.outputs.items() if not output.sizes)
    index, columns = scattered(job.space, 4096)
    found = []
    for variant in model.variants if outputs else ():
        group = np.all([columns[name] == value for name, value in variant], axis=0)
        rows, twin = np.flatnonzero(np.broadcast_to(group, index.shape[1:])), model.subject.twin(dict(variant))
        if rows.size and twin:
            found.append((twin, rows))
    found = sorted(found, key=lambda each: (each[0].trust, each[1][0]))[:_MOST_VARIANTS]
    count, samples = min(max(job.space.points // 16, 4), _MOST_POINTS), []
    for twin, rows in ((twin, rows[: count // len(found)]) for twin, rows in found):
        own = {name: column[rows] for name, column in columns.items()}
        own |= {name: np.full(len(rows), value) for name, value in twin.settings.items()}
        trials = [axis for axis in axes_of(job.space) if set(axis.names) & set(model.deviations.values())]
        listed = {name: column for name, column in own.items() if name not in model.deviations.values()}
        space = Space([Listed("point", listed), *trials])
        try:
            finer = Job(Swept(model.subject, space, (), outputs), space, "double", device=job.device)
        except CaseError:  # no point of this sample is valid
            continue
        finer.batch = min(batch_size(finer, 0), len(rows))
        samples.append(Sample(index[:, rows], finer.solve(own, check=check)))
    return samples


def compare(job: Job, stored: zarr.Group, samples: list[Sample]) -> Refinement:
    """The worst relative difference of each output in the store."""
    if not samples:
        return {"points": 0, "disagreements": 0, "errors": {}}
    index = np.concatenate([sample.indices for sample in samples], axis=1)
    finer = {name: np.concatenate([sample.results[name] for sample in samples]) for name in samples[0].results}
    arrays = dict(stored.arrays())
    # Point by point, since a selection of many allocates for every chunk of the array.
    base = {
        name: np.array([arrays[name][tuple(at)] for at in index.T.tolist()]) for name in finer if name != "warnings"
    }
    ok = base.pop("status") == Status.ok
    both = ok & (finer["status"] == Status.ok)
    errors = {name: _worst(job.model, name, base[name][both], finer[name][both]) for name in base if both.any()}
    return {"points": int(both.sum()), "disagreements": int((ok & ~both).sum()), "errors": errors}


def _worst(model: Swept, name: str, base: np.ndarray, finer: np.ndarray) -> float | None:
    # An output that passes through zero, or is zero by symmetry, is judged against a size that matters.
    floor = max(0.1 * np.abs(finer[np.isfinite(finer)]).max(initial=0), model.subject.negligible(name))
    worst = relative_changes(base, finer, model.outputs[name].units, floor).max(initial=0)
    return float(f"{worst:.3g}") if np.isfinite(worst) else None


def concerns(refinement: Refinement) -> list[str]:
    """The sentences to warn with, if any."""
    large = [
        f"{name} between finite and infinite" if error is None else f"{name} by {error:.1%}"
        for name, error in refinement["errors"].items()
        if error is None or error > LARGE_ERROR
    ]
    found = [f"Another resolution changes {', '.join(large)}. Sweep at a finer one, if there is one."] * bool(large)
    if refinement["disagreements"]:
        found.append(f"{refinement['disagreements']} of the points that were checked fail at another resolution.")
    return found
