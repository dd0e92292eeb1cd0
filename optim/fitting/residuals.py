"""The model at every row of the table, and its misses with their exact derivatives."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import jax
import numpy as np

from jaxbearing import Status
from jaxbearing.memory import check_memory
from optim.fitting.data import Data, variants
from optim.problem.program import Solver
from sweeps.subjects.subject import Roles, Variant

_MEMORY = 2**29
_WIDEST = 64


class Prediction(NamedTuple):
    """The measured outputs as the instruments would read them. A row that failed is NaN."""

    values: np.ndarray  # (rows, outputs)
    slopes: np.ndarray  # (rows, outputs, variables), in SI
    status: np.ndarray
    warnings: np.ndarray


class Predictor:
    """Solves rows of conditions for some values of the variables. `settings` replace the subject's own."""

    def __init__(self, data: Data, quick: bool, settings: Variant = (), slopes: bool = True) -> None:
        self.data, self._quick, self._settings = data, quick, settings
        self._quantities = [data.quantity(variable.name) for variable in data.variables]
        self._differentiated = tuple(name for name in self._quantities if slopes and name not in data.measured)
        self._solvers: dict[Variant, tuple[Solver, int]] = {}

    def __call__(self, design: Mapping[str, float], conditions: Mapping[str, np.ndarray], count: int) -> Prediction:
        data, outputs = self.data, list(self.data.measured)
        shifts = {column: design[name] for name, column in data.offsets.items()}
        true = {name: column + shifts[name] if name in shifts else column for name, column in conditions.items()}
        values, slopes = np.empty((count, len(outputs))), np.zeros((count, len(outputs), len(design)))
        status, warnings = np.empty((2, count), int)
        traced, groups = variants(data.subject, true, data.varied)
        for static, own in groups.items():
            rows = own if conditions else list(range(count))
            solver, width = self._solver(static, traced, len(rows))
            given = {name: true[name][rows] if name in true else np.asarray(design[name]) for name in traced}
            batch = solver(given, (len(rows),), width)
            values[rows], status[rows], warnings[rows] = batch.values, batch.status, batch.warnings
            for at, name in enumerate(self._differentiated):
                slopes[rows, :, self._quantities.index(name)] = batch.slopes[..., at]
        for at, name in enumerate(outputs):
            if name in shifts:
                values[:, at] -= shifts[name]
                slopes[:, at, self._quantities.index(name)] = -1.0
        values[status != Status.ok] = np.nan
        return Prediction(values, slopes, status, warnings)

    def _solver(self, static: Variant, traced: tuple[str, ...], rows: int) -> tuple[Solver, int]:
        """The width is set by the first call, since another would compile again."""
        if static not in self._solvers:
            form = self.data.subject.form(Roles((*static, *self._settings), traced, search=True))
            memory = form.footprint * (1 + len(self._differentiated))
            if jax.default_backend() == "cpu":
                check_memory(memory)
            calls = -(-rows // min(max(_MEMORY // memory, 1), _WIDEST))
            solver = Solver(form, None, traced, self._differentiated, tuple(self.data.measured), self._quick)
            self._solvers[static] = solver, -(-rows // calls)
        return self._solvers[static]


class Residuals:
    """Each miss over its uncertainty, or over the measurement, as a function of a place in the unit box."""

    def __init__(self, predictor: Predictor, solved: Callable[[int], None]) -> None:
        self.predictor, self.data, self._solved = predictor, predictor.data, solved
        data = self.data
        self.measured = np.stack(list(data.measured.values()), axis=1)
        self.given = ~np.isnan(self.measured)
        sizes = [data.uncertainties[name] for name in data.measured] if data.uncertainties else abs(self.measured.T)
        self.sizes = np.stack(list(sizes), axis=1)[self.given]
        self._last: tuple[bytes, Prediction] | None = None

    def design(self, x: np.ndarray) -> dict[str, float]:
        """The variables at `x`."""
        return {v.name: float(v.value(share)) for v, share in zip(self.data.variables, x, strict=True)}

    def stretch(self, x: np.ndarray) -> np.ndarray:
        """The derivative of each variable in its share of the box."""
        return np.array([v.stretch(share) for v, share in zip(self.data.variables, x, strict=True)])

    def prediction(self, x: np.ndarray) -> Prediction:
        """One solve serves both the misses and their derivatives."""
        if self._last is None or self._last[0] != x.tobytes():
            self._last = x.tobytes(), self.predictor(self.design(x), self.data.conditions, len(self.measured))
            self._solved(len(self.measured))
        return self._last[1]

    def __call__(self, x: np.ndarray) -> np.ndarray:
        found = self.prediction(x)
        sound = np.isfinite(found.slopes[self.given]).all(axis=1)
        return np.where(sound, (found.values - self.measured)[self.given] / self.sizes, np.nan)

    def jacobian(self, x: np.ndarray) -> np.ndarray:
        """The derivatives of the misses in `x`."""
        return self.prediction(x).slopes[self.given] * self.stretch(x) / self.sizes[:, None]
