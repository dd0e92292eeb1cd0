"""The [optimize] table of a study file."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Unpack

import optax

from jaxbearing import Case, CaseError
from jaxbearing.checks import declared
from jaxbearing.errors import suggest
from jaxbearing.files import case_from_document, read_document, to_si
from jaxbearing.files.documents import plain_name, quoted, with_plain_keys
from jaxbearing.files.numerals import split_number
from jaxbearing.files.quantities import check_range
from optim.api import SIGNS, Plan, RunOptions, prepare
from optim.front import Front
from optim.inputs import number, pair, table
from optim.optimum import Optimum
from optim.problem import Goal
from optim.variables import configurations

__all__ = ["Study", "from_document", "load"]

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

    def run(self, **options: Unpack[RunOptions]) -> Optimum | Front:
        """Run it. `check`, `workers`, `client`, `progress` and `cancel` are those of `optim.maximize`."""
        return self._plan.front(**options) if self._plan.second else self._plan.optimum(**options)


def load(path: str | os.PathLike[str]) -> Study:
    """The study in a TOML or JSON file."""
    return from_document(read_document(path), Path(path).parent)


def from_document(document: Mapping[str, Any], folder: str | os.PathLike[str] | None = None) -> Study:
    """The study that raw tables describe. A path in it is taken from `folder`, and refused if there is none."""
    case = case_from_document(document)
    if (written := with_plain_keys(document).get("optimize")) is None:
        raise CaseError(
            'There is no [optimize] table. Add one, with maximize = "OUTPUT" and [optimize.vary].', "optimize"
        )
    given = _known(written, "optimize", _KEYS)
    options: dict[str, Any] = {name: given[name] for name in _AS_WRITTEN if name in given}
    options |= {
        "vary": {name: _bounds(case, name, ends) for name, ends in _table(given, "vary").items()},
        "subject_to": {name: _limits(case, name, ends) for name, ends in _table(given, "subject_to").items()},
        "tolerances": {name: _width(case, name, width) for name, width in _table(given, "tolerances").items()},
        "operating_points": _operating_points(case, given.get("operating_points")),
        "robust": _word(given.get("robust", "worst")),
        "optimizer": _optimizer(given),
        "start_from": _store(given.get("start_from"), folder),
    }
    second, points = None, 1
    if "pareto" in given:
        front = _known(given["pareto"], "optimize.pareto", (*SIGNS, "points"))
        second, points = _goal(front, "optimize.pareto"), front.get("points", 11)
    plan = prepare(case, *_goal(given, "optimize"), options, second, points)
    sizes = len(plan.problem.scenarios), len(configurations(plan.problem.variables)), plan.points
    return Study(case, plan.settings.starts, plan.settings.max_iterations, *sizes, plan)


def _known(written: Any, place: str, keys: Iterable[str]) -> Mapping[str, Any]:
    given = table(written, place, 'maximize = "load"')
    for key in given:
        if key not in keys:
            raise CaseError(f"{quoted(key)} is not a key of [{place}]. {suggest(key[:80], keys)}", key)
    return given


def _table(given: Mapping[str, Any], key: str) -> Mapping[str, Any]:
    examples = {"vary": 'clearance = ["20 µm", "60 µm"]', "tolerances": 'clearance = "2 µm"'}
    return table(given.get(key), key, examples.get(key, 'mass_flow = {max = "5 g/s"}'))


def _word(value: Any) -> Any:
    return plain_name(value) if isinstance(value, str) else value


def _goal(given: Mapping[str, Any], place: str) -> Goal:
    ways = [way for way in SIGNS if way in given]
    if len(ways) != 1:
        remedy = "For a front, move one to [optimize.pareto]." if ways else 'Add maximize = "OUTPUT".'
        raise CaseError(f"[{place}] needs exactly one of maximize and minimize. {remedy}", "maximize")
    return Goal(_word(given[ways[0]]), SIGNS[ways[0]])


def _parameter(case: Case, name: str, value: Any) -> Any:
    declared(name[:80])
    si = to_si(name, value, case)
    check_range(name, value, si, case)
    return si


def _bounds(case: Case, name: str, ends: Any) -> list[Any]:
    if declared(name[:80]).kind == "choice":
        raise CaseError(f"vary: {name} is not a quantity of the bearing. Run one study for each value.", name)
    return [_parameter(case, name, end) for end in pair(ends, f"vary: {name}", name)]


def _limits(case: Case, name: str, ends: Any) -> dict[str, Any]:
    if not isinstance(ends, Mapping):
        raise CaseError(
            f"subject_to: {quoted(name)} = {quoted(ends)} names no side. Write {{min = ..., max = ...}}.", name
        )
    sides = _known(ends, f"optimize.subject_to.{name[:80]}", ("min", "max"))
    return {side: None if end is None else to_si(name, end, case) for side, end in sides.items()}


def _width(case: Case, name: str, width: Any) -> Any:
    if declared(name[:80]).kind != "real":
        raise CaseError(f"tolerances: {name} is not a quantity that can deviate. Remove it.", name)
    if not isinstance(width, str):
        return width if declared(name).unit == "K" else to_si(name, width, case)
    # A difference has no zero of its own: 2 °C is 2 K, and 0.1 barg is 0.1 bar.
    text = width.strip().removeprefix("±").removeprefix("+/-").strip()
    si, unit = to_si(name, text, case), split_number(text)[1]
    return si - to_si(name, f"0 {unit}", case) if unit else si


def _operating_points(case: Case, written: Any) -> Any:
    def converted(point: Any) -> dict[str, Any]:
        return {
            name: [_parameter(case, name, one) for one in value]
            if isinstance(value, list)
            else _parameter(case, name, value)
            for name, value in table(point, "operating_points", 'speed = ["10 krpm", "20 krpm"]').items()
        }

    return [converted(point) for point in written] if isinstance(written, list) else converted(written)


def _optimizer(given: Mapping[str, Any]) -> Any:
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


def _store(path: Any, folder: str | os.PathLike[str] | None) -> str | None:
    if path is None:
        return None
    if folder is None:
        raise CaseError("start_from names a path, which this study may not do. Remove it.", "start_from")
    if not isinstance(path, str):
        raise CaseError(f'start_from = {quoted(path)} is not a path. Give a store, as in "run.zarr".', "start_from")
    return path if "://" in path else str(Path(folder) / path)
