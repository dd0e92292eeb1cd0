"""The pressure and the other fields of one solved point."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, MultipleLocator

from jaxbearing import OUTPUTS, Case, CaseError, Result
from jaxbearing.solving import output_unit
from jaxbearing_app.views import drawing
from jaxbearing_app.views.measures import Measure, measure

_POSITIONS = {
    "journal": "axial position z",
    "sphere": "arc from the equator",
    "hemispheres": "arc from the equator",
    "cone": "distance along the cone",
    "strip": "position across the strip",
}


def grids_of(name: str) -> tuple[str, ...]:
    """The outputs that say where a field is given. Empty if `name` is not a field to draw."""
    dims = OUTPUTS[name].dims if name in OUTPUTS and not name.startswith("grid_") else ()
    if "around" not in dims:
        return ()
    return ("grid_angle", *["grid_position"] * ("along" in dims), *["grid_height"] * ("across" in dims))


def with_grids(names: Sequence[str]) -> list[str]:
    """The outputs needed to draw these fields."""
    for name in names:
        if not grids_of(name):
            raise CaseError(f"--output {name!r} is not a field that can be drawn. Give one such as pressure.", "output")
    return list(dict.fromkeys([*names, *(grid for name in names for grid in grids_of(name))]))


def with_pressure(case: Case) -> Case:
    """The case with the pressure field among its outputs, if its model gives one."""
    needed = with_grids(["pressure"])
    return case.replace(outputs=[*case.outputs, *needed]) if set(needed) <= set(case.offered_outputs) else case


def as_dataset(case: Case, result: Result) -> xr.Dataset:
    """One result, laid out as a point of a store is."""
    variables = {}
    for name, value in result.outputs.items():
        dims = [f"{name}_{axis}" for axis in range(np.ndim(value))]
        variables[name] = (dims, np.asarray(value), {"units": output_unit(case, name)})
    return xr.Dataset(variables)


def fields(point: xr.Dataset, names: Sequence[str], case: Case | Mapping[str, Any], held: list[str]) -> Figure:
    """A panel for each field of a point that is `ok`. The `case` gives the shape, and a rectangle's length."""
    figure, panels = drawing.wrapped(len(names), (6.4 if len(names) == 1 else 4.8, 3.8))
    for name, axes in zip(names, panels, strict=True):
        shown, values = measure(point, name), _trimmed(point[name])
        angle, *others = (_trimmed(point[grid]) for grid in grids_of(name))
        if "grid_height" in grids_of(name):
            height = measure(point, "grid_height")
            _unrolled(axes, shown, np.broadcast_to(angle[0], values.shape), height.shown(others[0]), values)
            axes.set_ylabel(f"distance from the shaft [{height.unit}]")
        elif values.shape[0] == 1:
            _profile(axes, shown, angle[0], values[0])
        else:
            _surface(axes, shown, angle, others[0] * 1e3, values, case)
    return drawing.caption(figure, held, [])


def _trimmed(field: xr.DataArray) -> np.ndarray:
    """A field as a matrix, without the NaN that pads it to the largest mesh of a sweep."""
    values = np.atleast_2d(field.values)
    known = np.isfinite(values)
    return values[known.any(1)][:, known.any(0)]


def _profile(axes: Axes, shown: Measure, angle: np.ndarray, values: np.ndarray) -> None:
    degrees = np.degrees(angle) % 360
    order = np.argsort(degrees)
    # One more point on each side closes the turn.
    around = np.concatenate([degrees[order[-1:]] - 360, degrees[order], degrees[order[:1]] + 360])
    axes.plot(around, shown.shown(values)[[order[-1], *order, order[0]]], color=drawing.BLUE)
    axes.set_ylabel(shown.label)
    _turn_axis(axes)


