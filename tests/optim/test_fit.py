"""Fits of functions whose answers are known, and the honesty of their standard errors."""

import json

import jax.numpy as jnp
import numpy as np
import pytest
from scipy.optimize import curve_fit

import optim
from jaxbearing import CaseError
from optim.fitting.errors import estimate

X = np.linspace(0.2, 3, 30)
TRUE = {"size": 3.0, "rate": 0.7}
BOX = {"size": (0.01, 100), "rate": (-1, 3)}


def decay(x, size, rate):
    return {"y": size * jnp.exp(-rate * x), "z": rate + x}


def noisy(seed, share=0.02):
    return 3 * np.exp(-0.7 * X) * (1 + share * np.random.default_rng(seed).normal(size=X.size))


@pytest.mark.parametrize("stated", [False, True])
def test_values_and_errors_agree_with_curve_fit(stated):
    y = noisy(0)
    sigma = np.full(X.size, 0.03) if stated else y
    found = optim.fit(decay, {"x": X, "y": y} | ({"y_uncertainty": sigma} if stated else {}), vary=BOX)
    values, covariance = curve_fit(lambda x, a, b: a * np.exp(-b * x), X, y, (1, 1), sigma, absolute_sigma=stated)
    errors = np.sqrt(np.diag(covariance))
    assert list(found.design.values()) == pytest.approx(values, rel=1e-6)
    assert list(found.uncertainty.values()) == pytest.approx(errors, rel=1e-4)
    assert found.correlation["size"]["rate"] == pytest.approx(covariance[0, 1] / errors.prod(), rel=1e-4)
    assert found.misses["y"] == pytest.approx(np.sqrt(np.mean((found.dataset.y.values / y - 1) ** 2)))
    assert (found.degrees_of_freedom, found.warnings, found.chi_squared is None) == (28, (), not stated)


def test_a_product_cannot_be_told_apart_but_the_rest_keeps_its_error():
    def model(x, one, other, rate, unused):
        return decay(x, one * other, rate)

    table = {"x": X, "y": noisy(1)}
    found = optim.fit(model, table, vary={"one": (1, 3), "other": (1, 3), "rate": (0, 2), "unused": (0, 1)})
    assert found.inseparable == (("one", "other"),) and len(found.warnings) == 2
    assert "cannot tell one and other apart" in found.warnings[0] and "unused changes no" in found.warnings[1]
    assert found.uncertainty["rate"] == pytest.approx(optim.fit(decay, table, vary=BOX).uncertainty["rate"], rel=1e-5)
    printed = json.loads(json.dumps(found.to_json(), allow_nan=False))["uncertainty"]
    assert [name for name, error in printed.items() if error is None] == ["one", "other", "unused"]
    assert "(not determined)" in found.summary()


@pytest.mark.parametrize(("noise", "groups"), [(1e-6, []), (1e-2, [[0, 1]])])
def test_nearly_parallel_effects_are_told_apart_only_by_precise_data(noise, groups):
    jacobian = np.stack([X, X + 1e-3 * X**2, np.cos(9 * X)], axis=1) / noise
    assert estimate(jacobian, np.zeros(X.size), None, np.ones(3), 0.0).inseparable == groups


def test_offsets_of_a_condition_and_of_a_measurement_are_recovered():
    table = {"x": X - 0.1, "y": 3 * np.exp(-0.7 * X), "z": 0.7 + X + 0.25}
    table["y"][::3] = np.nan
    vary = {"rate": (0, 2), "x_offset": (-1, 1), "z_offset": (-1, 1)}
    found = optim.fit(lambda x, rate: decay(x, 3.0, rate), table, vary=vary)
    assert found.design == pytest.approx({"rate": 0.7, "x_offset": 0.1, "z_offset": -0.25}, abs=1e-7)
    assert found.predict({"x": [0.9]})["z"] == pytest.approx([1.95])


def test_doubts_are_named():
    table = {"x": X, "y": noisy(2)}
    assert "rate ended on its upper bound" in optim.fit(decay, table, vary=BOX | {"rate": (0, 0.6)}).warnings[0]
    tight = optim.fit(decay, table | {"y_uncertainty": 0.002 * table["y"]}, vary=BOX)
    assert "times the stated uncertainties" in tight.warnings[0]
    mirrored = optim.fit(lambda x, root: decay(x, root**2, 0.7), table, vary={"root": (-3, 3)}, starts=6)
    assert "Other values fit as well" in mirrored.warnings[0]
    exact = optim.fit(decay, {"x": X[:2], "y": noisy(2)[:2]}, vary=BOX)
    assert np.isnan(exact.uncertainty["rate"]) and "too few measurements" in exact.warnings[0]


def test_failed_solves_are_avoided_and_a_failed_fit_has_no_numbers():
    def model(x, size):
        return {"y": jnp.where(size > 3.2, jnp.nan, size**3 / 9 * jnp.exp(-0.7 * x))}

    table = {"x": X, "y": noisy(0, 0)}
    assert optim.fit(model, table, vary={"size": (0.1, 9)}).design["size"] == pytest.approx(3)
    for found, reason in (
        (optim.fit(model, table, vary={"size": (4, 9)}), "rows fail: 1, 2"),
        (optim.fit(decay, table, vary=BOX, max_iterations=2), "max_iterations"),
    ):
        assert (found.status, found.design, found.uncertainty) == ("not_converged", {}, {}) and reason in found.message
        with pytest.raises(CaseError, match="no fit to draw"):
            found.plot()


@pytest.mark.parametrize(
    ("change", "vary", "message"),
    [
        ({"y": X[:3]}, {}, "as long as the others"),
        ({"y": X - X[4]}, {}, "row 5 has y = 0"),
        ({"y": X * np.nan}, {}, "not a column of finite numbers"),
        ({"x": np.where(X < 1, X, np.nan)}, {}, "no value for the condition x"),
        ({"w": X}, {}, "neither a parameter nor"),
        ({"z": X, "y_uncertainty": X}, {}, "Add the column z_uncertainty"),
        ({"y_uncertainty": -X}, {}, "needs a positive y_uncertainty"),
        ({"x_uncertainty": X}, {}, "belongs to no measured output"),
        ({"y": np.where(X[0] == X, 1, np.nan)}, {}, "1 measurements cannot fix 2"),
        ({}, {"x": (0, 1)}, "vary x_offset"),
        ({}, {"w_offset": (0, 1)}, "no column of numbers"),
        ({}, {"rate": (1, 1)}, "no room"),
    ],
)
def test_refusals(change, vary, message):
    with pytest.raises(CaseError, match=message):
        optim.fit(decay, {"x": X, "y": noisy(0)} | change, vary=BOX | vary)
