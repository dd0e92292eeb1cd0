"""Real processes: sweeps that are killed, and a `dask scheduler` with `dask worker`s on loopback."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import jax
import numpy as np
import psutil
import pytest
import xarray as xr
from distributed import Client
from typer.testing import CliRunner

import sweeps
from jaxbearing import CaseError
from jaxbearing_app.cli import app
from sweeps import Range

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals")

SWEEP = """
[sweep]
eccentricity = { start = 0.01, stop = 0.3, count = 60 }
clearance = { start = "60 um", stop = "90 um", count = 5 }
"""
# The command as it is, but with 20 small blocks. Once it has had as many as the file `gate` has bytes, it hands out no
# more, so that a signal finds it under way however slow the test is.
GATED_COMMAND = """
import os, signal, sys, time, sweeps.execution.sizing, sweeps.execution.sweep, jaxbearing_app.cli
signal.signal(signal.SIGINT, signal.default_int_handler)
sweeps.execution.sizing._BLOCK_POINTS = 16
sweeps.execution.sizing.batch_size = lambda *_: 16
report, gate = sweeps.execution.sweep.Sweep._report, sys.argv.pop(1)

def gated(self, stage):
    report(self, stage)
    while stage == "solving" and self.counts.sum() >= 15 * os.path.getsize(gate):
        time.sleep(0.05)

