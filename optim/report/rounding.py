"""The answer in as few digits as the search's own accuracy allows, so that its file is both short and exact."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice, product

import numpy as np

from jaxbearing import Case
from jaxbearing.files.readable import DIGITS, round_values
from optim.local.point import SLACK, Point
from optim.search.multistart import Finish
from optim.search.progress import Watch

_MOST_DIGITS = 10
_COST = 5 * SLACK  # the share of the objective, or of a limit, that rounding may give up
_FARTHEST = 1e-4  # as a share of the bounds, which may be narrow beside the value
_MOST_CORNERS = 1024
_TRIES = 2  # for each number of digits: slopes do not foresee a warning or a failed solve

Design = dict[str, float]


def rounded(finish: Finish, design: Design, case: Case, watch: Watch) -> tuple[Finish, Design]:
    """The run, ended at a round design that was solved and is as good. Where there is none, it is unchanged."""
    evaluator, point = finish.evaluator, finish.ending.point
    for digits in range(DIGITS, _MOST_DIGITS + 1):
        for x, values in islice(_promising(finish, design, case, digits), _TRIES):
            if values == design:
                return finish, design
            (found,) = evaluator.points(x[None])
            watch.solved(len(evaluator.problem.scenarios))
            if found is not None and _as_good(found, point) and not found.warnings & ~point.warnings:
                return finish._replace(ending=finish.ending._replace(point=found)), values
    return finish, design


def _promising(
    finish: Finish, design: Mapping[str, float], case: Case, digits: int
) -> Iterator[tuple[np.ndarray, Design]]:
    """The ways of rounding each variable up or down that are as good to first order, the nearest first."""
    variables, point = finish.evaluator.problem.relaxed, finish.ending.point
    choices = []
    for variable in variables:
        value = design[variable.name]
        fixed = variable.whole or value in (variable.low, variable.high)
        near = (value,) if fixed else round_values(variable.name, value, case, digits)
        choices.append([each for each in near if variable.low <= each <= variable.high])
    for corner in islice(product(*choices), _MOST_CORNERS):
        x = np.array([variable.share(value) for variable, value in zip(variables, corner, strict=True)])
        step = x - point.x
        expected = replace(point, goal=point.goal + point.goal_slopes @ step, rows=point.rows + point.row_slopes @ step)
        if abs(step).max(initial=0.0) <= _FARTHEST and _as_good(expected, point):
            yield x, {**design, **{variable.name: value for variable, value in zip(variables, corner, strict=True)}}


def _as_good(new: Point, old: Point) -> bool:
    """Whether it meets every limit and rule, stays at those that bind, and gives up nothing that counts."""
    binding = old.rows > -_COST
    return (
        not new.violation
        and bool((new.rows[old.limits :] <= np.maximum(old.rows[old.limits :], 0) + SLACK).all())
        and bool((new.rows[binding] >= old.rows[binding] - _COST).all())
        and new.objective <= old.objective + _COST * abs(old.objective)
    )
