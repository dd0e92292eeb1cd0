"""Bounds, limits and failed solves, on functions whose optima are known."""

import jax.numpy as jnp
import numpy as np
import optax
import pytest
from scipy.optimize import minimize as scipy_minimize

import optim
from jaxbearing import Status


def valley(x, y):
    return {"cost": 100 * (y - x**2) ** 2 + (1 - x) ** 2}


def disc(x, y):
    return {"total": x + y, "square": x**2 + y**2}


def schittkowski_71(a, b, c, d):
    return {"cost": a * d * (a + b + c) + c, "product": a * b * c * d, "square": a**2 + b**2 + c**2 + d**2}


def schittkowski_100(a, b, c, d, e, f, g):
    cost = (a - 10) ** 2 + 5 * (b - 12) ** 2 + c**4 + 3 * (d - 11) ** 2 + 10 * e**6 + 7 * f**2 + g**4
    return {
        "cost": cost - 4 * f * g - 10 * f - 8 * g,
        "first": 2 * a**2 + 3 * b**4 + c + 4 * d**2 + 5 * e,
        "second": 7 * a + 3 * b + 10 * c**2 + d - e,
        "third": 23 * a + b**2 + 6 * f**2 - 8 * g,
        "fourth": 4 * a**2 + b**2 - 3 * a * b + 2 * c**2 + 5 * f - 11 * g,
    }


SQUARE = {"x": (-2, 2), "y": (-2, 2)}


def test_the_floor_of_a_curved_valley():
    best = optim.minimize(valley, "cost", vary=SQUARE)
    assert best.ok and best.message.startswith("Converged")
    assert best.design == pytest.approx({"x": 1, "y": 1}, abs=1e-5)
    assert best.active == best.warnings == ()


def test_hock_and_schittkowskis_problem_71_with_an_equality():
    limits = {"product": (25, None), "square": (40, 40)}
    best = optim.minimize(schittkowski_71, "cost", vary=dict.fromkeys("abcd", (1, 5)), subject_to=limits)
    assert best.objective == pytest.approx(17.0140173, rel=1e-6)
    assert list(best.design.values()) == pytest.approx([1, 4.7429994, 3.8211503, 1.3794082], rel=1e-4)
    assert best.outputs["product"] >= 25
    assert best.outputs["square"] == pytest.approx(40, rel=1e-6)


def test_hock_and_schittkowskis_problem_100():
    limits = {"first": {"max": 127}, "second": {"max": 282}, "third": {"max": 196}, "fourth": {"max": 0}}
    best = optim.minimize(schittkowski_100, "cost", vary=dict.fromkeys("abcdefg", (-5, 5)), subject_to=limits, starts=1)
    assert best.objective == pytest.approx(680.6300573, rel=1e-6)
    assert {active.name for active in best.active} == {"first", "fourth"}


@pytest.mark.parametrize("seed", range(8))
def test_random_convex_problems_agree_with_slsqp(seed):
    random = np.random.default_rng(seed)
    shape, centre, normal = random.normal(size=(3, 3)), 2 * random.normal(size=3), random.normal(size=3)
    # Variables and outputs of any size must come to the same.
    units, size = 10.0 ** random.integers(-9, 9, 3), 10.0 ** random.integers(-9, 9)

    def outputs(z):
        return ((shape @ (z - centre)) ** 2).sum() + 0.1 * z @ z, z @ z, normal @ z

    def model(a, b, c):
        cost, ball, plane = outputs(jnp.array([a, b, c]) / units)
        return {"cost": size * cost, "ball": ball / size, "plane": plane}

    vary = {name: (-unit, unit) for name, unit in zip("abc", units, strict=True)}
    best = optim.minimize(model, "cost", vary=vary, subject_to={"ball": (None, 1.5 / size), "plane": (0, None)})
    limits = {"type": "ineq", "fun": lambda z: [1.5 - outputs(z)[1], outputs(z)[2]]}
    other = scipy_minimize(lambda z: outputs(z)[0], np.zeros(3), bounds=[(-1, 1)] * 3, constraints=limits, tol=1e-12)
    assert best.ok and best.objective / size == pytest.approx(other.fun, rel=1e-5)
    assert best.outputs["ball"] <= 1.5 / size and best.outputs["plane"] >= 0
    for name, (low, high) in vary.items():
        assert low <= best.history[name].min() and best.history[name].max() <= high


@pytest.mark.parametrize("size", [1e-12, 1e12])
def test_a_limit_of_zero_is_reached_whatever_the_unit(size):
    def model(x, y):
        return {"cost": (x - 1) ** 2 + (y - 0.5) ** 2, "tilt": size * (x + y)}

    # The first design solved is the centre, where the tilt is zero too.
    best = optim.minimize(model, "cost", vary=SQUARE, subject_to={"tilt": (None, 0)})
    assert best.design == pytest.approx({"x": 0.25, "y": -0.25}, abs=1e-6)
    assert best.active == (optim.Active("tilt", "limit", "max", 0, pytest.approx(1.5 / size, rel=1e-5, abs=0)),)


