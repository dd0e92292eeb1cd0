"""Whole numbers, and where and how the runs start."""

import itertools
import threading
import weakref

import jax
import jax.numpy as jnp
import numpy as np
import pytest

import optim
import sweeps
from jaxbearing import CaseError
from jaxbearing.numerics import code_space
from sweeps.subjects.program import Program


def ripples(x, y):
    """Rastrigin's function: 49 hollows within the bounds, and the deepest, of 0, at (1, −2)."""
    z = jnp.array([x - 1, y + 2])
    return {"cost": jnp.sum(z**2 + 10 * (1 - jnp.cos(2 * jnp.pi * z))), "total": x + y}


BOX = {"x": (-3.3, 3.4), "y": (-3.3, 3.4)}


def test_the_better_neighbour_wins_and_the_rest_is_optimised_again():
    def model(n, x):
        return {"cost": jnp.exp(4 * (3.4 - n)) + 4 * (n - 3.4) + (x - n / 10) ** 2}

    best = optim.minimize(model, "cost", vary={"n": (1, 9), "x": (0, 1)}, whole=["n"])
    # The relaxed optimum is 3.4, which rounds the wrong way.
    assert best.design == {"n": 4, "x": pytest.approx(0.4, abs=1e-5)}
    assert type(best.design["n"]) is int
    assert "n = 3.4, x = 0.34 (not whole)" in best.summary() and "n = 3, x = 0.3" in best.summary()


def test_gains_know_that_a_count_moves_by_ones():
    def model(n):
        return {"gain": 3 * n, "price": n**2}

    best = optim.maximize(model, "gain", vary={"n": (1, 9)}, whole=["n"], subject_to={"price": (None, 16)})
    assert best.design == {"n": 4} and [(one.name, one.gain) for one in best.active] == [("price", 0)]
    assert "one more gains 3 " in optim.maximize(model, "gain", vary={"n": (1, 9)}, whole=["n"]).summary()


@pytest.mark.parametrize("seed", range(5))
def test_two_counts_under_a_limit_agree_with_trying_every_pair(seed):
    random = np.random.default_rng(seed)
    shape, centre, most = random.normal(size=(2, 2)), random.uniform(2, 9, 2), random.uniform(8, 20)

    def model(m, n):
        z = shape @ (np.array([1.0, 0]) * m + np.array([0, 1.0]) * n - centre)
        return {"cost": z @ z, "size": m + 2 * n}

    best = optim.minimize(
        model, "cost", vary={"m": (0.5, 10), "n": (1, 10.5)}, whole=["m", "n"], subject_to={"size": (None, most)}
    )
    pairs = [pair for pair in itertools.product(range(1, 11), repeat=2) if model(*pair)["size"] <= most]
    assert tuple(best.design.values()) == min(pairs, key=lambda pair: model(*pair)["cost"])


def test_a_count_may_sit_exactly_on_a_limit():
    best = optim.maximize(
        lambda n: {"gain": n, "size": 2 * n}, "gain", vary={"n": (1, 9)}, whole=["n"], subject_to={"size": (None, 10)}
    )
    assert best.ok and best.design == {"n": 5}


def test_limits_that_only_a_fraction_meets_are_infeasible():
    limits = {"size": (3.2, 3.8)}
    best = optim.maximize(lambda n: {"size": n}, "size", vary={"n": (1, 9)}, whole=["n"], subject_to=limits)
    assert (best.status, best.unmet, best.design) == ("infeasible", ("size",), {})


def test_many_starts_find_the_deepest_hollow_in_batches_and_repeat_with_their_seed():
    reports = []
    best = optim.minimize(ripples, "cost", vary=BOX, starts=48, seed=3, progress=reports.append)
    assert best.design == pytest.approx({"x": 1, "y": -2}, abs=1e-6)
    assert np.diff([report.solves for report in reports]).max() == 24
    assert (reports[-1].done, reports[-1].total, reports[-1].solves) == (48, 48, best.solves)
    assert reports[-1].best == pytest.approx(best.objective, abs=1e-9)

    first, again, other = (optim.minimize(ripples, "cost", vary=BOX, seed=seed).history for seed in (3, 3, 4))
    assert first.identical(again) and not first.identical(other)


def test_a_cluster_gives_the_same_runs_in_double_precision():
    def model(x, y):
        return {"cost": 1 + jnp.sin(3 * x) * jnp.cos(2 * y) + 0.1 * x * y}

    here = optim.minimize(model, "cost", vary=BOX, starts=6)
    there = optim.minimize(model, "cost", vary=BOX, starts=6, workers=1)
    assert there.solves == here.solves
    np.testing.assert_allclose(there.history.objective, here.history.objective, rtol=1e-11)


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    path = tmp_path_factory.mktemp("sweep") / "ripples.zarr"
    sweeps.run(ripples, dict.fromkeys("xy", np.arange(-3, 4) + 0.1), path, workers=0)
    return path


def test_starts_come_from_the_best_points_of_a_stored_sweep(store):
    best = optim.minimize(ripples, "cost", vary=BOX, starts=1, start_from=store)
    assert (best.history.x[0, 0], best.history.y[0, 0]) == pytest.approx((1.1, -1.9))
    assert best.design == pytest.approx({"x": 1, "y": -2}, abs=1e-6)


