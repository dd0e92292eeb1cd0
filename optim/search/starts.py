"""Where the runs begin: the best of the model's own design, any hints, and seeded Sobol points that fit."""

from collections.abc import Mapping, Sequence

import numpy as np

from optim.local.point import Point
from optim.search.evaluator import Evaluator
from optim.search.progress import Watch
from optim.search.rows import GAP

_LEAST_LOOK = 8  # designs solved before any start is chosen
_MOST_TRIES = 128  # designs solved in the hope of one that does not fail


def samples(evaluator: Evaluator, seed: int, count: int = 1) -> np.ndarray:
    """At least `count` designs spread over the box, evenly in any leading part, and then some of its corners."""
    if not evaluator.upper.any():
        return evaluator.lower[None]
    from scipy.stats import qmc  # slow to import

    x = qmc.Sobol(len(evaluator.upper), seed=seed).random_base2(max(10, count.bit_length() + 1))
    x[-64:] = x[-64:].round()  # where little of the box fits, a corner is likeliest to
    return x * evaluator.upper


def own_design(evaluator: Evaluator) -> np.ndarray | None:
    """The model's own design, if it has one that is within the bounds and can be made."""
    problem, shares = evaluator.problem, []
    for variable in problem.relaxed:
        value = problem.subject.nominal(variable.name)
        if value is None or not variable.low <= float(value) <= variable.high:
            return None
        shares.append(variable.share(float(value)))
    x = np.array(shares)
    if not (evaluator.counts or problem.scenarios.names):
        return x  # the case was checked when it was made, so this needs no program for the margins
    return x if all(margin[0] >= GAP for margin in evaluator.margins(x[None]).values()) else None


def fits(point: Point) -> bool:
    """Whether a solved design keeps its parts the least gap apart."""
    return max(point.rows.tolist()[point.limits :], default=0.0) <= 0


def first_points(
    evaluator: Evaluator,
    count: int,
    seed: int,
    hints: Sequence[Mapping[str, float]],
    watch: Watch,
    used: np.ndarray | None = None,
) -> list[Point]:
    """Up to `count` solved designs, best first, other than the one that is `used` already."""
    problem = evaluator.problem
    own = {variable.name: problem.subject.nominal(variable.name) for variable in problem.relaxed}
    designs = [own | dict(hint) for hint in (*hints, {})]
    given = [[0.5 if (at := d[v.name]) is None else v.share(float(at)) for v in problem.relaxed] for d in designs]
    x = np.vstack([np.reshape(given, (len(given), -1)) * evaluator.upper, samples(evaluator, seed, count)])
    x = x[np.sort(np.unique(x, axis=0, return_index=True)[1])] if x.shape[1] else x[:1]
    least = np.min([np.ones(len(x)), *evaluator.margins(x).values()], axis=0)
    x = x[least >= GAP] if (least >= GAP).any() else x[least > 0]
    look = len(given) if len(hints) >= count else max(_LEAST_LOOK, 2 * count)
    if used is not None:
        x, look = x[(x != used).any(axis=1)], look - 1

    points: list[Point] = []
    tried, lanes = 0, max(evaluator.width // len(problem.scenarios), 1)
    watch.stage("compiling" if used is None else "choosing starts", evaluator.counts)
    while tried < len(x) and (tried < look or (len(points) < count and tried < look + _MOST_TRIES)):
        points += [point for point in watch.solve(evaluator, x[tried : tried + lanes]) if point is not None]
        watch.stage("choosing starts", evaluator.counts)
        tried += lanes
    return sorted(points, key=lambda point: point.rank)[:count]
