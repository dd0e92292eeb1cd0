"""From a request to a picture of a sweep: which kind, and which parameter goes where."""

from collections.abc import Mapping
from dataclasses import replace

import xarray as xr
from matplotlib.figure import Figure

from jaxbearing import CaseError, Status
from jaxbearing.plots import drawing, fields
from jaxbearing.status import explain
from sweeps.analysis import reading, selection
from sweeps.analysis.plots import scatter
from sweeps.analysis.plots.curves import curves
from sweeps.analysis.plots.maps import maps
from sweeps.analysis.reading import check_names
from sweeps.analysis.selection import Request, dim_of, is_line, is_number

KINDS = ("curves", "map", "scatter", "histogram", "stability")
MOST_OUTPUTS = 12
_USUAL_OUTPUTS, _MOST_INPUTS = 4, 4
_Values = Mapping[str, float | str]  # of the base case


def plot_sweep(ds: xr.Dataset, request: Request) -> Figure:
    """The picture of a store that the request describes."""
    base = ds.sweep.study.get("case", {}) if "study" in ds.attrs else {}
    request = _checked(ds, request)
    ds, held = selection.fix(ds, request.at)
    free = reading.parameters(ds)
    for flag, name in (("--x", request.x), ("--y", request.y), ("--by", request.by)):
        if name in ds.coords and name not in free:
            raise CaseError(f"{flag} {name} is fixed by --at. Leave out one of them.", flag[2:])
    if any(reading.is_field(ds, name) for name in request.outputs):
        return _field(ds, request, base, held)
    kind = request.kind or _usual_kind(ds, request)
    if kind == "stability":
        margins = all(name.endswith("margin") for name in request.outputs)
        kind = "map" if request.y or (margins and len(_lines(ds)) > 1 and not request.by) else _usual_kind(ds, request)
    return {"curves": _curves, "map": _map, "scatter": _scatter, "histogram": _histogram}[kind](ds, request, base, held)


def stability_outputs(ds: xr.Dataset) -> tuple[str, ...]:
    """The outputs of a store that tell stable from unstable best."""
    names = reading.scalar_outputs(ds)
    groups = (tuple(name for name in names if name.endswith(end)) for end in reading.STABILITY)
    return next(filter(None, groups), ())


def _checked(ds: xr.Dataset, request: Request) -> Request:
    check_names(filter(None, [request.kind]), KINDS, "--kind", "a kind of picture")
    check_names(request.outputs, reading.outputs(ds), "--output", "an output of this store")
    numbers = [name for name in reading.outputs(ds) if not reading.is_field(ds, name)]
    for flag, name in (("--x", request.x), ("--y", request.y), ("--by", request.by)):
        check_names(filter(None, [name]), [*reading.parameters(ds), *numbers], flag, "swept or stored here")
    names = tuple(dict.fromkeys(request.outputs))
    if len(names) > MOST_OUTPUTS:
        raise CaseError(f"{len(names)} outputs do not fit in one picture. Give at most {MOST_OUTPUTS}.", "output")
    if request.kind == "stability" and not (names := names or stability_outputs(ds)):
        raise CaseError("This store says nothing of stability. Sweep with the output stability_margin.", "kind")
    usual = [name for name in reading.scalar_outputs(ds) if name not in (request.x, request.y, request.by)]
    if request.y in ds.data_vars:
        usual = []  # one output against another needs no third
    elif not usual:
        usual = reading.scalar_outputs(ds) or [name for name in reading.outputs(ds) if fields.grids_of(name)]
        if not usual and not names:
            raise CaseError("This store holds nothing that can be drawn. Export it instead.", "output")
    # An output and its coefficient say nearly the same, and three swept parameters take three columns.
    usual = [name for name in usual if f"{name}_coefficient" not in usual]
    crowded = len(set(_lines(ds)) - set(request.at)) > 2 and request.kind in (None, "curves") and not request.y
    return replace(request, outputs=names or tuple(usual[: 2 if crowded else _USUAL_OUTPUTS]))


def _lines(ds: xr.Dataset) -> list[str]:
    """The dimensions that can be an axis, the likeliest first: numbers with enough values to make a curve."""
    dims = [dim for dim in reading.swept_dims(ds) if is_line(ds, dim) and ds.sizes[dim] > 1]
    return sorted(dims, key=lambda dim: (not is_number(ds, dim), -min(ds.sizes[dim], 5)))


def _clouds(ds: xr.Dataset) -> list[str]:
    return [dim for dim in reading.swept_dims(ds) if not is_line(ds, dim) and dim != "trial"]


def _usual_kind(ds: xr.Dataset, request: Request) -> str:
    axes = [name for name in (request.x, request.y) if name]
    if request.by in ds.data_vars or any(name in ds.data_vars or not is_line(ds, dim_of(ds, name)) for name in axes):
        return "scatter"
    if request.y:
        return "scatter" if request.x and dim_of(ds, request.x) == dim_of(ds, request.y) else "map"
    if request.x:
        return "curves"
    if any(ds.sizes[dim] > 8 or not _lines(ds) for dim in _clouds(ds)):
        return "scatter"
    return "histogram" if not _lines(ds) and "trial" in ds.dims else "curves"


