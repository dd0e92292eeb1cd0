"""`ds.sweep`, against brute force."""

import dask
import jax.numpy as jnp
import numpy as np
import pytest
from scipy.stats import norm

import jaxbearing as jb
import sweeps
from jaxbearing import CaseError
from sweeps import Normal, Range
from sweeps.analysis.reductions import undominated


def hills(x, y):
    return {"a": jnp.sin(5 * x) * jnp.cos(3 * y), "b": (x - 0.1) ** 2 + y, "c": jnp.sqrt(0.9 - x) * y}


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    space = {"x": Range(0, 1, 20)} * sweeps.sobol({"y": (0, 1)}, 16)
    return sweeps.run(hills, space, tmp_path_factory.mktemp("hills") / "run.zarr", chunk_size=16)


@pytest.fixture(scope="module")
def rows(stored):
    return stored.to_dataframe().reset_index().query("status == 1")


@pytest.mark.parametrize("lazy", [True, False])
def test_the_best_points_under_limits(stored, rows, lazy):
    ds, limits = stored if lazy else stored.compute(), {"b": (0.4, None), "y": (None, 0.9)}
    expected = rows.query("b >= 0.4 and y <= 0.9").nlargest(5, "a")
    best = ds.sweep.best(maximize="a", subject_to=limits)
    assert (best.a, best.x, best["sample"]) == tuple(expected[["a", "x", "sample"]].iloc[0])
    assert ds.sweep.best(maximize="a", subject_to=limits, count=5).a.values.tolist() == expected.a.tolist()
    assert ds.sweep.best(minimize="b", count=1000).b.values.tolist() == sorted(rows.b)
    assert ds.isel(x=3).sweep.best(minimize="b").b == rows[rows.x == ds.x[3].item()].b.min()
    assert best.sweep.best(minimize="b").b == best.b


@pytest.mark.parametrize(("high", "low"), [(["a"], ["b"]), (["a", "c"], ["b"])])
def test_the_pareto_set(stored, rows, high, low):
    costs = np.column_stack([-rows[high], rows[low]])
    beaten = ((costs[:, None] >= costs).all(2) & (costs[:, None] > costs).any(2)).any(1)
    front = stored.sweep.pareto(maximize=high, minimize=low)
    assert front.a.values.tolist() == sorted(rows.a[~beaten], reverse=True)
    assert 1 < front.sizes["design"] < len(rows)


def test_ties_and_infinities_in_a_front():
    random = np.random.default_rng(0)
    for objectives in (2, 3, 4) * 20:
        costs = random.choice([0, 1, 2, 3, np.inf, -np.inf], (random.integers(0, 30), objectives))
        beaten = ((costs[:, None] >= costs).all(2) & (costs[:, None] > costs).any(2)).any(1)
        assert costs[undominated(costs)].tolist() == np.unique(costs[~beaten], axis=0).tolist()


def test_no_step_holds_more_than_a_chunk(stored):
    largest = []

    class Watch(dask.callbacks.Callback):
        def _posttask(self, key, result, *_):
            largest.append(result.size if isinstance(result, np.ndarray) else 0)

    with Watch():
        stored.sweep.best(maximize="a")
        stored.sweep.yield_within({"a": (0, None)})
        stored.sweep.counts()
    assert 0 < max(largest) <= 20


def test_an_impossible_limit_is_named(stored):
    with pytest.raises(CaseError, match="the limit on b"):
        stored.sweep.best(maximize="a", subject_to={"a": (0, None), "b": (None, -1)})
    with pytest.raises(CaseError, match="limits on y and b together"):
        stored.sweep.best(maximize="a", subject_to={"y": (0.8, None), "b": (None, 0.5)})
    for ask, words in [
        (lambda: stored.sweep.best(maximize="aa"), "Did you mean 'a'"),
        (lambda: stored.sweep.best(maximize="a", minimize="b"), "use pareto"),
        (lambda: stored.sweep.best(maximize="a", subject_to={"b": 3}), "not a limit"),
        (lambda: stored.sweep.yield_within({"b": (2, 1)}), "lower end first"),
        (lambda: stored.sweep.yield_within("b"), "not a set of limits"),
        (lambda: stored.sweep.sensitivities("a", {"x": "1 mm"}), "its unit is not stored"),
        (lambda: stored.sweep.case_at(x=[0, 1]), "not one value"),
        (lambda: stored.sweep.pareto(maximize="a"), "two or more"),
        (lambda: stored.sweep.sensitivities("a"), "No gradient"),
        (lambda: stored.sweep.case_at(x=0, sample=0), "holds no case"),
    ]:
        with pytest.raises(CaseError, match=words):
            ask()


