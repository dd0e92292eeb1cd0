"""Worst cases, means and Pareto fronts, against closed forms."""

import jax.numpy as jnp
import numpy as np
import pytest

import optim


def lopsided(x):
    return {"cost": jnp.exp(x) - x, "size": x}


def test_the_worst_case_over_a_tolerance_balances_its_two_ends():
    best = optim.minimize(lopsided, "cost", vary={"x": (-2, 2)}, tolerances={"x": 0.5})
    x = np.log(0.5 / np.sinh(0.5))
    assert best.message.startswith("Converged") and best.design["x"] == pytest.approx(x, abs=1e-6)
    assert best.objective == pytest.approx(np.exp(x + 0.5) - x - 0.5)
    assert best.outputs["cost"] == pytest.approx(np.exp(x) - x)
    np.testing.assert_allclose(best.scenarios.x, [x, x - 0.5, x + 0.5], atol=1e-6)


def test_the_mean_over_tolerances_is_that_of_an_even_spread():
    def model(x, y=1.0):
        return {"cost": x**3 - 3 * x + x * y**2}

    # The means of x³ and y² over ±w are x³ + x w² and y² + w²/3.
    best = optim.minimize(model, "cost", vary={"x": (0, 2)}, tolerances={"x": 0.5, "y": 0.6}, robust="mean")
    slope = 3 - 0.5**2 - 1 - 0.6**2 / 3
    assert best.design["x"] == pytest.approx(np.sqrt(slope / 3), abs=1e-5)
    assert best.objective == pytest.approx(-2 * (slope / 3) ** 1.5)


@pytest.mark.parametrize(("robust", "x", "cost"), [("worst", 2.5, 2.5**2), ("mean", 2.0, 14 / 3)])
@pytest.mark.parametrize("points", [{"speed": [0, 1, 5]}, [{"speed": 0}, {"speed": 1}, {"speed": 5}]])
def test_operating_points(robust, x, cost, points):
    best = optim.minimize(
        lambda x, speed: {"cost": (x - speed) ** 2}, "cost", vary={"x": (0, 6)}, operating_points=points, robust=robust
    )
    assert (best.design["x"], best.objective) == pytest.approx((x, cost), rel=1e-5)


@pytest.mark.parametrize("robust", ["worst", "mean"])
def test_a_limit_holds_in_every_scenario(robust):
    options = {"vary": {"x": (-2, 2)}, "tolerances": {"x": 0.25}, "subject_to": {"size": (None, -1)}}
    best = optim.minimize(lopsided, "cost", robust=robust, **options)
    assert best.design["x"] == pytest.approx(-1.25, rel=1e-6) and best.scenarios["size"].max() <= -1


def hollow(x, y):
    """The front is y = 0, where wear = 1 − price². No weighted sum finds more than its two ends."""
    return {"price": x, "wear": (1 + y) * (1 - x**2 / (1 + y) ** 2)}


UNIT = {"x": (0, 1), "y": (0, 1)}


def test_a_hollow_front_is_traced_evenly():
    front = optim.pareto(hollow, {"wear": "minimize", "price": "minimize"}, vary=UNIT, points=6)
    assert front.ok and len(front.optima) == 6
    np.testing.assert_allclose(front.dataset.price, np.linspace(0, 1, 6), atol=1e-4)
    np.testing.assert_allclose(front.dataset.wear, 1 - front.dataset.price**2, atol=1e-6)
    assert front.to_json()["outputs"]["wear"] == front.dataset.wear.values.tolist()


@pytest.mark.parametrize("offset", [0, -1, 5])
def test_a_variable_that_only_the_second_goal_feels_does_not_spoil_the_end(offset):
    def model(x, y):
        return {"gain": x + offset, "price": x + y}

    found = optim.pareto(model, {"gain": "maximize", "price": "minimize"}, vary=UNIT, points=5).dataset
    np.testing.assert_allclose(found.x, np.linspace(0, 1, 5), atol=1e-4)
    np.testing.assert_allclose(found.y, 0, atol=1e-6)


def test_an_output_called_weight_is_kept_in_the_scenarios():
    best = optim.minimize(lambda x: {"weight": x}, "weight", vary={"x": (2, 3)}, tolerances={"x": 0.5})
    np.testing.assert_allclose(best.scenarios["weight"], [2, 1.5, 2.5])


def test_a_front_keeps_limits_and_either_sense():
    def model(x, y):
        return {"gain": jnp.sqrt(x * y), "saving": -x - y, "width": x}

    goals, vary = {"gain": "maximize", "saving": "maximize"}, dict.fromkeys("xy", (0.1, 1))
    found = optim.pareto(model, goals, vary=vary, subject_to={"width": (None, 0.5)}, points=5).dataset
    spent = np.linspace(0.2, 1.5, 5)
    x = np.minimum(spent / 2, 0.5)
    np.testing.assert_allclose(found.gain, np.sqrt(x * (spent - x)), atol=1e-4)


def test_a_front_of_whole_designs_has_no_copies():
    front = optim.pareto(
        lambda n: {"gain": n**2, "price": n}, {"gain": "maximize", "price": "minimize"}, vary={"n": (1, 3)}, whole=["n"]
    )
    assert front.dataset.n.values.tolist() == [1, 2, 3]


def test_goals_that_agree_give_one_design():
    front = optim.pareto(lopsided, {"cost": "minimize", "size": "minimize"}, vary={"x": (1, 2)})
    assert front.dataset.x.values.tolist() == [1]


def test_a_front_with_no_feasible_design():
    goals = {"wear": "minimize", "price": "minimize"}
    front = optim.pareto(hollow, goals, vary=UNIT, subject_to={"price": (2, None)})
    assert (front.status, front.unmet, front.optima) == ("infeasible", ("price",), ())
