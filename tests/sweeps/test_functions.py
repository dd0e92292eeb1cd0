"""Sweeps of users' own functions, against their closed forms."""

from functools import partial
from itertools import pairwise

import jax
import jax.numpy as jnp
import numpy as np
import pytest
import xarray as xr

import sweeps
from jaxbearing import CaseError, Caution, Status
from sweeps import Range
from sweeps.execution.running import make_job


def wave(x, y, gain=2.0):
    return {"height": gain * jnp.sin(x) * y**2, "root": jnp.sqrt(x)}


def test_values_gradients_and_units():
    units = {"x": "rad", "y": "m/s", "height": "m", "gain": "1"}
    ds = sweeps.run(wave, {"x": Range(0.1, 2, 7), "y": [1, 2, 5]}, gradients=["y", "gain"], units=units, chunk_size=5)
    assert ds["height"].dims == ("x", "y")
    xr.testing.assert_allclose(ds["height"], 2 * np.sin(ds.x) * ds.y**2, rtol=1e-14, atol=0)
    xr.testing.assert_allclose(ds.d_height_d_y, 4 * np.sin(ds.x) * ds.y, rtol=1e-14, atol=0)
    xr.testing.assert_allclose(ds.d_height_d_gain, ds["height"] / 2, rtol=1e-14, atol=0)
    assert [ds[name].units for name in ("x", "d_height_d_y", "d_height_d_gain", "root")] == ["rad", "m/(m/s)", "m", ""]
    assert (ds.status == Status.ok).all()


def test_a_failed_point_shows_no_number_and_spares_its_neighbours():
    def fails(x):
        status = jnp.select([x == 2, x == 3], [Status.overloaded, 99], Status.ok)
        return {"a": x, "b": jnp.sqrt(x), "edge": jnp.where(x == 4, jnp.inf, x), "status": status, "warnings": 4}

    ds = sweeps.run(fails, {"x": [-1, 1, 2, 3, 4]}, gradients="x")
    assert ds.status.values.tolist() == [3, 1, 5, 3, 1]
    np.testing.assert_array_equal(ds.a, [np.nan, 1, np.nan, np.nan, 4])
    np.testing.assert_array_equal(ds.d_a_d_x, [np.nan, 1, np.nan, np.nan, 1])
    np.testing.assert_array_equal(ds.edge, [np.nan, 1, np.nan, np.nan, np.inf])
    np.testing.assert_array_equal(ds.d_edge_d_x, [np.nan, 1, np.nan, np.nan, np.nan])
    assert ds.warnings.sel(x=1) == 4


def test_a_gradient_that_does_not_exist_is_a_warning():
    ds = sweeps.run(lambda x: jnp.sqrt(x**2), {"x": [-2.0, 0.0]}, gradients="x")
    np.testing.assert_array_equal(ds.d_value_d_x, [-1, np.nan])
    assert (ds["value"].values.tolist(), ds.warnings.values.tolist()) == ([2, 0], [0, Caution.no_gradient])


def test_reverse_mode_is_chosen_for_many_gradients_unless_it_cannot_run():
    def product(a, b=3.0, c=5.0):
        return a * b * c

    def looped(a, b=3.0, c=5.0):
        return jax.lax.while_loop(lambda value: value < 100, lambda value: 2 * value, a * b * c)

    for function, reverse, factor in ((product, True, 1), (looped, False, 4)):
        assert make_job(function, {"a": [2]}, list("abc")).model.program(())[0].reverse == reverse
        ds = sweeps.run(function, {"a": [2]}, gradients=list("abc"))
        assert [ds[f"d_value_d_{name}"].item() / factor for name in "abc"] == [15, 10, 6]


def series_sum(x, terms, sign="plus"):
    if terms == 5:
        raise CaseError("five terms are not offered", "terms")
    powers = (x if sign == "plus" else -x) ** jnp.arange(terms, dtype=float)
    return {"total": powers.sum(), "powers": powers}


def test_values_that_change_shapes_are_compiled_apart_and_padded():
    space = {"x": Range(0.1, 0.9, 5), "terms": [2, 5, 3], "sign": ["plus", "minus"]}
    with pytest.warns(sweeps.SweepWarning, match="five terms"):
        ds = sweeps.run(series_sum, space, static="terms", chunk_size=7)
    assert (ds.status.sel(terms=5) == Status.invalid).all()
    good = ds.drop_sel(terms=5)
    x = good.x * xr.where(good.sign == "plus", 1, -1)
    xr.testing.assert_allclose(good.total, ((1 - x**good.terms) / (1 - x)).transpose(*good.total.dims))
    np.testing.assert_allclose(ds.powers.sel(x=0.5, terms=2, sign="minus"), [1, -0.5, np.nan])


def test_every_kind_of_dimension_meets_its_own_coordinates():
    def echo(a, b, c, d, n, e=10.0):
        return {"A": a, "B": b, "C": c, "D": d, "E": e, "N": jnp.ones(n).sum()}

    space = sweeps.together({"a": [1, 2], "b": [5, 3]}) * sweeps.latin_hypercube({"c": (0, 1)}, 3)
    space *= sweeps.table({"d": [4, 5, 6, 7], "n": [1, 2, 2, 1]}) * sweeps.tolerances({"a": (0, 1), "e": (0, 1)}, 5)
    ds = sweeps.run(echo, space, static="n", chunk_size=13)
    assert dict(ds.status.sizes) == {"a": 2, "sample": 3, "point": 4, "trial": 5}
    given = {"A": ds.a + ds.a_deviation, "B": ds.b, "C": ds.c, "D": ds.d, "E": 10 + ds.e_deviation, "N": ds.n}
    for name, expected in given.items():
        assert (ds[name] == expected).all()


