"""Samples, tables and tolerances, which lie on no grid: scatter plots and histograms."""

from collections.abc import Sequence
from typing import TypedDict

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from jaxbearing import Status
from jaxbearing.plots import drawing
from jaxbearing.plots.measures import Measure, literal, measure
from sweeps.analysis.reading import Tally, sample

MOST_DOTS, MOST_BINNED = 5000, 200_000


class _Style(TypedDict):
    s: float
    linewidths: float
    rasterized: bool


def scatter(ds: xr.Dataset, xs: Sequence[str], panels: Sequence[tuple[str, str | None]], held: list[str]) -> Figure:
    """A column for each of `xs`, and a row for each of `panels`: what goes up, and what gives the colour."""
    data, tally = sample(ds, [*xs, *(name for panel in panels for name in panel if name)], MOST_DOTS)
    notes = _notes(tally, MOST_DOTS)
    if len(xs) > 1:
        figure, grid = drawing.panels(len(panels), len(xs), (3.3, 2.8), sharex="col", sharey="row")
    else:
        figure, flat = drawing.wrapped(len(panels), (4.6, 3.5))
        grid = np.array(flat, object)[:, None]
    for (y, by), row in zip(panels, grid, strict=True):
        for x, axes in zip(xs, row, strict=True):
            across = drawing.positions(axes, "x", measure(ds, x), data[x], scale=x in ds.coords)
            up = drawing.positions(axes, "y", measure(ds, y), data[y], scale=y in ds.coords)
            notes += [drawing.infinite_note(measure(ds, y), up), drawing.infinite_note(measure(ds, x), across)]
            style: _Style = {"s": 22 if up.size < 300 else 7, "linewidths": 0, "rasterized": up.size > 300}
            if by and up.size:
                notes.append(_coloured(axes, across, up, measure(ds, by), data[by], style, keyed=axes is row[-1]))
            else:
                axes.scatter(across, up, color=drawing.BLUE, alpha=0.6, **style)
            notes.append(drawing.mark_warned(axes, across, up, data["warnings"]))
            drawing.mark_if_empty(axes, up)
            if len(xs) > 1:
                axes.label_outer()
    return drawing.caption(figure, held, notes)


def histograms(ds: xr.Dataset, names: Sequence[str], held: list[str]) -> Figure:
    """How each output is distributed over the points that solved."""
    data, tally = sample(ds, names, MOST_BINNED)
    notes = _notes(tally, MOST_BINNED)
    figure, panels = drawing.wrapped(len(names))
    for name, axes in zip(names, panels, strict=True):
        shown = measure(ds, name)
        values = shown.shown(data[name]).astype(float)
        notes.append(drawing.infinite_note(shown, values))
        values = values[np.isfinite(values)]
        axes.set(xlabel=shown.label, ylabel="share of points [%]")
        drawing.mark_if_empty(axes, values)
        if values.size:
            varies = np.ptp(values) > 1e-9 * abs(values).max()
            reach = 0.01 * abs(values[0]) or 1.0
            bins = int(np.clip(values.size**0.5, 5, 60)) if varies else [values[0] - reach, values[0] + reach]
            axes.hist(values, bins, weights=np.full(values.size, 100 / values.size), color=drawing.BLUE, alpha=0.8)
            for value, style in zip(np.percentile(values, [5, 50, 95]), ("--", "-", "--"), strict=True):
                axes.axvline(value, color="black", linewidth=1, linestyle=style)
            notes.append("Lines: 5, 50 and 95 %.")
    return drawing.caption(figure, held, notes)


def _coloured(
    axes: Axes, x: np.ndarray, y: np.ndarray, shown: Measure, values: np.ndarray, style: _Style, keyed: bool
) -> str:
    if values.dtype.kind in "iufb":
        dots = axes.scatter(x, y, c=drawing.finite(shown.shown(values)), **style)
        if keyed and np.isfinite(values).any():
            axes.figure.colorbar(dots, ax=axes, label=shown.label)
        return drawing.infinite_note(shown, values)
    words = np.unique(values)
    for word, colour in zip(words, drawing.colours(words.size, ordered=False), strict=True):
        axes.scatter(x[values == word], y[values == word], color=colour, **style)
    if keyed:
        axes.legend(axes.collections, [literal(str(word)) for word in words], title=shown.title, fontsize=8)
    return ""


def _notes(tally: Tally, most: int) -> list[str]:
    ok = tally.statuses[Status.ok]
    return [tally.note(), f"A random {most:,} of the {ok:,} solved points are shown." * (ok > most)]
