"""The [optimize] table of a study file."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Unpack, cast

import optax

from jaxbearing import Case, CaseError
from jaxbearing.errors import suggest
from jaxbearing.files import case_from_document, read_document
from jaxbearing.files.documents import plain_name, quoted, with_plain_keys
from jaxbearing.files.names import with_dotted_names
from jaxbearing.files.quantities import check_range
from jaxbearing.files.reader import Reader
from optim.api import SIGNS, Plan, RunOptions, prepare
from optim.fitting.api import FitStudy, fit_from_document, load_fit
from optim.front import Front
from optim.problem.inputs import number, pair, table, whole_number
from optim.problem.statement import Goal
from optim.problem.variables import configurations
from optim.report.optimum import Optimum
from sweeps import declarations

__all__ = ["FitStudy", "Study", "fit_from_document", "from_document", "load", "load_fit"]

_FEW_RUNS = 24  # of about ten solves each
_AS_WRITTEN = ("starts", "seed", "max_iterations")
_KEYS = (
    *(*SIGNS, "vary", "subject_to", "pareto", "operating_points", "tolerances", "robust"),
    *(*_AS_WRITTEN, "start_from", "optimizer", "learning_rate"),
)
# A file picks from a list, and never names code.
_OPTIMIZERS = ("lbfgs", "adabelief", "adam", "amsgrad", "nadam", "radam", "rmsprop", "sgd", "yogi")


@dataclass(frozen=True)
class Study:
    """A checked optimisation. Its work grows with the product of the five numbers."""

    case: Case
    starts: int
    max_iterations: int
    scenarios: int
    configurations: int  # combinations of enumerated counts, each of which is compiled
    points: int  # 1, or the designs on a front
    _plan: Plan = field(repr=False)

    @property
    def small(self) -> bool:
        """Whether it needs so few solves that `quick=True` ends it sooner, with nothing yet compiled."""
        few = self.starts * self.scenarios * self.points <= _FEW_RUNS
        return few and self._plan.settings.optimizer is None and not self._plan.problem.costly

    @property
    def varied_keys(self) -> list[str]:
        """The parameters that the search chooses."""
        return [variable.name for variable in self._plan.problem.variables]

    @property
    def operating_keys(self) -> list[str]:
        """The parameters that the operating points set."""
        return list(self._plan.problem.scenarios.settings)

    def run(self, **options: Unpack[RunOptions]) -> Optimum | Front:
        """Run it. `check`, `workers`, `client`, `device`, `quick`, `progress` and `cancel` are `optim.maximize`'s."""
        return self._plan.front(**options) if self._plan.second else self._plan.optimum(**options)


def load(path: str | os.PathLike[str]) -> Study:
    """The study in a TOML or JSON file.

    Args:
        path: A case file with an [optimize] table.

    Example:
        >>> optim.study.load("study.toml").varied_keys
        ['clearance']
    """
    return from_document(read_document(path), Path(path).parent)


def from_document(document: Mapping[str, object], folder: str | os.PathLike[str] | None = None) -> Study:
    """The study that raw tables describe. A path in it is taken from `folder`, and refused if there is none."""
    case = case_from_document(document)
    document = with_plain_keys(document)
    reader = Reader.of(document)
    if (written := document.get("optimize")) is None:
        raise CaseError(
            'There is no [optimize] table. Add one, with maximize = "OUTPUT" and [optimize.vary].', "optimize"
        )
    given = _known(written, "optimize", _KEYS)
    options: dict[str, object] = {name: given[name] for name in _AS_WRITTEN if name in given}
    options |= {
        "vary": {name: _bounds(reader, name, ends) for name, ends in _table(given, "vary").items()},
        "subject_to": {name: _limits(reader, name, ends) for name, ends in _table(given, "subject_to").items()},
        "tolerances": {name: _width(reader, name, width) for name, width in _table(given, "tolerances").items()},
        "operating_points": _operating_points(reader, given.get("operating_points")),
        "robust": _word(given.get("robust", "worst")),
        "optimizer": _optimizer(given),
        "start_from": _store(given.get("start_from"), folder),
    }
    second, points = None, 1
    if "pareto" in given:
        front = _known(given["pareto"], "optimize.pareto", (*SIGNS, "points"))
        second, points = _goal(front, "optimize.pareto"), whole_number(front.get("points", 11), "points", 2, 1000)
    plan = prepare(case, *_goal(given, "optimize"), options, second, points)
    sizes = len(plan.problem.scenarios), len(configurations(plan.problem.variables)), plan.points
    reader.report()
    return Study(case, plan.settings.starts, plan.settings.max_iterations, *sizes, plan)


def _known(written: object, place: str, keys: Iterable[str]) -> Mapping[str, object]:
    given = table(written, place, 'maximize = "load"')
    for key in given:
        if key not in keys:
            raise CaseError(f"{quoted(key)} is not a key of [{place}]. {suggest(key[:80], keys)}", key)
    return given