def test_no_bit_depends_on_how_the_sweep_is_cut():
    @jax.custom_batching.custom_vmap
    def company(x):
        return x

    @company.def_vmap
    def _(size, batched, x):  # tells which lane a point is in, and with whom
        return x.sum() + 1000 * jnp.arange(size, dtype=x.dtype), True

    def function(x, n):
        return company(x) + n

    job = make_job(function, sweeps.table({"x": np.arange(100.0), "n": np.arange(100) % 3 // 2}), static="n")
    job.batch = 4
    whole = job.solve_run(range(100))["value"]
    for cuts in ([0, 1, 2, 33, 99, 100], [0, 50, 64, 100]):
        parts = [job.solve_run(range(*ends))["value"] for ends in pairwise(cuts)]
        np.testing.assert_array_equal(np.concatenate(parts), whole)


def test_a_sweep_compiles_once_whatever_its_blocks():
    compiled = []

    def note(event, *_, **__):
        compiled.extend([event] * event.endswith("backend_compile_duration"))

    jax.monitoring.register_event_duration_secs_listener(note)
    try:
        sweeps.run(lambda x: x * 1.2345, {"x": Range(0, 1, 100)}, chunk_size=37)
    finally:
        jax.monitoring.unregister_event_duration_listener(note)
    assert len(compiled) == 1


def test_precision_is_the_studys_and_not_the_callers():
    def gap(x):
        return jnp.cos(x) - 1

    with jax.enable_x64(False):
        double = sweeps.run(gap, {"x": [1e-5]})["value"]
    single = sweeps.run(gap, {"x": [1e-5]}, precision="single")["value"]
    assert (double.dtype, single.dtype) == (np.float64, np.float32)
    assert double.item() == pytest.approx(-5e-11, rel=1e-4)
    assert single.item() == 0


def test_single_precision_keeps_every_bit_of_a_matrix_product_on_a_gpu():
    job = make_job(lambda x: jnp.full((2, 2), x) @ jnp.full(2, x), {"x": [1.0]}, precision="single")
    with job.loaded(()):
        program, fixed = job.model.program(())
        traced = jax.jit(program.batched).trace(fixed, np.zeros((1, 8), np.float32))
        assert "precision = [HIGHEST, HIGHEST]" in traced.lower(lowering_platforms=("cuda",)).as_text()


def test_progress_rises_to_the_total():
    seen = []
    sweeps.run(wave, {"x": [-1, 1, 2], "y": [1, 2]}, chunk_size=2, progress=seen.append)
    assert [(p.stage, p.done) for p in seen[:3]] == [("starting", 0), ("compiling", 0), ("solving", 0)]
    assert [p.done for p in seen[3:]] == [2, 4, 6, 6]
    assert (seen[-1].stage, seen[-1].counts["ok"], seen[-1].counts["not_converged"]) == ("done", 4, 2)


def test_an_estimate_scales_with_the_points():
    found = sweeps.estimate(wave, {"x": Range(0, 1, 10**6), "y": Range(0, 1, 10**6)}, workers=4)
    assert (found.points, found.bytes, found.workers) == (10**12, 21 * 10**12 + 16 * 10**6, 4)
    assert found.seconds > 1000


@pytest.mark.parametrize(
    ("function", "options", "words"),
    [
        (wave, {}, "missing a required argument: 'y'"),
        (partial(wave, y=1.0), {"gradients": ["gian"]}, "gian has no value"),
        (partial(wave, y=1.0), {"static": ["y"]}, "not swept"),
        (partial(wave, y=1.0), {"precision": "half"}, "precision"),
        (partial(wave, y=1.0), {"device": "tpu"}, "device"),
        (partial(wave, y=1.0), {"workers": -1}, "workers"),
        (lambda x: {"x": x}, {}, "both swept and an output"),
        (lambda x: (x, x), {}, "dict of named outputs"),
        (lambda x: {"a/b": x}, {}, "cannot be stored"),
        (lambda x: {"a": x.astype(complex)}, {}, "cannot be stored"),
        ("case.toml", {}, "cannot be swept"),
    ],
)
def test_a_bad_call_is_refused_before_anything_is_written(function, options, words, tmp_path):
    with pytest.raises(CaseError, match=words):
        sweeps.run(function, {"x": [1.0]}, tmp_path / "run.zarr", **options)
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(bool(sweeps.devices.find_gpus().gpus), reason="this machine has a GPU")
def test_an_absent_gpu_is_a_clear_error():
    with pytest.raises(CaseError, match="finds no GPU"):
        sweeps.run(wave, {"x": [1], "y": [1]}, device="gpu")


def test_a_gradient_never_takes_the_place_of_an_output():
    with pytest.raises(CaseError, match="d_a_d_x is both an output and a stored gradient"):
        sweeps.run(lambda x: {"a": x, "d_a_d_x": 5 * x}, {"x": [1.0]}, gradients="x")
