"""How far a sweep has come."""

from dataclasses import dataclass, field

import numpy as np

from jaxbearing import Status


@dataclass(frozen=True)
class Progress:
    """`done` of `total` points have a status, and `counts` gives each status's share by name.

    `stage` is starting, compiling, solving or checking while a sweep runs, and done at its end.
    `sweeps.status` gives running, stopped, damaged or done, and in `damage` what is wrong with each damaged file.
    """

    stage: str
    done: int
    total: int
    counts: dict[str, int]
    damage: dict[str, str] = field(default_factory=dict)

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update({"damage": {}} | state)  # release 0.1 pickled it without


def tally(status: np.ndarray) -> np.ndarray:
    """How many points have each status, indexed by its number."""
    return np.array([np.count_nonzero(status == int(code)) for code in Status], np.int64)


def from_tally(stage: str, total: int, counts: np.ndarray) -> Progress:
    """Progress from a tally of the finished points; the rest are `not_run`."""
    named = {code.name: int(counts[code]) for code in Status if code}
    done = sum(named.values())
    return Progress(stage, done, total, {Status.not_run.name: total - done} | named)