def test_the_sensitivities_of_a_power_law_are_its_exponents():
    def law(x, y, z=2.0, offset=0.0):
        return {"f": jnp.sqrt(x) * y**-3 * z * (1 + offset)}

    ds = sweeps.run(law, {"x": [-1, 1, 4], "y": [1, 2]}, gradients=["x", "y", "z", "offset"])
    ranked = ds.sweep.sensitivities("f")
    assert ranked.parameter.values.tolist() == ["y", "z", "x", "offset"]
    np.testing.assert_allclose(ranked, [-3, 1, 0.5, 0])
    np.testing.assert_allclose(ds.sweep.sensitivities("f", {"z": 0.02, "offset": 0.1}), [0.1, 0.01])


def test_a_parameter_may_be_named_like_a_deviation():
    ds = sweeps.run(lambda form_deviation: form_deviation**2, {"form_deviation": [3.0]}, gradients="form_deviation")
    assert ds.sweep.sensitivities("value").item() == pytest.approx(2)


def test_sensitivities_know_implied_values(series):
    # The torque is linear in the speed, which here follows from the gas and the clearance at each point.
    case = series.replace(viscosity=None, bearing_number=0.4, outputs=["friction_torque"])
    ds = sweeps.run(case, {"name": ["air", "argon"], "clearance": [5e-5, 9e-5]}, gradients="speed", check=False)
    assert ds.sweep.sensitivities("friction_torque").item() == pytest.approx(1)


def test_the_yield_of_a_gaussian_for_each_nominal_design(begin, tmp_path):
    def stack(x, y=1.0):
        return {"total": x + y, "status": jnp.where(x > 15, 5, 1)}

    space = {"x": [0, 4, 20, 2]} * sweeps.tolerances({"x": Normal(0, 0.6), "y": Normal(0, 0.8)}, 4096)
    begin(3 * 4096, stack, space, tmp_path / "run.zarr", chunk_size=4096)
    share = sweeps.open_store(tmp_path / "run.zarr").sweep.yield_within({"total": (0, 5.5)})
    expected = [norm.cdf(4.5) - norm.cdf(-1), norm.cdf(0.5) - norm.cdf(-5), 0, np.nan]
    np.testing.assert_allclose(share, expected, atol=0.003)


def test_the_best_worst_case_passes_over_a_design_with_a_failed_trial():
    space = {"x": [1, 2, 3]} * sweeps.tolerances({"x": (-0.1, 0.1)}, 8)
    ds = sweeps.run(lambda x: {"height": x, "status": jnp.where(x > 3, 4, 1)}, space)
    assert ds.min("trial", skipna=False).sweep.best(maximize="height").x == 2


def test_the_case_at_a_point_solves_to_the_stored_values(series):
    space = sweeps.together({"eccentricity": [0.1, 0.3], "speed": [100, 200]})
    ds = sweeps.run(series, space * sweeps.tolerances({"clearance": Normal(0, 5e-6)}, 3), check=False)
    case = ds.sweep.case_at(speed=200, trial=2)
    assert (case["eccentricity"], case["clearance"]) == (0.3, 102e-6 + ds.clearance_deviation[2].item())
    assert float(jb.solve(case).load) == pytest.approx(ds["load"][1, 2].item(), rel=1e-12)
    assert ds.sweep.case_at(eccentricity=0.1 + 0.2, trial=2).values == case.values
    with pytest.raises(CaseError, match="Also give: trial"):
        ds.sweep.case_at(speed=200)
    with pytest.raises(CaseError, match="The nearest is 200"):
        ds.sweep.case_at(speed=190, trial=0)
