"""The check of a sweep's resolution: a seeded sample of its points, solved again on a finer mesh."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from jaxbearing import OUTPUTS, PARAMETERS, Case, CaseError, Status
from jaxbearing.derived import reference_length
from sweeps.execution.sizing import batch_size
from sweeps.job import Arrays, Job
from sweeps.spaces.axes import Listed
from sweeps.spaces.space import Space, axes_of, scattered
from sweeps.subjects.case import CaseModel

LARGE_ERROR = 0.02
_MOST_POINTS = 16
_MOST_VARIANTS = 2  # each is another compilation
# Nothing is finer than "fine", but its distance from "standard" bounds its error.
_NEXT = {"coarse": "standard", "standard": "fine", "fine": "standard"}
_CLOSED_FORMS = ("series", "asymptote")


class Sample(NamedTuple):
    """Some points' indices, one row per dimension, and their results on the other mesh."""

    indices: np.ndarray
    results: Arrays


def solve_finer(job: Job, check: Callable[[], None]) -> list[Sample]:
    """The task that solves the sample, in double precision."""
    model = job.model
    assert isinstance(model, CaseModel)
    outputs = [name for name, output in model.outputs.items() if not output.sizes]
    index, columns = scattered(job.space, 4096)
    groups = [np.all([columns[name] == value for name, value in variant], axis=0) for variant in model.variants]
    found = [np.flatnonzero(np.broadcast_to(group, index.shape[1:])) for group in groups]
    found = [rows for rows in found if rows.size]
    found.sort(key=lambda rows: (_trust(_settings(model, columns, rows[0])), rows[0]))
    del found[_MOST_VARIANTS:]
    count, samples = min(max(job.space.points // 16, 4), _MOST_POINTS), []
    for rows in (rows[: count // len(found)] for rows in found if outputs):
        own = {name: column[rows] for name, column in columns.items()}
        own |= {name: np.full(len(rows), value) for name, value in _finer(_settings(model, own, 0)).items()}
        trials = [axis for axis in axes_of(job.space) if set(axis.names) & set(model.deviations.values())]
        listed = {name: column for name, column in own.items() if name not in model.deviations.values()}
        space = Space([Listed("point", listed), *trials])
        try:
            finer = Job(CaseModel(model.case, space, (), tuple(outputs)), space, "double", device=job.device)
        except CaseError:  # no point of this sample is valid
            continue
        finer.batch = min(batch_size(finer, 0), len(rows))
        samples.append(Sample(index[:, rows], finer.solve(own, check=check)))
    return samples


def _settings(model: CaseModel, columns: Arrays, row: int) -> dict[str, Any]:
    """How the solver is set at one point."""
    names = ("method", "resolution", "harmonics", "elements")
    return {name: columns[name][row].item() if name in columns else model.case[name] for name in names}


def _trust(settings: dict[str, Any]) -> tuple[int, ...]:
    """The least comes first: closed forms hardly change with the resolution, and coarse meshes most."""
    closed = settings["method"] in _CLOSED_FORMS
    if settings["method"] == "fourier_galerkin":
        return closed, 0, settings["harmonics"] * settings["elements"]
    return closed, list(_NEXT).index(settings["resolution"])


def _finer(settings: dict[str, Any]) -> dict[str, Any]:
    if settings["method"] != "fourier_galerkin":
        return {"resolution": _NEXT[settings["resolution"]]}
    return {name: min(2 * settings[name], int(PARAMETERS[name].high)) for name in ("harmonics", "elements")}


def compare(job: Job, stored: Any, samples: list[Sample]) -> dict[str, Any]:
    """The store's `refinement`: the worst relative difference of each output in the zarr group `stored`."""
    assert isinstance(job.model, CaseModel)
    if not samples:
        return {"points": 0, "disagreements": 0, "errors": {}}
    index = np.concatenate([sample.indices for sample in samples], axis=1)
    finer = {name: np.concatenate([sample.results[name] for sample in samples]) for name in samples[0].results}
    # Point by point, since a selection of many allocates for every chunk of the array.
    arrays = {name: stored[name] for name in finer if name != "warnings"}
    base = {name: np.array([array[tuple(at)] for at in index.T.tolist()]) for name, array in arrays.items()}
    ok = base.pop("status") == Status.ok
    both = ok & (finer["status"] == Status.ok)
    errors = {name: _worst(job.model.case, name, base[name][both], finer[name][both]) for name in base if both.any()}
    return {"points": int(both.sum()), "disagreements": int((ok & ~both).sum()), "errors": errors}


def _worst(case: Case, name: str, base: np.ndarray, finer: np.ndarray) -> float | None:
    finite = np.isfinite(finer)
    if np.any(np.isfinite(base) != finite):
        return None
    base, finer = base[finite].astype(float), finer[finite]
    difference = np.abs(base - finer)
    if OUTPUTS[name].unit == "rad":
        difference = np.abs((difference + np.pi) % (2 * np.pi) - np.pi)
    # An output that passes through zero, or is zero by symmetry, is judged against a size that matters.
    floor = max(0.1 * np.abs(finer).max(initial=0), _negligible(case, OUTPUTS[name].unit))
    return float(f"{np.max(difference / np.maximum(np.abs(finer), floor), initial=0):.3g}")


def _negligible(case: Case, unit: str) -> float:
    radius, gap = reference_length(case), case["clearance"] or 1e-5
    force = 1e-6 * case["ambient_pressure"] * radius**2
    sizes = {"N": force, "N*m": force * gap, "N/m": force / gap, "N*m/rad": force * radius**2 / gap}
    return float((sizes | {"rad": 0.1, "1": 1e-6}).get(unit, 1e-12))


def concerns(refinement: dict[str, Any]) -> list[str]:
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


def blind_spot(ds: xr.Dataset) -> str:
    """What to say beside the check's figures, so that a closed form's 0 % does not pass for its error."""
    methods = np.ravel(ds["method"]).tolist() if "method" in ds.coords else [ds.sweep.study["case"].get("method")]
    closed = " or the ".join(method for method in _CLOSED_FORMS if method in methods)
    return closed and f"This leaves out how far the {closed} lies from method = 'full'."
