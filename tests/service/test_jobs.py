"""A job from its submission to its result, over HTTP and through `jaxbearing submit`."""

import io
import json
import socket
import zipfile
from contextlib import ExitStack

import numpy as np
import pandas as pd
import pytest
import tomli_w
import xarray as xr

import jaxbearing as jb
import sweeps


def written(study, path):
    path.write_text(tomli_w.dumps(study))
    return path


def test_a_sweep_gives_the_same_numbers_by_every_route(server, sweep, tmp_path):
    study = sweep()
    study["sweep"]["eccentricity"] = [0.1, 0.3, 1.5]
    answer = server.post("/jobs", json=study, params={"name": "rig"})
    id = answer.json()["id"]
    assert (answer.status_code, answer.headers["location"]) == (202, f"/jobs/{id}")
    job = server.ended(id)
    assert (job["state"], job["name"], job["error"]) == ("done", "rig", None)
    assert (job["progress"]["done"], job["progress"]["total"], job["progress"]["counts"]["invalid"]) == (6, 6, 2)
    assert server.get("/jobs").json() == [job]

    expected = sweeps.study.from_document(study).run(workers=0, check=False)
    zipfile.ZipFile(io.BytesIO(server.get(f"/jobs/{id}/result").content)).extractall(tmp_path)
    for store in (f"{server.url}/jobs/{id}/store", tmp_path):
        xr.testing.assert_allclose(xr.open_zarr(store), expected, rtol=1e-12)
    rows = pd.read_csv(io.StringIO(server.get(f"/jobs/{id}/result?format=csv").text))
    np.testing.assert_allclose(rows["load [N/m]"], expected["load"].values.ravel())
    assert server.get(f"/jobs/{id}/plot?x=clearance&at=eccentricity=0.3").content[:4] == b"\x89PNG"
    assert "<h1>rig</h1>" in server.get(f"/jobs/{id}/report").text

    chunk = min(file for file in server.data.glob(f"jobs/{id}/store.zarr/load/c/**/*") if file.is_file())
    chunk.unlink()
    key = chunk.as_posix().partition("store.zarr/")[2]
    for route in ("result", "result?format=csv", "plot", "report", f"store/{key}"):
        answer = server.get(f"/jobs/{id}/{route}")
        assert (answer.status_code, f"is damaged: {key} is missing" in answer.json()["detail"]) == (409, True)
    chunk.write_bytes((tmp_path / key).read_bytes())
    xr.testing.assert_allclose(sweeps.open_store(f"{server.url}/jobs/{id}/store"), expected, rtol=1e-12)

    for route, code in (("plot?x=speed", 422), ("result?format=xlsx", 422), ("result?format=toml", 404)):
        assert server.get(f"/jobs/{id}/{route}").status_code == code
    assert server.post(f"/jobs/{id}/cancel").status_code == 409
    assert server.http.delete(f"/jobs/{id}").status_code == 204
    assert server.get(f"/jobs/{id}").status_code == 404 and not (server.data / "jobs" / id).exists()


def test_an_optimisation_gives_its_design_its_case_and_its_history(server, run, optimisation, case_file, tmp_path):
    study, best = written(optimisation(), tmp_path / "study.toml"), tmp_path / "best.toml"
    result = run("submit", study, "--url", server.url, "--out", best)
    assert result.exit_code == 0, result.stderr
    id = result.stdout.split()[0]
    answer = server.get(f"/jobs/{id}/result").json()
    load = float(jb.solve(jb.load(case_file).replace(eccentricity=0.4)).load)
    assert (answer["status"], answer["design"]) == ("ok", {"eccentricity": pytest.approx(0.4, abs=1e-4)})
    assert answer["outputs"]["load"] == pytest.approx(load, rel=1e-3)
    assert json.loads(run("solve", best, "--json").stdout)["load"] == pytest.approx(answer["outputs"]["load"])
    history = xr.open_zarr(f"{server.url}/jobs/{id}/store")
    assert float(history["objective"].max()) == pytest.approx(load, rel=1e-3)


def test_a_job_can_be_cancelled_queued_or_running_and_keeps_its_points(server, sweep):
    running, queued, last = server.submit(sweep(10_000, 4000)), server.submit(sweep()), server.submit(sweep())
    done = server.under_way(running)["progress"]["done"]
    assert server.job(queued)["state"] == "queued"
    status = xr.open_zarr(f"{server.url}/jobs/{running}/store")["status"]
    assert (int(status.max()), int(status.min())) == (jb.Status.ok, jb.Status.not_run)
    assert server.get(f"/jobs/{running}/result").status_code == 409
    assert server.http.delete(f"/jobs/{running}").status_code == 409
    for id in (queued, running):
        assert server.post(f"/jobs/{id}/cancel").json()["state"] == "cancelled"
    assert server.ended(last)["state"] == "done"
    assert [job["state"] for job in server.get("/jobs").json()] == ["cancelled", "cancelled", "done"]
    assert server.job(queued)["started"] is None
    assert done <= int((status == 1).sum()) < status.size


