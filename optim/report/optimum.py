"""What an optimisation returns."""

import math
import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from html import escape
from typing import TYPE_CHECKING, Any, Literal

from jaxbearing import Case, CaseError
from jaxbearing.files.cases import case_text, check_digits
from jaxbearing.files.readable import round_values
from optim.report.deferred import Deferring

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Active:
    """A `kind` of restriction that holds the design back: a bound, a limit, a rule of geometry, or a warning.

    `gain` is how much the objective would improve for each SI unit by which `value` were relaxed, to first order.
    It is None for an enumerated count, for a bound at the end of its parameter's range, and where the search did not
    end at a smooth optimum.
    """

    name: str
    kind: Literal["bound", "limit", "geometry", "warning"]
    side: Literal["min", "max"]
    value: float
    gain: float | None


@dataclass(frozen=True, kw_only=True, repr=False)
class Optimum(Deferring):
    """The best design found, in SI. `status` is "ok", "infeasible" or "not_converged", and `message` says why.

    Only a design that meets every limit is given: otherwise `design` and `outputs` are empty, and `unmet` names the
    limits at fault. With scenarios, `objective` is their worst or mean, and `outputs` are those of the first.
    `refined` holds the outputs at another resolution, and is empty for a function or a closed form.

    Example:
        >>> optimum.status, optimum.design, optimum.active[0].kind
        ('ok', {'clearance': 8e-05}, 'bound')
    """

    status: str
    message: str
    design: dict[str, float] = field(default_factory=dict)
    outputs: dict[str, float] = field(default_factory=dict)
    objective: float | None = None
    refined: dict[str, float] = field(default_factory=dict)
    active: tuple[Active, ...] = ()
    unmet: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    solves: int
    case: Case | None = field(default=None, repr=False)
    history: "xr.Dataset" = field(repr=False)
    scenarios: "xr.Dataset | None" = field(default=None, repr=False)
    _summary: str = field(default="", repr=False)

    @property
    def ok(self) -> bool:
        """Whether the search ended at an optimum that meets every limit."""
        return self.status == "ok"

    def summary(self) -> str:
        """The result as text for people, in their units. Warnings are left to the caller."""
        return self._summary or self.message

    def __repr__(self) -> str:
        return report_text(self.status, self.summary(), self.warnings)

    def _repr_html_(self) -> str:
        return f"<pre>{escape(repr(self))}</pre>"

    def plot(self, outputs: str | Iterable[str] = ()) -> "Figure":
        """A matplotlib figure of the search, with the best run in blue.

        Args:
            outputs: The panels to draw. Default: the objective and each variable.

        Example:
            >>> figure = optimum.plot()
        """
        return figure_of(self.history, outputs)

    def to_json(self) -> dict[str, Any]:
        """Plain JSON values, with None for a number that is not finite."""
        names = ("design", "outputs", "status", "message", "objective", "refined", "unmet", "warnings", "solves")
        return plain({name: getattr(self, name) for name in names} | {"active": [asdict(one) for one in self.active]})

    def case_text(self, digits: int | None = None) -> str:
        """The optimum as the text of a case file, in people's units. It is exact, unless `digits` rounds the design."""
        if (case := self.case) is None:
            why = "the model is a function" if self.design else "no design meets the limits"
            raise CaseError(f"There is no case to write: {why}.")
        if digits is None:
            return case_text(case)
        check_digits(digits)
        # The design is already short enough to pass for typed. A value on a bound really was.
        kept = {each.name for each in self.active if each.kind == "bound"}
        free = {name: value for name, value in self.design.items() if isinstance(value, float) and name not in kept}
        with suppress(CaseError):  # a design that rounding would spoil is written as it is
            case = case.replace(**{name: round_values(name, value, case, digits)[0] for name, value in free.items()})
        return case_text(case, digits)

    def write_case(self, path: str | os.PathLike[str], overwrite: bool = False, digits: int | None = None) -> None:
        """Write the optimum as a case file, in people's units.

        Args:
            path: The file. One that exists raises `FileExistsError`.
            overwrite: Replace it instead. Default: False.
            digits: Round the design further, which may take it just past a limit. Default: `design` exactly, which
                has about seven digits.

        Example:
            >>> optimum.write_case("best.toml", digits=4)
        """
        text = self.case_text(digits)
        with open(path, "w" if overwrite else "x", encoding="utf-8") as file:
            file.write(text)


def report_text(status: str, summary: str, warnings: Iterable[str]) -> str:
    """What an optimum or a front prints as."""
    return "\n".join([f"Status: {status}", summary, *(f"Warning: {sentence}" for sentence in warnings)])


def figure_of(ds: "xr.Dataset", outputs: str | Iterable[str]) -> "Figure":
    """The picture of a history or a front. Matplotlib is loaded only now."""
    from optim.report.plots import plot_search
    from sweeps.analysis.selection import Request

    return plot_search(ds, Request((outputs,) if isinstance(outputs, str) else tuple(outputs)))


def plain(value: object) -> Any:
    """Nested values as JSON can hold them."""
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
