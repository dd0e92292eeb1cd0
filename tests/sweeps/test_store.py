"""The store: its format, resuming, and what is never touched."""

import errno
import json
import shutil
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
import pytest
import xarray as xr
import zarr

import jaxbearing as jb
import sweeps
from jaxbearing import CaseError
from sweeps import Range
from sweeps.storage.location import Location

VERSION_1 = Path(__file__).parent / "version_1.zarr"
SPACE = {"x": Range(-1, 4, 6), "y": [1, 2]}


def root(x, y, gain=1.0):
    return {"height": gain * jnp.sqrt(x) * y}


def test_a_store_of_format_version_1_opens():
    ds = sweeps.open_store(VERSION_1)
    assert dict(ds.sizes) == {"name": 2, "eccentricity": 3, "trial": 2}
    assert {name: count for name, count in ds.sweep.counts().items() if count} == {"not_run": 2, "ok": 8, "invalid": 2}
    assert sweeps.status(VERSION_1) == sweeps.Progress("stopped", 10, 12, ds.sweep.counts())
    best = ds.sweep.best(maximize="load")
    assert (best["name"].item(), best.eccentricity.item()) == ("helium", 0.3)
    assert float(jb.solve(best.sweep.case_at()).load) == pytest.approx(best["load"].item(), rel=1e-9)
    assert ds.sweep.sensitivities("load").item() == pytest.approx(-2, abs=0.1)


def test_a_new_store_has_the_names_of_version_1_and_needs_only_xarray(begin, tmp_path):
    old = sweeps.open_store(VERSION_1)
    space = {"name": ["air", "helium"], "eccentricity": [0.1, 0.3, 1.2]}
    space *= sweeps.tolerances({"clearance": sweeps.Normal(0, 1e-6)}, 2)
    case = old.sweep.base_case.replace(outputs=["load"])
    begin(10, case, space, tmp_path / "new.zarr", gradients="clearance", chunk_size=2)
    new = sweeps.open_store(tmp_path / "new.zarr")
    assert new.attrs.keys() == old.attrs.keys()
    assert new.sweep.study.keys() == old.sweep.study.keys()
    for name, variable in old.variables.items():
        assert new[name].dims == variable.dims
        assert new[name].dtype == (np.uint32 if name == "warnings" else variable.dtype)
        assert {"units", "long_name"} <= variable.attrs.keys() == new[name].attrs.keys() - {"description"}
    assert new.status.flag_meanings == "not_run ok invalid not_converged film_collapse overloaded unstable_orbit"
    script = "import sys, xarray; xarray.open_zarr(sys.argv[1]).load(); assert 'sweeps' not in sys.modules"
    subprocess.run([sys.executable, "-W", "error", "-c", script, tmp_path / "new.zarr"], check=True, timeout=100)


@pytest.mark.parametrize("scheme", ["", "file://", "memory://"])
def test_a_stopped_sweep_opens_and_resumes_with_only_what_is_missing(scheme, begin, tmp_path):
    store, seen = f"{scheme}{tmp_path}/new folder/run.zarr", []
    begin(6, root, SPACE, store, chunk_size=2)
    half = xr.open_zarr(store)
    assert half.status.values.ravel().tolist() == [3, 3, 1, 1, 1, 1] + [0] * 6
    assert half.height[3:].isnull().all()
    assert (sweeps.status(store).stage, sweeps.status(store).done) == ("stopped", 6)
    ds = sweeps.run(root, SPACE, store, progress=seen.append)
    assert sorted({progress.done for progress in seen}) == [6, 8, 10, 12]
    xr.testing.assert_identical(ds.compute(), sweeps.run(root, SPACE))
    assert sweeps.status(store) == seen[-1]
    assert sweeps.run(partial(root, gain=2.0), SPACE, store, overwrite=True).height.max() == 8


