"""The yardstick: a journal bearing in SciPy, and the two workloads that it is timed on.

Second-order finite volumes for p² on half the length, with an exact Jacobian. SuperLU's factors are kept for as long
as they converge well, and serve the stiffness too. The grids are the smallest that meet the benchmark's tolerances.
"""

import time

import numpy as np
from scipy.sparse import csc_matrix
from scipy.sparse.linalg import splu

# The porous-insert rig of Loginov et al., in SI.
RADIUS, LENGTH, ROW_SPACING, INSERT_DIAMETER, PER_ROW = 0.025, 0.06, 0.03, 6.3e-3, 6
VISCOSITY, AMBIENT, SUPPLY, PERMEABILITY, THICKNESS = 1.8e-5, 1e5, 6e5, 4.23e-12, 7.5e-3


class Grid:
    """Cells around (last axis) and from the mid-plane to the edge (first axis), which lies at 1."""

    def __init__(self, around: int, along: int, graded: bool) -> None:
        even = np.linspace(0, 1, along + 1)
        self.faces = np.sin(np.pi / 2 * even) if graded else even
        self.height = np.diff(self.faces)[:, None]
        self.reach = np.diff(np.append((self.faces[1:] + self.faces[:-1]) / 2, 1))[:, None]
        self.width = 2 * np.pi / around
        self.angle = self.width * np.arange(around)
        cell = np.arange(along * around).reshape(along, around)
        ahead = np.roll(cell, -1, axis=1)
        pairs = [(cell, cell), (cell, ahead), (ahead, cell), (cell[1:], cell[:-1]), (cell[:-1], cell[1:])]
        rows, columns = (np.concatenate([index.ravel() for index in side]) for side in zip(*pairs, strict=True))
        # The pattern never changes, so it is sorted once.
        self.pattern = csc_matrix((np.arange(1, len(rows) + 1), (rows, columns)))

    def covered(self, half_length: float, row: float, radius: float, count: int) -> np.ndarray:
        """The share of each cell that lies in a round insert, from exact chords at several heights."""
        heights = half_length * (self.faces[:-1, None] + self.height * (np.arange(32) + 0.5) / 32) - row
        chord = np.sqrt(np.maximum(radius**2 - heights**2, 0))[..., None]
        offset = (self.angle * count / (2 * np.pi) + 0.5) % 1 * 2 * np.pi / count - np.pi / count
        overlap = np.minimum(offset + self.width / 2, chord) - np.maximum(offset - self.width / 2, -chord)
        share = np.maximum(overlap, 0).mean(axis=1)
        return share * count * np.pi * radius**2 / (half_length * self.width * np.sum(share * self.height))


