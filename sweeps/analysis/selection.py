"""Which part of a sweep a picture shows: what the user fixed, and sensible values for the rest."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
import xarray as xr

from jaxbearing import CaseError, Status
from jaxbearing.declarations import find_parameter
from jaxbearing.files import to_si
from jaxbearing.files.pint_quantities import as_text, is_quantity
from jaxbearing.plots.measures import Measure, measure
from sweeps.analysis.reading import base_case, check_names, parameters, swept_dims


@dataclass(frozen=True)
class Request:
    """What was asked of a picture. Whatever is left out is chosen."""

    outputs: tuple[str, ...] = ()
    x: str | None = None
    y: str | None = None
    by: str | None = None
    at: Mapping[str, str] = field(default_factory=dict)
    kind: str | None = None


def read_pairs(texts: Iterable[str]) -> dict[str, str]:
    """The NAME=VALUE pairs of --at."""
    pairs = {}
    for text in texts:
        name, _, value = (part.strip() for part in text.partition("="))
        if not value or name in pairs:
            raise CaseError(f"--at {text!r} needs one value for each name, as in --at clearance=30um.", "at")
        pairs[name] = value
    return pairs


def text_at(ds: xr.Dataset, name: str, value: object) -> str:
    """A program's value for `at`, as --at would have it. A number gets its unit, so that it is not questioned."""
    unit = str(ds[name].attrs.get("units", "")) if name in ds.coords else ""
    if is_quantity(value):
        return as_text(value, unit, difference=False)
    if isinstance(value, str) or name not in ds.coords:
        return str(value)
    read = "case" in ds.sweep.study and find_parameter(name) and unit != "1"
    return f"{float(np.asarray(value)):.17e} {unit if read else ''}".strip()


def dim_of(ds: xr.Dataset, name: str) -> str:
    """The dimension along which a parameter moves."""
    return str(ds[name].dims[0])


def is_line(ds: xr.Dataset, dim: str) -> bool:
    """Whether a dimension is a list of one parameter's values, rather than a cloud of points."""
    return dim in ds.coords


def is_number(ds: xr.Dataset, name: str) -> bool:
    """Whether a parameter is a number, rather than a choice."""
    return ds[name].dtype.kind in "iufb"


def spread(size: int, count: int) -> np.ndarray:
    """At most `count` evenly spaced indices, the two ends among them."""
    return np.unique(np.linspace(0, size - 1, min(size, count)).round().astype(int))


def describe(ds: xr.Dataset, dim: str, index: int, most: int | None = None) -> str:
    """The parameters at one place along a dimension, or the first `most` of them, in words."""
    names = parameters(ds, dim)
    values = [_stated(ds, name, index) for name in names[:most]]
    return ", ".join(values) + " …" * (len(values) < len(names))


def companions(ds: xr.Dataset, name: str) -> str:
    """What else changes along the axis of `name`, which would otherwise seem to be the only cause."""
    others = [other.replace("_", " ") for other in parameters(ds, dim_of(ds, name)) if other != name]
    return f"Moving with {name.replace('_', ' ')}: {', '.join(others)}." if others else ""


def _stated(ds: xr.Dataset, name: str, index: int) -> str:
    return f"{name.replace('_', ' ')} = {measure(ds, name).text(_values(ds[name][index]))}"


def fix(ds: xr.Dataset, at: Mapping[str, str]) -> tuple[xr.Dataset, list[str]]:
    """The sweep with the values of --at selected, and what they turned out to be."""
    check_names(at, [*parameters(ds), *swept_dims(ds)], "--at", "swept in this store")
    held = []
    # An index counts the store's own rows, so it goes before any value that would renumber them.
    for name, text in sorted(at.items(), key=lambda item: item[0] in ds.coords):
        dim = dim_of(ds, name) if name in ds.dims or ds[name].dims else None
        if dim is None:
            raise CaseError(f"--at {name} moves together with a parameter that is fixed already. Give one.", "at")
        indices = _matches(ds, name, text)
        held.append(describe(ds, dim, indices[0]) if indices.size == 1 else _stated(ds, name, indices[0]))
        ds = ds.isel({dim: indices[0] if indices.size == 1 else indices})
    return ds, held


def hold(ds: xr.Dataset, free: Iterable[str], base: Mapping[str, object]) -> tuple[xr.Dataset, list[str]]:
    """The sweep with every dimension but the `free` ones at one value: the nearest to the base case that is solved."""
    held, free = [], set(free)
    for dim in swept_dims(ds):
        if dim not in free:
            index = _usual(ds, dim, base)
            held.append(describe(ds, dim, index))
            ds = ds.isel({dim: index})
    return ds, held


def solved(ds: xr.Dataset, dim: str) -> np.ndarray:
    """The places along a dimension that have an `ok` point, or all of them if none has."""
    ok = (ds["status"].variable == int(Status.ok)).any([other for other in swept_dims(ds) if other != dim])
    found = np.flatnonzero(_values(ok))
    return found if found.size else np.arange(ds.sizes[dim])


def _usual(ds: xr.Dataset, dim: str, base: Mapping[str, object]) -> int:
    places = solved(ds, dim)
    if not is_line(ds, dim):
        return int(places[0])
    if dim not in base:
        return int(places[places.size // 2] if is_number(ds, dim) else places[0])
    values = ds[dim].values[places]
    return int(places[np.argmin(abs(values - base[dim]) if is_number(ds, dim) else values != base[dim])])


def _matches(ds: xr.Dataset, name: str, text: str) -> np.ndarray:
    if name not in ds.coords:
        if not (text.isascii() and text.isdigit() and len(text) < 19 and int(text) < ds.sizes[name]):
            raise CaseError(f"--at {name}={text}: give a number from 0 to {ds.sizes[name] - 1}.", "at")
        return np.array([int(text)])
    values, shown = _values(ds[name]), measure(ds, name)
    if not is_number(ds, name):
        check_names([text], np.unique(values).tolist(), "--at", f"a value of {name} in this store")
        return np.flatnonzero(values == text)
    wanted, low, high = _number(ds, shown, text), np.nanmin(values), np.nanmax(values)
    slack = 1e-4 * max(abs(low), abs(high))  # people copy values from a picture, which gives five figures
    if not low - slack <= wanted <= high + slack:
        raise CaseError(
            f"--at {name}={text} is outside the sweep. Give a value from {shown.text(low)} to {shown.text(high)}"
            + (", with its unit: a bare number is in SI." if shown.factor != 1 else "."),
            "at",
        )
    return np.flatnonzero(values == values[np.nanargmin(abs(values - wanted))])


def _number(ds: xr.Dataset, shown: Measure, text: str) -> float:
    study = ds.sweep.study if "study" in ds.attrs else {}
    if "case" in study and find_parameter(shown.name):
        return float(to_si(shown.name, text, base_case(ds)))
    number, unit = text.removesuffix(shown.unit).strip(), shown.unit if text.endswith(shown.unit) else ""
    try:
        return float(number) / (shown.factor if unit else 1.0)
    except ValueError:
        raise CaseError(f"--at {shown.name}={text} is not a number. Give one in SI.", "at") from None


def _values(array: xr.DataArray | xr.Variable) -> np.ndarray:
    return array.compute(scheduler="synchronous").values
