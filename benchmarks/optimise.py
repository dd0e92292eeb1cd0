"""Solves and time to reach the optimum of the shipped examples, beside SciPy's SLSQP and differential evolution.

Usage: optimise.py [SECONDS_PER_SCIPY_RUN] [gas_fraction] [inserts] [grooves]

All run the same compiled model on one core, and times are processor times without compilation. A method has reached
the optimum once it has solved a whole design within the limits that is within 0.1 % of the best that any found.
One of optim's solves includes the gradient, so it costs more than one of SciPy's.
"""

import one_core  # noqa: F401  # isort: skip

import math
import sys
from contextlib import suppress
from pathlib import Path
from time import process_time
from typing import NamedTuple

import jax
import numpy as np
import yardstick
from scipy.optimize import NonlinearConstraint, differential_evolution, minimize

import jaxbearing as jb
import optim
from jaxbearing.cache import enable_compilation_cache
from jaxbearing.checks import geometry_margins
from jaxbearing.files import read_document, to_si

SECONDS = float(sys.argv[1]) if len(sys.argv) > 1 else 60.0
NAMES = sys.argv[2:] or ["gas_fraction", "inserts", "grooves"]
NEAR = 1e-3
LENIENCE = 1e-6  # SciPy's designs may pass a limit by this share; optim's may not pass it at all


class Mark(NamedTuple):
    """How far a method had got."""

    solves: int
    seconds: float
    best: float


class OutOfTime(Exception):
    pass


class Example:
    """A study that maximises under upper limits, as SciPy needs it: scaled, with one solve for goal and limits."""

    def __init__(self, name: str) -> None:
        self.document = read_document(Path(__file__).parents[1] / "examples" / f"optimise_{name}.toml")
        self.case, table = optim.study.from_document(self.document).case, self.document["optimize"]
        self.goal, self.names = table["maximize"], list(table["vary"])
        self.low, self.high = np.array([[to_si(n, end, self.case) for end in table["vary"][n]] for n in self.names]).T
        self.limits = {n: to_si(n, ends["max"], self.case) for n, ends in table.get("subject_to", {}).items()}
        self.whole = np.array([jb.PARAMETERS[n].whole for n in self.names])
        self.own = np.array([self.case[n] for n in self.names], float)
        self.solve = jax.jit(self._solve)
        self.scale = float(self.solve(self.own)[0])

    def _solve(self, design: jax.Array) -> tuple[jax.Array, list[jax.Array]]:
        case = self.case.replace(**dict(zip(self.names, design, strict=True)), outputs=[self.goal, *self.limits])
        result = jb.solve(case)
        rooms = [1 - result[name] / limit for name, limit in self.limits.items()]
        return result[self.goal], [*rooms, *geometry_margins(case).values()]


class Trial:
    """One run of a SciPy method. A design that it asks for twice is solved and counted once."""

    def __init__(self, example: Example) -> None:
        self.example, self.began = example, process_time()
        self.marks = [Mark(0, 0.0, -math.inf)]
        self._seen: dict[bytes, tuple[float, np.ndarray]] = {}

    def __call__(self, design: np.ndarray) -> tuple[float, np.ndarray]:
        """The cost, and the room within each limit and rule. A failed solve is costly and has no room."""
        if (key := design.tobytes()) not in self._seen:
            if process_time() - self.began > SECONDS:
                raise OutOfTime
            value, rooms = jax.device_get(self.example.solve(design))
            rooms, best = np.nan_to_num(np.array([*rooms, 1.0]), nan=-1.0), self.marks[-1].best
            if np.isfinite(value) and rooms.min() > -LENIENCE and not (design % 1)[self.example.whole].any():
                best = max(best, float(value))
            self._seen[key] = -value / self.example.scale if np.isfinite(value) else 10.0, rooms
            self.marks.append(Mark(len(self._seen), process_time() - self.began, best))
        return self._seen[key]


def slsqp(trial: Trial) -> None:
    """From the case's own design. A count is relaxed, and then held at each neighbour, as optim does it."""
    example = trial.example

    def descend(start: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        free = low < high

        def design(x: np.ndarray) -> np.ndarray:
            values = low.copy()
            values[free] += (high - low)[free] * x
            return values

        found = minimize(
            lambda x: trial(design(x))[0],
            (start - low)[free] / (high - low)[free],
            method="SLSQP",
            bounds=[(0, 1)] * free.sum(),
            constraints={"type": "ineq", "fun": lambda x: trial(design(x))[1]},
            options={"eps": 1e-6, "ftol": 1e-7},
        )
        return design(found.x)

    relaxed = descend(example.own, example.low, example.high)
    for nearest in (np.floor(relaxed), np.ceil(relaxed)) if example.whole.any() else ():
        descend(relaxed, *(np.where(example.whole, nearest, end) for end in (example.low, example.high)))


def evolution(trial: Trial) -> None:
    """SciPy's defaults, but for a tolerance that lets it get as near as the others, and no polish by gradients."""
    example = trial.example
    differential_evolution(
        lambda design: trial(design)[0],
        list(zip(example.low, example.high, strict=True)),
        constraints=NonlinearConstraint(lambda design: trial(design)[1], 0, np.inf),
        integrality=example.whole,
        tol=NEAR,
        polish=False,
        rng=0,
    )


def with_scipy(method, example: Example) -> list[Mark]:
    trial = Trial(example)
    with suppress(OutOfTime):
        method(trial)
    return trial.marks


def with_optim(example: Example, **keys: int) -> list[Mark]:
    study = optim.study.from_document(example.document | {"optimize": example.document["optimize"] | keys})
    marks, began = [], process_time()

    def note(progress: optim.Progress) -> None:
        # The best so far may have a fractional count, so with a count only the answer is marked.
        if progress.best is not None and not example.whole.any():
            marks.append(Mark(progress.solves, process_time() - began, progress.best))

    best = study.run(check=False, progress=note)
    return [*marks, Mark(best.solves, process_time() - began, best.objective)]


def main() -> None:
    enable_compilation_cache()
    print(f"Yardstick: {yardstick.plain_point_ms():.1f} ms a plain point. SciPy is stopped after {SECONDS:g} s.")
    for name in NAMES:
        example = Example(name)
        with_optim(example, starts=1, max_iterations=1)  # compiles
        runs = {"optim, 1 start": with_optim(example, starts=1)}
        if (starts := optim.study.from_document(example.document).starts) > 1:
            runs[f"optim, {starts} starts"] = with_optim(example)
        runs["SLSQP, differences"] = with_scipy(slsqp, example)
        runs["differential evolution"] = with_scipy(evolution, example)
        best = max(marks[-1].best for marks in runs.values())
        print(f"\n{name}: the greatest {example.goal} is {best:.6g} (SI)")
        print(f"{'':24}{'to reach it':>26}{'to stop':>26}{'short by':>12}")
        for method, marks in runs.items():
            reached = next((mark for mark in marks if mark.best >= best * (1 - NEAR)), None)
            cells = [f"{m.solves} solves, {m.seconds:.3g} s" if m else "not reached" for m in (reached, marks[-1])]
            print(f"{method:24}{cells[0]:>26}{cells[1]:>26}{100 * (1 - marks[-1].best / best):>10.3f} %", flush=True)


if __name__ == "__main__":
    main()
