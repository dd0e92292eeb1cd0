"""The entries of a [sweep] table, as a design space."""

import math
import os
from collections.abc import Collection, Mapping, Sequence
from functools import reduce
from operator import mul
from pathlib import Path

from jaxbearing import CaseError
from jaxbearing.errors import suggest
from jaxbearing.files.documents import plain_name, quoted
from jaxbearing.files.names import is_parameter, with_dotted_names
from jaxbearing.files.reader import Reader
from sweeps import declarations
from sweeps.spaces import space
from sweeps.spaces.axes import Range
from sweeps.spaces.distributions import Distribution, LogUniform, Normal, Uniform
from sweeps.spaces.tables import read_columns

_KEYWORDS = ("gradients", "precision", "together", "samples", "tolerances", "table")
_SAMPLERS = {"sobol": space.sobol, "latin_hypercube": space.latin_hypercube}


def read_space(entries: Mapping[str, object], reader: Reader, folder: "str | os.PathLike[str] | None") -> space.Space:
    """The product of the entries, in their order."""
    parts = []
    for key, given in with_dotted_names(entries).items():
        if key == "together":
            for group in given if isinstance(given, list) else [given]:
                parts.append(space.together({n: _values(n, v, reader) for n, v in _table(key, group).items()}))
        elif key in ("samples", "tolerances"):
            parts.append(_sampled(key, _table(key, given), reader))
        elif key == "table":
            parts.append(space.table(read_columns(_path(given, folder), reader.setting)))
        else:
            parts.append(space.grid({key: _values(key, given, reader, _KEYWORDS)}))
    if not parts:
        raise CaseError("[sweep] sweeps nothing. Add a line such as: eccentricity = [0.2, 0.4]", "sweep")
    return reduce(mul, parts)


def _table(key: str, given: object) -> dict[str, object]:
    if not isinstance(given, dict) or not given:
        raise CaseError(f"{key} = {quoted(given)} is not a table. Write [sweep.{key}], with parameters below it.", key)
    return with_dotted_names(given)


def _path(given: object, folder: "str | os.PathLike[str] | None") -> Path:
    if folder is None:
        remedy = "List the points under [sweep.together] instead."
        raise CaseError(f"table = {quoted(given)} names a file, and none can be read here. {remedy}", "table")
    if not isinstance(given, str):
        raise CaseError(f'table = {quoted(given)} is not a file\'s name. Write it as "points.csv".', "table")
    return Path(folder, os.path.expanduser(given))


def _check_name(name: str, keywords: Collection[str]) -> None:
    if name == "outputs":
        raise CaseError("outputs belongs at the top of the file, above the first table, not in [sweep].", name)
    if name in _KEYWORDS:
        raise CaseError(f"{name} belongs directly under [sweep], above its other tables. Move it.", name)
    if not is_parameter(name):
        remedy = suggest(name[:80], [*declarations.parameter_names(), *keywords])
        raise CaseError(f"[sweep]: {quoted(name)} is not a parameter. {remedy}", name)


def _check_keys(name: str, given: dict[str, object], needed: tuple[str, ...], optional: tuple[str, ...] = ()) -> None:
    for key in given:
        if key not in needed + optional:
            raise CaseError(f"{name}: {quoted(key)} does not belong here. {suggest(key[:80], needed + optional)}", name)
    for key in needed:
        if key not in given:
            raise CaseError(f"{name} needs the key '{key}'. Give {' and '.join(needed)}.", name)


def _values(
    name: str, given: object, reader: Reader, keywords: Collection[str] = ()
) -> Sequence[float] | Sequence[str] | Range:
    _check_name(name, keywords)
    if not isinstance(given, dict):
        return reader.values(name, given if isinstance(given, list) else [given])
    parameter = declarations.parameter(name)
    if parameter.kind == "choice":
        raise CaseError(f"{name} is a choice, so it has no range. List the values, in brackets.", name)
    if "step" in given and ("count" in given or _word(given.get("scale", "linear")) != "linear"):
        raise CaseError(f"{name}: a step goes with neither a count nor a log scale. Remove one.", name)
    _check_keys(name, given, ("start", "stop", "step" if "step" in given else "count"), ("scale", "step"))
    start, stop = reader.numbers(name, [given["start"], given["stop"]])
    if "step" in given:
        stop, count = _stepped(name, given, start, stop, reader)
    else:
        count = _whole(f"{name}: count", given["count"], 1)
    values = space.checked_range(name, Range(start, stop, count, _word(given.get("scale", "linear"))))
    if parameter.kind != "count":
        return values
    counts = [float(each) for each in space.grid({name: values}).distinct(name)]
    for each in counts:
        if abs(each - round(each)) > 1e-9:
            raise CaseError(f"{name}: the range passes through {each:g}, which is not whole. Change its count.", name)
    return [round(each) for each in counts]


