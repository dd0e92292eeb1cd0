"""`ds.sweep`: what a designer asks of a sweep, answered chunk by chunk."""

import json
from collections.abc import Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, TypeVar, cast

import numpy as np
import xarray as xr

from jaxbearing import Case, CaseError, Status
from jaxbearing.errors import suggest
from jaxbearing.plots.measures import measure
from sweeps.analysis import reductions
from sweeps.analysis.limits import avoided, in_si
from sweeps.spaces.axes import DEVIATION, Value
from sweeps.spaces.space import whole_number
from sweeps.storage.checksums import Document
from sweeps.storage.reading import check_source
from sweeps.subjects.kinds import stored_kind
from sweeps.subjects.subject import Stored
from sweeps.subjects.swept import gradient_name

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Limits = Mapping[str, tuple[Value | None, Value | None] | bool]
_Given = TypeVar("_Given")


class NoPoint(CaseError):
    """No point of a sweep is within the limits."""


@xr.register_dataset_accessor("sweep")
class SweepAccessor:
    """Only points that are `ok` count. Limits are `{name: (low, high)}`, in SI or with units, with None for no end.

    `{"pneumatic_hammer": False}` rules out the points with that warning, and `{"warnings": False}` those with any.
    Each method also works on a selection, as in `ds.sel(speed=0).sweep.best(...)`.
    """

    def __init__(self, dataset: xr.Dataset) -> None:
        check_source(dataset)
        self._ds = dataset

    @property
    def study(self) -> Document:
        """The study that made the dataset, as the store's format describes it."""
        if "study" not in self._ds.attrs:
            raise CaseError("This dataset has lost the attributes of its sweep. Open the store again.")
        return dict(json.loads(self._ds.attrs["study"]))

    @property
    def refinement(self) -> Document | None:
        """What the check at a finer resolution found, if it ran."""
        return json.loads(self._ds.attrs.get("refinement", "null"))

    @property
    def base_case(self) -> Case:
        """The case whose values the sweep replaced."""
        return self._case({}, [], {})

    def counts(self) -> dict[str, int]:
        """How many points have each status."""
        sums = xr.Dataset({code.name: (self._field("status") == int(code)).sum() for code in Status}).compute()
        return {code.name: int(sums[code.name]) for code in Status}

    def best(
        self,
        *,
        maximize: str | None = None,
        minimize: str | None = None,
        subject_to: Limits | None = None,
        count: int | None = None,
    ) -> xr.Dataset:
        """The best point within the limits; or with `count`, up to that many along `design`, best first.

        Args:
            maximize: The output whose greatest value is best.
            minimize: In its place, the output whose least value is best.
            subject_to: `(low, high)` for outputs or swept parameters, and False for warnings. Default: no limits.
            count: How many points to give. Default: one, without the dimension `design`.

        Example:
            >>> point = ds.sweep.best(maximize="load", subject_to={"clearance": ("95 µm", None), "warnings": False})
            >>> point.sweep.case_at().clearance
            0.0001
        """
        if not isinstance(maximize or minimize, str) or (maximize and minimize):
            raise CaseError("Give one output, as maximize= or as minimize=. For several, use pareto.")
        keep = partial(reductions.lowest, 1 if count is None else whole_number("count", count, 1))
        found = self._search(_names(maximize), _names(minimize), subject_to, keep)
        return found.isel(design=0) if count is None else found

    def pareto(
        self,
        *,
        maximize: str | Iterable[str] = (),
        minimize: str | Iterable[str] = (),
        subject_to: Limits | None = None,
    ) -> xr.Dataset:
        """The points within the limits that no other beats in every objective, along `design`.

        Args:
            maximize: The outputs that should be great.
            minimize: The outputs that should be small.
            subject_to: Limits, as for `best`. Default: none.

        Example:
            >>> front = ds.sweep.pareto(maximize="load", minimize="friction_torque")
        """
        high, low = _names(maximize), _names(minimize)
        if len({*high, *low}) < max(len(high + low), 2):
            raise CaseError("A Pareto set needs two or more different objectives, in maximize= and minimize=.")
        return self._search(high, low, subject_to, reductions.undominated)

    def sensitivities(self, output: str, changes: Mapping[str, float] | None = None) -> xr.DataArray:
        """The differentiated parameters, ranked by the relative change of `output` per relative change of each.

        Over many points this is the ratio of the root-mean-squares, with the sign of the mean. With `changes`, it is
        the relative change of `output` for those steps in SI, which also ranks a parameter whose value is zero.

        Args:
            output: The name of an output whose gradients are stored.
            changes: A step for each parameter, in SI or with a unit. Default: each parameter's own value.

        Example:
            >>> ranked = ds.sweep.sensitivities("load", {"clearance": "1 µm"})
        """
        values, stored = self._field(output), self.study["gradients"]
        if isinstance(changes, Mapping):
            changes = {name: self._in_si(name, step, difference=True) for name, step in changes.items()}
        if changes is not None and not (isinstance(changes, Mapping) and all(map(_is_number, changes.values()))):
            raise CaseError(f"changes = {changes!r:.80} is not a set of steps. Give {{name: step}}, in SI.", "changes")
        for name in changes or stored or [None]:
            if name not in stored or gradient_name(output, str(name)) not in self._ds:
                remedy = f"Sweep with gradients = [{repr(name) if name else '...'}]."
                raise CaseError(f"No gradient of {output} {f'in {name} ' if name else ''}is stored. {remedy}", name)
        steps: Mapping[str, Stored] = changes if changes else {name: self._parameters()[name] for name in stored}
        sums: dict[str, xr.DataArray] = {}
        for name, step in steps.items():
            effect = self._ds[gradient_name(output, name)] * step
            usable = self._ok() & np.isfinite(effect) & np.isfinite(values)
            effect, size = effect.where(usable, 0.0), values.where(usable, 0.0)
            sums |= {f"{name} {n}": term.sum() for n, term in enumerate((effect**2, size**2, effect * size, usable))}
        total = xr.Dataset(sums).compute()
        if not any(total[f"{name} 3"] for name in steps):
            raise CaseError(f"No point is ok with a finite {output}, so there is nothing to rank.", output)
        ratios = [np.sqrt(total[f"{n} 0"] / total[f"{n} 1"]) * (-1 if total[f"{n} 2"] < 0 else 1) for n in steps]
        attrs = {"units": "1", "long_name": f"Relative change of {output}"}
        ranked = xr.DataArray([float(ratio) for ratio in ratios], {"parameter": list(steps)}, name=output, attrs=attrs)
        return ranked.sortby(-abs(ranked))

    def yield_within(self, limits: Limits) -> xr.DataArray:
        """The share of the trials that are ok and within the limits, for each nominal design.

        A sweep without tolerances gives the share of its samples, or else of all its points. Points that have not
        been run do not count, and those that failed count against.

        Args:
            limits: As `subject_to` of `best`.

        Example:
            >>> float(ds.sweep.yield_within({"clearance": ("95 µm", None)}))
            0.5
        """
        status = self._field("status")
        over = next(([name] for name in ("trial", "sample") if name in status.dims), status.dims)
        ran = (status != int(Status.not_run)).sum(over)
        share = (self._allowed(limits).sum(over) / ran.where(ran > 0)).compute()
        return share.rename("yield").drop_attrs(deep=False).assign_attrs(units="1", long_name="Yield")

    def case_at(self, **where: Value) -> Case:
        """The case at one point: the dataset's only one, or the one with these coordinates (indices, for samples).

        Args:
            where: A value of each swept parameter, in SI or with a unit.

        Example:
            >>> ds.sweep.case_at(clearance="90 µm", eccentricity=0.2).clearance
            9e-05
        """
        point, swept = self._ds, self._swept()
        for name, value in where.items():
            numeric = name in point.coords and point[name].dtype.kind in "iuf"
            point = _select(point, name, self._in_si(name, value) if numeric else value)
        if open_ := [str(name) for name, size in point["status"].sizes.items() if size > 1]:
            raise CaseError(f"That is more than one point. Also give: {', '.join(open_)}.", open_[0])
        if lost := [name for name in swept if name not in point.coords]:
            raise CaseError(f"The dataset has lost the coordinate {lost[0]}. Select without drop=True.", lost[0])
        values = {name: point[name].values.item() for name in swept}
        steps = {name: values.pop(column) for name, column in self._deviations().items()}
        return self._case(values, self.study["outputs"], steps)

    def plot(
        self,
        outputs: str | Iterable[str] = (),
        *,
        x: str | None = None,
        y: str | None = None,
        by: str | None = None,
        at: Mapping[str, Value] | None = None,
        kind: str | None = None,
    ) -> "Figure":
        """A matplotlib figure, as `jaxbearing plot` draws it. Whatever is left out is chosen from the sweep.

        Args:
            outputs: The outputs, gradients or fields to draw. Default: the first few outputs.
            x: What goes across: a parameter or an output.
            y: What goes up, with the outputs as colour.
            by: What gives each curve or dot its colour.
            at: Parameters to hold at the stored value nearest to one in SI or with a unit.
            kind: "curves", "map", "scatter", "histogram" or "stability".

        Example:
            >>> figure = ds.sweep.plot("load", x="eccentricity", at={"clearance": "90 µm"})
        """
        from sweeps.analysis.plots.sweep import plot_sweep
        from sweeps.analysis.selection import Request, text_at

        texts = {name: text_at(self._ds, name, value) for name, value in (at or {}).items()}
        ds = self._ds
        # A value that was selected beforehand is a dimension of one again, so that the caption names it.
        for axis in self.study["space"] if "study" in ds.attrs else ():
            chosen = [name for name in axis["parameters"] if name in ds.coords and not ds[name].ndim]
            if chosen and axis["dimension"] not in ds.dims:
                ds = ds.expand_dims(axis["dimension"])
                ds = ds.assign_coords({n: (axis["dimension"], ds[n].values.ravel(), self._ds[n].attrs) for n in chosen})
                first = axis["dimension"]
                texts[first] = text_at(ds, first, ds[first].item()) if first in ds.coords else "0"
        return plot_sweep(ds, Request(tuple(_names(outputs)), x, y, by, texts, kind))

    def _in_si(self, name: str, value: _Given, difference: bool = False) -> _Given | float:
        study = self.study if "study" in self._ds.attrs else {}
        return cast("_Given | float", in_si(self._ds, study, name, value, difference))

    def _case(self, values: Mapping[str, Value], outputs: list[str], steps: Mapping[str, float]) -> Case:
        kind, definition = stored_kind(self.study)
        case = kind.rebuilt(definition).at(values, outputs, steps)
        assert case is not None
        return case

    def _swept(self) -> list[str]:
        return [name for axis in self.study["space"] for name in axis["parameters"]]

    def _deviations(self) -> dict[str, str]:
        trials = [axis for axis in self.study["space"] if axis["dimension"] == "trial" and "seed" in axis]
        return {name.removesuffix(DEVIATION): name for axis in trials for name in axis["parameters"]}

    def _parameters(self) -> dict[str, Stored]:
        (kind, definition), deviations = stored_kind(self.study), self._deviations()
        given = {name: self._ds[name] for name in self._swept() if name not in deviations.values()}
        values = kind.stored_inputs(definition, given)
        for name, column in deviations.items():
            values[name] = values[name] + self._ds[column]
        return values

    def _field(self, name: str) -> xr.DataArray:
        if name not in self._ds.variables:
            raise CaseError(f"'{name}' is not in this sweep. {suggest(name, map(str, self._ds.variables))}", name)
        if not set(self._ds[name].dims) <= set(self._ds["status"].dims) or self._ds[name].dtype.kind not in "biuf":
            raise CaseError(f"{name} is not one number per point. Choose another, or reduce it first.", name)
        return self._ds[name]

    def _ok(self) -> xr.DataArray:
        return self._field("status") == int(Status.ok)

    def _allowed(self, limits: Limits | None) -> xr.DataArray:
        allowed = self._ok()
        if not isinstance(limits or {}, Mapping):
            raise CaseError(f"{limits!r:.80} is not a set of limits. Give {{name: (low, high)}}, in SI.")
        for name, ends in (limits or {}).items():
            if bits := avoided(name, ends):
                allowed = allowed & (self._field("warnings").astype(np.int64) & bits == 0)
                continue
            pair = [self._in_si(name, end) for end in ends] if isinstance(ends, tuple | list) else []
            if len(pair) != 2 or not all(end is None or _is_number(end) for end in pair):
                raise CaseError(f"{name}: {ends!r} is not a limit. Give (low, high), with None for no end.", name)
            low, high = -np.inf if pair[0] is None else float(pair[0]), np.inf if pair[1] is None else float(pair[1])
            if not low <= high:
                raise CaseError(f"{name}: the limit {ends!r} allows no value. Give the lower end first.", name)
            allowed = allowed & (self._field(name) >= low) & (self._field(name) <= high)
        return allowed

    def _search(self, high: list[str], low: list[str], limits: Limits | None, keep: reductions.Keep) -> xr.Dataset:
        if not self._field("status").ndim:
            return self._ds.expand_dims("design").sweep._search(high, low, limits, keep)
        costs = [-self._field(name).astype(float) for name in high] + [self._field(name).astype(float) for name in low]
        allowed = self._allowed(limits)
        for cost in costs:
            allowed = allowed & cost.notnull()
        index = reductions.search(costs, allowed, keep)
        if not len(next(iter(index.values()))):
            unmet = [name for name, ends in (limits or {}).items() if not self._allowed({name: ends}).any()]
            if not limits or not self._ok().any():
                raise NoPoint("No point of the sweep is ok, so none can be chosen.")
            what = f"the limits on {' and '.join(limits)} together"
            if unmet and avoided(unmet[0], limits[unmet[0]]):
                what = f"the limit on {unmet[0]}, since each one is warned"
            elif unmet:
                values, shown = self._field(unmet[0]).where(self._ok()), measure(self._ds, unmet[0])
                ends = (shown.text(end.values) for end in (values.min(), values.max()))
                what = f"the limit on {unmet[0]}, which runs from {' to '.join(ends)}"
            raise NoPoint(f"No point meets {what}. Relax it, or widen the sweep.", unmet[0] if unmet else None)
        # Dimensions without a coordinate get their index, so that a chosen point can be found again.
        chosen = self._ds.isel({name: xr.DataArray(at, dims="design") for name, at in index.items()}).compute()
        numbered = {name: ("design", at) for name, at in index.items() if name not in (*chosen.coords, "design")}
        return chosen.assign_coords(numbered)


