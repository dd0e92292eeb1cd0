"""The cluster that a sweep starts: who can reach it, and that its tasks can be cancelled."""

import os
import sys
import threading
import time

import jax
import numpy as np
import psutil
import pytest
from distributed import Client, Security

import optim
import sweeps
from sweeps.execution.cluster import is_busy


@pytest.fixture(scope="module")
def client():
    with sweeps.local_cluster(1) as client:
        client.wait_for_workers(1, timeout=120)
        yield client


def test_only_tls_ports_are_open(client):
    ((worker, pid),) = client.run(os.getpid).items()
    assert worker.startswith("tls://127.0.0.1:") and client.scheduler.address.startswith("tls://127.0.0.1:")

    def listening(pid):
        return {each.laddr.port for each in psutil.Process(pid).net_connections() if each.status == psutil.CONN_LISTEN}

    assert listening(pid) == {int(worker.rpartition(":")[2])}
    assert client.cluster.scheduler.http_server.port not in listening(os.getpid())


def test_a_client_needs_the_key_of_the_cluster(client):
    with pytest.raises(OSError):
        Client(client.scheduler.address, security=Security.temporary(), timeout=1, set_as_default=False)
    with Client(client.scheduler.address, security=client.security, set_as_default=False) as second:
        assert second.submit(abs, -2).result() == 2


def test_nothing_waits_on_the_standard_input_of_a_worker(client):
    assert client.submit(lambda: sys.stdin.read()).result(timeout=120) == ""


@pytest.mark.parametrize("job", ["sweep", "optimisation"])
def test_a_cancelled_job_leaves_its_workers_idle(client, job, tmp_path, monkeypatch):
    log, cancel = tmp_path / "calls", threading.Event()
    log.touch()

    def note(x):
        with open(log, "a") as file:
            file.write(".")
        time.sleep(0.1)
        return np.zeros_like(x)

    def valley(x, y):
        fixed = jax.lax.stop_gradient(x)
        zero = jax.pure_callback(note, jax.ShapeDtypeStruct((), x.dtype), fixed, vmap_method="expand_dims")
        return {"height": zero + (1 - x) ** 2 + 1e4 * (y - x**2) ** 2}

    def calls():
        return log.stat().st_size

    def cancel_once_under_way():
        while calls() < 8 and not cancel.wait(0.02):
            pass
        cancel.set()

    threading.Thread(target=cancel_once_under_way, daemon=True).start()
    monkeypatch.setattr(sweeps.execution.sizing, "batch_size", lambda *_: 16)
    with pytest.raises(sweeps.Cancelled):
        if job == "sweep":
            space = {"x": sweeps.Range(0, 1, 16), "y": sweeps.Range(0, 1, 100)}
            sweeps.run(valley, space, client=client, cancel=cancel, chunk_size=1600)
        else:
            optim.minimize(valley, "height", vary={"x": (-2, 2), "y": (-2, 2)}, client=client, cancel=cancel)
    while is_busy(client):
        time.sleep(0.05)
    assert 8 <= calls() < 40  # either job makes 100 calls or more