def _stepped(name: str, given: Mapping[str, object], start: float, stop: float, reader: Reader) -> tuple[float, int]:
    """The last value and the count of a range that goes in steps, and never past its `stop`."""
    step = reader.difference(name, given["step"], [given["start"], given["stop"]])
    steps = abs((stop - start) / step) if step else math.inf
    if steps > 2**52 or (step < 0 < stop - start) or 0 < steps < 1 - 1e-9:
        raise CaseError(f"{name}: step = {quoted(given['step'])} does not lead from start to stop. Change it.", name)
    if math.isclose(steps, round(steps), rel_tol=1e-9):
        return stop, round(steps) + 1
    reader.notes[f"{name} step"] = f"the steps of {name} do not land on {quoted(given['stop'])}, so they end before it."
    return start + math.floor(steps) * math.copysign(step, stop - start), math.floor(steps) + 1


def _sampled(key: str, entries: dict[str, object], reader: Reader) -> space.Space:
    if "count" not in entries:
        raise CaseError(f"[sweep.{key}] needs the key 'count'. Add one, such as count = 1024.", "count")
    count, seed = _whole("count", entries.pop("count"), 1), _whole("seed", entries.pop("seed", 0), 0)
    sampler = _word(entries.pop("sampler", "sobol")) if key == "samples" else "sobol"
    if sampler not in _SAMPLERS:
        raise CaseError(f"sampler = {quoted(sampler)} is not offered. Choose from: {', '.join(_SAMPLERS)}.", "sampler")
    if not entries:
        raise CaseError(f"[sweep.{key}] names no parameter. Add one.", key)
    for name in entries:
        _check_name(name, ("count", "seed", "sampler"))
        if declarations.parameter(name).kind == "choice":
            raise CaseError(f"{name} is a choice, so it cannot be sampled. List its values under [sweep].", name)
    if key == "tolerances":
        sizes = {name: reader.tolerance(name, given) for name, given in entries.items()}
        spreads = {name: Normal(0.0, **each) if "sigma" in each else Uniform(**each) for name, each in sizes.items()}
        return space.tolerances(spreads, count, seed)
    return _SAMPLERS[sampler]({name: _spread(name, given, reader) for name, given in entries.items()}, count, seed)


def _spread(name: str, given: object, reader: Reader) -> Distribution:
    if isinstance(given, list) and len(given) == 2:
        given = dict(zip(("low", "high"), given, strict=True))
    if not isinstance(given, dict):
        raise CaseError(f"{name} = {quoted(given)} is not a distribution. Give {{low, high}} or {{mean, sigma}}.", name)
    if given.keys() & {"mean", "sigma"}:
        _check_keys(name, given, ("mean", "sigma"))
        (mean,) = reader.numbers(name, [given["mean"]])
        return Normal(mean, reader.difference(name, given["sigma"], [given["mean"]]))
    _check_keys(name, given, ("low", "high"), ("scale",))
    scale = _word(given.get("scale", "linear"))
    if scale not in ("linear", "log"):
        raise CaseError(f"{name}: scale = {quoted(scale)} is not offered. Give 'linear' or 'log'.", name)
    return (LogUniform if scale == "log" else Uniform)(*reader.numbers(name, [given["low"], given["high"]]))


def _whole(place: str, value: object, low: int) -> int:
    """A count or a seed, which may have been put in quotes."""
    if isinstance(value, str) and value.strip().isdecimal() and len(value) < 20:
        value = int(value)
    try:
        return space.whole_number(place, value, low)
    except CaseError as error:
        raise CaseError(str(error), place.partition(":")[0]) from None


def _word(value: object) -> str:
    return plain_name(value) if isinstance(value, str) else quoted(value)
