"""`fit`, and the [fit] table of a study file."""

import os
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import jax

from jaxbearing import Case, CaseError
from jaxbearing.errors import suggest
from jaxbearing.files import case_from_document, read_document
from jaxbearing.files.arguments import has_unit
from jaxbearing.files.documents import quoted, with_plain_keys
from jaxbearing.files.names import declaration, is_parameter, with_dotted_names
from jaxbearing.files.quantities import check_range, read_quantity
from jaxbearing.files.reader import Reader
from optim.fitting.data import OFFSET, Data, Table, read_data
from optim.fitting.result import Fit
from optim.fitting.search import run_fit
from optim.problem import inputs
from optim.problem.with_units import columns_in_si
from optim.search.lockstep import Settings
from optim.search.progress import Progress, Watch
from sweeps import declarations, devices
from sweeps.subjects.kinds import subject_of
from sweeps.subjects.subject import Model

_KEYS = ("table", "vary", "starts", "seed", "max_iterations")
_FEW_ROWS = 16  # each is solved about forty times


@dataclass(frozen=True)
class FitStudy:
    """A checked fit."""

    _data: Data = field(repr=False)
    _settings: Settings

    @property
    def conditions(self) -> tuple[str, ...]:
        """The parameters that the table sets."""
        return tuple(self._data.conditions)

    @property
    def varied(self) -> tuple[str, ...]:
        """The parameters that are fitted, without any offsets."""
        return self._data.varied

    @property
    def most_solves(self) -> int:
        """The rows, times the starts, times the iterations."""
        rows = len(next(iter(self._data.measured.values())))
        return rows * self._settings.starts * self._settings.max_iterations

    def distinct(self, condition: str) -> list[object]:
        """The different values in one column of conditions."""
        return list(dict.fromkeys(self._data.conditions[condition].tolist()))

    @property
    def small(self) -> bool:
        """Whether it needs so few solves that `quick=True` ends it sooner, with nothing yet compiled."""
        rows = len(next(iter(self._data.measured.values())))
        return rows <= _FEW_ROWS and not any(name.endswith("threshold_speed") for name in self._data.measured)

    def run(
        self,
        *,
        check: bool = True,
        device: str | None = None,
        quick: bool = False,
        progress: Callable[[Progress], object] | None = None,
        cancel: threading.Event | None = None,
    ) -> Fit:
        """Run it. The arguments are those of `optim.fit`."""
        devices.local_device(device)
        with jax.default_device(devices.first_device(device) or devices.default_device()):
            return run_fit(self._data, replace(self._settings, quick=quick), Watch(progress, cancel), check)


def fit(
    model: Model,
    table: Table,
    *,
    vary: Mapping[str, Sequence[float | str]],
    starts: int = 3,
    seed: int = 0,
    max_iterations: int = 200,
    check: bool = True,
    device: str | None = None,
    quick: bool = False,
    progress: Callable[[Progress], object] | None = None,
    cancel: threading.Event | None = None,
) -> Fit:
    """The values of some parameters that best explain measurements, with their standard errors.

    It minimises the squares of the relative misses, or of the misses over their uncertainties if the table has those.
    Values are in SI, or for a case they may be text with a unit or pint quantities.
    Bad input raises `CaseError`; a fit that fails gives a `Fit` whose status says so.

    Args:
        model: a case, or a pure JAX function from named parameters to a dict of outputs.
        table: a CSV file, or columns by name. Parameters are the conditions, and outputs are measured, with
            NaN where they were not. `NAME_uncertainty` is the standard uncertainty of the output NAME.
        vary: `(low, high)` for each parameter to fit. `NAME_offset` is added to the column NAME to give its true value.
        starts: runs, from the best of the model's own values and of Sobol points.
        seed: for those points.
        max_iterations: the most solves of the whole table in each run.
        check: whether to solve the answer again at a finer resolution.
        device: "cpu" or "gpu". By default, a GPU if there is one.
        quick: compile the model in a third of the time, to run about five times slower.
        progress: called with a `Progress` after each solve of the table.
        cancel: an event that ends the fit with `sweeps.Cancelled`.

    Example:
        >>> import optim
        >>> table = {"x": [1.0, 2.0, 3.0], "y": [2.1, 3.9, 6.0]}
        >>> round(optim.fit(lambda x, slope: {"y": slope * x}, table, vary={"slope": (0, 5)}).design["slope"], 2)
        2.01
    """
    study = _prepare(model, table, vary, starts, seed, max_iterations)
    return study.run(check=check, device=device, quick=quick, progress=progress, cancel=cancel)