def solve(grid: Grid, eccentricity: float, number: float, half_length: float, supply=1.0, feed=0.0) -> tuple:
    """The load over P_a R², and its slope in the eccentricity. The wall passes feed · (supply² − p²)."""
    height = half_length * grid.height
    on_face, in_cell = np.cos(grid.angle + grid.width / 2), np.cos(grid.angle)
    face, cell = 1 - eccentricity * on_face, 1 - eccentricity * in_cell
    around, along = face**3 * height / grid.width, cell**3 * grid.width / (half_length * grid.reach)
    drag, seep = number * face * height, feed * height * grid.width

    def outflow(forward, outward):
        net = forward - np.roll(forward, 1, axis=1) + outward
        net[1:] -= outward[:-1]
        return net

    def drops(u, edge):
        return u - np.roll(u, -1, axis=1), -np.diff(u, axis=0, append=edge)

    def both(p):
        return p + np.roll(p, -1, axis=1)

    def residual(u):
        forward, outward = drops(u, 1.0)
        return outflow(around * forward + drag * both(np.sqrt(u)), along * outward) + seep * (u - supply**2)

    def factorise(u):
        rate = 0.5 / np.sqrt(u)
        by_own, by_next = around + drag * rate, drag * np.roll(rate, -1, axis=1) - around
        diagonal = by_own - np.roll(by_next, 1, axis=1) + along + seep
        diagonal[1:] += along[:-1]
        entries = np.concatenate([part.ravel() for part in (diagonal, by_next, -by_own, -along[:-1], -along[:-1])])
        matrix = csc_matrix((entries[grid.pattern.data - 1], grid.pattern.indices, grid.pattern.indptr))
        return splu(matrix, permc_spec="MMD_AT_PLUS_A")

    def converge(equations, x, factors, pressure=None):
        previous = np.inf
        for _ in range(100):
            step = factors.solve(equations(x).ravel()).reshape(x.shape)
            x = np.maximum(x - step, x / 5) if pressure is None else x - step
            change = np.max(np.abs(step)) / np.max(np.abs(x))
            if change < 1e-6:
                return x, factors
            if change > 0.3 * previous:
                factors, change = factorise(x if pressure is None else pressure), np.inf
            previous = change
        raise ArithmeticError("Newton's method did not converge")

    u = np.full(around.shape, (1 + supply**2) / 2)
    u, factors = converge(residual, u, factorise(u))
    p, (forward, outward) = np.sqrt(u), drops(u, 1.0)
    closing = outflow(on_face / face * (3 * around * forward + drag * both(p)), 3 * in_cell / cell * along * outward)

    def linearised(v):
        forward, outward = drops(v, 0.0)
        return outflow(around * forward + drag * both(v / (2 * p)), along * outward) + seep * v - closing

    v, _ = converge(linearised, np.zeros_like(u), factors, u)
    force, slope = (
        2 * grid.width * np.sum(height * field, axis=0) @ np.exp(1j * grid.angle) for field in (p, v / (2 * p))
    )
    return abs(force), (slope * force.conjugate()).real / abs(force)


def plain(points: np.ndarray, cells: tuple[int, int] = (128, 40)) -> np.ndarray:
    """For rows of (eccentricity, bearing number, L/D)."""
    grid = Grid(*cells, graded=True)
    return np.array([solve(grid, *point) for point in points])


def inserts(points: np.ndarray, cells: tuple[int, int] = (192, 48)) -> np.ndarray:
    """For rows of (eccentricity, clearance, speed)."""
    grid, half_length = Grid(*cells, graded=False), LENGTH / 2 / RADIUS
    wall = 12 * PERMEABILITY * RADIUS / np.log1p(THICKNESS / RADIUS)
    wall *= grid.covered(half_length, ROW_SPACING / 2 / RADIUS, INSERT_DIAMETER / 2 / RADIUS, PER_ROW)
    drag = 6 * VISCOSITY * RADIUS**2 / AMBIENT
    return np.array([solve(grid, e, drag * w / c**2, half_length, SUPPLY / AMBIENT, wall / c**3) for e, c, w in points])


def plain_points(count: int, seed: int = 1) -> np.ndarray:
    """Eccentricity 0.05 to 0.8, bearing number 0.1 to 20 (even in its logarithm), L/D 0.5 to 2."""
    points = np.random.default_rng(seed).uniform([0.05, np.log(0.1), 0.5], [0.8, np.log(20), 2], (count, 3))
    points[:, 1] = np.exp(points[:, 1])
    return points


def insert_points(count: int, seed: int = 1) -> np.ndarray:
    """Eccentricity 0.05 to 0.8, clearance 25 to 60 µm, speed 0 to 6000 rad/s."""
    return np.random.default_rng(seed).uniform([0.05, 25e-6, 0], [0.8, 60e-6, 6000], (count, 3))


def point_ms(solver, points: np.ndarray) -> float:
    """Processor time per point."""
    start = time.process_time()
    solver(points)
    return (time.process_time() - start) / len(points) * 1e3


def plain_point_ms() -> float:
    """How fast this machine is just now."""
    return point_ms(plain, plain_points(40))


if __name__ == "__main__":
    print(f"plain {plain_point_ms():.1f} ms, inserts {point_ms(inserts, insert_points(40)):.1f} ms per point")
