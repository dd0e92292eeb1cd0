"""The picture of a fit: the model over the data, and the misses below."""

from collections.abc import Callable, Mapping

import numpy as np
from matplotlib.figure import Figure

from jaxbearing.plots import drawing
from jaxbearing.plots.measures import Measure, declared_measure
from optim.fitting.data import Data
from optim.fitting.summary import with_error

_MOST_CURVES, _MOST_PANELS, _CURVE_POINTS = 8, 4, 40

Predict = Callable[[Mapping[str, np.ndarray]], dict[str, np.ndarray]]


def plot_fit(data: Data, design: Mapping[str, float], errors: Mapping[str, float], predict: Predict) -> Figure:
    """Each output against the condition with the most values. Each combination of the others has a curve, if few."""

    def measure(name: str) -> Measure:
        return declared_measure(name, data.subject.units(name)[0])

    conditions, count = data.conditions, len(next(iter(data.measured.values())))
    distinct = {name: len(np.unique(column)) for name, column in conditions.items()}
    smooth = [name for name in conditions if distinct[name] > 1 and data.subject.parameter(name).kind == "real"]
    along = max(smooth, key=distinct.__getitem__, default=None)
    others = [name for name in conditions if name != along and distinct[name] > 1]
    keys = [tuple(conditions[name][row].item() for name in others) for row in range(count)]
    series = {key: np.array([other == key for other in keys]) for key in sorted(set(keys))}
    if not (curves := along is not None and len(series) <= _MOST_CURVES):
        series = {(): np.ones(count, bool)}
    across = measure(along) if along else Measure("row")
    x = conditions[along] if along else np.arange(1.0, count + 1)
    model = {name: np.broadcast_to(values, count) for name, values in predict(conditions).items()}

    names = list(data.measured)[:_MOST_PANELS]
    figure, grid = drawing.panels(2, len(names), (4.4, 2.9), sharex=True)
    grid[0, 0].get_gridspec().set_height_ratios([2, 1])
    for (key, rows), colour in zip(series.items(), drawing.colours(len(series), ordered=False), strict=True):
        label = ", ".join(f"{measure(n).title} {measure(n).text(value)}" for n, value in zip(others, key, strict=False))
        line_x, line = x[rows], {name: values[rows] for name, values in model.items()}
        if curves and along and np.ptp(line_x):
            line_x = np.linspace(line_x.min(), line_x.max(), _CURVE_POINTS)
            line = predict({name: column[rows][0] for name, column in conditions.items()} | {along: line_x})
        for name, (top, bottom) in zip(names, grid.T, strict=True):
            shown, measured, at = measure(name), data.measured[name][rows], across.shown(x[rows])
            stated = data.uncertainties[name][rows] if data.uncertainties else None
            bars = None if stated is None else shown.shown(np.where(np.isnan(measured), np.nan, stated))
            top.errorbar(at, shown.shown(measured), bars, fmt="o", color=colour, markersize=4, label=label or None)
            top.plot(across.shown(line_x), shown.shown(line[name]), "-" if curves and np.ptp(line_x) else "x", c=colour)
            miss = (model[name][rows] - measured) / (abs(measured) / 100 if stated is None else stated)
            bottom.plot(at, miss, "o", color=colour, markersize=4)
    for name, (top, bottom) in zip(names, grid.T, strict=True):
        top.set_ylabel(measure(name).label)
        bottom.axhline(0.0, color=drawing.GREY, linewidth=1)
        bottom.set(xlabel=across.label, ylabel="miss / uncertainty" if data.uncertainties else "miss [%]")
    if len(series) > 1:
        grid[0, 0].legend(fontsize=8, frameon=False)
    fitted = (f"{name} = {with_error(data, name, value, errors[name])}" for name, value in design.items())
    marks = f"Dots are measured, and {'lines' if curves else 'crosses'} are the fit. A miss is the fit less the data."
    return drawing.caption(figure, fitted, [marks])