@pytest.mark.parametrize("overwrite", [False, True])
def test_a_disk_that_fills_at_any_write_costs_nothing(overwrite, monkeypatch, tmp_path):
    expected, write, left = sweeps.run(root, SPACE), zarr.storage.LocalStore._set, 0
    sweeps.run(root, {"x": [1], "y": [1]}, tmp_path / "other.zarr")

    async def until_full(*arguments, **options):
        nonlocal left
        left -= 1
        if left < 0:
            raise OSError(errno.ENOSPC, "No space left on device")
        await write(*arguments, **options)

    for room in range(0, 100, 5 if overwrite else 1):
        store, left = tmp_path / f"{room}.zarr", room
        if overwrite:
            shutil.copytree(tmp_path / "other.zarr", store)
        with monkeypatch.context() as patch:
            patch.setattr(zarr.storage.LocalStore, "_set", until_full)
            try:
                sweeps.run(root, SPACE, store, chunk_size=6, overwrite=overwrite)
                break
            except sweeps.SweepError as error:
                assert "No space left" in str(error)
        xr.testing.assert_identical(sweeps.run(root, SPACE, store).compute(), expected)
    assert 10 < room < 50


def test_what_a_crash_leaves_is_swept_up_and_done_again(tmp_path):
    store = tmp_path / "run.zarr"
    expected = sweeps.run(root, SPACE, store, chunk_size=4).compute()
    (store / "status/c/1/0").write_bytes(b"")
    (store / "height/c/1/0").write_bytes(b"cut")
    (store / "status/c/2/0").rename(store / "status/c/2/0.abc.partial")
    (store / "height/c/2/0").write_bytes(b"cut")
    assert sweeps.status(store).done == 4
    with pytest.warns(sweeps.SweepWarning, match="status/c/1/0 is cut"):
        xr.testing.assert_identical(sweeps.run(root, SPACE, store).compute(), expected)
    assert not list(store.rglob("*.partial"))


def test_another_study_is_refused_and_a_finished_one_is_left_alone(series, contents, tmp_path):
    store, space = tmp_path / "run.zarr", {"eccentricity": [0.1, 0.2], "clearance": [60e-6]}
    sweeps.run(series, space, store)
    before = contents(tmp_path)
    for words, case, other, options in [
        ("speed", series.replace(speed=100.0), space, {}),
        ("outputs", series.replace(outputs=["load"]), space, {}),
        ("sweep of eccentricity", series, space | {"eccentricity": [0.1, 0.3]}, {}),
        ("gradients", series, space, {"gradients": ["speed"]}),
        ("precision", series, space, {"precision": "single"}),
    ]:
        with pytest.raises(CaseError, match=f"another study .*{words}.*--overwrite"):
            sweeps.run(case, other, store, **options)
    assert contents(tmp_path) == before
    before = contents(store)
    sweeps.run(series, space, store)
    assert contents(store) == before


@pytest.mark.parametrize(
    "nest", [lambda f: f, jax.jit, lambda f: lambda x: jax.lax.cond(x > 0, f, jnp.sin, x), jax.checkpoint]
)
def test_a_function_is_known_by_what_it_computes(nest, tmp_path):
    def scaled(weights):
        inner, key = nest(lambda x: (x * weights).sum()), jax.random.key(0)
        return lambda x: inner(x) + jax.random.uniform(key) + jax.pure_callback(np.sin, x, x, vmap_method="expand_dims")

    store, weights = tmp_path / "run.zarr", np.arange(3000.0)
    sweeps.run(scaled(weights), {"x": [1]}, store)
    sweeps.run(scaled(weights.copy()), {"x": [1]}, store)
    with pytest.raises(CaseError, match="differs in function"):
        sweeps.run(scaled(np.where(weights == 1500, 0, weights)), {"x": [1]}, store)


@pytest.mark.parametrize("overwrite", [False, True])
@pytest.mark.parametrize("kind", ["folder", "file", "zarr", "json"])
def test_what_is_not_ours_is_never_touched(kind, overwrite, contents, tmp_path):
    store = tmp_path / "thesis"
    if kind == "zarr":
        zarr.open_group(store, mode="w").create_array("data", data=np.ones(3))
    elif kind == "file":
        store.write_text("chapter 1")
    else:
        store.mkdir()
        (store / ("zarr.json" if kind == "json" else "chapter.txt")).write_text("[1]")
    before = contents(tmp_path)
    with pytest.raises(CaseError, match="not the store of a sweep"):
        sweeps.run(root, SPACE, store, overwrite=overwrite)
    assert contents(tmp_path) == before