def _surface(
    axes: Axes, shown: Measure, angle: np.ndarray, millimetres: np.ndarray, values: np.ndarray, case: Any
) -> None:
    shape = case["shape"]
    if shape == "strip" and (values.shape[1] == 1 or np.ptp(values, axis=1).max() <= 1e-9 * abs(values).max()):
        axes.plot(millimetres[:, 0], shown.shown(values[:, 0]), color=drawing.BLUE)
        axes.set(xlabel=f"{_POSITIONS[shape]} [mm]", ylabel=shown.label)
    elif shape == "strip":
        _fill(axes, shown, angle, millimetres, values)
        axes.set(xlabel="grid angle, along the strip", ylabel=f"{_POSITIONS[shape]} [mm]")
    elif shape == "rectangle":
        _fill(axes, shown, angle * case["length"] * 1e3, millimetres, values)
        axes.set(xlabel="x [mm]", ylabel="y [mm]", aspect="equal")
    elif shape in ("disc", "annulus"):
        angle, radius, values = _closed(angle, millimetres, values, least=180)
        _fill(axes, shown, radius * np.cos(angle), radius * np.sin(angle), values)
        axes.set(xlabel="x [mm]", ylabel="y [mm]", aspect="equal")
    else:
        _unrolled(axes, shown, angle, millimetres, values)
        axes.set_ylabel(f"{_POSITIONS.get(shape, 'position')} [mm]")


def _unrolled(axes: Axes, shown: Measure, angle: np.ndarray, position: np.ndarray, values: np.ndarray) -> None:
    angle, position, values = _closed(angle, position, values)
    # The mesh may start anywhere and be skewed, so as many turns are laid side by side as it takes to fill one.
    turns = np.arange(np.floor(-angle.max() / (2 * np.pi)) + 1, np.ceil(1 - angle.min() / (2 * np.pi)))
    degrees = np.degrees(angle)
    tiled = np.hstack([*(degrees[:, :-1] + 360 * turn for turn in turns), degrees[:, -1:] + 360 * turns[-1]])
    position, values = (np.hstack([*[part[:, :-1]] * turns.size, part[:, -1:]]) for part in (position, values))
    _fill(axes, shown, tiled, position, values)
    _turn_axis(axes)


def _closed(angle: np.ndarray, position: np.ndarray, values: np.ndarray, least: int = 0) -> list[np.ndarray]:
    """The mesh with its first column repeated a turn later, and split into at least `least` columns."""
    parts = [angle, position, values]
    if not np.allclose(angle[:, -1] - angle[:, 0], 2 * np.pi):
        parts = [np.hstack([part, part[:, :1] + shift]) for part, shift in zip(parts, (2 * np.pi, 0, 0), strict=True)]
    # Straight sides would draw a coarse disc as a polygon.
    cells = parts[0].shape[1] - 1
    splits = max(1, int(np.ceil(least * np.diff(parts[0], axis=1).max() / (2 * np.pi))))
    finer = np.linspace(0, cells, cells * splits + 1)
    return [np.array([np.interp(finer, np.arange(cells + 1), row) for row in part]) for part in parts]


def _fill(axes: Axes, shown: Measure, x: np.ndarray, y: np.ndarray, values: np.ndarray) -> None:
    values = shown.shown(values)
    low, high = values.min(), values.max()
    # An even film is one colour, and not a picture of its rounding errors.
    slack = 0.0 if high - low > 1e-9 * abs(high) else 0.01 * abs(high) or 1.0
    levels = np.linspace(low - slack, high + slack, 26)
    axes.grid(False)
    filled = axes.contourf(x, y, values, levels, cmap="viridis")
    filled.set_edgecolor("face")
    axes.figure.colorbar(filled, ax=axes, label=shown.label, ticks=MaxNLocator(7)).formatter.set_useOffset(False)


def _turn_axis(axes: Axes) -> None:
    axes.set(xlim=(0, 360), xlabel="angle φ [deg]")
    axes.xaxis.set_major_locator(MultipleLocator(60))
