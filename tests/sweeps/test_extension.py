"""Adding values to the axes of a store: only new points are solved, and a stop at any step loses nothing."""

import json
import shutil
from pathlib import Path

import jax.numpy as jnp
import numpy as np
import pytest
import xarray as xr
from typer.testing import CliRunner

import jaxbearing as jb
import sweeps
from jaxbearing_app.cli import app
from sweeps.job import Job
from sweeps.storage import replacing, writing
from sweeps.storage.location import Location

VERSION_1 = Path(__file__).parent / "version_1.zarr"
OLD = {"x": [-1.0, 1.0, 4.0], "n": [2, 3]}
NEW = {"x": [-1.0, 0.25, 1.0, 4.0, 9.0], "n": [2, 4, 3]}


def hill(x, n=2):
    return {"height": jnp.sqrt(x) + n, "profile": x * jnp.arange(float(n))}


def run(space, store=None, **options):
    static = ["n"] if "n" in sweeps.spaces.space.as_space(space).names else []
    return sweeps.run(hill, space, store, static=static, workers=0, **options)


@pytest.mark.parametrize("chunk_size", [None, 2])
def test_only_new_points_are_solved_and_the_store_is_that_of_the_larger_study(tmp_path, monkeypatch, chunk_size):
    run(OLD, path := tmp_path / "a.zarr", gradients="x", chunk_size=4)
    whole, solved = run(NEW, gradients="x"), []
    solve = Job.solve
    monkeypatch.setattr("sweeps.execution.tasks.measure", lambda job, check: (0.0, 1e-3))
    monkeypatch.setattr(Job, "solve_run", lambda job, points, check: job.solve(job.columns(points)))
    monkeypatch.setattr(
        Job, "solve", lambda job, at, **k: solved.extend(zip(at["x"], at["n"], strict=True)) or solve(job, at)
    )
    ds = run(NEW, path, gradients="x", extend=True, chunk_size=chunk_size)
    assert sorted(solved) == sorted((x, n) for x in NEW["x"] for n in NEW["n"] if x not in OLD["x"] or n == 4)
    xr.testing.assert_equal(ds, whole)
    assert ds.fingerprint == whole.fingerprint and sweeps.status(path).stage == "done"
    assert {file.name for file in tmp_path.iterdir()} <= {"a.zarr", ".a.zarr.lock"}


def test_values_that_the_study_leaves_out_stay_and_a_repeat_changes_nothing(tmp_path, contents):
    run({"x": sweeps.Range(0.1, 0.5, 5)}, path := tmp_path / "a.zarr")
    more = {"x": [0.1 + 0.2, 0.45, 0.05]}
    ds = run(more, path, extend=True)
    assert ds.x.values.tolist() == [0.05, 0.1, 0.2, 0.3, 0.4, 0.45, 0.5]
    np.testing.assert_allclose(ds.height, np.sqrt(ds.x) + 2, 1e-15)
    before = contents(path)
    run(more, path, extend=True)
    assert contents(path) == before


def test_samples_tolerances_and_tables_grow(tmp_path):
    for name, make in {
        "sobol": lambda count: sweeps.sobol({"x": (1, 2)}, count),
        "trials": lambda count: {"x": [1.0, 2.0]} * sweeps.tolerances({"x": (-0.1, 0.1)}, count),
        "table": lambda count: sweeps.table({"x": [1.0, 1.0, *range(count)]}),
    }.items():
        run(make(4), tmp_path / name)
        xr.testing.assert_equal(run(make(8), tmp_path / name, extend=True), run(make(8)))
    with pytest.raises(jb.CaseError, match="keep the seed"):
        run(sweeps.sobol({"x": (1, 2)}, 16, seed=1), tmp_path / "sobol", extend=True)


def test_anything_but_more_values_is_refused_and_touches_nothing(tmp_path, series, contents):
    space = {"eccentricity": [0.1, 0.2]}
    sweeps.run(series, space, path := tmp_path / "a.zarr", check=False)
    before, more = contents(path), {"eccentricity": [0.1, 0.2, 0.3]}
    for words, case, axes, options in (
        ("differs in clearance", series.replace(clearance=1e-4), more, {}),
        ("differs in outputs", series.replace(outputs=["load"]), more, {}),
        ("differs in gradients", series, more, {"gradients": "speed"}),
        ("differs in precision", series, more, {"precision": "single"}),
        ("sweeps eccentricity, and this study", series, more | {"speed": [260.0]}, {}),
        ("only one of them", series, more, {"overwrite": True}),
    ):
        with pytest.raises(jb.CaseError, match=words):
            sweeps.run(case, axes, path, extend=True, **options)
    with pytest.raises(jb.CaseError, match="use --extend"):
        sweeps.run(series, more, path)
    with pytest.raises(jb.CaseError, match="no store"):
        sweeps.run(series, more, tmp_path / "b.zarr", extend=True)
    assert contents(path) == before
    (path / "load/c/0").unlink()
    with pytest.raises(sweeps.DamagedStore, match="load/c/0"):
        sweeps.run(series, more, path, extend=True)


def test_an_edited_function_is_refused(tmp_path):
    run({"x": [1.0]}, tmp_path / "a")
    with pytest.raises(jb.CaseError, match="differs in function"):
        sweeps.run(lambda x: hill(2 * x), {"x": [1.0, 2.0]}, tmp_path / "a", extend=True)


