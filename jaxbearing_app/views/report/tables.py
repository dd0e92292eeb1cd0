"""The figures of a report, as rows of text."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from jaxbearing import PARAMETERS, Case, ModeTable, Result
from jaxbearing.files import from_si
from jaxbearing.plots.measures import declared_measure, figures, measure, points
from jaxbearing.solving import output_unit, parameter_unit
from jaxbearing.status import CAUTION_MEANINGS, STATUS_MEANINGS
from jaxbearing_app.declarations import declared_output, find_parameter
from sweeps.analysis import reading
from sweeps.analysis.selection import describe, is_number
from sweeps.subjects.case.values import without_displaced

Rows = list[tuple[str, ...]]
LISTED_DIMS = ((), ("pad",))  # of the outputs that fit in a row


@dataclass
class _Range:
    """The finite values of one output that have been seen so far."""

    low: float = np.inf
    high: float = -np.inf
    highest_at: int = 0
    total: float = 0.0
    count: int = 0
    infinite: int = 0

    def add(self, values: np.ndarray, offset: int) -> None:
        self.infinite += int(np.isinf(values).sum())
        places = np.flatnonzero(np.isfinite(values))
        if places.size:
            values = values[places]
            if values.max() > self.high:
                self.high, self.highest_at = float(values.max()), offset + int(places[values.argmax()])
            self.low = min(self.low, float(values.min()))
            self.total, self.count = self.total + float(values.sum(dtype=float)), self.count + places.size


class Survey(reading.Tally):
    """One pass over a whole sweep: its statuses, its warnings and the range of each output."""

    def __init__(self, ds: xr.Dataset) -> None:
        super().__init__()
        self._ds, self._ranges = ds, {name: _Range() for name in reading.scalar_outputs(ds)}
        for slab in reading.columns(ds, self._ranges):
            for name, seen in self._ranges.items():
                seen.add(slab[name], self.statuses.total())
            self.add(slab)

    def status_rows(self) -> Rows:
        """Each status that occurs: its name, points, share and meaning."""
        counts = sorted(self.statuses.items())
        total = self.statuses.total()
        return [(s.name, f"{count:,}", f"{100 * count / total:.4g} %", STATUS_MEANINGS[s]) for s, count in counts]

    def warning_rows(self) -> Rows:
        """Each warning that occurs: its name, points and meaning."""
        return [(str(flag.name), f"{count:,}", CAUTION_MEANINGS[flag]) for flag, count in self.cautions.items()]

    def output_rows(self) -> Rows:
        """Each output: its unit, least, mean and greatest finite value, and where it is greatest."""
        ds, rows = self._ds, []
        for name, seen in self._ranges.items():
            shown, numbers, where = measure(ds, name), ["", "", ""], "no value"
            if seen.count:
                numbers = [figures(shown.factor * value) for value in (seen.low, seen.total / seen.count, seen.high)]
                place = zip(reading.swept_dims(ds), np.unravel_index(seen.highest_at, ds["status"].shape), strict=True)
                where = ", ".join(describe(ds, dim, int(index)) for dim, index in place)
            infinite = f" (and infinite at {points(seen.infinite)})" * bool(seen.infinite)
            rows.append((name, shown.unit, *numbers, where + infinite))
        return rows


def space_rows(ds: xr.Dataset) -> Rows:
    """Each swept parameter: its dimension, its number of values and their range."""
    rows: Rows = []
    for dim in reading.swept_dims(ds):
        for name in reading.parameters(ds, dim):
            shown, values = measure(ds, name), ds[name].variable.to_base_variable()
            if is_number(ds, name):
                low, high = (end.compute(scheduler="synchronous").values for end in (values.min(), values.max()))
                span = f"{shown.text(low)} to {shown.text(high)}"
            else:
                span = ", ".join(dict.fromkeys(values[:10_000].compute(scheduler="synchronous").values.tolist()))
            rows.append((name, dim, f"{ds.sizes[dim]:,}", span))
    return rows


def case_rows(case: Case, swept: tuple[str, ...] = ()) -> Rows:
    """Each parameter that was given or is swept, but none that a swept one displaces: its name, value and meaning."""
    given = without_displaced(case.values, swept)
    order = {name: at for at, name in enumerate(PARAMETERS)}

    def place(name: str) -> tuple[str, int]:
        owner, _, key = name.rpartition(".")
        return owner, order.get(key, len(order))

    return [
        (name, "swept" if name in swept else shown_parameter(case, name, case[name]), case.declared(name).meaning)
        for name in sorted(dict.fromkeys([*given, *swept]), key=place)
        if (parameter := find_parameter(name)) and parameter.kind != "function"
    ]


def mode_rows(table: ModeTable) -> Rows:
    """Each mode: its frequency in hertz, decay rate, damping ratio, direction and kind."""
    return [
        (*map(figures, (from_si(mode.frequency, "Hz"), mode.decay_rate, mode.damping_ratio)), mode.direction, mode.kind)
        for mode in table.modes
    ]


def shown_parameter(case: Case, name: str, value: float | str) -> str:
    """A parameter's value with its unit."""
    return declared_measure(name, parameter_unit(case, name)).text(value)


def result_rows(case: Case, result: Result) -> Rows:
    """Each output that is one number, or one for each pad: its name, value, unit and meaning."""
    rows: Rows = []
    for name in case.outputs:
        if declared_output(name).dims in LISTED_DIMS:
            shown = declared_measure(name, output_unit(case, name))
            text = ", ".join(map(figures, shown.shown(result[name]).astype(float).ravel().tolist()))
            rows.append((name, text, shown.unit, declared_output(name).meaning))
    return rows
