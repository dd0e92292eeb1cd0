"""How work is placed on GPUs. CPU devices stand in for them, behind a plugin of the test's own."""

import json
import math
import os
import subprocess
import sys
from pathlib import Path

import jax
import numpy as np
import pytest
import reference
import xarray as xr
from typer.testing import CliRunner

import jaxbearing as jb
import optim
import sweeps
from jaxbearing_app.cli import app
from sweeps import devices
from sweeps.execution import sizing
from sweeps.execution.running import make_job
from sweeps.subjects.program import Program

# Device 0 is the processor, and devices 1 and 2 are the cards that CUDA would call 0 and 1.
TWO_GPUS = """
import os, jax
jax.config.update("jax_num_cpu_devices", 3)
real = jax.devices

class Card:
    def memory_stats(self):
        return {"bytes_limit": 2**34}

def devices(backend=None):
    if backend != "gpu":
        return real(backend)
    return [real("cpu")[1 + int(card)] for card in os.environ.get("CUDA_VISIBLE_DEVICES", "0,1").split(",")]

jax.devices, jax.Device.memory_stats = devices, Card.memory_stats
"""
BROKEN = "def initialize():\n    raise RuntimeError('cuInit(0) failed: CUDA_ERROR_SYSTEM_DRIVER_MISMATCH')"
SERIES = reference.FOLDER / "gas_liquid_series.toml"


def install_plugin(folder, source):
    record = folder / "pretend-1.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Name: pretend\nVersion: 1\n")
    (record / "entry_points.txt").write_text("[jax_plugins]\npretend = pretend\n")
    (folder / "pretend.py").write_text(source)
    return os.pathsep.join([str(folder), *filter(None, [os.environ.get("PYTHONPATH")])])


@pytest.fixture(autouse=True)
def no_choice_made(monkeypatch):
    for name in ("JAX_PLATFORMS", "CUDA_VISIBLE_DEVICES", "XLA_PYTHON_CLIENT_PREALLOCATE"):
        monkeypatch.delenv(name, raising=False)
    devices._say_once.cache_clear()


@pytest.fixture
def one_gpu(monkeypatch):
    monkeypatch.setattr(devices, "find_gpus", lambda: devices.Found(("0",)))


