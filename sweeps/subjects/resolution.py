"""The one check of the resolution: what to solve a second time, and how far the two answers differ."""

from typing import NamedTuple

import numpy as np

from sweeps.spaces.axes import Value


class Twin(NamedTuple):
    """The settings of another resolution: the next finer, or the next coarser if there is no finer."""

    settings: dict[str, Value]
    trust: tuple[int, ...]  # orders the points of one subject, from the one whose answer is most in doubt
    approximation: str = ""  # the setting that makes it a closed form, which no resolution refines

    @property
    def label(self) -> str:
        """The settings, for people."""
        return ", ".join(f"{name} = {value}" for name, value in self.settings.items())


def relative_changes(base: np.ndarray, other: np.ndarray, unit: str, floor: float) -> np.ndarray:
    """The change of each value, over its size or the `floor`. It is infinite where only one of the two is."""
    base, other = np.asarray(base, float), np.asarray(other, float)
    with np.errstate(invalid="ignore", divide="ignore"):
        difference = np.abs(base - other)
        if unit == "rad":
            difference = np.abs((difference + np.pi) % (2 * np.pi) - np.pi)
        changes = difference / np.maximum(np.abs(other), floor)
    return np.where(base == other, 0.0, np.where(np.isinf(base) | np.isinf(other), np.inf, changes))
