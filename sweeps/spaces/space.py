"""Design spaces: products of dimensions, which are never built in memory."""

import copy
import math
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from itertools import product
from numbers import Real
from typing import Any

import numpy as np

from jaxbearing import CaseError
from jaxbearing.files.documents import quoted
from jaxbearing.files.pint_quantities import is_quantity
from jaxbearing.files.quantities import Setting
from jaxbearing.files.reader import Reader
from sweeps.spaces import distributions
from sweeps.spaces.axes import DEVIATION, MOST_VARIANTS, Axis, Listed, Range, Ranged, Sampled, Value, too_many_variants
from sweeps.spaces.with_units import Unread, needs_reading, size_of

_MOST_SAMPLES = 2**32
_MOST_TOGETHER = 10**6


class Space:
    """The points of a sweep. `a * b` is every point of one with every point of the other; a dict is a grid.

    Args:
        axes: The dimensions. Make a space with `grid`, `together`, `table`, `sobol` or `tolerances` instead.

    Example:
        >>> (sweeps.grid({"eccentricity": [0.1, 0.2]}) * {"speed": ["1000 rpm", "2000 rpm"]}).points
        4
    """

    def __init__(self, axes: Iterable[Axis]) -> None:
        self._axes = tuple(axes)
        for kind, names in (("swept", self.names), ("a dimension", [axis.dimension for axis in self._axes])):
            for name in names:
                if names.count(name) > 1:
                    raise CaseError(f"{name} is {kind} twice. Give it in one part of the space only.", name)
        for axis in self._axes:
            if axis.dimension in self.names and axis.dimension not in axis.names:
                raise CaseError(f"{axis.dimension} names a dimension of this sweep. Rename it.", axis.dimension)

    @property
    def names(self) -> list[str]:
        """The coordinates: each swept parameter, and NAME_deviation for each tolerance."""
        return [name for axis in self._axes for name in axis.names]

    @property
    def sizes(self) -> dict[str, int]:
        """The length of each dimension."""
        return {axis.dimension: axis.size for axis in self._axes}

    @property
    def points(self) -> int:
        """How many points there are."""
        return math.prod(self.sizes.values())

    def distinct(self, name: str) -> list[Value]:
        """The different values of a swept count or choice; none if it is not swept."""
        return [row[name] for row in combinations(rounded(self, [name]), [name])] if name in self.names else []

    def __mul__(self, other: "Space | Mapping[str, object]") -> "Space":
        return Space(self._axes + as_space(other)._axes)

    def __rmul__(self, other: Mapping[str, object]) -> "Space":
        return as_space(other) * self

    def __repr__(self) -> str:
        return f"<Space {' × '.join(f'{name}: {size}' for name, size in self.sizes.items())}>"


def grid(values: Mapping[str, object]) -> Space:
    """Every combination, with one dimension for each parameter. A plain dict means the same.

    Args:
        values: For each parameter, a list, an array or a `Range`, in SI or with units.

    Example:
        >>> sweeps.grid({"clearance": sweeps.Range("80 µm", "120 µm", 5), "eccentricity": [0.1, 0.2]})
        <Space clearance: 5 × eccentricity: 2>
    """
    return Space(_axis(name, {name: given}, _line) for name, given in _entries(values))


def together(values: Mapping[str, object]) -> Space:
    """Parameters that move together along one dimension, which is named after the first.

    Args:
        values: For each parameter, a list or a `Range` of the same length, in SI or with units.

    Example:
        >>> sweeps.together({"diameter": ["20 mm", "25 mm"], "clearance": ["8 µm", "10 µm"]})
        <Space diameter: 2>
    """
    given = dict(_entries(values))
    return Space([_axis(next(iter(given)), given, _together)])


def table(columns: Mapping[str, object]) -> Space:
    """One point per row, along the dimension `point`.

    Args:
        columns: A dict of columns or a DataFrame, in SI or with units.

    Example:
        >>> sweeps.table({"speed": ["1000 rpm", "2000 rpm"], "eccentricity": [0.1, 0.3]})
        <Space point: 2>
    """
    return Space([_axis("point", dict(_entries(columns)), _rows)])


def sobol(spreads: Mapping[str, object], count: int, seed: int = 0) -> Space:
    """A scrambled Sobol sample along the dimension `sample`.

    Args:
        spreads: For each parameter, `(low, high)`, `Uniform`, `LogUniform` or `Normal`, in SI or with units.
        count: The number of samples. A power of two is most even.
        seed: Of the scrambling. Default: 0.

    Example:
        >>> sweeps.sobol({"clearance": ("80 µm", "120 µm"), "eccentricity": (0.1, 0.3)}, 64)
        <Space sample: 64>
    """
    return _sampled("sample", "sobol", spreads, count, seed)


