"""What every picture shares: panels, colours, captions and scales. No pyplot, so no global state and no screen."""

import io
import textwrap
from collections.abc import Iterable
from typing import Literal

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter
from matplotlib.typing import ColorType

from jaxbearing.plots.measures import Measure, literal, points

BLUE, RED, GREEN, GREY = "#1f5fa8", "#c0392b", "#2e8b57", "#8a8f98"
ORANGE = "#e08214"
_DISTINCT = (BLUE, ORANGE, GREEN, RED, "#7b4fa3", "#17a2b8", "#8c564b", GREY)
_Shared = bool | Literal["row", "col"]


class Picture(Figure):
    """A figure that a notebook shows, although pyplot does not know of it."""

    def _repr_png_(self) -> bytes:
        return encode(self, dpi=100)


def panels(
    rows: int, columns: int, size: tuple[float, float] = (4.2, 3.2), sharex: _Shared = False, sharey: _Shared = False
) -> tuple[Figure, np.ndarray]:
    """A figure and its grid of axes."""
    figure = Picture((max(size[0] * columns + 1.2, 6.4), max(size[1] * rows + 0.6, 4.4)))
    figure.set_layout_engine("constrained", w_pad=0.08, h_pad=0.08)
    grid = figure.subplots(rows, columns, squeeze=False, sharex=sharex, sharey=sharey)
    for axes in grid.flat:
        axes.grid(color="#e4e6ea", linewidth=0.8)
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)
        axes.ticklabel_format(useOffset=False, scilimits=(-3, 6))
        axes.locator_params(nbins=6)
    return figure, grid


def wrapped(count: int, size: tuple[float, float] = (4.2, 3.2)) -> tuple[Figure, list[Axes]]:
    """A figure with `count` axes, in rows of up to three."""
    columns = 2 if count == 4 else min(count, 3)
    figure, grid = panels(-(-count // columns), columns, size)
    for axes in grid.flat[count:]:
        axes.remove()
    return figure, list(grid.flat[:count])


def colours(count: int, ordered: bool) -> list[ColorType]:
    """A colour for each curve: a ramp for rising numbers, and distinct ones for choices."""
    if count == 1 or not ordered:
        return [_DISTINCT[index % len(_DISTINCT)] for index in range(count)]
    return list(colormaps["viridis"](np.linspace(0, 0.85, count)))


def caption(figure: Figure, held: Iterable[str], notes: Iterable[str]) -> Figure:
    """Say above the picture what is held, and below it what is missing."""
    width = int(figure.get_figwidth() * 12)
    if above := ", ".join(filter(None, held)):
        figure.suptitle(literal(textwrap.fill(f"At {above}", width)), fontsize=10)
    if below := " ".join(dict.fromkeys(filter(None, notes))):
        figure.supxlabel(literal(textwrap.fill(below, width)), fontsize=9, color="#555b66")
    return figure


def positions(axes: Axes, which: str, shown: Measure, values: np.ndarray, scale: bool = True) -> np.ndarray:
    """Label the axis `which` for these values of a parameter, and return where they lie on it."""
    axis = getattr(axes, f"{which}axis")
    axis.set_label_text(shown.label)
    if values.dtype.kind not in "iufb":
        words, places = np.unique(values, return_inverse=True)
        axis.set_ticks(range(words.size), [literal(str(word)) for word in words])
        return places.astype(float)
    values = shown.shown(values)
    if scale and _is_logarithmic(values):
        _set_logarithmic(axes, which, values)
    elif np.all(values == np.round(values)):
        axis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    return values


def scale_output(axes: Axes, values: np.ndarray) -> None:
    """A logarithmic y axis, where a few large values would flatten the rest."""
    values = values[np.isfinite(values)]
    # A value a million times smaller than the greatest is likelier a rounded zero than a result.
    if _is_logarithmic(values) and values.min() > 1e-6 * values.max():
        _set_logarithmic(axes, "y", values)


def finite(values: np.ndarray) -> np.ndarray:
    """Infinities as gaps."""
    return np.where(np.isfinite(values), values, np.nan)


def infinite_note(shown: Measure, values: np.ndarray) -> str:
    """What to say of the points that are solved, but have no place on an axis."""
    count = int(np.isinf(values).sum())
    return f"{shown.name} is infinite, and not drawn, at {points(count)}." if count else ""


def mark_if_empty(axes: Axes, values: np.ndarray) -> None:
    """An axis with no data shows no made-up scale."""
    if not np.isfinite(values).any():
        axes.text(0.5, 0.5, "no value", transform=axes.transAxes, ha="center", color=GREY)
        if not axes.get_shared_y_axes().get_siblings(axes)[1:]:
            axes.set_yticks([])


def mark_warned(axes: Axes, x: np.ndarray, y: np.ndarray, warned: np.ndarray) -> str:
    """Ring the points that carry a warning, and return what the caption should say of the rings."""
    x, y, warned = np.broadcast_arrays(x, y, warned)
    chosen = (warned != 0) & np.isfinite(x) & np.isfinite(y)
    if not (count := int(chosen.sum())):
        return ""
    size, width = (70, 1.3) if count <= 100 else (20, 0.6)
    axes.scatter(x[chosen], y[chosen], size, facecolors="none", edgecolors=ORANGE, linewidths=width, gid="warned")
    return "Orange rings: points that carry a warning."


def encode(figure: Figure, form: str = "png", dpi: int = 130) -> bytes:
    """The figure as the bytes of a file."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format=form, dpi=dpi)
    return buffer.getvalue()


def _set_logarithmic(axes: Axes, which: str, values: np.ndarray) -> None:
    getattr(axes, f"set_{which}scale")("log")
    if np.nanmax(values) < 1000 * np.nanmin(values):
        axis = getattr(axes, f"{which}axis")
        short = values.min() >= 1e-4 and values.max() < 1e6  # labels with exponents need more room
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if short else (1, 3)))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())


def _is_logarithmic(values: np.ndarray) -> bool:
    """Whether the values span decades, and lie more evenly on a logarithmic axis."""
    values = np.unique(values[np.isfinite(values)])
    if values.size < 3 or values[0] <= 0 or values[-1] < 20 * values[0]:
        return False
    middle = np.median(values)
    linear = (middle - values[0]) / (values[-1] - values[0])
    return bool(abs(np.log(middle / values[0]) / np.log(values[-1] / values[0]) - 0.5) < abs(linear - 0.5))
