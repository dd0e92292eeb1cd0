"""Single steps of the default optimiser, on points that are made by hand."""

import numpy as np
import pytest
from scipy.optimize import linprog, minimize

from optim.local.curvature import Curvature
from optim.local.descent import descend
from optim.local.point import Point, Stop
from optim.local.step import best_step


def point(x, objective, gradient, rows, row_slopes):
    x, gradient, rows, row_slopes = (np.array(each, float) for each in (x, gradient, rows, row_slopes))
    return Point(x, np.array([[objective]]), gradient[None, None], rows, row_slopes, len(rows), np.zeros((1, 0)))


@pytest.mark.parametrize(("size", "pinned"), [(1, 0), (2, 0), (3, 1), (6, 2)])
def test_a_step_and_its_prices_agree_with_slsqp(size, pinned):
    random, blocked = np.random.default_rng(size), 0
    for _ in range(40):
        x, gradient, slopes = random.uniform(size=size), random.normal(size=size), random.normal(size=(3, size))
        rows, free = random.uniform(-0.5, 0.3, 3), np.arange(size) >= pinned
        lower, upper = np.where(free, 0.0, x), np.where(free, 1.0, x)
        curvature = Curvature(size, 1.0, 0.5)
        curvature.learn(along := random.normal(size=size), along * random.uniform(1, 4, size))
        hessian = np.eye(size)
        hessian[np.ix_(free, free)] = np.linalg.inv(
            ((curvature.axes * curvature.sizes) @ curvature.axes.T)[free][:, free]
        )

        step = best_step(point(x, 0.0, gradient, rows, slopes), curvature, lower, upper)
        bounds = list(zip(lower - x, upper - x, strict=True))
        assert (step is not None) == linprog(0 * x, slopes, -rows, bounds=bounds).success
        if step is None:
            blocked += 1
            continue

        def model(move, gradient=gradient, hessian=hessian):
            return gradient @ move + move @ hessian @ move / 2

        room = {"type": "ineq", "fun": lambda move, rows=rows, slopes=slopes: -rows - slopes @ move}
        other = minimize(model, 0 * x, method="SLSQP", bounds=bounds, constraints=room, tol=1e-13)
        assert step.move == pytest.approx(other.x, abs=1e-5)
        # The prices cancel the model's slope in each variable that no bound holds.
        inside = (x + step.move > lower + 1e-9) & (x + step.move < upper - 1e-9)
        assert (gradient + hessian @ step.move + step.multipliers.prices @ slopes)[inside] == pytest.approx(0, abs=1e-9)
    assert blocked < 40


def test_noise_in_the_model_does_not_turn_back_the_last_step_onto_a_limit():
    def at(x, noise):
        return point([x], -1 - x + noise, [-1], [x - 0.5], [[1]])

    run = descend(at(0.5 - 5e-7, 0.0), np.zeros(1), np.ones(1), 200)
    (x,) = next(run)
    with pytest.raises(StopIteration) as end:
        run.send(at(x, 1e-10))
    assert end.value.value.stop is Stop.converged and end.value.value.point.x == pytest.approx([0.5], abs=1e-14)
