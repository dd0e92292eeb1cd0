"""A store as CSV or NetCDF, a slab at a time."""

import csv
import io
from collections.abc import Iterator, Sequence
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import xarray as xr

from jaxbearing import CaseError, Caution, Status
from jaxbearing.plots.measures import Measure, declared_measure, measure
from jaxbearing_app.views.searches import is_search
from sweeps.analysis import reading

_ROWS = 2**15  # turned into text at once
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def chosen(ds: xr.Dataset, asked: Sequence[str], flat: bool) -> tuple[list[str], list[str]]:
    """The outputs to write, and the fields that are left out because the form is `flat`."""
    stored = reading.outputs(ds)
    reading.check_names(asked, stored, "--output", "an output of this store")
    names = list(dict.fromkeys(asked)) or stored
    fields = [name for name in names if flat and not is_search(ds) and reading.is_field(ds, name)]
    if fields and asked:
        raise CaseError(f"--output {fields[0]} is a field, which has no column. Export it to NetCDF (.nc).", "output")
    return [name for name in names if name not in fields], fields


def csv_text(ds: xr.Dataset, names: Sequence[str], only_ok: bool = False, readable: bool = False) -> Iterator[str]:
    """A header with units, then a row for each point. A point that is not `ok` has empty cells.

    Values are in SI and exact, or if `readable`, in people's units and to twelve digits.
    """

    def heading(name: str) -> list[str]:
        unit = _measure(ds, name, readable).unit if name in ds.variables else ""
        return [_inert(f"{name} [{unit}]" if unit else name)]

    def column(name: str, values: np.ndarray) -> list[object]:
        if readable and values.dtype.kind == "f" and name in ds.variables:
            values = _rounded(_measure(ds, name, readable).shown(values))
        return _cells(values)

    if is_search(ds):
        table = ds[list(names)].to_dataframe().dropna(how="all").reset_index()
        yield _rows([heading(name) for name in table], [column(name, table[name].to_numpy()) for name in table])
        return
    names = [*reading.parameters(ds), *(str(name) for name in ds.coords if not ds[name].ndim), *names]
    yield _rows([heading(name) for name in names] + [[flag] for flag in reading.FLAGS])
    for slab in reading.columns(ds, names, reading.SLAB // 4):
        ok = slab["status"] == int(Status.ok)
        kept = np.flatnonzero(ok) if only_ok else np.arange(ok.size)
        for start in range(0, kept.size, _ROWS):
            rows = kept[start : start + _ROWS]
            cells = [column(name, slab[name][rows]) for name in names] + [_words(slab["status"][rows], "status")]
            yield _rows([*cells, _words(np.where(ok[rows], slab["warnings"][rows], 0), "warnings")])


def write_netcdf(ds: xr.Dataset, names: Sequence[str], path: Path) -> None:
    """The store's own layout and attributes, in one NetCDF-4 file."""
    if not (find_spec("h5netcdf") and find_spec("h5py")):
        raise CaseError("NetCDF needs an extra: pip install 'jaxbearing[netcdf]'. Or export to .csv.", "out")
    part = ds[[*names, *(flag for flag in reading.FLAGS if flag in ds)]].drop_encoding()
    if not is_search(ds):
        ok = ds["status"].variable == int(Status.ok)
        for name in (*names, "warnings"):
            masked = ds[name].variable.where(ok, 0 if name == "warnings" else np.nan).astype(ds[name].dtype)
            part[name] = (masked.dims, masked.data, ds[name].attrs)
    for name, variable in [(str(name), variable) for name, variable in part.variables.items()]:
        if variable.dtype.kind in "UT":
            part[name] = (variable.dims, variable.values.astype(object), variable.attrs)
        # The CF conventions want the flags in the type of their variable, which JSON does not keep.
        for key in {"flag_values", "flag_masks"}.intersection(variable.attrs):
            part[name].attrs = variable.attrs | {key: np.array(variable.attrs[key], variable.dtype)}
    part.to_netcdf(path, engine="h5netcdf", compute=False).compute(scheduler="synchronous")


def _measure(ds: xr.Dataset, name: str, readable: bool) -> Measure:
    unit = str(ds[name].attrs.get("units", ""))
    if not readable:
        return Measure(name, "" if unit == "1" else unit)
    # An optimisation's objective is in the unit of its goal.
    return declared_measure(ds.attrs["goal"], unit) if name == "objective" and "goal" in ds.attrs else measure(ds, name)


def _rounded(values: np.ndarray) -> np.ndarray:
    """Without the last digits, which a change of unit spoils: 45 µm would be 45.00000000000001."""
    return values if values.dtype == np.float32 else np.array([float(f"{value:.12g}") for value in values.tolist()])


def _inert(text: str) -> str:
    """Text that a spreadsheet will not take for a formula, whether it splits cells at commas or at semicolons."""
    for separator in ";\t":
        first, *rest = text.split(separator)
        text = separator.join([first, *map(_inert, rest)])
    return f"'{text}" if text.lstrip(' "').startswith(_FORMULA_STARTS) else text


def _cells(values: np.ndarray) -> list[object]:
    if values.dtype.kind not in "iufb":
        return [_inert(str(value)) for value in values.tolist()]
    # Single precision is written with its own shortest digits, not with those of the nearest double.
    cells = (values.astype(str) if values.dtype == np.float32 else values).astype(object)
    cells[np.isnan(values)] = ""
    return list(cells.tolist())


def _words(codes: np.ndarray, flag: str) -> list[object]:
    words = {
        code: Status(code).name if flag == "status" else " ".join(str(bit.name) for bit in Caution if code & bit)
        for code in np.unique(codes).tolist()
    }
    return [words[code] for code in codes.tolist()]


def _rows(*blocks: Sequence[Sequence[object]]) -> str:
    """CSV from blocks of columns."""
    text = io.StringIO()
    for columns in blocks:
        csv.writer(text).writerows(zip(*columns, strict=True))
    return text.getvalue()
