"""The end of the best run, moved to a round design."""

from itertools import islice

from jaxbearing.files.readable import DIGITS
from optim.search.multistart import Finish
from optim.search.progress import Watch

_MOST_DIGITS = 10
_TRIES = 2  # for each number of digits: slopes do not foresee a warning or a failed solve

Design = dict[str, float]


def rounded(finish: Finish, design: Design, watch: Watch) -> tuple[Finish, Design]:
    """The run, ended at a round design that was solved and is as good. Where there is none, it is unchanged."""
    evaluator, point = finish.evaluator, finish.ending.point
    if (designs := evaluator.round_designs) is None:
        return finish, design
    if (values := designs.values(point.x)) is not None:
        return finish, design | values
    for digits in range(DIGITS, _MOST_DIGITS + 1):
        for x in islice(designs.near(point, digits), _TRIES):
            if (values := design | (designs.values(x) or {})) == design:
                return finish, design
            (found,) = evaluator.points(x[None])
            watch.solved(evaluator.scenarios)
            if found is not None and found.as_good_as(point):
                return finish._replace(ending=finish.ending._replace(point=found)), values
    return finish, design
