"""What a fit returns."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from jaxbearing import Case, CaseError
from jaxbearing.files.readable import DIGITS
from optim.fitting.residuals import Predictor
from optim.problem.with_units import columns_in_si
from optim.report.optimum import plain
from sweeps.subjects.kinds import subject_of

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

_IN_JSON = (
    *("design", "uncertainty", "status", "message", "misses", "correlation", "inseparable"),
    *("chi_squared", "degrees_of_freedom", "warnings", "solves"),
)


@dataclass(frozen=True, kw_only=True, repr=False)
class Fit:
    """The parameters that best explain the measurements, in SI. A `status` other than "ok" comes with no numbers.

    `uncertainty` holds the standard error of each value of `design`. It is infinite where the data do not fix that
    value, and NaN where there are no more measurements than variables. `inseparable` lists the groups of variables
    that the data cannot tell apart. `misses` is the root mean square of model / measurement − 1 for each output, and
    `dataset` has the conditions, the measurements and the model along `row`. `chi_squared` needs stated uncertainties.
    """

    status: str
    message: str
    design: dict[str, float] = field(default_factory=dict)
    uncertainty: dict[str, float] = field(default_factory=dict)
    correlation: dict[str, dict[str, float]] = field(default_factory=dict)
    inseparable: tuple[tuple[str, ...], ...] = ()
    misses: dict[str, float] = field(default_factory=dict)
    chi_squared: float | None = None
    degrees_of_freedom: int | None = None
    warnings: tuple[str, ...] = ()
    solves: int
    case: Case | None = None
    dataset: "xr.Dataset | None" = None
    _predictor: Predictor | None = None
    _summary: str = ""

    @property
    def ok(self) -> bool:
        """Whether the least squares converged."""
        return self.status == "ok"

    def summary(self) -> str:
        """The result as text for people, in their units. Warnings are left to the caller."""
        return self._summary or self.message

    def __repr__(self) -> str:
        return "\n".join([self.summary(), *(f"Warning: {sentence}" for sentence in self.warnings)])

    def to_json(self) -> dict[str, object]:
        """Plain JSON values, with None for a number that is not finite."""
        return plain({name: getattr(self, name) for name in _IN_JSON})

    def predict(self, conditions: Mapping[str, ArrayLike]) -> dict[str, np.ndarray]:
        """The measured outputs at other values of the table's conditions, with any offsets. A failed point is NaN."""
        predictor = self._fitted("predict from")
        if set(conditions) != set(predictor.data.conditions):
            raise CaseError(f"Give exactly the table's conditions: {', '.join(predictor.data.conditions)}.", "table")
        columns = np.broadcast_arrays(*map(np.asarray, columns_in_si(self.case, conditions).values()))
        shape = columns[0].shape if columns else ()
        flat = {name: column.ravel() for name, column in zip(conditions, columns, strict=True)}
        values = predictor(self.design, {name: flat[name] for name in predictor.data.conditions}, int(np.prod(shape)))
        return {name: values.values[:, at].reshape(shape) for at, name in enumerate(predictor.data.measured)}

    def plot(self) -> "Figure":
        """The fitted model over the data, with the misses below."""
        from optim.fitting.plot import plot_fit

        return plot_fit(self._fitted("draw").data, self.design, self.uncertainty, self.predict)

    def case_text(self, digits: int | None = DIGITS) -> str:
        """The case with the fitted values, as the text of a file. An offset belongs to the rig, and is left out."""
        self._fitted("write")
        if (subject := subject_of(self.case)) is None:
            raise CaseError("There is no case to write: the model is a function.")
        return subject.text(None if digits == 17 else digits)

    def write_case(self, path: str | os.PathLike[str], overwrite: bool = False, digits: int | None = DIGITS) -> None:
        """Write the fitted case, in people's units.

        Args:
            path: The file. One that exists raises `FileExistsError`.
            overwrite: Replace it instead. Default: False.
            digits: The significant digits of the fitted values; 17 or None is exact. Default: 7.
        """
        text = self.case_text(digits)
        with open(path, "w" if overwrite else "x", encoding="utf-8") as file:
            file.write(text)

    def _fitted(self, purpose: str) -> Predictor:
        if self._predictor is None:
            raise CaseError(f"There is no fit to {purpose}. {self.message}")
        return self._predictor
