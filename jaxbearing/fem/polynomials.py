"""Nodes, quadrature and Lagrange polynomials on [0, 1], as NumPy constants."""

import numpy as np
from numpy.polynomial import legendre


def gauss(count: int) -> tuple[np.ndarray, np.ndarray]:
    """Gauss points and weights."""
    points, weights = legendre.leggauss(count)
    return (points + 1) / 2, weights / 2


def lobatto(degree: int) -> np.ndarray:
    """The Gauss–Lobatto nodes, both ends among them."""
    inner = np.sort(legendre.Legendre.basis(degree).deriv().roots().real)
    return (np.concatenate([[-1.0], inner, [1.0]]) + 1) / 2


def to_modes(degree: int) -> np.ndarray:
    """The matrix from values at the Lobatto nodes to Legendre coefficients."""
    return np.linalg.inv(legendre.legvander(2 * lobatto(degree) - 1, degree))


def lagrange(degree: int, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Values and slopes, shaped (points, nodes), of the polynomials that are one at one Lobatto node each."""
    modes, x = to_modes(degree), 2 * np.asarray(points) - 1
    return legendre.legval(x, modes).T, 2 * legendre.legval(x, legendre.legder(modes)).T


def through(nodes: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`lagrange`, for any nodes."""
    modes, x = np.linalg.inv(legendre.legvander(2 * nodes - 1, len(nodes) - 1)), 2 * points - 1
    return legendre.legval(x, modes).T, 2 * legendre.legval(x, legendre.legder(modes)).T