def blind_spot(ds: xr.Dataset) -> str:
    """What to say beside the check's figures, so that a closed form's 0 % does not pass for its error."""
    kind, definition = stored_kind(ds.sweep.study)
    return kind.blind_spot(kind.stored_inputs(definition, {str(name): ds[name] for name in ds.coords}))


def _names(names: str | Iterable[str] | None) -> list[str]:
    return [names] if isinstance(names, str) else list(names or ())


def _is_number(value: object) -> bool:
    return np.asarray(value, object).ndim == 0 and np.asarray(value).dtype.kind in "biuf"


def _select(ds: xr.Dataset, name: str, value: Value) -> xr.Dataset:
    if name in ds.dims and name not in ds.coords:
        return ds.isel({name: whole_number(name, value, 0, ds.sizes[name] - 1)})
    if name not in ds.coords:
        raise CaseError(f"'{name}' is not swept. {suggest(name, map(str, {*ds.coords, *ds.dims}))}", name)
    if not isinstance(value, str) and not _is_number(value):
        raise CaseError(f"{name} = {value!r:.80} is not one value. Give one, in SI.", name)
    values = np.atleast_1d(ds[name].values)
    numeric = values.dtype.kind in "iuf" and not isinstance(value, str)
    matches = np.flatnonzero(np.isclose(values, value, rtol=1e-9, atol=0) if numeric else values == value)
    if not matches.size:
        near = f"The nearest is {values[np.abs(values - value).argmin()]:.12g}." if numeric else f"It has {values[:8]}."
        raise CaseError(f"{name} = {value!r} is not among the swept values. {near}", name)
    return ds.isel({ds[name].dims[0]: matches}) if ds[name].ndim else ds