def test_a_failing_job_says_why_and_harms_no_other(server, run, sweep, optimisation, tmp_path):
    ahead, blocked, sound = server.submit(sweep(10_000, 4000)), server.submit(sweep()), server.submit(sweep())
    (server.data / "jobs" / blocked / "store.zarr").write_text("in the way")
    server.post(f"/jobs/{ahead}/cancel")
    job = server.ended(blocked)
    assert job["state"] == "failed" and "store.zarr" in job["error"] and str(server.data) not in job["error"]
    assert server.ended(sound)["state"] == "done"
    result = run("submit", written(optimisation(min=1e9), tmp_path / "study.toml"), "--url", server.url)
    assert result.exit_code == 1 and "The job is failed. No solution (infeasible)" in result.stderr


def test_a_front_with_no_design_has_a_reason_and_no_store(server, optimisation):
    study = optimisation(min=1e9)
    study["optimize"]["pareto"] = {"minimize": "load_ratio"}
    id = server.submit(study)
    assert server.ended(id)["state"] == "failed"
    assert server.get(f"/jobs/{id}/result").json()["unmet"] == ["load"]
    for route in ("result?format=csv", "plot", "report"):
        assert "has stored nothing" in server.get(f"/jobs/{id}/{route}").json()["detail"]


def test_submit_saves_a_store_and_never_replaces_one(guarded, run, sweep, tmp_path):
    study, out = written(sweep(), tmp_path / "rig.toml"), tmp_path / "rig.zarr"
    words = ("submit", study, "--url", guarded.url, "--token", guarded.token)
    id = run(*words, "--out", out).stdout.strip()
    assert (guarded.job(id)["name"], guarded.job(id)["state"]) == ("rig", "done")
    remote = xr.open_zarr(f"{guarded.url}/jobs/{id}/store", storage_options={"headers": guarded.headers})
    xr.testing.assert_identical(xr.open_zarr(out), remote)
    assert (remote["status"] == 1).all()
    assert run(*words, "--out", out, "--overwrite").exit_code == 2
    later = run(*words, "--no-wait").stdout.strip()
    assert [job["id"] for job in guarded.get("/jobs").json()] == [id, later]


def test_submit_says_what_is_wrong(guarded, run, sweep, tmp_path):
    good, study = written(sweep(), tmp_path / "good.toml"), sweep()
    study["sweep"]["sped"] = [1, 2]
    bad = written(study, tmp_path / "bad.toml")
    refused = run("submit", bad, "--url", guarded.url, "--token", guarded.token)
    assert (refused.exit_code, refused.stderr) == (2, run("sweep", bad, "--out", tmp_path / "bad.zarr").stderr)
    with socket.socket() as deaf:  # bound, so the port is ours, but not listening
        deaf.bind(("127.0.0.1", 0))
        urls = {
            guarded.url: "needs its token",
            f"http://127.0.0.1:{deaf.getsockname()[1]}": "No answer from",
            guarded.url.removeprefix("http://"): "Write it as http://HOST:PORT",
        }
        for url, message in urls.items():
            result = run("submit", good, "--url", url)
            assert result.exit_code == 2 and message in result.stderr
    assert guarded.get("/jobs").json() == []


def test_jobs_run_on_a_scheduler_of_your_own(serving, sweep, tmp_path, monkeypatch):
    with ExitStack() as stack:
        client = stack.enter_context(sweeps.local_cluster(1))
        keys = client.security.get_tls_config_for_role("client")
        for setting, part in {"CA_FILE": "ca_file", "CLIENT__CERT": "cert", "CLIENT__KEY": "key"}.items():
            (tmp_path / part).write_text(keys[part])
            monkeypatch.setenv(f"DASK_DISTRIBUTED__COMM__TLS__{setting}", str(tmp_path / part))
        server = stack.enter_context(serving(tmp_path, "--scheduler", client.scheduler.address))
        assert server.ended(server.submit(sweep()))["progress"]["counts"]["ok"] == 6
        assert "solve_block" in client.run_on_scheduler(lambda dask_scheduler: list(dask_scheduler.task_prefixes))
        assert not server.runner().children()
