"""Opening what a command was pointed at: a sweep's store, an optimisation's, or a case."""

from pathlib import Path

import xarray as xr
from matplotlib.figure import Figure

import sweeps
from jaxbearing import Case, CaseError, Result, Status
from jaxbearing.plots import drawing, fields
from jaxbearing.status import STATUS_MEANINGS, explain
from jaxbearing_app.views.searches import is_search
from sweeps.analysis.plots.sweep import plot_sweep
from sweeps.analysis.selection import Request


def is_case(source: str) -> bool:
    """Whether `source` names a case file rather than a store."""
    return "://" not in source and (Path(source).is_file() or Path(source).suffix.lower() in (".toml", ".json"))


def open_data(source: str) -> xr.Dataset:
    """A sweep, lazily, or an optimisation's history or front."""
    try:
        return sweeps.open_store(source)
    except sweeps.DamagedStore:
        raise
    except CaseError:
        from optim.report.storing import open_search

        if (ds := open_search(source)) is None:
            raise
        return ds


def plot_data(ds: xr.Dataset, request: Request) -> Figure:
    """The picture of a sweep or an optimisation."""
    if not is_search(ds):
        return plot_sweep(ds, request)
    from optim.report.plots import plot_search

    return plot_search(ds, request)


def plot_result(case: Case, result: Result, names: list[str]) -> Figure:
    """The fields of a solved case, with its warnings beneath."""
    figure = fields.fields(fields.as_dataset(case, result), names, case.values)
    return drawing.caption(figure, [], explain(result.warnings))


def failure(result: Result) -> str:
    """Why a result has no numbers, or nothing if it has."""
    status = Status(int(result.status))
    return "" if status == Status.ok else f"No solution ({status.name}). {STATUS_MEANINGS[status]}"