def test_overwriting_spares_a_users_files_and_waits_until_the_new_study_is_known_to_run(tmp_path):
    store = tmp_path / "run.zarr"
    sweeps.run(root, SPACE, store, gradients="x")
    (store / "notes.txt").write_text("mine")
    with pytest.raises(CaseError):
        sweeps.run(root, {"x": [1]}, store, overwrite=True)
    assert "d_height_d_x" in sweeps.open_store(store)
    ds = sweeps.run(root, {"x": [4], "y": [3]}, store, overwrite=True)
    assert (list(ds), ds.height.values.tolist()) == (["height", "status", "warnings"], [[6]])
    assert (store / "notes.txt").read_text() == "mine"


@pytest.mark.parametrize("scheme", ["", "memory://"])
def test_a_second_writer_is_refused(scheme, tmp_path):
    store, refused = f"{scheme}{tmp_path}/run.zarr", []

    def intrude(progress):
        if progress.stage == "solving" and not progress.done:
            assert sweeps.status(store).stage == "running"
            for overwrite in (False, True):
                with pytest.raises(CaseError, match="Another sweep is writing") as error:
                    sweeps.run(root, SPACE, store, overwrite=overwrite)
                refused.append(error)

    assert sweeps.run(root, SPACE, store, progress=intrude).height.max() == 4
    assert len(refused) == 2


def test_a_lease_on_a_url_lapses(tmp_path):
    place = Location.of(f"memory://{tmp_path}/run.zarr")
    system, path = place.beside("lock")
    for age, busy in ((1, True), (100, False)):
        system.pipe_file(path, json.dumps({"host": "elsewhere", "pid": 1, "time": time.time() - age}).encode())
        assert place.busy() == busy


def test_a_writer_that_has_lost_its_lease_writes_nothing_more(tmp_path):
    store = f"memory://{tmp_path}/run.zarr"
    system, path = Location.of(store).beside("lock")
    note = json.dumps({"host": "elsewhere", "pid": 1, "id": "theirs", "time": time.time()}).encode()

    def take_over(progress):
        if progress.done == 4:
            system.pipe_file(path, note)

    with pytest.raises(sweeps.SweepError, match="lost its lease"):
        sweeps.run(root, SPACE, store, chunk_size=4, progress=take_over)
    assert len(system.find(f"{store}/height/c")) == 1
    assert system.cat_file(path) == note


def test_a_disk_without_locks_is_refused_rather_than_given_a_lock_that_outlives_a_kill(monkeypatch, tmp_path):
    def absent(*arguments):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr("fcntl.flock", absent)
    with pytest.raises(CaseError, match="has no file locks"):
        sweeps.run(root, SPACE, tmp_path / "run.zarr")


def test_a_sweep_that_cannot_fit_is_refused_at_once(tmp_path):
    with pytest.raises(CaseError, match=r"need 13 PB, and the disk .* free"):
        sweeps.run(root, {"x": Range(0, 1, 10**8), "y": Range(0, 1, 10**7)}, tmp_path / "run.zarr")
    assert not list(tmp_path.iterdir())


def test_stores_that_cannot_be_read_say_why(tmp_path):
    with pytest.raises(CaseError, match="no store at"):
        sweeps.open_store(tmp_path / "absent.zarr")
    with pytest.raises(CaseError, match="cannot be reached"):
        sweeps.open_store("nonsense://bucket/run.zarr")
    later = shutil.copytree(VERSION_1, tmp_path / "later.zarr") / "zarr.json"
    later.write_text(later.read_text().replace('"format_version": 1', '"format_version": 3'))
    with pytest.raises(CaseError, match=r"format version 3\. Upgrade"):
        sweeps.status(later.parent)
