"""`jaxbearing.plot`. Matplotlib and xarray are loaded when it is first called."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from jaxbearing.case import Case
from jaxbearing.errors import CaseError
from jaxbearing.memory import check_fits
from jaxbearing.solving import solve
from jaxbearing.status import STATUS_MEANINGS, Status, explain

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot(case: Case, outputs: str | Iterable[str] = "pressure") -> "Figure":
    """Solve a case, and draw its absolute pressure with any warnings beneath.

    Args:
        case: The case, or a machine, for which each bearing gets a panel.
        outputs: The fields to draw, such as "velocity" across a gas-liquid film. Default: "pressure".

    Returns:
        A matplotlib figure. A notebook shows it, and `figure.savefig("pressure.png")` writes it.

    Raises:
        CaseError: The case has no such field, or no solution.

    Example:
        >>> figure = jb.plot(case.replace(eccentricity=0.2))
    """
    from jaxbearing.plots import drawing, fields

    if not isinstance(case, Case):
        raise CaseError(f"A {type(case).__name__} is not a case. Give the case itself, which is then solved.", "case")
    names = list(dict.fromkeys([outputs] if isinstance(outputs, str) else outputs)) or ["pressure"]
    names = [each for name in names for each in (fields.pressures_of(case) if name == "pressure" else [name])]
    case = case.replace(outputs=fields.with_grids(names))
    check_fits(case)
    result = solve(case)
    if (status := Status(int(result.status))) != Status.ok:
        raise CaseError(f"There is no solution to draw ({status.name}). {STATUS_MEANINGS[status]}")
    figure = fields.fields(fields.as_dataset(case, result), names, case.values)
    return drawing.caption(figure, [], explain(result.warnings))
