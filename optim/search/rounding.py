"""Designs in as few digits as the search's own accuracy allows, so that an answer's file is both short and exact."""

from collections.abc import Iterator, Sequence
from itertools import islice, product

import numpy as np

from jaxbearing import Case
from jaxbearing.files.readable import DIGITS, round_values
from optim.local.point import Point
from optim.problem.variables import Box, Variable

_FARTHEST = 1e-4  # as a share of the bounds, which may be narrow beside the value
_MOST_CORNERS = 1024


class RoundDesigns:
    """Rounds `variables` in the units of `case`."""

    def __init__(self, variables: Sequence[Variable], box: Box, case: Case) -> None:
        self._variables, self._box, self._case = variables, box, case
        self._offered: dict[bytes, dict[str, float]] = {}

    def near(self, point: Point, digits: int = DIGITS) -> Iterator[np.ndarray]:
        """The ways of rounding each variable up or down that are as good to first order, the nearest first."""
        choices = []
        for variable, value in zip(self._variables, self._box.values(point.x).tolist(), strict=True):
            fixed = variable.whole or value in (variable.low, variable.high)
            near = (value,) if fixed else round_values(variable.name, value, self._case, digits)
            choices.append([each for each in near if variable.low <= each <= variable.high])
        for corner in islice(product(*choices), _MOST_CORNERS):
            pairs = list(zip(self._variables, corner, strict=True))
            x = np.array([variable.share(value) for variable, value in pairs])
            move = x - point.x
            if max(map(abs, move.tolist()), default=0.0) <= _FARTHEST and point.foreseen(move).as_good_as(point):
                self._offered[x.tobytes()] = {variable.name: value for variable, value in pairs if not variable.whole}
                yield x

    def nearest(self, point: Point) -> np.ndarray | None:
        """The first of them, if there is any."""
        return next(self.near(point), None)

    def values(self, x: np.ndarray) -> dict[str, float] | None:
        """The round values of a design that was offered, which its place in the unit box may miss in the last bit."""
        return self._offered.get(x.tobytes())