def _prepare(
    model: Model, table: Table, vary: object, starts: object = 3, seed: object = 0, max_iterations: object = 200
) -> FitStudy:
    if (subject := subject_of(model)) is None:
        raise CaseError(f"{quoted(model)} is not a case or a function. Read a file with jaxbearing.load.", "model")
    settings = Settings(
        inputs.whole_number(starts, "starts", 1, 1000),
        inputs.whole_number(seed, "seed", 0, 2**32 - 1),
        None,
        inputs.whole_number(max_iterations, "max_iterations", 1, 10**6),
    )
    if isinstance(model, Case) and isinstance(vary, Mapping):
        reader = Reader(model)
        vary = {name: _bounds(reader, name, ends) if has_unit(ends) else ends for name, ends in vary.items()}
    if isinstance(table, Mapping):
        table = columns_in_si(model, table)
    return FitStudy(read_data(subject, table, vary), settings)


def load_fit(path: str | os.PathLike[str]) -> FitStudy:
    """The fit in a TOML or JSON file."""
    return fit_from_document(read_document(path), Path(path).parent)


def fit_from_document(document: Mapping[str, object], folder: str | os.PathLike[str] | None = None) -> FitStudy:
    """The fit that raw tables describe. Its table's path is taken from `folder`, and refused if there is none."""
    case = case_from_document(document)
    document = with_plain_keys(document)
    if document.get("fit") is None:
        raise CaseError('There is no [fit] table. Add one, with table = "FILE.csv" and [fit.vary].', "fit")
    given, reader = inputs.table(document["fit"], "fit", 'table = "rig.csv"'), Reader.of(document)
    for key in given:
        if key not in _KEYS:
            raise CaseError(f"{quoted(key)} is not a key of [fit]. {suggest(key[:80], _KEYS)}", key)
    if not isinstance(path := given.get("table"), str):
        raise CaseError('[fit] needs the path of its measurements, as in table = "rig.csv".', "table")
    if folder is None:
        raise CaseError("table names a path, which this study may not do. Run it with `jaxbearing fit`.", "table")
    written = with_dotted_names(inputs.table(given.get("vary"), "vary", 'crown = ["-1 µm", "1 µm"]'))
    vary = {name: _bounds(reader, name, ends) for name, ends in written.items()}
    reader.report()
    return _prepare(case, Path(folder) / path, vary, **{key: given[key] for key in _KEYS[2:] if key in given})


def _bounds(reader: Reader, name: str, ends: object) -> Sequence[float | str]:
    written = inputs.pair(ends, f"vary: {name[:80]}", name)
    if name.endswith(OFFSET) and not is_parameter(name):
        declaration(column := name.removesuffix(OFFSET)[:80])
        if is_parameter(column):
            return [reader.difference(column, end) for end in written]
        return [read_quantity(column, end, reader.setting, difference=True).number for end in written]
    if declarations.parameter(name[:80]).kind == "choice":
        raise CaseError(f"vary: {name} is not a quantity of the bearing. Run one fit for each value.", name)
    values: Sequence[float | str] = reader.values(name, written)
    for end, value in zip(written, values, strict=True):
        check_range(name, end, value, reader.setting)
    return values