sweeps.execution.sweep.Sweep._report = gated
jaxbearing_app.cli.main()
"""


def until(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return found


@contextmanager
def started(*words, **options):
    with subprocess.Popen([sys.executable, *map(str, words)], **options) as process:
        try:
            yield process
        finally:
            process.kill()


def ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture
def study(series_text, tmp_path):
    (tmp_path / "study.toml").write_text(series_text + SWEEP)
    return tmp_path / "study.toml"


def test_a_sweep_outlives_ctrl_c_a_lost_worker_and_kill_9(study, tmp_path, monkeypatch):
    store, gate = tmp_path / "run.zarr", tmp_path / "gate"
    words = ["sweep", str(study), "--out", str(store), "--no-check"]

    def blocks():
        return len(list(store.glob("status/c/*/0")))

    gate.write_bytes(bytes(1))
    with started("-c", GATED_COMMAND, gate, *words, "--workers", 1, stderr=subprocess.PIPE, text=True) as process:
        until(blocks)
        assert sweeps.status(store).stage == "running"
        assert CliRunner().invoke(app, words).exit_code == 2
        (worker,) = psutil.Process(process.pid).children()
        process.send_signal(signal.SIGINT)
        log = process.communicate()[1]
    assert (process.returncode, log.splitlines()[-1], "Traceback" in log) == (130, "Interrupted.", False)
    assert ended(worker)

    first = blocks()
    gate.write_bytes(bytes(first + 1))
    with started("-c", GATED_COMMAND, gate, *words, "--workers", 1) as process:
        until(lambda: blocks() > first)
        psutil.Process(process.pid).children()[0].kill()
        second = blocks()
        gate.write_bytes(bytes(second + 2))
        until(lambda: blocks() > second + 1)
        (worker,) = psutil.Process(process.pid).children()
    until(lambda: ended(worker))
    half = xr.open_zarr(store)
    assert sweeps.status(store).stage == "stopped"
    assert set(np.unique(half.status)) == {0, 1}

    monkeypatch.setattr(sweeps.execution.sizing, "batch_size", lambda *_: 16)
    assert CliRunner().invoke(app, words).exit_code == 0
    xr.testing.assert_identical(sweeps.open_store(store).compute(), sweeps.study.load(study).run(check=False))


@contextmanager
def dask_cluster(folder):
    common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    common += ["--scheduler-file", folder / "scheduler.json"]
    with ExitStack() as stack:

        def dask(*words):
            return stack.enter_context(started("-m", "dask", *words, *common, cwd=folder, stderr=subprocess.DEVNULL))

        scheduler = dask("scheduler", "--port", 0)
        workers = [dask("worker", "--no-nanny", "--nthreads", 1, "--local-directory", folder) for _ in range(2)]
        text = until(lambda: (folder / "scheduler.json").exists() and (folder / "scheduler.json").read_text())
        client = stack.enter_context(Client(json.loads(text)["address"], set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        yield client, scheduler, workers


@pytest.fixture(scope="module")
def clusters():
    with ExitStack() as stack:
        yield stack, []


@pytest.fixture
def cluster(clusters, tmp_path_factory):
    """A client, and the processes of its scheduler and its two workers. Tests share them until one kills any."""
    stack, last = clusters
    if not last or any(process.poll() is not None for process in (last[1], *last[2])):
        stack.close()
        last[:] = stack.enter_context(dask_cluster(tmp_path_factory.mktemp("dask")))
    return last


def test_the_command_runs_on_a_cluster_in_double_precision(cluster, study, tmp_path):
    words = ["sweep", str(study), "--out", str(tmp_path / "run.zarr"), "--scheduler", cluster[0].scheduler.address]
    assert " on 2 workers" in CliRunner().invoke(app, [*words, "--dry-run"]).stdout
    assert CliRunner().invoke(app, words).exit_code == 0
    xr.testing.assert_identical(sweeps.open_store(tmp_path / "run.zarr").compute(), sweeps.study.load(study).run())


def test_a_store_that_the_workers_cannot_see_is_refused_before_work_starts(cluster, series, tmp_path):
    store = f"memory://{tmp_path}/run.zarr"  # each process has its own
    with pytest.raises(CaseError, match=r"worker tcp://127.0.0.1:\d+ cannot reach the store.*shared path"):
        sweeps.run(series, {"eccentricity": [0.1]}, store, client=cluster[0])
    with pytest.raises(CaseError, match="no store at"):
        sweeps.status(store)


def test_a_worker_with_another_version_is_refused_before_work_starts(cluster, series, tmp_path):
    client, record = cluster[0], tmp_path / "jax-0.1.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Name: jax\nVersion: 0.1\n")
    odd = list(client.nthreads())[:1]
    client.run(lambda: sys.path.insert(0, str(tmp_path)), workers=odd)
    try:
        with pytest.raises(CaseError, match=f"{odd[0]} has jax 0.1 where the client has {jax.__version__}"):
            sweeps.run(series, {"eccentricity": [0.1]}, tmp_path / "run.zarr", client=client)
    finally:
        client.run(lambda: sys.path.remove(str(tmp_path)), workers=odd)
    assert not (tmp_path / "run.zarr").exists()


@pytest.mark.skipif(jax.default_backend() == "gpu", reason="needs a machine without a GPU")
def test_a_gpu_that_the_workers_lack_is_refused(cluster, series):
    with pytest.raises(CaseError, match="JAX finds none on the worker"):
        sweeps.run(series, {"eccentricity": [0.1]}, client=cluster[0], device="gpu")


def test_a_killed_worker_costs_only_its_block_and_a_killed_scheduler_nothing_stored(cluster, tmp_path):
    """This ends the cluster, so standing last saves starting another."""
    client, scheduler, workers = cluster
    space, store, log = {"x": Range(0, 1, 60)}, tmp_path / "run.zarr", tmp_path / "log"

    def slow(x):
        def noted(x):
            with open(log, "a") as file:
                file.write(f"{os.getpid()}\n")
            time.sleep(0.05)
            return np.asarray(x)

        return jax.pure_callback(noted, jax.ShapeDtypeStruct((), x.dtype), x, vmap_method="expand_dims") ** 2

    def kill(progress):
        if progress.stage == "solving" and {str(worker.pid) for worker in workers} == set(log.read_text().split()):
            workers[0].kill()

    ds = sweeps.run(slow, space, store, client=client, chunk_size=2, progress=kill)
    assert workers[0].wait(10) == -signal.SIGKILL
    np.testing.assert_array_equal(ds["value"], ds.x**2)
    # Thirty blocks, two timed batches on each worker, and what the lost one had not handed over.
    assert 30 < len(log.read_text().split()) <= 30 + 4 + 5

    def kill_scheduler(progress):
        if progress.done >= 4:
            scheduler.kill()

    with pytest.raises(sweeps.SweepError, match="scheduler"):
        sweeps.run(slow, space, store, client=client, chunk_size=2, overwrite=True, progress=kill_scheduler)
    assert 4 <= sweeps.status(store).done < 60