def latin_hypercube(spreads: Mapping[str, object], count: int, seed: int = 0) -> Space:
    """A Latin-hypercube sample along the dimension `sample`.

    Args:
        spreads: For each parameter, `(low, high)`, `Uniform`, `LogUniform` or `Normal`, in SI or with units.
        count: The number of samples.
        seed: Of the random numbers. Default: 0.

    Example:
        >>> sweeps.latin_hypercube({"clearance": ("80 µm", "120 µm")}, 50)
        <Space sample: 50>
    """
    return _sampled("sample", "latin_hypercube", spreads, count, seed)


def tolerances(deviations: Mapping[str, object], count: int, seed: int = 0) -> Space:
    """Random deviations along the dimension `trial`, which are added to each parameter's swept or nominal value.

    Args:
        deviations: For each parameter, a distribution of differences in SI or with units, or text such as "±2 µm".
        count: The number of trials.
        seed: Of the random numbers. Default: 0.

    Example:
        >>> sweeps.tolerances({"clearance": sweeps.Normal(0, "1 µm"), "diameter": "±10 µm"}, 32)
        <Space trial: 32>
    """
    given = {
        name + DEVIATION: each if needs_reading(name, each) else distributions.checked(name, each)
        for name, each in _entries(deviations)
    }
    return _sampled("trial", "sobol", given, count, seed)


def in_si(space: Space, case: Setting | None) -> Space:
    """The space with its units read for this case. A user's function has no case, and declares no units."""
    reader = None if case is None else Reader(case)
    read = Space(axis.read(reader) if isinstance(axis, Unread) else axis for axis in space._axes)
    if reader:
        reader.report()
    return read


def _axis(dimension: str, given: dict[str, object], build: Callable[[dict[str, object]], Axis]) -> Axis:
    for name, values in given.items():
        if needs_reading(name, values):
            return Unread(dimension, whole_number(f"{name}: count", size_of(name, values), 1), given, build)
    return build(given)


def _line(values: dict[str, object]) -> Axis:
    ((name, given),) = values.items()
    if isinstance(given, Range):
        return Ranged(name, checked_range(name, given))
    column = _column(name, given)
    unique, counts = np.unique(column, return_counts=True)
    if len(unique) < len(column):
        raise CaseError(f"{name} lists {unique[counts > 1][0]} more than once. Remove the repeat.", name)
    return Listed(name, {name: column})


def _together(values: dict[str, object]) -> Axis:
    columns = _columns(values)
    first = next(iter(columns))
    repeats = len(np.unique(columns[first])) < len(columns[first])
    return Listed(f"{first}_index" if repeats else first, columns)


def _rows(values: dict[str, object]) -> Axis:
    return Listed("point", _columns(values))


def as_space(space: Space | Mapping[str, object]) -> Space:
    """A space as it is, or the grid that a dict stands for."""
    return space if isinstance(space, Space) else grid(space)


def axes_of(space: Space) -> tuple[Axis, ...]:
    """The dimensions, in order."""
    return space._axes


def deviations_of(space: Space) -> dict[str, str]:
    """The coordinate that holds the deviations of each parameter that has a tolerance."""
    trials = [axis for axis in space._axes if isinstance(axis, Sampled) and axis.dimension == "trial"]
    return {name.removesuffix(DEVIATION): name for axis in trials for name in axis.names}


def rounded(space: Space, names: Iterable[str]) -> Space:
    """The same space, with whole samples of `names`."""
    axes = [copy.copy(axis) for axis in space._axes]
    for axis in axes:
        if isinstance(axis, Sampled):
            axis.whole = frozenset(names)
    return Space(axes)


def combinations(space: Space, names: list[str]) -> list[dict[str, Value]]:
    """Every combination of these coordinates that occurs."""
    shares = [(axis, [name for name in axis.names if name in names]) for axis in space._axes]
    parts = [axis.combinations(own) for axis, own in shares if own]
    if math.prod(map(len, parts)) > MOST_VARIANTS:
        raise too_many_variants(names)
    return [{name: value for part in row for name, value in part.items()} for row in product(*parts)]


def scattered(space: Space, count: int) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """Up to `count` different seeded points: their indices, one row per dimension, and their coordinates."""
    random, shape = np.random.default_rng(0), tuple(space.sizes.values())
    if space.points < 2**62:
        index = np.array(np.unravel_index(random.choice(space.points, min(count, space.points), False), shape))
    else:
        index = np.array([random.integers(size, size=count) for size in shape])
    parts = [axis.take(row) for axis, row in zip(space._axes, index, strict=True)]
    return index, {name: column for part in parts for name, column in part.items()}


