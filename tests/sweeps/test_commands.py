"""`jaxbearing sweep` and `jaxbearing status`, in this process."""

import json
import socket
from unittest.mock import Mock

import numpy as np
import pytest
import xarray as xr
from typer.testing import CliRunner

import sweeps
from jaxbearing_app.cli import app
from sweeps.storage.location import Location

GRID = 'eccentricity = [0.1, 1.2, 0.9]\nclearance = ["60 µm", "90 µm"]'


def run(*words):
    return CliRunner().invoke(app, [str(word) for word in words], catch_exceptions=False)


@pytest.fixture
def study(series_text, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(lines=GRID):
        (tmp_path / "study.toml").write_text(f"{series_text}\n[sweep]\n{lines}", encoding="utf-8")
        return "study.toml"

    return write


def test_a_sweep_prints_its_counts_and_says_why_a_point_is_invalid(study):
    done = run("sweep", study(), "--out", "run.zarr")
    assert done.exit_code == 0
    assert done.stdout.splitlines()[0] == "run.zarr: done, 6 of 6 points (100 %)"
    assert [line.split() for line in done.stdout.splitlines()[1:3]] == [["ok", "4"], ["invalid", "2"]]
    assert "series_diverges" in done.stdout
    assert done.stdout.splitlines()[-1] == "This leaves out how far the series lies from method = 'full'."
    assert "One invalid point: eccentricity = 1.2" in done.stderr
    assert "solving: 0 of 6 points" in done.stderr
    assert run("status", "run.zarr").stdout == done.stdout


def test_gradients_are_stored_with_their_units(study):
    lines = 'gradients = ["clearance"]\nclearance = ["79.99 µm", "80 µm", "80.01 µm"]'
    assert run("sweep", study(lines), "-o", "run.zarr", "--no-check").exit_code == 0
    ds = xr.open_zarr("run.zarr").compute()
    for name in ("load", "attitude_angle", "friction_torque"):
        np.testing.assert_allclose(ds[f"d_{name}_d_clearance"][1], ds[name].differentiate("clearance")[1], rtol=1e-6)
    assert (ds.d_attitude_angle_d_clearance.units, "refinement" in ds.attrs) == ("rad/m", False)


def test_status_tells_a_stopped_sweep_and_the_command_resumes_it(study, begin):
    loaded = sweeps.study.load(study())
    begin(2, loaded.case, loaded.space, "run.zarr", chunk_size=2)
    assert (
        "stopped (its command resumes it, without --overwrite), 2 of 6 points (33.3 %)"
        in run("status", "run.zarr").stdout
    )
    found = json.loads(run("status", "run.zarr", "--json").stdout)
    assert (found["stage"], found["counts"]["not_run"], found["refinement"]) == ("stopped", 4, None)
    assert "Resuming: 2 of 6" in run("sweep", "study.toml", "--out", "run.zarr").stderr
    assert json.loads(run("status", "run.zarr", "--json").stdout)["stage"] == "done"


def test_another_study_and_a_second_writer_exit_2_and_touch_nothing(study, contents):
    run("sweep", study(), "--out", "run.zarr")
    before = contents("run.zarr")
    with Location.of("run.zarr").locked():
        second = run("sweep", "study.toml", "--out", "run.zarr", "--overwrite")
    other = run("sweep", study(GRID.replace("0.9", "0.8")), "--out", "run.zarr")
    assert (second.exit_code, other.exit_code) == (2, 2)
    assert "Another sweep is writing" in second.stderr
    assert "differs in the sweep of eccentricity" in other.stderr
    assert contents("run.zarr") == before
    assert run("sweep", "study.toml", "--out", "run.zarr", "--overwrite").exit_code == 0
    assert 0.8 in xr.open_zarr("run.zarr").eccentricity


@pytest.mark.parametrize(("fault", "code"), [(sweeps.SweepError("Lost."), 1), (KeyboardInterrupt(), 130)])
def test_the_advice_to_resume_never_overwrites(study, monkeypatch, fault, code):
    monkeypatch.setattr(sweeps.study.Study, "run", Mock(side_effect=fault))
    done = run("sweep", study(), "--out", "run.zarr", "--overwrite")
    assert (done.exit_code, "leave out --overwrite" in done.stderr) == (code, True)


def test_a_dry_run_gives_points_size_and_time_and_writes_nothing(study, tmp_path):
    lines = "eccentricity = {start = 0, stop = 0.3, count = 1000}\nclearance = {start = 1e-5, stop = 1e-4, count = %d}"
    points, disk, time = run("sweep", study(lines % 1000), "--dry-run", "-o", "run.zarr").stdout.splitlines()
    assert points == "points  1,000,000 (1000 eccentricity × 1000 clearance)"
    assert disk == "disk    29 MB before compression"
    assert time.startswith("time    about")
    for extra in ([], ["--dry-run"]):
        refused = run("sweep", study(lines % 10**11), "-o", "run.zarr", *extra)
        assert (refused.exit_code, "need 2.9 PB" in refused.stderr) == (2, True)
    assert [file.name for file in tmp_path.iterdir()] == ["study.toml"]


def test_a_sweep_without_one_solution_exits_1(study):
    lines = "[sweep.tolerances]\ncount = 2\neccentricity = {low = 0.91, high = 0.95}"
    done = run("sweep", study(lines), "--out", "run.zarr", "--no-check")
    assert (done.exit_code, done.stderr.splitlines()[-1]) == (1, "No point has a solution.")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["sweep", "study.toml"], "needs a store"),
        (["sweep", "absent.toml", "-o", "run.zarr"], "absent.toml"),
        (["sweep", "study.toml", "-o", "study.toml", "--overwrite"], "not the store of a sweep"),
        (["sweep", "study.toml", "-o", "run.zarr", "--device", "gpu"], "finds no GPU"),
        (["sweep", "study.toml", "-o", "run.zarr", "--device", "tpu"], "'cpu' or 'gpu'"),
        (["sweep", "study.toml", "-o", "run.zarr", "--precision", "half"], "'double' or 'single'"),
        (["sweep", "study.toml", "-o", "run.zarr", "--scheduler", "x", "--workers", 2], "Leave out --workers"),
        (["status", "run.zarr"], "no store at"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(words, message, study, tmp_path, monkeypatch):
    monkeypatch.setattr(sweeps.devices, "find_gpus", sweeps.devices.Found)
    study()
    done = run(*words)
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr
    assert [file.name for file in tmp_path.iterdir()] == ["study.toml"]


def test_a_scheduler_that_does_not_answer_exits_2(study, monkeypatch):
    monkeypatch.setattr("jaxbearing_app.commands.sweep._CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        done = run("sweep", study(), "-o", "run.zarr", "--scheduler", f"127.0.0.1:{reserved.getsockname()[1]}")
    assert (done.exit_code, "No scheduler answers" in done.stderr) == (2, True)