def test_a_limit_far_below_the_first_design_is_reached():
    best = optim.maximize(
        lambda x: {"gap": x, "flow": x**3}, "gap", vary={"x": (0, 400)}, subject_to={"flow": (None, 1)}
    )
    assert best.design["x"] == pytest.approx(1, rel=1e-5) and best.active[0].gain == pytest.approx(1 / 3, rel=1e-4)


def test_a_variable_that_acts_on_nothing_is_named():
    best = optim.minimize(lambda x, y: {"cost": (x - 1) ** 2, "width": y}, "cost", vary=SQUARE)
    assert best.ok and len(best.warnings) == 1 and best.warnings[0].startswith("y changes neither")


def test_a_range_of_many_decades():
    best = optim.minimize(lambda k: {"cost": jnp.log(k / 3e-15) ** 2}, "cost", vary={"k": (1e-16, 1e-10)})
    assert best.design["k"] == pytest.approx(3e-15, rel=1e-5, abs=0)


def test_a_function_of_the_outputs():
    best = optim.maximize(disc, lambda result: result.total - result["square"], vary=SQUARE)
    assert best.design == pytest.approx({"x": 0.5, "y": 0.5}, abs=1e-6)
    assert best.objective == pytest.approx(0.5)
    assert best.outputs == pytest.approx({"total": 1, "square": 0.5}, rel=1e-5)


def test_gains_are_the_slopes_of_the_optimum():
    # The optimum is x + √(limit − x²), with x on its bound.
    best = optim.maximize(disc, "total", vary={"x": (-2, 0.6), "y": (-2, 3)}, subject_to={"square": (None, 4)})
    y = np.sqrt(4 - 0.6**2)
    assert best.design["x"] == 0.6 and best.design["y"] == pytest.approx(y)
    assert best.active == (
        optim.Active("square", "limit", "max", 4, pytest.approx(1 / (2 * y), rel=1e-5)),
        optim.Active("x", "bound", "max", 0.6, pytest.approx(1 - 0.6 / y, rel=1e-5)),
    )
    assert "relaxing it by 1 % gains 0.0105" in best.summary()


@pytest.mark.parametrize(
    "optimizer", [optax.adam(0.05), optax.sgd(0.1, 0.5), optax.lbfgs()], ids=["adam", "sgd", "lbfgs"]
)
def test_any_optax_optimiser_keeps_bounds_and_limits(optimizer):
    vary = {"x": (-2, 0.6), "y": (-2, 3)}
    best = optim.maximize(disc, "total", vary=vary, subject_to={"square": (None, 4)}, optimizer=optimizer, starts=1)
    assert best.ok and best.objective == pytest.approx(0.6 + np.sqrt(3.64), rel=1e-5)
    assert best.outputs["square"] <= 4 and best.history.x.max() <= 0.6
    assert {active.name for active in best.active} == {"square", "x"}


@pytest.mark.parametrize("optimizer", [None, optax.adam(0.3)], ids=["default", "adam"])
def test_a_step_into_a_failed_solve_backs_off(optimizer):
    def model(x):
        return {"cost": jnp.where(x < 0.52, jnp.sqrt(1e-4 + (x - 0.5) ** 2), jnp.nan)}

    best = optim.minimize(model, "cost", vary={"x": (0, 5)}, optimizer=optimizer, starts=1)
    assert best.ok and best.design["x"] == pytest.approx(0.5, abs=1e-4)
    assert best.history.x.max() < 0.52


def test_a_failed_status_hides_a_better_number_and_the_edge_is_reported():
    def model(x, y):
        return {"gain": x - (y - 0.3) ** 2, "status": jnp.where(x < 0.7, Status.ok, Status.film_collapse)}

    best = optim.maximize(model, "gain", vary={"x": (0, 1), "y": (0, 1)}, starts=1)
    assert 0.699 < best.design["x"] < 0.7 and best.design["y"] == pytest.approx(0.3, abs=1e-4)
    assert "edge" in best.message and "not a smooth optimum" in best.warnings[0]


def test_running_out_of_iterations_is_not_called_an_optimum():
    best = optim.minimize(valley, "cost", vary=SQUARE, max_iterations=2)
    assert best.status == "not_converged" and "max_iterations" in best.message


def test_an_objective_that_never_changes_is_called_flat():
    best = optim.minimize(lambda x: {"cost": 0 * x + 1}, "cost", vary={"x": (0, 1)})
    assert "does not change" in best.warnings[0]


def test_only_the_limit_that_is_out_of_reach_is_named():
    best = optim.minimize(disc, "square", vary=SQUARE, subject_to={"total": (5, None), "square": (None, 1)})
    assert (best.status, best.unmet, best.design, best.outputs) == ("infeasible", ("total",), {}, {})
    assert "total >= 5 cannot be met: the most found is 4" in best.message


def test_limits_that_exclude_each_other_are_named_together():
    best = optim.minimize(disc, "square", vary=SQUARE, subject_to={"total": (3, None), "square": (None, 1)})
    assert (best.status, set(best.unmet)) == ("infeasible", {"total", "square"})
    assert "cannot be met together" in best.message


def test_a_model_that_always_fails_gives_no_number():
    best = optim.minimize(lambda x: {"cost": x, "status": Status.overloaded}, "cost", vary={"x": (0, 1)})
    assert (best.status, best.objective, best.design) == ("infeasible", None, {})
    assert "overloaded" in best.message
