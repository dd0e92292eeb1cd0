"""Outputs against one parameter: a curve for each value of a second, and a column for each value of a third."""

import warnings
from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.typing import ColorType

from jaxbearing.plots import drawing
from jaxbearing.plots.measures import literal, measure
from sweeps.analysis.reading import STABILITY, Tally, is_warned, load, parameters
from sweeps.analysis.selection import companions, describe, dim_of, is_line, is_number, solved, spread

MOST_POINTS, MOST_CURVES, MOST_COLUMNS = 2000, 8, 3
_CURVES_OF_MANY = 6  # an even choice from 11, 21 or 51 values
_MOST_WITH_TRIALS, _MOST_TRIALS = 100, 1000


def curves(ds: xr.Dataset, names: Sequence[str], x: str, by: str | None, across: str | None, held: list[str]) -> Figure:
    """`by` and `across` are dimensions. Tolerances, if `trial` is left in the sweep, are drawn as a band."""
    along = dim_of(ds, x)
    banded = "trial" in ds["status"].dims and "trial" not in (along, by, across)
    count = MOST_CURVES if by and ds.sizes[by] <= MOST_CURVES else _CURVES_OF_MANY
    ds, notes, legends = _thinned(ds, along, {by: count, across: MOST_COLUMNS}, banded)
    part = load(ds, names)
    if is_number(part, x):
        part = part.sortby(x)
    notes += [companions(ds, x), Tally(part).note()]

    columns, count = (part.sizes[dim] if dim else 1 for dim in (across, by))
    if across:
        figure, grid = drawing.panels(len(names), columns, (3.7, 3.0), sharex=True, sharey="row")
    else:
        figure, flat = drawing.wrapped(len(names))
        grid = np.array(flat, object)[:, None]
    colours = drawing.colours(count, bool(by and is_line(part, by) and is_number(part, by)))
    order = tuple(filter(None, (across, by, along)))
    # Under tolerances, a place is marked if any of its trials is.
    warned = is_warned(part).transpose(*order, ...).values.reshape(columns, count, part.sizes[along], -1).any(-1)
    for name, row in zip(names, grid, strict=True):
        shown = measure(ds, name)
        values = shown.shown(part[name].transpose(*order, ...))
        values = values.reshape(columns, count, part.sizes[along], -1)
        notes.append(drawing.infinite_note(shown, values))
        if not name.endswith(STABILITY):
            drawing.scale_output(row[0], values)
        for axes, panel, marked in zip(row, values, np.asarray(warned), strict=True):
            places = drawing.positions(axes, "x", measure(ds, x), part[x].values)
            # The axis spans the sweep even where its end has no value.
            axes.update_datalim(np.column_stack([places, places]), updatey=False)
            heights = [
                _curve(axes, places, drawing.finite(curve), colour, joined=is_number(part, x))
                for curve, colour in zip(panel, colours, strict=True)
            ]
            _stability(axes, name, places, panel)
            notes.append(drawing.mark_warned(axes, places, np.array(heights), marked))
            drawing.mark_if_empty(axes, panel)
            axes.set_ylabel(shown.label)
            if across:
                axes.label_outer()
    if across:
        for axes, text in zip(grid[0], legends[across], strict=True):
            axes.set_title(literal(text.replace(", ", "\n")), fontsize=10)
    if by:
        _legend(figure, grid[0, 0], legends[by], len(parameters(ds, by)) == 1 and is_line(ds, by))
    return drawing.caption(figure, held, notes)


def _thinned(
    ds: xr.Dataset, along: str, limits: dict[str | None, int], banded: bool
) -> tuple[xr.Dataset, list[str], dict[str, list[str]]]:
    notes, legends = [], {}
    for dim, most in limits.items():
        if dim:
            places = solved(ds, dim)
            if is_line(ds, dim) and is_number(ds, dim):
                places = places[np.argsort(ds[dim].values[places], kind="stable")]
            places = places[spread(places.size, most)]
            legends[dim] = [describe(ds, dim, index, most=3) for index in places]
            if places.size < ds.sizes[dim]:
                notes.append(f"{places.size} of {ds.sizes[dim]:,} values of {dim} are shown.")
            ds = ds.isel({dim: places})
    most = _MOST_WITH_TRIALS if banded else MOST_POINTS
    if ds.sizes[along] > most:
        notes.append(f"{most:,} of {ds.sizes[along]:,} values of {along} are shown.")
        ds = ds.isel({along: spread(ds.sizes[along], most)})
    if banded:
        ds = ds.isel(trial=slice(_MOST_TRIALS))
        notes.append(f"Line and band: the median, and 5 to 95 %, of those of {ds.sizes['trial']:,} trials that solved.")
    return ds, notes, legends


def _curve(axes: Axes, places: np.ndarray, trials: np.ndarray, colour: ColorType, joined: bool) -> np.ndarray:
    middle = trials[:, 0]
    if trials.shape[1] > 1:
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # a place with no solved trial
            low, middle, high = np.nanpercentile(trials, [5, 50, 95], axis=1)
        if joined:
            axes.fill_between(places, low, high, color=colour, alpha=0.2, linewidth=0)
        else:
            axes.vlines(places, low, high, color=colour, alpha=0.5)
    # A point between two gaps has no line to show it.
    known = np.pad(np.isfinite(middle), 1)
    marked = known[1:-1] if places.size <= 12 else known[1:-1] & ~known[:-2] & ~known[2:]
    style = "-" if joined else "none"
    dots = {"marker": "o" if marked.any() else "", "markersize": 4, "markevery": marked.tolist()}
    axes.plot(places, middle, color=colour, linestyle=style, linewidth=1.9, **dots)
    return middle


def _stability(axes: Axes, name: str, places: np.ndarray, panel: np.ndarray) -> None:
    if not np.isfinite(panel).any():
        return
    if name.endswith(STABILITY[0]):
        axes.axhline(0, color=drawing.RED, linewidth=1, linestyle="--")
        where = axes.get_yaxis_transform()
        axes.annotate("stable above", (1, 0), (0, 3), where, "offset points", ha="right", color=drawing.RED, size=9)
    elif name.endswith(STABILITY) and panel.shape[0] == panel.shape[2] == 1:
        # Under an infinite threshold everything is stable, so the shade runs to the top.
        limits = panel[0, :, 0]
        top = 1.1 * limits[np.isfinite(limits)].max() or 1.0
        axes.fill_between(places, 0, np.minimum(limits, top), color=drawing.GREEN, alpha=0.15, linewidth=0)
        axes.set_ylim(0, top)
        axes.text(0.5, 0.08, "stable in the shade", transform=axes.transAxes, ha="center", color=drawing.GREEN, size=9)


def _legend(figure: Figure, axes: Axes, texts: list[str], one_name: bool) -> None:
    title = texts[0].partition(" = ")[0] if one_name else ""
    labels = [text.partition(" = ")[2] if one_name else text.replace(", ", "\n") for text in texts]
    figure.legend(
        axes.lines[: len(labels)], map(literal, labels), title=literal(title), loc="outside right center", frameon=False
    )