def _table(given: Mapping[str, object], key: str) -> Mapping[str, object]:
    examples = {"vary": 'clearance = ["20 µm", "60 µm"]', "tolerances": 'clearance = "2 µm"'}
    return with_dotted_names(table(given.get(key), key, examples.get(key, 'mass_flow = {max = "5 g/s"}')))


def _word(value: object) -> object:
    return plain_name(value) if isinstance(value, str) else value


def _goal(given: Mapping[str, object], place: str) -> Goal:
    ways = [way for way in SIGNS if way in given]
    if len(ways) != 1:
        remedy = "For a front, move one to [optimize.pareto]." if ways else 'Add maximize = "OUTPUT".'
        raise CaseError(f"[{place}] needs exactly one of maximize and minimize. {remedy}", "maximize")
    return Goal(cast(str, _word(given[ways[0]])), SIGNS[ways[0]])  # `prepare` refuses any other name


def _in_range(reader: Reader, name: str, written: Sequence[object]) -> Sequence[float | str]:
    declarations.parameter(name[:80])
    values: Sequence[float | str] = reader.values(name, written)
    for value, si in zip(written, values, strict=True):
        check_range(name, value, si, reader.setting)
    return values


def _bounds(reader: Reader, name: str, ends: object) -> Sequence[float | str]:
    if declarations.parameter(name[:80]).kind == "choice":
        raise CaseError(f"vary: {name} is not a quantity of the bearing. Run one study for each value.", name)
    return _in_range(reader, name, pair(ends, f"vary: {name}", name))


def _limits(reader: Reader, name: str, ends: object) -> dict[str, float | str | None] | bool:
    if isinstance(ends, bool):  # a warning that is ruled out
        return ends
    if not isinstance(ends, Mapping):
        raise CaseError(
            f"subject_to: {quoted(name)} = {quoted(ends)} names no side. Write {{min = ..., max = ...}}.", name
        )
    sides = _known(ends, f"optimize.subject_to.{name[:80]}", ("min", "max"))
    given = {side: end for side, end in sides.items() if end is not None}
    values: Sequence[float | str] = reader.values(name, list(given.values()))
    return dict.fromkeys(sides) | dict(zip(given, values, strict=True))


def _width(reader: Reader, name: str, written: object) -> float:
    declarations.parameter(name[:80])
    sizes = reader.tolerance(name, written)
    if "sigma" in sizes or sizes["low"] != -sizes["high"]:
        raise CaseError(
            f"tolerances: {name} = {quoted(written)} does not end at equal distances on both sides, as an optimisation "
            'needs. Write it as "±w".',
            name,
        )
    return sizes["high"]


def _operating_points(reader: Reader, written: object) -> object:
    def entries(point: object) -> dict[str, object]:
        return with_dotted_names(table(point, "operating_points", 'speed = ["10 krpm", "20 krpm"]'))

    if not isinstance(written, list):
        return {
            name: _in_range(reader, name, value) if isinstance(value, list) else _in_range(reader, name, [value])[0]
            for name, value in entries(written).items()
        }
    # A key's values are read together, as a list's are, even though each stands in a table of its own.
    points = [entries(point) for point in written]
    names = dict.fromkeys(name for point in points for name in point)
    columns = {name: iter(_in_range(reader, name, [each[name] for each in points if name in each])) for name in names}
    return [{name: next(columns[name]) for name in point} for point in points]


def _optimizer(given: Mapping[str, object]) -> optax.GradientTransformation | None:
    name = _word(given.get("optimizer", "lbfgs"))
    if name not in _OPTIMIZERS:
        raise CaseError(
            f"optimizer = {quoted(name)} is not offered. {suggest(str(name)[:80], _OPTIMIZERS)}", "optimizer"
        )
    if name == "lbfgs":
        if "learning_rate" in given:
            raise CaseError(
                "learning_rate does not apply to lbfgs. Remove it, or name another optimizer.", "learning_rate"
            )
        return None
    rate = number(given.get("learning_rate", 0.05), "learning_rate", "learning_rate")
    if not 0 < rate <= 1:
        raise CaseError(f"learning_rate = {rate:g} is out of range. Give a value above 0, up to 1.", "learning_rate")
    return getattr(optax, name)(rate)


def _store(path: object, folder: str | os.PathLike[str] | None) -> str | None:
    if path is None:
        return None
    if folder is None:
        raise CaseError("start_from names a path, which this study may not do. Remove it.", "start_from")
    if not isinstance(path, str):
        raise CaseError(f'start_from = {quoted(path)} is not a path. Give a store, as in "run.zarr".', "start_from")
    return path if "://" in path else str(Path(folder) / path)