def _axis(ds: xr.Dataset, name: str | None, flag: str, kind: str, taken: list[str]) -> str:
    """The parameter for an axis of a grid, on a dimension that is not `taken`."""
    if name is None:
        spare = [dim for dim in (*_lines(ds), *reading.swept_dims(ds)) if is_line(ds, dim) and dim not in taken]
        if not spare:
            remedy = "Leave out an --at, or use --kind scatter." if reading.swept_dims(ds) else "Leave out an --at."
            raise CaseError(f"No list of values is left for {flag} of the {kind}. {remedy}", flag[2:])
        return spare[0]
    if name in ds.data_vars or not is_line(ds, dim_of(ds, name)) or dim_of(ds, name) in taken:
        raise CaseError(f"{flag} {name} is not an axis of its own in the grid. Use --kind scatter.", flag[2:])
    return name


def _unused(request: Request, what: str, *flags: str) -> None:
    for flag in flags:
        if getattr(request, flag):
            raise CaseError(f"--{flag} {getattr(request, flag)} does not apply to {what}. Leave it out.", flag)


def _curves(ds: xr.Dataset, request: Request, base: _Values, held: list[str]) -> Figure:
    _unused(request, "curves", "y")
    if request.by in ds.data_vars:
        raise CaseError(f"--by {request.by} is an output, so it gives no curves. Use --kind scatter.", "by")
    by = dim_of(ds, request.by) if request.by else None
    x = _axis(ds, request.x, "--x", "curves", [by] if by else [])
    rest = [dim for dim in reading.swept_dims(ds) if ds.sizes[dim] > 1 and dim not in (dim_of(ds, x), by, "trial")]
    by = by or (rest.pop(0) if rest else None)
    across = rest[0] if rest else None
    ds, others = selection.hold(ds, filter(None, (dim_of(ds, x), by, across, "trial")), base)
    return curves(ds, request.outputs, x, by, across, held + others)


def _map(ds: xr.Dataset, request: Request, base: _Values, held: list[str]) -> Figure:
    _unused(request, "a map", "by")
    x = _axis(ds, request.x, "--x", "map", [dim_of(ds, request.y)] if request.y else [])
    y = _axis(ds, request.y, "--y", "map", [dim_of(ds, x)])
    ds, others = selection.hold(ds, (dim_of(ds, x), dim_of(ds, y)), base)
    return maps(ds, request.outputs, x, y, held + others)


def _scatter(ds: xr.Dataset, request: Request, base: _Values, held: list[str]) -> Figure:
    """Every point is a dot, so nothing is held but what the user fixed."""
    drawn = [name for dim in _clouds(ds) for name in reading.parameters(ds, dim)]
    inputs = [name for name in dict.fromkeys([*drawn, *reading.parameters(ds)]) if name not in (request.y, request.by)]
    xs = [request.x] if request.x else inputs[: 1 if request.y in ds.coords else _MOST_INPUTS]
    if not xs:
        raise CaseError("No parameter is left for --x. Leave out an --at, or give --x.", "x")
    if request.y and request.outputs and not request.by:
        return scatter.scatter(ds, xs, [(request.y, name) for name in request.outputs], held)
    return scatter.scatter(ds, xs, [(y, request.by) for y in ([request.y] if request.y else request.outputs)], held)


def _histogram(ds: xr.Dataset, request: Request, base: _Values, held: list[str]) -> Figure:
    _unused(request, "a histogram", "x", "y", "by")
    # Under tolerances the question is how one design scatters, and not how the designs differ.
    ds, others = selection.hold(ds, ["trial"], base) if "trial" in ds.dims else (ds, [])
    return scatter.histograms(ds, request.outputs, held + others)


def _field(ds: xr.Dataset, request: Request, base: _Values, held: list[str]) -> Figure:
    _unused(request, "a field", "x", "y", "by", "kind")
    needed = fields.with_grids(request.outputs)
    if missing := [name for name in needed if name not in ds]:
        raise CaseError(f"The store lacks {' and '.join(missing)}, which place the field. Add to `outputs`.", "output")
    if not any(name.rpartition(".")[2] == "shape" for name in base):
        raise CaseError("Only the fields of a case can be drawn, not those of a function.", "output")
    ds, others = selection.hold(ds, [], base)
    point = reading.load(ds, needed)
    if (status := Status(int(point["status"]))) != Status.ok:
        raise CaseError(f"The point at {', '.join(held + others)} is {status.name}. Choose another with --at.", "at")
    setting = dict(base) | {str(name): value.item() for name, value in point.coords.items() if not value.ndim}
    for name in [name for name in setting if f"{name}_deviation" in setting]:
        setting[name] = float(setting[name]) + float(setting[f"{name}_deviation"])
    figure = fields.fields(point, request.outputs, setting)
    return drawing.caption(figure, held + others, explain(int(point["warnings"])))
