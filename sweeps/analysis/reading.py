"""Reading a sweep a slab at a time, with no number for a point that is not `ok`."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping
from itertools import product

import numpy as np
import xarray as xr

from jaxbearing import Case, CaseError, Caution, Status
from jaxbearing.errors import suggest
from jaxbearing.machine import case_from_values
from jaxbearing.plots import measures

FLAGS = ("status", "warnings")
STABILITY = ("stability_margin", "threshold_speed", "critical_mass")  # endings of names, the most telling first
SLAB = 2**20  # points in memory at once


def swept_dims(ds: xr.Dataset) -> list[str]:
    """The dimensions of the design space."""
    return [str(dim) for dim in ds["status"].dims]


def parameters(ds: xr.Dataset, dim: str | None = None) -> list[str]:
    """The swept parameters, or those along one dimension."""
    dims = swept_dims(ds) if dim is None else [dim]
    along = {d: [str(name) for name, value in ds.coords.items() if value.dims == (d,)] for d in dims}
    return [name for d in dims for name in sorted(along[d], key=lambda name: name != d)]


def outputs(ds: xr.Dataset) -> list[str]:
    """Every output in the order of the study, and then the gradients."""
    order = list(ds.sweep.study["outputs"]) if "study" in ds.attrs else []
    names = [str(name) for name in ds.data_vars if name not in FLAGS]
    return sorted(names, key=lambda name: order.index(name) if name in order else len(order))


def base_case(ds: xr.Dataset) -> Case:
    """The base case to show and to read units by. It lacks any gap_function, since a store holds no code."""
    return case_from_values({name: v for name, v in ds.sweep.study["case"].items() if not isinstance(v, dict)})


def is_field(ds: xr.Dataset, name: str) -> bool:
    """Whether an output is more than one number for each point."""
    return not set(ds[name].dims) <= set(ds["status"].dims)


def scalar_outputs(ds: xr.Dataset) -> list[str]:
    """The outputs that are one number for each point, without the gradients."""
    return [name for name in outputs(ds) if not is_field(ds, name) and "parameter" not in ds[name].attrs]


def check_names(names: Iterable[str], known: Iterable[str], flag: str, what: str) -> None:
    """Refuse a name that is not among the `known` ones."""
    known = list(known)
    for name in names:
        if name not in known:
            raise CaseError(f"{flag} {name!r} is not {what}. {suggest(name, known)}", flag.lstrip("-"))


def load(ds: xr.Dataset, names: Iterable[str]) -> xr.Dataset:
    """Some outputs, the status and the warnings, in memory."""
    # A running sweep writes the status last, so reading it first never takes a half-written point for finished.
    status = ds["status"].variable.compute(scheduler="synchronous")
    part = ds[[*FLAGS, *(name for name in names if name in ds.data_vars and name not in FLAGS)]]
    part = part.assign(status=status).compute(scheduler="synchronous")
    ok = status == int(Status.ok)
    masked = {name: part[name].variable.where(ok) for name in part.data_vars if name not in FLAGS}
    return part.assign({name: (value.dims, value.values, ds[name].attrs) for name, value in masked.items()})


def is_warned(part: xr.Dataset) -> xr.DataArray:
    """Whether each point is solved and carries a warning."""
    return (part["status"] == int(Status.ok)) & (part["warnings"] != 0)


def slabs(sizes: Mapping[Hashable, int], points: int) -> Iterator[dict[Hashable, slice]]:
    """Blocks of at most `points` points that cover the space once, in row-major order."""
    steps = {}
    for dim in reversed(list(sizes)):
        steps[dim] = max(1, min(sizes[dim], points))
        points //= max(1, sizes[dim])
    for starts in product(*(range(0, sizes[dim], steps[dim]) for dim in sizes)):
        yield {dim: slice(start, start + steps[dim]) for dim, start in zip(sizes, starts, strict=True)}


def columns(ds: xr.Dataset, names: Iterable[str], points: int | None = None) -> Iterator[dict[str, np.ndarray]]:
    """The `names` (outputs or parameters) and the two flags as flat columns, a slab at a time."""
    names = list(dict.fromkeys([*names, *FLAGS]))
    ds = ds.drop_vars([name for name in ds.variables if name not in names])
    for slab in slabs(ds["status"].sizes, points or SLAB):
        part = load(ds.isel(slab), names)
        sizes = dict(part["status"].sizes)
        yield {name: part[name].variable.set_dims(sizes).values.ravel() for name in names}


class Tally:
    """How many of the points seen so far have each status, and each warning."""

    def __init__(self, *parts: xr.Dataset) -> None:
        self.statuses, self.cautions = Counter[Status](), Counter[Caution]()
        for part in parts:
            self.add(part)

    def add(self, part: xr.Dataset | Mapping[str, np.ndarray]) -> None:
        """Count the points of a dataset or of some columns."""
        status, bits = (np.ravel(part[flag]) for flag in FLAGS)
        bits = bits[(status == int(Status.ok)) & (bits != 0)]
        self.statuses += Counter({code: int(np.count_nonzero(status == int(code))) for code in Status})
        self.cautions += Counter({flag: int(np.count_nonzero(bits & int(flag))) for flag in Caution})

    def note(self) -> str:
        """What a picture leaves blank, and what in it needs care."""
        total, blank = self.statuses.total(), sorted(item for item in self.statuses.items() if item[0] != Status.ok)
        reasons = ", ".join(f"{count:,} {code.name}" for code, count in blank)
        notes = [f"No value at {total - self.statuses[Status.ok]:,} of {measures.points(total)}: {reasons}."]
        cautions = [f"Warning at {measures.points(count)}: {flag.name}." for flag, count in self.cautions.items()]
        return " ".join(notes * bool(blank) + cautions)


def sample(ds: xr.Dataset, names: Iterable[str], count: int) -> tuple[dict[str, np.ndarray], Tally]:
    """At most `count` of the `ok` points, drawn at random with a fixed seed, and the tally of all."""
    # Every n-th point would not do: it picks a corner of a Sobol sequence, and aliases a grid.
    random, tally, keys = np.random.default_rng(0), Tally(), np.empty(0)
    kept: dict[str, np.ndarray] = {}
    for slab in columns(ds, names):
        tally.add(slab)
        ok = np.flatnonzero(slab["status"] == int(Status.ok))
        keys = np.concatenate([keys, random.random(ok.size)])
        best = np.sort(np.argpartition(keys, count)[:count]) if keys.size > count else np.arange(keys.size)
        kept = {name: np.concatenate([kept.get(name, new[:0]), new[ok]])[best] for name, new in slab.items()}
        keys = keys[best]
    return kept, tally
