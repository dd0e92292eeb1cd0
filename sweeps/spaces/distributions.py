"""How a sampled parameter is spread."""

from dataclasses import astuple, dataclass

import numpy as np

from jaxbearing import CaseError
from jaxbearing.files.documents import quoted
from jaxbearing.files.pint_quantities import is_quantity


@dataclass(frozen=True)
class Uniform:
    """Evenly from `low` to `high`. A plain pair `(low, high)` means the same.

    Args:
        low: The least value, in SI or with a unit.
        high: The greatest value.

    Example:
        >>> spread = sweeps.Uniform("8 µm", "16 µm")
    """

    low: float
    high: float

    def quantile(self, share: np.ndarray) -> np.ndarray:
        """The value below which this share of the samples lies."""
        return self.low + (self.high - self.low) * share


@dataclass(frozen=True)
class LogUniform:
    """Evenly in the logarithm, from `low` to `high`.

    Args:
        low: The least value, which is positive, in SI or with a unit.
        high: The greatest value.

    Example:
        >>> spread = sweeps.LogUniform(1e-16, 1e-13)
    """

    low: float
    high: float

    def quantile(self, share: np.ndarray) -> np.ndarray:
        """The value below which this share of the samples lies."""
        return self.low * (self.high / self.low) ** share


@dataclass(frozen=True)
class Normal:
    """A Gaussian with the standard deviation `sigma`.

    Args:
        mean: In SI or with a unit.
        sigma: A difference in the same units, so that "5 °C" is 5 K.

    Example:
        >>> spread = sweeps.Normal("40 °C", "5 K")
    """

    mean: float
    sigma: float

    def quantile(self, share: np.ndarray) -> np.ndarray:
        """The value below which this share of the samples lies."""
        from scipy.special import ndtri

        return self.mean + self.sigma * ndtri(share)


Distribution = Uniform | LogUniform | Normal


def checked(name: str, given: object) -> Distribution:
    """A distribution of plain, finite numbers that has some width."""
    spread = Uniform(*given) if isinstance(given, tuple | list) and len(given) == 2 else given
    try:
        if not isinstance(spread, Distribution) or any(map(is_quantity, vars(spread).values())):
            raise TypeError
        first, second = (float(number) for number in astuple(spread))
        if not np.isfinite([first, second]).all():
            raise ValueError
    except (TypeError, ValueError, OverflowError):
        remedy = "Give (low, high), Uniform, LogUniform or Normal, of finite numbers in SI."
        raise CaseError(f"{name} = {quoted(given)} is not a distribution. {remedy}", name) from None
    if isinstance(spread, Normal):
        if second <= 0:
            raise CaseError(f"{name}: sigma = {second:g} has no width. Give a positive one.", name)
    elif first >= second:
        raise CaseError(f"{name}: the range from {first:g} to {second:g} is empty. Give the lower end first.", name)
    if isinstance(spread, LogUniform) and first <= 0:
        raise CaseError(f"{name}: a log scale cannot start at {first:g}. Give a positive low.", name)
    return type(spread)(first, second)
