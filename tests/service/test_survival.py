"""An accepted job outlives the service, and a job's process can die without harm to the rest."""

import json

import numpy as np
import pytest
import xarray as xr

import jaxbearing as jb
from jaxbearing_app.service.jobs import records
from jaxbearing_app.service.limits import Refusal


def test_after_kill_9_jobs_resume_by_themselves(serving, sweep, case_file, tmp_path):
    with serving(tmp_path, "--workers", 1) as server:
        ids = [server.submit(study) for study in (sweep(5000, 2000), sweep(), sweep())]
        server.post(f"/jobs/{ids[1]}/cancel")
        server.under_way(ids[0])
        server.stop("kill")
    store = tmp_path / "jobs" / ids[0] / "store.zarr"
    assert 0 < (xr.open_zarr(store)["status"] == 1).mean() < 1
    finished = {path: path.stat().st_mtime_ns for path in (store / "status" / "c").rglob("*[0-9]") if path.is_file()}

    with serving(tmp_path, "--workers", 0) as server:
        assert [server.ended(id)["state"] for id in ids] == ["done", "cancelled", "done"]
        assert server.job(ids[0])["progress"]["done"] == 10**7
    assert server.process.returncode == 0
    assert finished and all(path.stat().st_mtime_ns == time for path, time in finished.items())
    ds, base = xr.open_zarr(store).compute(), jb.load(case_file)
    assert (ds["status"] == 1).all() and (ds["load"].diff("eccentricity") > 0).all()
    for row, column in np.random.default_rng(0).integers(ds["load"].shape, size=(20, 2)):
        point = ds["load"][row, column]
        case = base.replace(eccentricity=float(point.eccentricity), clearance=float(point.clearance))
        assert float(point) == pytest.approx(float(jb.solve(case).load), rel=1e-10)


def test_a_job_whose_process_dies_is_tried_once_more_and_then_fails_alone(guarded, sweep, case, until):
    doomed, sound = guarded.submit(sweep(10_000, 4000)), guarded.submit(sweep())
    guarded.under_way(doomed)
    first = guarded.runner()
    first.kill()
    until(lambda: (runner := guarded.runner()) != first and runner).kill()
    job = guarded.ended(doomed)
    assert job["state"] == "failed" and "ended unexpectedly 2 times" in job["error"]
    assert guarded.post("/solve", json=case).json()["status"] == "ok"
    assert guarded.ended(sound)["state"] == "done"


def add(jobs):
    return jobs.add(b"", "toml", "sweep", "", [], 1)


def test_a_damaged_record_is_left_alone_and_the_rest_keep_their_order(tmp_path):
    jobs = records.JobRecords(tmp_path, 9)
    added = [add(jobs) for _ in range(5)]
    jobs.take(0)
    record = jobs.folder(added.pop(2)) / "job.json"
    record.write_text("{")
    assert json.loads((jobs.folder(added[0]) / "job.json").read_text())["state"] == "running"
    assert [(job.id, job.state) for job in records.JobRecords(tmp_path, 9).all()] == [
        (job.id, "queued") for job in added
    ]
    assert record.read_text() == "{"


def test_a_job_that_cannot_be_written_is_not_accepted(tmp_path, monkeypatch):
    def full(path, data):
        raise OSError(28, "No space left on device")

    jobs = records.JobRecords(tmp_path, 9)
    monkeypatch.setattr(records, "write_durably", full)
    with pytest.raises(Refusal, match="No space left"):
        add(jobs)
    assert jobs.all() == list((tmp_path / "jobs").iterdir()) == []