def test_stored_starts_respect_limits_and_a_function_of_the_outputs(store):
    options = {"vary": {"x": (-3.3, 1.4), "y": (-3.3, 3.4)}, "subject_to": {"total": (0.5, None)}, "starts": 1}
    best = optim.maximize(ripples, lambda result: -result.cost, start_from=sweeps.open_store(store), **options)
    assert (best.history.x[0, 0], best.history.y[0, 0]) == pytest.approx((1.1, 0.1))


def test_a_sweep_that_cannot_give_starts_is_refused(store):
    with pytest.raises(CaseError, match="no solved point within the bounds"):
        optim.minimize(ripples, "cost", vary={"x": (5, 6), "y": (0, 1)}, start_from=store)
    with pytest.raises(CaseError, match="varies none of z"):
        optim.minimize(lambda z: {"cost": z}, "cost", vary={"z": (0, 1)}, start_from=store)
    with pytest.raises(CaseError, match="holds no price"):
        optim.minimize(lambda x: {"price": x}, "price", vary={"x": (0, 1)}, start_from=store)


def test_a_search_can_be_cancelled():
    cancel = threading.Event()
    with pytest.raises(sweeps.Cancelled):
        optim.minimize(ripples, "cost", vary=BOX, cancel=cancel, progress=lambda now: now.solves > 9 and cancel.set())


def test_one_start_runs_from_the_models_own_design_and_solves_no_other():
    def model(x=2.8, y=0.1):
        return ripples(x, y)

    best = optim.minimize(model, "cost", vary=BOX, starts=1)
    assert (best.history.x[0, 0], best.history.y[0, 0]) == pytest.approx((2.8, 0.1)) and best.history.sizes["run"] == 1
    several = optim.minimize(model, "cost", vary=BOX)
    assert several.history.sizes["run"] == 4 and several.history.x[0, 0] == pytest.approx(2.8)
    assert several.objective <= best.objective


def test_one_start_on_a_plateau_gets_a_second():
    best = optim.minimize(
        lambda x=0.05: {"cost": jnp.minimum((x - 0.7) ** 2, 0.1)}, "cost", vary={"x": (0, 1)}, starts=1
    )
    assert best.design["x"] == pytest.approx(0.7, abs=1e-6) and not best.warnings


@pytest.mark.parametrize(("other_height", "top", "runs"), [(0.9, 0.1, 1), (2.0, 0.7, 2)])
def test_a_threshold_is_climbed_from_its_own_design_and_again_from_a_sample_that_beats_that(other_height, top, runs):
    def model(x=0.13):
        # The own design is low on a narrow peak, so most samples on the broad one are better starts.
        return {"threshold_speed": jnp.maximum(1 - 500 * (x - 0.1) ** 2, other_height * (1 - 3 * (x - 0.7) ** 2))}

    best = optim.maximize(model, "threshold_speed", vary={"x": (0, 1)})
    assert best.design["x"] == pytest.approx(top, abs=1e-5) and best.objective == pytest.approx(max(other_height, 1))
    assert best.history.sizes["run"] == runs and best.history.x[0, 0] == pytest.approx(0.13)


def test_a_search_holds_no_program_that_was_released_and_goes_on():
    def release(now):
        if now.solves == 2:
            programs.append(weakref.ref(made[0]))
            made.clear()
            code_space.release_programs()
            assert programs[0]() is None

    compiled, made, programs = Program.compiled, [], []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Program, "compiled", lambda *given: made.append(compiled(*given)) or made[-1])
        vary = {"x": (0, 1)}
        best = optim.minimize(lambda x=0.1: {"cost": jnp.cosh(x - 0.6)}, "cost", vary=vary, starts=1, progress=release)
    assert programs and best.design["x"] == pytest.approx(0.6, abs=1e-5)


def short_of_memory(monkeypatch, most):
    """A device that holds only `most` points. Gives the list of the widths that are tried."""
    compiled, widths = Program.compiled, []

    def refusing(self, fixed, batch, *rest):
        widths.append(batch)
        if batch > most:
            raise jax.errors.JaxRuntimeError("RESOURCE_EXHAUSTED: Out of memory while trying to allocate 9 GiB.")
        return compiled(self, fixed, batch, *rest)

    monkeypatch.setattr(Program, "compiled", refusing)
    return widths


def test_running_out_of_memory_halves_the_batch_once_and_for_all(monkeypatch):
    widths = short_of_memory(monkeypatch, 7)
    best = optim.minimize(ripples, "cost", vary=BOX, starts=48, seed=3, quick=True)
    assert best.design == pytest.approx({"x": 1, "y": -2}, abs=1e-6)
    assert widths == [24, 12, 6]


def test_a_device_too_small_for_one_point_is_named(monkeypatch):
    short_of_memory(monkeypatch, 0)
    with pytest.raises(CaseError, match="too little memory for even one point"):
        optim.minimize(ripples, "cost", vary=BOX)
