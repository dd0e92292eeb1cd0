"""An optimisation's history, and a Pareto front."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from jaxbearing import CaseError
from jaxbearing.declarations import find_parameter
from jaxbearing.plots import drawing
from jaxbearing.plots.measures import declared_measure, measure
from sweeps.analysis.reading import check_names
from sweeps.analysis.selection import Request

_MOST_PANELS, _MOST_RUNS = 9, 64


def plot_search(ds: xr.Dataset, request: Request) -> Figure:
    """The history or the front. `outputs` chooses the panels."""
    for flag in ("x", "y", "by", "at", "kind"):
        if getattr(request, flag):
            raise CaseError(f"--{flag} applies to a sweep, not to an optimisation. Leave it out.", flag)
    numbers = [str(name) for name, value in ds.variables.items() if value.dtype.kind in "iuf" and name not in ds.dims]
    check_names(request.outputs, numbers, "--output", "held by this optimisation")
    if not all(ds.sizes.values()) or not numbers:
        raise CaseError("This optimisation found no design, so there is nothing to draw.", "source")
    design = ds.attrs.get("variables", "").split() or [name for name in numbers if find_parameter(name)]
    return (_front if "goals" in ds.attrs else _history)(ds, list(request.outputs), design)


def _history(ds: xr.Dataset, asked: list[str], design: list[str]) -> Figure:
    limited = "violation" in ds and bool((ds["violation"] > 0).any())
    names = (asked or ["objective", *["violation"] * limited, *design])[:_MOST_PANELS]
    best = max(int(ds.attrs.get("best_run", 0)), 0)
    runs = [*[run for run in range(ds.sizes["run"]) if run != best][: _MOST_RUNS - 1], best]
    notes = [f"Blue: the best of {ds.sizes['run']} runs."] * (len(runs) > 1)
    figure, panels = drawing.wrapped(len(names))
    for name, axes in zip(names, panels, strict=True):
        # The objective is its goal, or that goal's worst or mean over the scenarios.
        shown = (
            declared_measure(ds.attrs["goal"], ds[name].attrs["units"]) if name == "objective" else measure(ds, name)
        )
        values = shown.shown(ds[name].broadcast_like(ds["objective"]).transpose("run", "iteration").isel(run=runs))
        values = drawing.finite(values)
        axes.plot(values[:-1].T, color=drawing.GREY, linewidth=0.8, alpha=0.6)
        axes.plot(values[-1], color=drawing.BLUE, linewidth=2, marker="o", markersize=3)
        if "warned" in ds:
            notes.append(drawing.mark_warned(axes, np.arange(values.shape[1]), values[-1], ds["warned"].values[best]))
        axes.set(xlabel="iteration", ylabel=shown.label)
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        drawing.mark_if_empty(axes, values)
    return drawing.caption(figure, [], notes)


def _front(ds: xr.Dataset, asked: list[str], design: list[str]) -> Figure:
    first, second = ds.attrs["goals"].split()
    names = (asked or [first, *design])[:_MOST_PANELS]
    ds = ds.sortby(second)
    across, notes = measure(ds, second), []
    figure, panels = drawing.wrapped(len(names))
    for name, axes in zip(names, panels, strict=True):
        shown = measure(ds, name)
        values = drawing.finite(shown.shown(ds[name]))
        colour = drawing.BLUE if name == first else drawing.GREY
        axes.plot(across.shown(ds[second]), values, color=colour, marker="o", markersize=4)
        if "warned" in ds:
            notes.append(drawing.mark_warned(axes, across.shown(ds[second]), values, ds["warned"].values))
        axes.set(xlabel=across.label, ylabel=shown.label)
        axes.set_title("Pareto front" if name == first else "along the front", fontsize=10)
        drawing.mark_if_empty(axes, np.asarray(values))
    return drawing.caption(figure, [], notes)
