"""The operating points and manufacturing deviations at which a robust design is judged."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from jaxbearing import CaseError
from jaxbearing.files.documents import quoted
from optim.problem import inputs
from sweeps.subjects.subject import Subject

_MOST = 1025


@dataclass(frozen=True)
class Scenarios:
    """In each scenario, `settings` replace parameters, and then `deviations` are added to them."""

    settings: dict[str, np.ndarray]
    deviations: dict[str, np.ndarray]
    weights: np.ndarray

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.settings | self.deviations)

    def __len__(self) -> int:
        return len(self.weights)

    def applied(self, subject: Subject, design: Mapping[str, float | np.ndarray]) -> dict[str, np.ndarray]:
        """The design's parameters and the scenarios' own, with a last axis along the scenarios."""
        values = {name: np.asarray(value, float)[..., None] for name, value in design.items()} | self.settings
        for name, deviation in self.deviations.items():
            values[name] = (values[name] if name in values else subject.nominal(name)) + deviation
        return values


def read_scenarios(
    subject: Subject, operating_points: object, tolerances: object, vary: Mapping[str, tuple[float, float]]
) -> Scenarios:
    """Each operating point, made exactly and at every corner of the tolerances."""
    settings = _settings(subject, operating_points)
    for name, values in settings.items():
        if name in vary:
            raise CaseError(f"{name} is both in vary and in operating_points. Remove it from one.", name)
        _check_real(subject, name, "operating_points", values.min(), values.max())
    widths = {}
    for name, width in inputs.table(tolerances, "tolerances", "clearance = 2e-6").items():
        widths[name] = inputs.number(width, f"tolerances: {name}", name)
        if widths[name] <= 0:
            raise CaseError(f"tolerances: {name} = {width:g} is not positive. Give the w of ±w.", name)
        about = vary.get(name, settings.get(name, subject.nominal(name)))
        if about is None:
            raise CaseError(f"tolerances: {name} has no value to deviate from. Give it one, or vary it.", name)
        _check_real(subject, name, "tolerances", np.min(about) - widths[name], np.max(about) + widths[name])
    points = len(next(iter(settings.values()), [0]))
    _check_size(points * (2 ** len(widths) + bool(widths)), "tolerances")
    signs = np.array([[0] * len(widths), *(itertools.product((-1, 1), repeat=len(widths)) if widths else ())], float)
    # With two thirds on the centre, the mean over an even spread is exact for any cubic.
    weights = np.array([2 / 3, *[1 / 3 / 2 ** len(widths)] * (len(signs) - 1)]) if widths else np.ones(1)
    return Scenarios(
        {name: np.repeat(values, len(signs)) for name, values in settings.items()},
        {name: np.tile(width * signs[:, column], points) for column, (name, width) in enumerate(widths.items())},
        np.tile(weights, points) / points,
    )


def _settings(subject: Subject, given: object) -> dict[str, np.ndarray]:
    key = "operating_points"
    if isinstance(given, Sequence) and not isinstance(given, str):
        points = [inputs.table(point, key, "speed = 1000") for point in given]
        _check_size(len(points), key)
    else:
        grid: dict[str, Any] = dict(inputs.table(given, key, "speed = [1000, 2000]"))
        for name, values in grid.items():
            if not (isinstance(values, list | tuple | range) or np.ndim(values) == 1) or not len(values):
                raise CaseError(f"{key}: {name} = {quoted(values)} is not a list of values. Give [a, b, ...].", name)
        _check_size(math.prod(map(len, grid.values())), key)
        points = [dict(zip(grid, values, strict=True)) for values in itertools.product(*grid.values())]
    names = dict.fromkeys(name for point in points for name in point)
    for name in names:
        if not all(name in point for point in points):
            raise CaseError(f"{key}: {name} is missing from some of the points. Give it in each.", name)
    return {name: np.array([inputs.number(point[name], f"{key}: {name}", name) for point in points]) for name in names}


def _check_real(subject: Subject, name: str, place: str, low: float, high: float) -> None:
    inputs.check_parameter(subject, name, place, low, high)
    if subject.parameter(name).kind == "count" or subject.parameter(name).whole:
        raise CaseError(f"{place}: {name} is a count, which is the same in every bearing made. Move it to vary.", name)


def _check_size(count: int, key: str) -> None:
    if count > _MOST:
        raise CaseError(f"{key} makes {count} scenarios for each design. Keep them to {_MOST}.", key)
