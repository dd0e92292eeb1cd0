"""Study files: a case with a [sweep] table."""

import os
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from jaxbearing import Case, CaseError
from jaxbearing.files import case_from_document, read_document, to_si
from jaxbearing.files.documents import plain_name, quoted, with_plain_keys
from jaxbearing.files.names import own_key, table_of
from jaxbearing.files.quantities import check_range
from jaxbearing.files.reader import Reader
from sweeps import declarations
from sweeps.execution.running import Estimate, estimate, make_job, run
from sweeps.spaces.axes import Listed
from sweeps.spaces.from_document import read_space
from sweeps.spaces.space import Space, axes_of, scattered
from sweeps.subjects.case.feeds import foreign_keys, kind_names, of_own_feed
from sweeps.subjects.case.values import without_displaced
from sweeps.subjects.swept import swept_names, with_whole_counts

__all__ = ["Study", "from_document", "load"]


@dataclass(frozen=True)
class Study:
    """A checked study. Nothing has been compiled, and its points have not been built."""

    case: Case
    space: Space
    gradients: tuple[str, ...] = ()
    precision: str = "double"

    @property
    def points(self) -> int:
        """How many points it has."""
        return self.space.points

    def run(self, store: "str | os.PathLike[str] | None" = None, **options: Any) -> xr.Dataset:
        """Run or resume it, with the options of `sweeps.run`."""
        return run(self.case, self.space, store, **self._options | options)

    def estimate(self, **options: Any) -> Estimate:
        """Its size and time, with the options of `sweeps.estimate`."""
        return estimate(self.case, self.space, **self._options | options)

    @property
    def _options(self) -> dict[str, Any]:
        return {"gradients": self.gradients, "precision": self.precision}


def load(path: "str | os.PathLike[str]") -> Study:
    """The study in a TOML or JSON file. A table of points is looked for beside it.

    Args:
        path: A case file with a [sweep] table.

    Example:
        >>> sweeps.study.load("study.toml").points
        2
    """
    return from_document(read_document(path), Path(path).parent)


def from_document(document: Mapping[str, object], folder: "str | os.PathLike[str] | None" = None) -> Study:
    """The study that raw tables describe. Without a `folder` to read from, one that names a file is refused."""
    document = with_plain_keys(document)
    entries = document.get("sweep")
    if not isinstance(entries, dict):
        example = "eccentricity = {start = 0, stop = 0.8, count = 9}"
        raise CaseError(f"The study has no [sweep] table. Add one, with a line such as: {example}", "sweep")
    gradients, precision = _gradients(entries.pop("gradients", [])), entries.pop("precision", "double")
    precision = plain_name(precision) if isinstance(precision, str) else precision
    reader = Reader.of(document)
    space = _with_other_feeds(document, read_space(entries, reader, folder), reader)
    study = Study(_base_case(document, space), space, gradients, precision)
    make_job(study.case, space, gradients, precision)
    reader.report()
    return study


def _gradients(given: object) -> tuple[str, ...]:
    names = given.split(",") if isinstance(given, str) else given
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        remedy = 'Write it as ["clearance", ...].'
        raise CaseError(f"gradients = {quoted(given)} is not a list of parameters. {remedy}", "gradients")
    return tuple(plain_name(name)[:80] for name in names if name.strip())


def _with_other_feeds(document: dict[str, object], space: Space, reader: Reader) -> Space:
    """The space, with the keys that [feed] holds for other kinds than its own moved to lie along a swept `kind`."""
    axes = list(axes_of(space))
    for at, axis in enumerate(axes):
        for name in kind_names(axis.names) if isinstance(axis, Listed) else ():
            table, owner = table_of(document, name), name.removesuffix("kind")
            kind = reader.value(name, table.setdefault("kind", space.distinct(name)[0]))
            names = foreign_keys([owner + key for key in table], name, [kind])
            moved = {each: reader.value(each, table.pop(own_key(each))) for each in names}
            columns = {each: np.full(axis.size, value) for each, value in moved.items() if each not in space.names}
            axes[at] = Listed(axis.dimension, axes[at].take(np.arange(axis.size)) | columns)
    return Space(axes)


def _base_case(document: Mapping[str, object], space: Space) -> Case:
    """The file's case. If that is only whole or valid with swept values, then with those of some valid point."""
    try:
        return case_from_document(document)
    except CaseError as error:
        fault = error
    swept = swept_names(space)
    _check_written(document)
    # Gauge pressures are read above the file's own ambient pressure, whichever point stands in.
    swept = [name for name in swept if name != "ambient_pressure"]
    columns = scattered(with_whole_counts(space, declarations.parameter), 256)[1]
    faults = []
    for row in zip(*(columns[name].tolist() for name in swept), strict=True):
        try:
            return case_from_document(_with_values(document, dict(zip(swept, row, strict=True))))
        except CaseError as error:
            faults.append(error)
    raise faults[0] if faults else fault


def _check_written(document: Mapping[str, object]) -> None:
    """A slip is refused even in a value that the sweep replaces."""
    reader = Reader.of(document)
    for name in declarations.parameter_names():
        table = document.get(declarations.parameter(name).table)
        if isinstance(table, dict) and name in table:
            check_range(name, table[name], to_si(name, table[name], reader.setting), reader.setting)


def _with_values(document: Mapping[str, object], values: Mapping[str, object]) -> dict[str, object]:
    tables = {
        key: without_displaced(deepcopy(each), values) if isinstance(each, dict) else each
        for key, each in document.items()
        if key != "sweep"
    }
    feed = document.get("feed")
    for name, value in of_own_feed(feed if isinstance(feed, dict) else (), values).items():
        if value is None:
            table_of(tables, name).pop(own_key(name), None)
            continue
        # With its unit spelt out, a number that is known to be in SI is not questioned.
        unit = {"rad": "rad", "rad/s": "rad/s", "K": "K", "Pa": "Pa abs"}.get(declarations.parameter(name).unit)
        table_of(tables, name)[own_key(name)] = f"{value:.17e} {unit}" if unit else value
    return tables
