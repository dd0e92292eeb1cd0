"""The entries of a [sweep] table, as a design space."""

import os
from collections.abc import Collection
from functools import reduce
from operator import mul
from pathlib import Path
from typing import Any

from jaxbearing import PARAMETERS, CaseError
from jaxbearing.errors import suggest
from jaxbearing.files import to_si
from jaxbearing.files.documents import plain_name, quoted
from jaxbearing.files.numerals import split_number
from jaxbearing.files.quantities import Setting, names_its_datum, units_of
from sweeps import space
from sweeps.axes import Range
from sweeps.distributions import Distribution, LogUniform, Normal, Uniform
from sweeps.tables import read_columns

_KEYWORDS = ("gradients", "precision", "together", "samples", "tolerances", "table")
_SAMPLERS = {"sobol": space.sobol, "latin_hypercube": space.latin_hypercube}


def read_space(entries: dict[str, Any], setting: Setting, folder: "str | os.PathLike[str] | None") -> space.Space:
    """The product of the entries, in their order."""
    parts = []
    for key, given in entries.items():
        if key == "together":
            for group in given if isinstance(given, list) else [given]:
                parts.append(space.together({n: _values(n, v, setting) for n, v in _table(key, group).items()}))
        elif key in ("samples", "tolerances"):
            parts.append(_sampled(key, dict(_table(key, given)), setting))
        elif key == "table":
            parts.append(space.table(read_columns(_path(given, folder), setting)))
        else:
            parts.append(space.grid({key: _values(key, given, setting, _KEYWORDS)}))
    if not parts:
        raise CaseError("[sweep] sweeps nothing. Add a line such as: eccentricity = [0.2, 0.4]", "sweep")
    return reduce(mul, parts)


def _table(key: str, given: Any) -> dict[str, Any]:
    if not isinstance(given, dict) or not given:
        raise CaseError(f"{key} = {quoted(given)} is not a table. Write [sweep.{key}], with parameters below it.", key)
    return given


def _path(given: Any, folder: "str | os.PathLike[str] | None") -> Path:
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
    if name not in PARAMETERS:
        raise CaseError(
            f"[sweep]: {quoted(name)} is not a parameter. {suggest(name[:80], [*PARAMETERS, *keywords])}", name
        )


def _check_keys(name: str, given: dict[str, Any], needed: tuple[str, ...], optional: tuple[str, ...] = ()) -> None:
    for key in given:
        if key not in needed + optional:
            raise CaseError(f"{name}: {quoted(key)} does not belong here. {suggest(key[:80], needed + optional)}", name)
    for key in needed:
        if key not in given:
            raise CaseError(f"{name} needs the key '{key}'. Give {' and '.join(needed)}.", name)


def _values(name: str, given: Any, setting: Setting, keywords: Collection[str] = ()) -> list[Any] | Range:
    _check_name(name, keywords)
    if not isinstance(given, dict):
        return _quantities(name, given if isinstance(given, list) else [given], setting)
    if PARAMETERS[name].kind == "choice":
        raise CaseError(f"{name} is a choice, so it has no range. List some of: {PARAMETERS[name].choices}.", name)
    _check_keys(name, given, ("start", "stop", "count"), ("scale",))
    start, stop = _quantities(name, [given["start"], given["stop"]], setting)
    values = space.checked_range(name, Range(start, stop, _number(given["count"]), _word(given.get("scale", "linear"))))
    if PARAMETERS[name].kind != "count":
        return values
    counts = space.grid({name: values}).distinct(name)
    for count in counts:
        if abs(count - round(count)) > 1e-9:
            raise CaseError(f"{name}: the range passes through {count:g}, which is not whole. Change its count.", name)
    return [round(count) for count in counts]


def _quantities(name: str, written: list[Any], setting: Setting) -> list[Any]:
    values = [to_si(name, value, setting) for value in written]
    if PARAMETERS[name].kind == "count" and any(abs(value) > 2**53 for value in values):
        raise CaseError(f"{name} = {quoted(written)} is out of range. Give at most {PARAMETERS[name].high}.", name)
    if PARAMETERS[name].kind != "real":
        return values
    # In [1000, 2000, "3000 rpm"], the first two are hardly meant in rad/s.
    units = {
        split_number(value.strip())[1] if isinstance(value, str) else ""
        for value, si in zip(written, values, strict=True)
        if si
    }
    if "" in units and units - {"", "%", units_of(name, setting)[0]}:
        remedy = f"A bare number is in {units_of(name, setting)[0]}, so give each its unit."
        raise CaseError(f"{name} = {quoted(written)} mixes bare numbers with units. {remedy}", name)
    if (
        name == "supply_pressure"
        and values
        and max(values) <= setting["ambient_pressure"]
        and not any(map(names_its_datum, written))
    ):
        raise CaseError(
            f"{name} = {quoted(written)} is absolute, and nowhere above ambient, so it feeds no gas. "
            'Did you mean gauge pressures, as in "5 barg"? For a vacuum, write "0.5 bar abs".',
            name,
        )
    return values


