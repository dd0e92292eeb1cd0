"""A fit as text for people, and the reasons to doubt it."""

import math
from collections.abc import Iterator, Mapping

import numpy as np
from scipy.special import chdtrc

from optim.fitting.data import Data
from optim.fitting.errors import Errors
from optim.problem.inputs import figures
from optim.report.summary import aligned

_IMPROBABLE = 1e-3
_POOR = 0.3  # a root mean square of the relative misses


def with_error(data: Data, name: str, value: float, error: float) -> str:
    """A value and its standard error, which has two figures."""
    if not math.isfinite(error):
        return data.show(name, value) + (" (not determined)" if math.isinf(error) else "")
    number = data.show(name, float(f"{value:.4g}")).partition(" ")[0]
    return f"{number} ± {data.show(name, float(f'{error:.2g}'))}"


def relative_misses(data: Data, model: np.ndarray) -> dict[str, np.ndarray]:
    """Model / measurement − 1 for each output, wherever the measurement is given and is not zero."""
    rows = {name: np.isfinite(column) & (column != 0) for name, column in data.measured.items()}
    return {
        name: model[rows[name], at] / column[rows[name]] - 1 for at, (name, column) in enumerate(data.measured.items())
    }


def root_mean_square(values: np.ndarray) -> float:
    """NaN if there are no values."""
    return float(np.sqrt(np.mean(values**2))) if values.size else math.nan


def summarise(data: Data, message: str, design: Mapping[str, float], errors: Errors, model: np.ndarray) -> str:
    """The fitted values with their errors, and each output's misses."""
    values = [(n, with_error(data, n, v, error)) for (n, v), error in zip(design.items(), errors.standard, strict=True)]
    misses = [
        (
            name,
            f"{100 * root_mean_square(miss):.3g} % rms",
            f"worst {100 * miss[abs(miss).argmax()]:+.3g} %",
            f"{miss.size} measured",
        )
        for name, miss in relative_misses(data, model).items()
        if miss.size
    ]
    blocks = [message, f"Fitted values, with standard errors\n{aligned(values)}", f"Misses\n{aligned(misses)}"]
    return "\n\n".join([*blocks, f"Conditions from the table: {', '.join(data.conditions) or 'none'}."])


def doubts(data: Data, x: np.ndarray, errors: Errors, squares: float, model: np.ndarray) -> Iterator[str]:
    """What the data leave open, and where the model does not explain them."""
    names = [variable.name for variable in data.variables]
    for group in errors.inseparable:
        listed = ", ".join(names[index] for index in group[:-1]) + f" and {names[group[-1]]}"
        yield f"The data cannot tell {listed} apart. Fix one of them, or measure another output or other conditions."
    for variable, share, idle in zip(data.variables, x, errors.idle, strict=True):
        if idle:
            yield f"{variable.name} changes no measured output, so its value is arbitrary."
        elif share in (0.0, 1.0):
            yield (
                f"{variable.name} ended on its {'upper' if share else 'lower'} bound, so the best fit may lie beyond "
                "it, and the standard errors do not hold. Widen the bounds, or fix it."
            )
    if not data.uncertainties:
        if not errors.freedom:
            yield "There are too few measurements to estimate errors from their scatter. Add some, or state theirs."
        for name, miss in relative_misses(data, model).items():
            if (size := root_mean_square(miss)) > _POOR:
                yield f"The fit misses {name} by {100 * size:.0f} % rms. Check the case and the table's units."
    elif errors.freedom and chdtrc(errors.freedom, squares) < _IMPROBABLE:
        ratio = figures(math.sqrt(squares / errors.freedom), 2)
        yield (
            f"The misses are {ratio} times the stated uncertainties, so the standard errors are too small by at least "
            "as much. The model lacks something, or the uncertainties are understated."
        )
