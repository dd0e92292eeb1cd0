"""A job that is cancelled, or runs out of time, leaves nothing running and frees the queue."""

import signal
from contextlib import suppress

import psutil
import pytest


@pytest.fixture
def long_search(optimisation):
    """An optimisation that is far from done when its first starts end."""
    study = optimisation()
    study["optimize"]["starts"] = 3000
    return study


def test_a_cancelled_optimisation_frees_the_queue_though_its_worker_cannot_stop(server, long_search, sweep):
    first, second = server.submit(long_search), server.submit(sweep())
    server.under_way(first)
    (worker,) = server.runner().children()
    worker.send_signal(signal.SIGSTOP)  # as deaf as one that compiles
    try:
        server.post(f"/jobs/{first}/cancel")
        assert (server.ended(second)["state"], server.job(first)["state"]) == ("done", "cancelled")
        assert worker not in server.family()
    finally:
        with suppress(psutil.NoSuchProcess):
            worker.kill()


def test_a_job_over_the_time_limit_fails_and_the_next_one_starts(serving, sweep, long_search, tmp_path):
    with serving(tmp_path, "--workers", 0, "--max-seconds", 1) as server:
        assert server.get("/limits").json()["job_seconds"] == 1
        for id in [server.submit(long_search), server.submit(sweep(10_000, 10_000))]:
            job = server.ended(id)
            assert job["state"] == "failed" and "time limit of 1 s" in job["error"]
