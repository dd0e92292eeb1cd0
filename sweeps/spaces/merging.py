"""A stored design space with a study's values added, and where the stored points lie in it."""

from collections.abc import Mapping
from copy import copy
from typing import cast

import numpy as np

from jaxbearing import CaseError
from sweeps.spaces.axes import Axis, Listed, Range, Ranged, Sampled, distinct_rows
from sweeps.spaces.space import axes_of, table, together

_SAME = 1e-13  # 0.3 in a list and 0.30000000000000004 from np.linspace are one value


def stored_axis(entry: Mapping[str, object], columns: dict[str, np.ndarray], like: Axis) -> Axis:
    """The dimension that an entry of a store's study describes, and whose coordinates are `columns`."""
    size = cast(int, entry["size"])
    if entry["kind"] == "range":
        start, stop = (cast(float, entry[end]) for end in ("start", "stop"))
        return Ranged(str(entry["dimension"]), Range(start, stop, size, str(entry["scale"])))
    if not isinstance(like, Sampled):
        return Listed(str(entry["dimension"]), columns)
    fewer = copy(like)
    fewer.size = size
    return fewer


def merged_axis(old: Axis, columns: dict[str, np.ndarray], new: Axis) -> Axis:
    """The study's dimension if it has every stored value, and otherwise the stored one with the new values added."""
    asked = new.take(np.arange(new.size))
    added = rows_in(columns, asked) < 0
    if (rows_in(asked, columns) >= 0).all() and new.size >= old.size:
        return old if new.size == old.size and not isinstance(new, Sampled) else new
    if isinstance(new, Sampled) or old.dimension in ("sample", "trial"):
        raise CaseError(
            f"The samples of {', '.join(new.names)} do not begin with the stored ones. Only the count of a Sobol "
            "sample or of tolerances can grow: keep the seed and the distributions.",
            new.names[0],
        )
    if not added.any():
        return old
    joined = {name: np.concatenate([columns[name], asked[name][added]]) for name in new.names}
    if new.dimension == "point":
        return axes_of(table(joined))[0]
    if (first := columns[new.names[0]]).dtype.kind in "iuf":
        steps, order = np.diff(first), np.argsort(joined[new.names[0]], kind="stable")
        if (steps > 0).all() or (steps < 0).all():
            joined = {name: column[order if (steps > 0).all() else order[::-1]] for name, column in joined.items()}
    return axes_of(together(joined))[0]


def rows_in(known: Mapping[str, np.ndarray], asked: Mapping[str, np.ndarray]) -> np.ndarray:
    """For each row of `asked`, the number of an equal row of `known`, or -1."""
    count = len(next(iter(known.values())))
    first, code = distinct_rows([_codes(name, known[name], asked[name]) for name in asked])
    found = first[code[count:]]
    return np.where(found < count, found, -1)


def _codes(name: str, known: np.ndarray, asked: np.ndarray) -> np.ndarray:
    """Both columns in one, with each value that is a known one but for rounding made equal to it."""
    if (known.dtype.kind == "U") != (asked.dtype.kind == "U"):
        raise CaseError(f"{name} has words in one of the store and the study, and numbers in the other.", name)
    if "f" in (known.dtype.kind, asked.dtype.kind):
        values = np.unique(known).astype(float)
        nearest = values[np.searchsorted((values[1:] + values[:-1]) / 2, asked)]
        asked = np.where(abs(nearest - asked) <= _SAME * abs(nearest), nearest, asked)
    return np.concatenate([known, asked])
