"""Outputs over two parameters, and the boundary between stable and unstable."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import ListedColormap, Normalize, TwoSlopeNorm
from matplotlib.figure import Figure

from jaxbearing import Status
from jaxbearing.plots import drawing
from jaxbearing.plots.measures import Measure, measure
from sweeps.analysis.reading import Tally, is_warned, load
from sweeps.analysis.selection import companions, dim_of, is_number, spread

MOST_CELLS = 400  # along each side
_FAILED, _INFINITE = "#b9bdc4", "#f7e3f0"


def maps(ds: xr.Dataset, names: Sequence[str], x: str, y: str, held: list[str]) -> Figure:
    """A cell for each point, so that nothing is painted over a point that has no value."""
    notes, dims = [], (dim_of(ds, y), dim_of(ds, x))
    for dim in dims:
        if ds.sizes[dim] > MOST_CELLS:
            notes.append(f"{MOST_CELLS} of {ds.sizes[dim]:,} values of {dim} are shown.")
            ds = ds.isel({dim: spread(ds.sizes[dim], MOST_CELLS)})
    part = load(ds, names).sortby([x, y]).transpose(*dims)
    status = part["status"].values
    failed = ~np.isin(status, (Status.ok, Status.not_run))
    notes += [companions(ds, x), companions(ds, y), Tally(part).note()]
    notes += ["Grey: failed."] * bool(failed.any()) + ["White: not run."] * bool((status == Status.not_run).any())

    figure, panels = drawing.wrapped(len(names), (4.9, 3.8))
    for name, axes in zip(names, panels, strict=True):
        shown = measure(ds, name)
        values = shown.shown(part[name])
        places = [drawing.positions(axes, w, measure(ds, p), part[p].values) for w, p in (("x", x), ("y", y))]
        edges = [_edges(at, scale) for at, scale in zip(places, (axes.get_xscale(), axes.get_yscale()), strict=True)]
        axes.grid(False)
        axes.set_title(shown.title, fontsize=10)
        for mask, colour in ((failed, _FAILED), (np.isinf(values), _INFINITE)):
            axes.pcolormesh(*edges, np.where(mask, 0.0, np.nan), cmap=ListedColormap([colour]), rasterized=True)
        notes += ["Blue: stable. Red: unstable. Black line: the boundary."] * name.endswith("stability_margin")
        notes += ["Pink: infinite."] * bool(np.isinf(values).any())
        if np.isfinite(values).any():
            smooth = is_number(part, x) and is_number(part, y) and min(values.shape) > 1
            _paint(axes, shown, edges, places if smooth else None, drawing.finite(values))
        notes.append(_hatch(axes, edges, is_warned(part).values))
    return drawing.caption(figure, held, notes)


def _hatch(axes: Axes, edges: list[np.ndarray], warned: np.ndarray) -> str:
    """Hatch the cells that carry a warning, as one box for each unbroken run of them in a row."""
    rows, columns = np.nonzero(np.diff(warned, axis=1, prepend=False, append=False))
    if not rows.size:
        return ""
    left, right, low, high = edges[0][columns[::2]], edges[0][columns[1::2]], *(edges[1][rows[::2] + k] for k in (0, 1))
    boxes = np.array([[left, low], [right, low], [right, high], [left, high]]).transpose(2, 0, 1)
    hatching = PolyCollection(list(boxes), facecolors="none", edgecolors=drawing.ORANGE, linewidths=0, hatch="//")
    axes.add_collection(hatching).set_gid("warned")
    return "Hatched: points that carry a warning."


def _paint(
    axes: Axes, shown: Measure, edges: list[np.ndarray], places: list[np.ndarray] | None, values: np.ndarray
) -> None:
    low, high, margin = np.nanmin(values), np.nanmax(values), shown.name.endswith("stability_margin")
    norm, colours = Normalize(low, high), "viridis"
    if margin:
        reach = max(abs(low), abs(high)) or 1.0
        norm, colours = TwoSlopeNorm(0, low if low < 0 else -reach, high if high > 0 else reach), "RdBu"
    mesh = axes.pcolormesh(*edges, values, norm=norm, cmap=colours, rasterized=True)
    bar = axes.figure.colorbar(mesh, ax=axes, label=shown.label)
    if margin:
        if places and low < 0 < high:
            axes.contour(*places, values, [0], colors="black", linewidths=1.8, corner_mask=False)
            bar.ax.axhline(0, color="black")
    elif places and high - low > 1e-9 * abs(high):
        lines = axes.contour(*places, values, 7, colors="white", linewidths=0.7, corner_mask=False)
        axes.clabel(lines, fontsize=8, fmt="%g")


def _edges(places: np.ndarray, scale: str) -> np.ndarray:
    """The borders of the cells, halfway between the points on the axis's own scale."""
    if scale == "log":
        return np.exp(_edges(np.log(places), "linear"))
    if places.size == 1:
        return places + np.array([-0.5, 0.5]) * (0.1 * abs(places[0]) or 1.0)
    middles = (places[1:] + places[:-1]) / 2
    return np.concatenate([[2 * places[0] - middles[0]], middles, [2 * places[-1] - middles[-1]]])
