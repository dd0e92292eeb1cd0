"""The dimensions of a design space. Each gives its values at any index, without building the others."""

import hashlib
from abc import ABC, abstractmethod
from dataclasses import asdict, dataclass
from functools import cached_property

import numpy as np

from jaxbearing import CaseError
from sweeps.spaces import sequences
from sweeps.spaces.distributions import Distribution

Value = float | str  # of one parameter at one point

DEVIATION = "_deviation"
MOST_VARIANTS = 1000  # each is a compilation
_LISTED_IN_FULL = 1000


class Axis(ABC):
    """One dimension, which sets the coordinates `names`."""

    dimension: str
    size: int
    names: tuple[str, ...]

    @abstractmethod
    def take(self, index: np.ndarray) -> dict[str, np.ndarray]:
        """The coordinates at these indices."""

    @abstractmethod
    def definition(self) -> dict[str, object]:
        """What fixes the values, as JSON."""

    def combinations(self, names: list[str]) -> list[dict[str, Value]]:
        """The distinct combinations of some coordinates, in order of first appearance."""
        found: dict[tuple[Value, ...], None] = {}
        for start in range(0, self.size, 2**18):
            columns = self.take(np.arange(start, min(start + 2**18, self.size)))
            first, _ = distinct_rows([columns[name] for name in names])
            found |= dict.fromkeys(zip(*(columns[name][np.sort(first)].tolist() for name in names), strict=True))
            if len(found) > MOST_VARIANTS:
                raise too_many_variants(names)
        return [dict(zip(names, row, strict=True)) for row in found]


def distinct_rows(columns: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """Where each distinct row first appears, and which of them each row is."""
    code = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        values, inverse = np.unique(column, return_inverse=True)
        _, first, code = np.unique(code * len(values) + inverse, return_index=True, return_inverse=True)
    return first, code


def too_many_variants(names: list[str]) -> CaseError:
    """The refusal of a sweep that would spend its life compiling."""
    return CaseError(
        f"{', '.join(names)}: more than {MOST_VARIANTS} different values, and each needs its own compilation. "
        "Sweep fewer.",
        names[0],
    )


class Listed(Axis):
    """Columns of given values."""

    def __init__(self, dimension: str, columns: dict[str, np.ndarray]) -> None:
        self.dimension, self.columns, self.names = dimension, columns, tuple(columns)
        self.size = len(columns[self.names[0]])

    def take(self, index: np.ndarray) -> dict[str, np.ndarray]:
        return {name: column[index] for name, column in self.columns.items()}

    def definition(self) -> dict[str, object]:
        # Whole numbers are widened so that 1 and 1.0 make the same study.
        columns = {name: col.astype(float) if col.dtype.kind == "i" else col for name, col in self.columns.items()}
        if self.size <= _LISTED_IN_FULL:
            return {"kind": "list", "values": {name: column.tolist() for name, column in columns.items()}}
        digest = hashlib.sha256(b"".join(column.tobytes() for column in columns.values()))
        return {"kind": "list", "digest": digest.hexdigest()}


@dataclass(frozen=True)
class Range:
    """`count` values from `start` to `stop`, both included, evenly spaced.

    Args:
        start: The first value, in SI or with a unit.
        stop: The last value.
        count: How many values there are.
        scale: "linear" (the default) or "log".

    Example:
        >>> speeds = sweeps.Range("1000 rpm", "100 krpm", 21, "log")
    """

    start: float
    stop: float
    count: int
    scale: str = "linear"

    def take(self, index: np.ndarray) -> np.ndarray:
        """The values at these indices."""
        share = index / max(self.count - 1, 1)
        if self.scale == "log":
            values = self.start * (self.stop / self.start) ** share
        else:
            values = self.start + (self.stop - self.start) * share
            values[np.abs(values) < 4e-16 * abs(self.start)] = 0.0
        return np.where(share == 1, self.stop, np.where(share == 0, self.start, _tidy(values)))


def _tidy(values: np.ndarray) -> np.ndarray:
    """Round to 15 digits, so that the value meant as 0.3 can be selected as 0.3."""
    size = np.abs(values)
    digits = 14 - np.floor(np.log10(np.where(size > 0, size, 1.0)))
    scale = 10.0 ** np.clip(digits, 0, 22)  # the powers of ten that are exact
    return np.where(digits < 0, values, np.where(digits > 27, values, np.round(values * scale) / scale))


class Ranged(Axis):
    """One parameter over a `Range`."""

    def __init__(self, name: str, values: Range) -> None:
        self.dimension, self.names, self.size, self.values = name, (name,), values.count, values

    def take(self, index: np.ndarray) -> dict[str, np.ndarray]:
        return {self.dimension: self.values.take(index)}

    def definition(self) -> dict[str, object]:
        return {"kind": "range", "start": self.values.start, "stop": self.values.stop, "scale": self.values.scale}


class Sampled(Axis):
    """Seeded samples of distributions. The coordinates in `whole` are rounded."""

    def __init__(self, dimension: str, kind: str, spreads: dict[str, Distribution], size: int, seed: int) -> None:
        self.dimension, self.kind, self.spreads, self.size, self.seed = dimension, kind, spreads, size, seed
        self.names = tuple(spreads)
        self.whole: frozenset[str] = frozenset()

    @cached_property
    def _generators(self) -> np.ndarray:
        return sequences.sobol_generators(len(self.names), self.size, self.seed)

    def take(self, index: np.ndarray) -> dict[str, np.ndarray]:
        columns = {}
        for column, (name, spread) in enumerate(self.spreads.items()):
            if self.kind == "sobol":
                share = sequences.sobol(self._generators[:, column], index)
            else:
                share = sequences.latin_hypercube(self.size, self.seed, column, index)
            if name not in self.whole:
                columns[name] = spread.quantile(share)
                continue
            if hasattr(spread, "low"):  # half a step more at each end gives the ends their full share
                spread = type(spread)(np.ceil(spread.low) - 0.5, np.floor(spread.high) + 0.5)  # type: ignore[union-attr]
            columns[name] = np.round(spread.quantile(share)).astype(np.int64)
        return columns

    def definition(self) -> dict[str, object]:
        spreads = {name: {"kind": type(spread).__name__} | asdict(spread) for name, spread in self.spreads.items()}
        # The first sample tells the study from one whose libraries draw other numbers from the same seed.
        first = [f"{column[0]:.6g}" for column in self.take(np.zeros(1, np.int64)).values()]
        return {"kind": self.kind, "seed": self.seed, "distributions": spreads, "first": first}
