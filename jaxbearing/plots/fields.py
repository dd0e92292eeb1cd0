"""The pressure and the other fields of one solved point."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, MultipleLocator, ScalarFormatter

from jaxbearing.case import Case
from jaxbearing.declarations import find_output
from jaxbearing.errors import CaseError
from jaxbearing.machine import Machine
from jaxbearing.mounting import sources
from jaxbearing.parts import shape_class
from jaxbearing.plots import drawing
from jaxbearing.plots.measures import Measure, literal, measure
from jaxbearing.plots.outlines import zone_outlines
from jaxbearing.result import Result
from jaxbearing.solving import output_unit

TURN = 2 * math.pi
_MOST_COLUMNS = 3000


class _Mesh(NamedTuple):
    angle: np.ndarray
    position: np.ndarray
    field: np.ndarray


def grids_of(name: str) -> tuple[str, ...]:
    """The outputs that say where a field is given. Empty if `name` is not a field to draw."""
    output, (owner, dot, key) = find_output(name), name.rpartition(".")
    dims = output.dims if output and not key.startswith("grid_") else ()
    if "around" not in dims:
        return ()
    grids = ("grid_angle", *["grid_position"] * ("along" in dims), *["grid_height"] * ("across" in dims))
    return tuple(owner + dot + grid for grid in grids)


def pressures_of(case: Case) -> list[str]:
    """The outputs that hold the pressure field: one for each bearing of a machine."""
    return [f"{name}.film_pressure" for name in case.bearing_names] if isinstance(case, Machine) else ["pressure"]


def with_grids(names: Sequence[str]) -> list[str]:
    """The outputs needed to draw these fields."""
    for name in names:
        if not grids_of(name):
            raise CaseError(f"--output {name!r} is not a field that can be drawn. Give one such as pressure.", "output")
    return list(dict.fromkeys([*names, *(grid for name in names for grid in grids_of(name))]))


def with_pressure(case: Case) -> Case:
    """The case with the pressure field among its outputs, if its model gives one."""
    needed = with_grids(pressures_of(case))
    return case.replace(outputs=[*case.outputs, *needed]) if set(needed) <= set(case.offered_outputs) else case


def as_dataset(case: Case, result: Result) -> xr.Dataset:
    """One result, laid out as a point of a store is."""
    variables = {}
    for name, value in result.outputs.items():
        dims = [f"{name}_{axis}" for axis in range(np.ndim(value))]
        variables[name] = (dims, np.asarray(value), {"units": output_unit(case, name)})
    return xr.Dataset(variables)


def fields(point: xr.Dataset, names: Sequence[str], values: Mapping[str, Any]) -> Figure:
    """A panel for each field of a point that is `ok`, whose case has these `values`."""
    wide = len(names) == 1 and shape_class(_bearing_of(names[0], values)["shape"]).view != "polar"
    figure, panels = drawing.wrapped(len(names), (6.4 if wide else 4.8, 3.8))
    for name, axes in zip(names, panels, strict=True):
        shown, field = measure(point, name), _trimmed(point[name])
        angle, *others = (_trimmed(point[grid]) for grid in grids_of(name))
        if "grid_height" in grids_of(name):
            height = measure(point, "grid_height")
            _unrolled(axes, shown, _Mesh(np.broadcast_to(angle[0], field.shape), height.shown(others[0]), field), TURN)
            axes.set_ylabel(f"distance from the shaft [{height.unit}]")
        elif field.shape[0] == 1:
            _profile(axes, shown, angle[0], field[0])
        else:
            _surface(axes, shown, _Mesh(angle, others[0] * 1e3, field), _bearing_of(name, values))
        if "." in name:
            axes.set_title(literal(name.partition(".")[0]))
    return figure


def _bearing_of(field: str, values: Mapping[str, Any]) -> Mapping[str, Any]:
    """The values of the bearing that a field belongs to."""
    (owner, dot, _), dotted = field.partition("."), {key: value for key, value in values.items() if "." in key}
    return {key: values[source] for key, source in sources(dotted, owner).items()} if dot else values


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


def _surface(axes: Axes, shown: Measure, mesh: _Mesh, values: Mapping[str, Any]) -> None:
    shape, (angle, millimetres, field) = shape_class(values["shape"]), mesh
    position = f"{shape.position_label} [mm]"
    # The mesh of a centred grooved bearing covers one groove and one ridge.
    pitch = TURN / values.get("groove_count", 1)
    period = pitch if np.allclose(angle[:, -1] - angle[:, 0], pitch, rtol=1e-4) else TURN
    if shape.view == "section" and np.ptp(field, axis=1).max() <= 1e-9 * abs(field).max():
        axes.plot(millimetres[:, 0], shown.shown(field[:, 0]), color=drawing.BLUE)
        axes.set(xlabel=position, ylabel=shown.label)
    elif shape.view == "section":
        _fill(axes, shown, angle, millimetres, field)
        axes.set(xlabel="share of one period along the strip", ylabel=position)
    elif shape.view == "plan":
        _fill(axes, shown, angle * shape.size_of(values) * 1e3, millimetres, field)
        axes.set(xlabel="x [mm]", ylabel="y [mm]", aspect="equal")
    elif shape.view == "polar":
        angle, radius, field = _rounded(_tiled(mesh, period, range(math.ceil(TURN / period - 1e-6))))
        _fill(axes, shown, radius * np.cos(angle), radius * np.sin(angle), field)
        axes.set(xlabel="x [mm]", ylabel="y [mm]", aspect="equal")
    else:
        _unrolled(axes, shown, mesh, period)
        axes.set_ylabel(position)
    _outline_zones(axes, values)


def _outline_zones(axes: Axes, values: Mapping[str, Any]) -> None:
    shape = shape_class(values["shape"])
    line = partial(axes.plot, color="white", linewidth=0.8, scalex=False, scaley=False)
    for angle, position in zone_outlines(values):
        position = 1e3 * position
        if shape.view == "section" and axes.collections:
            axes.axhline(position[0], color="white", linewidth=0.8)
        elif shape.view == "section":
            axes.axvline(position[0], color="grey", linewidth=0.8)
        elif shape.view == "plan":
            line(angle * shape.size_of(values) * 1e3, position)
        elif shape.view == "polar":
            line(position * np.cos(angle), position * np.sin(angle))
        else:
            for turns in range(-2, 3):
                line(np.degrees(angle) + 360 * turns, position)


def _unrolled(axes: Axes, shown: Measure, mesh: _Mesh, period: float) -> None:
    # The mesh may start anywhere and be skewed, so as many copies are laid side by side as it takes to fill a turn.
    starts = mesh.angle[:, 0]
    copies = range(math.floor(-starts.max() / period), math.ceil((TURN - starts.min()) / period))
    angle, position, field = _tiled(mesh, period, copies)
    _fill(axes, shown, np.degrees(angle), position, field)
    _turn_axis(axes)


def _tiled(mesh: _Mesh, period: float, copies: range) -> _Mesh:
    """Copies of a periodic mesh, each that many periods on, as one mesh with both its ends."""
    closed = np.allclose(mesh.angle[:, -1] - mesh.angle[:, 0], period, rtol=1e-4)
    columns = mesh.angle.shape[1] - closed
    kept = slice(0, columns, max(1, min(columns * len(copies) // _MOST_COLUMNS, columns // 4)))

    def laid(part: np.ndarray, step: float) -> np.ndarray:
        return np.hstack([*(part[:, kept] + copy * step for copy in copies), part[:, :1] + copies.stop * step])

    return _Mesh(laid(mesh.angle, period), laid(mesh.position, 0), laid(mesh.field, 0))


def _rounded(mesh: _Mesh) -> _Mesh:
    """The mesh with columns at most two degrees apart, since straight sides would draw a disc as a polygon."""
    cells = mesh.angle.shape[1] - 1
    finer = np.linspace(0, cells, cells * math.ceil(np.degrees(np.diff(mesh.angle).max()) / 2) + 1)
    return _Mesh(*(np.array([np.interp(finer, np.arange(cells + 1), row) for row in part]) for part in mesh))


def _fill(axes: Axes, shown: Measure, x: np.ndarray, y: np.ndarray, values: np.ndarray) -> None:
    values = shown.shown(values)
    low, high = values.min(), values.max()
    # An even film is one colour, and not a picture of its rounding errors.
    slack = 0.0 if high - low > 1e-9 * abs(high) else 0.01 * abs(high) or 1.0
    levels = np.linspace(low - slack, high + slack, 26)
    axes.grid(False)
    filled = axes.contourf(x, y, values, levels, cmap="viridis")
    filled.set_edgecolor("face")
    axes.figure.colorbar(
        filled, ax=axes, label=shown.label, ticks=MaxNLocator(7), format=ScalarFormatter(useOffset=False)
    )


def _turn_axis(axes: Axes) -> None:
    axes.set(xlim=(0, 360), xlabel="angle φ [deg]")
    axes.xaxis.set_major_locator(MultipleLocator(60))