def _sampled(key: str, entries: dict[str, Any], setting: Setting) -> space.Space:
    if "count" not in entries:
        raise CaseError(f"[sweep.{key}] needs the key 'count'. Add one, such as count = 1024.", "count")
    count, seed = _number(entries.pop("count")), _number(entries.pop("seed", 0))
    sampler = _word(entries.pop("sampler", "sobol")) if key == "samples" else "sobol"
    if not isinstance(sampler, str) or sampler not in _SAMPLERS:
        raise CaseError(f"sampler = {quoted(sampler)} is not offered. Choose from: {', '.join(_SAMPLERS)}.", "sampler")
    if not entries:
        raise CaseError(f"[sweep.{key}] names no parameter. Add one.", key)
    for name, given in entries.items():
        _check_name(name, ("count", "seed", "sampler"))
        if PARAMETERS[name].kind == "choice":
            raise CaseError(f"{name} is a choice, so it cannot be sampled. List its values under [sweep].", name)
        if not isinstance(given, dict) and not (key == "samples" and isinstance(given, list) and len(given) == 2):
            forms = "{low, high} or {mean, sigma}" if key == "samples" else "{sigma = ...} or {plus_minus = ...}"
            raise CaseError(f"{name} = {quoted(given)} is not a distribution. Give {forms}.", name)
    if key == "tolerances":
        return space.tolerances(
            {name: _deviation(name, given, setting) for name, given in entries.items()}, count, seed
        )
    return _SAMPLERS[sampler]({name: _spread(name, given, setting) for name, given in entries.items()}, count, seed)


def _spread(name: str, given: Any, setting: Setting) -> Distribution:
    given = given if isinstance(given, dict) else dict(zip(("low", "high"), given, strict=True))
    if given.keys() & {"mean", "sigma"}:
        _check_keys(name, given, ("mean", "sigma"))
        return Normal(to_si(name, given["mean"], setting), _difference(name, given["sigma"], setting))
    _check_keys(name, given, ("low", "high"), ("scale",))
    scale = _word(given.get("scale", "linear"))
    if scale not in ("linear", "log"):
        raise CaseError(f"{name}: scale = {quoted(scale)} is not offered. Give 'linear' or 'log'.", name)
    return (LogUniform if scale == "log" else Uniform)(*_quantities(name, [given["low"], given["high"]], setting))


def _deviation(name: str, given: dict[str, Any], setting: Setting) -> Distribution:
    if "sigma" in given:
        _check_keys(name, given, ("sigma",))
        spread: Distribution = Normal(0.0, _difference(name, given["sigma"], setting))
    elif given.keys() & {"low", "high"}:
        _check_keys(name, given, ("low", "high"))
        spread = Uniform(_difference(name, given["low"], setting), _difference(name, given["high"], setting))
    else:
        _check_keys(name, given, ("plus_minus",), ("sigma", "low", "high"))
        width = _difference(name, given["plus_minus"], setting)
        spread = Uniform(-width, width)
    return spread


def _difference(name: str, value: Any, setting: Setting) -> float:
    """A difference between two values, in which "2 °C" is 2 K and "0.1 barg" is 0.1 bar."""
    size = to_si(name, value, setting)
    unit = split_number(value.strip())[1] if isinstance(value, str) else ""
    if unit == "%":
        raise CaseError(f"{name}: {quoted(value)} could be a share of the nominal value or not. Give a number.", name)
    size -= to_si(name, f"0 {unit}", setting) if unit else 0
    if abs(size) > PARAMETERS[name].high - PARAMETERS[name].low:
        remedy = f"A bare number is in {units_of(name, setting)[0]}."
        raise CaseError(f"{name}: a spread of {quoted(value)} is wider than its whole range. {remedy}", name)
    return float(size)


def _number(value: Any) -> Any:
    """A count that was put in quotes, as a number."""
    return int(value) if isinstance(value, str) and value.strip().isdecimal() and len(value) < 20 else value


def _word(value: Any) -> Any:
    return plain_name(value) if isinstance(value, str) else value
