"""Standard errors from the Jacobian at the best fit, and the variables that the data cannot tell apart."""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

_SINGULAR = 1e-6  # a singular value of the scaled Jacobian that is no more than the error of its entries
_INFLATED = 10.0  # an error this many times what it would be if the other variables were known
_LARGE = 0.1  # an error that is this share of its value
_LEAST_FREEDOM = 3.0  # degrees of freedom from which an output's own scatter is estimated


class Errors(NamedTuple):
    """An error is infinite where the data do not fix a variable, and NaN where there are too few to judge it."""

    standard: np.ndarray
    correlation: np.ndarray
    inseparable: list[list[int]]
    idle: np.ndarray  # whether each variable changes no measurement
    freedom: int


def estimate(
    jacobian: np.ndarray, misses: np.ndarray, outputs: np.ndarray | None, values: np.ndarray, floor: float
) -> Errors:
    """The errors of `values`, in the units of the Jacobian's columns. A column shorter than `floor` is only noise.

    `outputs` numbers the output of each miss, whose scatter is then estimated. With None, each has unit variance.
    """
    lengths = np.linalg.norm(jacobian, axis=0)
    idle = lengths <= floor
    lengths[idle] = np.inf
    left, singular, right = np.linalg.svd(jacobian / lengths, full_matrices=False)
    kept = singular > _SINGULAR
    response = (right[kept].T / singular[kept]) @ left[:, kept].T  # of each variable to each miss
    variances = np.ones(len(misses)) if outputs is None else _scatter(misses, outputs, (left[:, kept] ** 2).sum(axis=1))
    covariance, geometric = (response * variances) @ response.T, response @ response.T
    null = right[~kept].T @ right[~kept]
    unfixed = np.diag(null) > 1e-6
    standard = np.where(unfixed, np.inf, np.sqrt(np.diag(covariance)) / lengths)

    correlation = _correlation(covariance if (variances > 0).all() else geometric)
    correlation[unfixed] = correlation[:, unfixed] = np.nan
    linked = abs(null) > 1e-6
    weak = ~unfixed & (np.diag(geometric) > _INFLATED**2) & (standard > _LARGE * abs(values))
    ties = np.nan_to_num(abs(correlation) - np.eye(len(values)))
    for index in np.flatnonzero(weak & ties.any(axis=1)):
        linked[index] |= ties[index] >= min(0.95, ties[index].max())
    count, labels = connected_components(linked, directed=False)
    groups = [np.flatnonzero(labels == label).tolist() for label in range(count)]
    return Errors(
        standard, correlation, [each for each in groups if len(each) > 1], idle, len(misses) - int(kept.sum())
    )


def _scatter(misses: np.ndarray, outputs: np.ndarray, leverage: np.ndarray) -> np.ndarray:
    """The variance of each miss. One gauge may be far noisier than another, so each output has its own if it can."""
    squares, freedom = np.bincount(outputs, misses**2), np.bincount(outputs, 1 - leverage)
    pooled = squares.sum() / freedom.sum() if freedom.sum() > 0.5 else np.nan
    return np.where(freedom >= _LEAST_FREEDOM, squares / np.maximum(freedom, 1.0), pooled)[outputs]


def _correlation(covariance: np.ndarray) -> np.ndarray:
    spread = np.sqrt(np.diag(covariance))
    with np.errstate(invalid="ignore", divide="ignore"):
        return covariance / np.outer(spread, spread)