class Killed(BaseException):
    pass


@pytest.mark.parametrize("copies", [False, True])
def test_a_stop_between_writes_or_deletions_loses_nothing(tmp_path, monkeypatch, copies):
    def flat(x):
        return {"y": 2 * x}

    def extend(path):
        return sweeps.run(flat, {"x": [1.0, 1.5, 2.0, 3.0]}, path, workers=0, extend=True, chunk_size=2)

    sweeps.run(flat, {"x": [1.0, 2.0]}, first := tmp_path / "first", workers=0)
    if copies:
        (first / "notes.txt").write_text("mine")
    left = [-1]

    def stoppable(function):
        def step(*arguments, **options):
            left[0] -= 1
            if left[0] == -1:
                raise Killed
            return function(*arguments, **options)

        return step

    monkeypatch.setattr(writing.Writer, "_check_lease", stoppable(writing.Writer._check_lease))
    monkeypatch.setattr(replacing, "_exchanged", stoppable(replacing._exchanged))
    system = type(Location.of(first).files()[0])
    monkeypatch.setattr(system, "rm", stoppable(system.rm))
    extend(shutil.copytree(first, tmp_path / "unbroken"))
    steps = -1 - left[0]
    assert steps > 15
    # Both ways build the extension alike. A copy then clears the store, writes each file, and deletes the extension.
    for step in [*(range(steps // 2 - 2, steps - 2, 6) if copies else range(1, steps - 2, 7)), steps - 2, steps - 1]:
        path, left[0] = shutil.copytree(first, tmp_path / str(step)), step
        with pytest.raises(Killed):
            extend(path)
        opened = sweeps.open_store(path) if copies else xr.open_zarr(path)
        assert opened.y.sel(x=[1.0, 2.0]).values.tolist() == [2, 4], step
        assert extend(path).y.values.tolist() == [2, 3, 4, 6], step
        assert not Path(Location.of(path).extension.address).exists() and (path / "notes.txt").exists() == copies


def test_a_store_at_a_url_is_extended(tmp_path):
    url = f"memory://{tmp_path.name}/a.zarr"
    Location.of(url).files()[0].mkdir(f"/{tmp_path.name}")
    run({"x": [1.0, 4.0]}, url)
    assert run({"x": [9.0]}, url, extend=True).height.values.tolist() == [3, 4, 5]
    assert sweeps.status(url).stage == "done"


def test_a_dataset_that_was_opened_before_never_reads_the_new_chunks(tmp_path):
    earlier = run({"x": [1.0, 4.0]}, tmp_path / "a", chunk_size=1)
    run({"x": [0.0, 1.0, 4.0]}, tmp_path / "a", extend=True, chunk_size=1)
    with pytest.raises(jb.CaseError, match="Open it again"):
        earlier.height.compute()


def test_a_store_of_version_1_keeps_its_points_and_gains_checksums(tmp_path):
    path, old = shutil.copytree(VERSION_1, tmp_path / "old.zarr"), sweeps.open_store(VERSION_1).compute()
    case = old.sweep.base_case.replace(outputs=["load"])
    space = {"name": ["air", "helium"], "eccentricity": [0.2]} * sweeps.tolerances(
        {"clearance": sweeps.Normal(0, 1e-6)}, 2
    )
    with pytest.warns(sweeps.SweepWarning, match="points were solved by jaxbearing 0.1.0"):
        ds = sweeps.run(case, space, path, gradients="clearance", check=False, extend=True).compute()
    kept = ds.sel(eccentricity=old.eccentricity).where(old.status > 0)
    xr.testing.assert_equal(kept, old.where(old.status > 0).astype(float))
    assert ds.format_version == 2 and sweeps.status(path).stage == "done"
    assert json.loads(ds.extended_from)[0]["versions"]["jaxbearing"] == "0.1.0"
    new = ds.sel(name="air", eccentricity=0.2).isel(trial=1)
    assert float(new["load"]) == pytest.approx(float(jb.solve(new.sweep.case_at()).load))


def test_the_command_extends_and_takes_changes(tmp_path, series_text):
    def sweep(values, *flags):
        (study := tmp_path / "s.toml").write_text(f"{series_text}\n[sweep]\neccentricity = {values}")
        words = ["sweep", str(study), "--out", str(tmp_path / "a.zarr"), "--no-check", *flags]
        return CliRunner().invoke(app, words, catch_exceptions=False)

    assert sweep([0.1, 0.2], "--set", "clearance=90um").exit_code == 0
    assert "differs in clearance" in sweep([0.1, 0.3], "--extend").stderr
    assert "new     1\n" in sweep([0.1, 0.3], "--extend", "--dry-run", "--set", "clearance=90um").stdout
    assert sweep([0.1, 0.3], "--extend", "--set", "clearance=90um").exit_code == 0
    ds = sweeps.open_store(tmp_path / "a.zarr")
    assert (ds.eccentricity.values.tolist(), ds.sweep.base_case.clearance) == ([0.1, 0.2, 0.3], 90e-6)
    refused = sweep([0.1], "--set", "eccentricity=0.5")
    assert refused.exit_code == 2 and "no effect" in refused.stderr