def test_each_worker_has_its_own_gpu_and_the_client_none(tmp_path):
    path = install_plugin(tmp_path, "def initialize(): pass")
    (tmp_path / "sitecustomize.py").write_text(TWO_GPUS)
    command = [sys.executable, Path(__file__).with_name("two_gpus.py"), tmp_path / "log"]
    done = subprocess.run(command, env=os.environ | {"PYTHONPATH": path}, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    found = json.loads(done.stdout)

    def places(job):
        return {(call["here"], call["device"]) for call in found[job]}

    assert (found["cards"], found["preallocate"]) == (["0", "1"], "false")
    assert places("sweep") == {(False, 1), (False, 2)} and found["error"] < 1e-15
    assert sum(call["points"] for call in found["sweep"]) == 30 * 37
    assert places("search") == {(True, 0), (False, 1), (False, 2)}
    assert found["design"] == pytest.approx({"x": 0.3, "y": 0.6}, abs=1e-5)
    assert places("tiny sweep") == places("search here") == {(True, 1)}


def test_a_broken_driver_is_reported_and_refused_if_a_gpu_was_asked_for(tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("PYTHONPATH", install_plugin(tmp_path, BROKEN))
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "99")  # hides any real card
    monkeypatch.syspath_prepend(tmp_path)
    found = devices.find_gpus.__wrapped__()
    monkeypatch.setattr(devices, "find_gpus", lambda: found)
    assert devices.local_device("cpu") == "cpu" and not caplog.text
    assert devices.local_device(None) == "cpu" and "so the CPU does the work" in caplog.text
    study = tmp_path / "study.toml"
    study.write_text(SERIES.read_text() + '\n[optimize]\nmaximize = "load"\nvary = { eccentricity = [0.1, 0.4] }')
    refused = CliRunner().invoke(app, ["optimize", str(study), "--device", "gpu"])
    assert refused.exit_code == 2 and "DRIVER_MISMATCH" in refused.stderr


def test_more_workers_than_gpus_take_the_cores_unless_a_gpu_was_asked_for(one_gpu, caplog):
    from jaxbearing_app.service.jobs.runner import Cluster

    assert [Cluster(workers).checked().device for workers in (None, 0, 1, 4)] == ["gpu", "gpu", "gpu", "cpu"]
    assert "they run on the CPU" in caplog.text
    with pytest.raises(jb.CaseError, match="each takes a GPU, and this machine has 1"):
        Cluster(4, device="gpu").checked()
    with pytest.raises(jb.CaseError, match="'tpu' is not offered"):
        Cluster(4, device="tpu").checked()


def test_many_starts_on_one_gpu_need_no_cluster(one_gpu, monkeypatch):
    monkeypatch.setattr(sweeps.execution.cluster, "_Crew", None)
    best = optim.maximize(jb.load(SERIES), "load", vary={"eccentricity": (0.1, 0.4)}, starts=64, check=False)
    assert best.design == pytest.approx({"eccentricity": 0.4})


def test_gpu_batches_waste_few_points_and_keep_every_gpu_busy():
    random = np.random.default_rng(0)
    for _ in range(60):
        shape, gpus = random.integers(12, 150, random.integers(2, 4)), int(random.choice([1, 2, 4, 8]))
        job = make_job(
            lambda **given: sum(given.values()), {f"x{n}": sweeps.Range(0, 1, size) for n, size in enumerate(shape)}
        )
        job.batch = most = min(sizing.batch_size(job, 2**36), 2 ** int(random.integers(8, 21)))
        blocks = sizing.gpu_blocks(job, gpus)
        batch = sizing.gpu_batch(job, blocks)
        assert batch == math.prod(blocks.chunks) <= most and len(blocks) >= gpus
        assert math.ceil(len(blocks) / gpus) * batch <= 1.25 * job.space.points / gpus
        assert len(blocks) * batch <= 1.15 * job.space.points


@pytest.mark.parametrize("listed", [False, True])
def test_gpu_batches_waste_few_points_of_several_variants(listed):
    counts, x = np.random.default_rng(0).integers(1, 4, 5000), np.linspace(0, 1, 5000)
    space = sweeps.together({"n": counts, "x": x}) if listed else {"x": x, "n": [1, 2, 3]}
    job = make_job(lambda n, x: n * x, space, static=["n"])
    job.batch = sizing.batch_size(job, 2**36)
    blocks = sizing.gpu_blocks(job, 2)
    job.batch = sizing.gpu_batch(job, blocks)
    batches = 0
    for run in map(blocks.run, range(len(blocks))):
        batches += sum(map(len, job._batches(job.columns(run), len(run), len(run)).values()))
    assert batches * job.batch <= 1.15 * job.space.points


def test_running_out_of_memory_halves_the_batch(monkeypatch):
    space, compiled, tried, fits = {"x": sweeps.Range(0, 1, 50)}, Program.compiled, [], [20]
    expected = sweeps.run(lambda x: x**2, space, workers=0)

    def short_of_memory(self, fixed, batch, *rest):
        def run(*inputs):
            tried.append(batch)
            if batch > fits[0]:
                raise jax.errors.JaxRuntimeError("RESOURCE_EXHAUSTED: Out of memory while trying to allocate 8 GiB")
            return compiled(self, fixed, batch, *rest)(*inputs)

        return run

    monkeypatch.setattr(Program, "compiled", short_of_memory)
    xr.testing.assert_equal(sweeps.run(lambda x: x**2, space, workers=0), expected)
    assert tried[:3] == [64, 32, 16] and set(tried[2:]) == {16}
    fits[0] = 0
    with pytest.raises(sweeps.SweepError, match="too little memory for even one point"):
        sweeps.run(lambda x: x**2, space, workers=0)