def _entries(values: object) -> list[tuple[str, object]]:
    entries = list(values.items()) if hasattr(values, "items") else []
    if not entries or not all(is_name(name) for name, _ in entries):
        raise CaseError(f"{values!r:.80} is not a design space. Give a dict from parameters' names to values.", "sweep")
    return entries


def is_name(name: object) -> bool:
    """Whether a store can hold a variable of this name: words, perhaps joined by dots."""
    return isinstance(name, str) and all(part.isidentifier() for part in name.split("."))


def _columns(values: Mapping[str, object]) -> dict[str, np.ndarray]:
    columns = {name: _column(name, given) for name, given in _entries(values)}
    first = next(iter(columns))
    for name, column in columns.items():
        if len(column) != len(columns[first]):
            lengths = f"{name} has {len(column)} values and {first} has {len(columns[first])}"
            raise CaseError(f"{lengths}, but they move together. Give each the same number.", name)
    return columns


def _column(name: str, given: Any) -> np.ndarray:
    if isinstance(given, Range):
        given = checked_range(name, given)
        if given.count > _MOST_TOGETHER:
            raise CaseError(f"{name}: count = {given.count} is too many here. Give at most {_MOST_TOGETHER}.", name)
        return given.take(np.arange(given.count))
    if is_quantity(given) or (isinstance(given, list | tuple) and any(map(is_quantity, given[:1000]))):
        raise CaseError(f"{name} is not a number of a case, so it takes no pint quantity. Give bare numbers.", name)
    try:
        column = np.array(given)
        column = np.array(column.tolist()) if column.dtype.kind in "OT" else column
    except ValueError:
        column = np.array(None)
    mixed = column.ndim == 1 and column.dtype.kind == "U" and not all(isinstance(value, str) for value in given)
    if column.ndim != 1 or not column.size or column.dtype.kind not in "biufU" or mixed:
        raise CaseError(f"{name} = {given!r:.80} is not a list of values. Give numbers in SI, or else words.", name)
    if column.dtype.kind == "f" and not np.isfinite(column).all():
        raise CaseError(f"{name} lists {column[~np.isfinite(column)][0]}. Give finite numbers.", name)
    return column.astype({"f": np.float64, "i": np.int64, "u": np.int64}.get(column.dtype.kind, column.dtype))


def whole_number(key: str, value: Any, low: int, high: int = 2**53) -> int:
    """A count or a seed, checked."""
    if isinstance(value, bool) or not isinstance(value, Real) or value < low or not value <= high or value % 1:
        raise CaseError(f"{key} = {quoted(value)} is not offered. Give a whole number from {low} to {high:.3g}.", key)
    return int(float(value))


def checked_range(name: str, given: Range) -> Range:
    """A range of plain numbers that can be stepped through."""
    try:
        count = whole_number("count", given.count, 1)
        start, stop = _column(name, [given.start, given.stop]).astype(float).tolist()
    except ValueError as error:
        raise CaseError(f"{name}: {error}", name) from None
    if given.scale not in ("linear", "log"):
        raise CaseError(f"{name}: scale = {given.scale!r} is not offered. Give 'linear' or 'log'.", name)
    if given.scale == "log" and (start == 0 or np.sign(start) != np.sign(stop)):
        raise CaseError(f"{name}: a log scale cannot run from {start:g} to {stop:g}. Keep clear of zero.", name)
    if (count == 1) != (start == stop):
        remedy = "Give a count of 2 or more between different ends, or list the one value."
        raise CaseError(f"{name}: count = {count} does not fit a range from {start:g} to {stop:g}. {remedy}", name)
    return Range(start, stop, count, given.scale)


def _sampled(dimension: str, kind: str, spreads: Mapping[str, object], count: int, seed: int) -> Space:
    given, size = dict(_entries(spreads)), whole_number("count", count, 1, _MOST_SAMPLES - 1)
    build = partial(_samples, dimension, kind, size, whole_number("seed", seed, 0))
    unread = any(needs_reading(name, each) for name, each in given.items())
    return Space([Unread(dimension, size, given, build) if unread else build(given)])


def _samples(dimension: str, kind: str, size: int, seed: int, spreads: dict[str, object]) -> Axis:
    checked = {name: distributions.checked(name, given) for name, given in spreads.items()}
    return Sampled(dimension, kind, checked, size, seed)
