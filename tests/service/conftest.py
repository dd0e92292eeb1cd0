"""Real `jaxbearing serve` processes on loopback, each on a free port. Their studies are closed forms."""

import os
import socket
import subprocess
import sys
import time
import tomllib
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import psutil
import pytest
from typer.testing import CliRunner

from jaxbearing_app.cli import app

CASE = Path(__file__).parents[1] / "cases" / "gas_liquid_series.toml"
TOKEN = "a-secret-for-tests"


def until(condition, seconds=300):
    """The first true value of `condition`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.1)
    return value


class Server:
    """A service, with a client for it."""

    def __init__(self, data, *flags, token=None):
        self.data, self.token = data, token
        command = [sys.executable, "-m", "jaxbearing_app", "serve", "--port", "0", "--data", data, *flags]
        settings = os.environ | {"JAXBEARING_TOKEN": token or ""}
        self.process = subprocess.Popen(list(map(str, command)), env=settings, stdout=subprocess.PIPE, text=True)
        self.url = self.process.stdout.readline().strip()
        assert self.url.startswith("http://127.0.0.1:"), "The service did not start."
        self.headers = {"Authorization": f"Bearer {token}"} if token else {}
        self.http = httpx.Client(base_url=self.url, headers=self.headers, timeout=300, trust_env=False)
        self.get, self.post = self.http.get, self.http.post

    def submit(self, study):
        answer = self.post("/jobs", json=study)
        assert answer.status_code == 202, answer.text
        return answer.json()["id"]

    def job(self, id):
        return self.get(f"/jobs/{id}").json()

    def ended(self, id):
        until(lambda: self.job(id)["state"] not in ("queued", "running"))
        return self.job(id)

    def under_way(self, id):
        """The job, once it has stored some points."""
        until(lambda: (job := self.job(id))["progress"]["done"] or job["finished"])
        job = self.job(id)
        assert job["state"] == "running", job
        return job

    def family(self):
        """The processes that the service has started."""
        return psutil.Process(self.process.pid).children(recursive=True)

    def runner(self):
        """The process that runs the jobs, if there is one just now."""
        for process in self.family():
            with suppress(psutil.Error):
                if "--multiprocessing-fork" in process.cmdline():
                    return process
        return None

    def stop(self, signal="terminate"):
        """End the service alone, and see that it leaves no process behind."""
        family = self.family() if self.process.poll() is None else []
        getattr(self.process, signal)()
        self.process.wait(60)
        self.process.stdout.close()
        self.http.close()
        until(lambda: not any(map(_alive, family)), 120)


def _alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


@contextmanager
def _serving(data, *flags, **options):
    server = Server(data, *flags, **options)
    try:
        yield server
    finally:
        server.stop()


@pytest.fixture(scope="session")
def serving():
    """A context in which a service of the test's own runs."""
    return _serving


@pytest.fixture(scope="session")
def _server(tmp_path_factory):
    with _serving(tmp_path_factory.mktemp("service"), "--workers", 1) as server:
        yield server


@pytest.fixture(scope="session")
def _guarded(tmp_path_factory):
    limits = ("--max-points", 40_000_000, "--max-queue", 2, "--max-resolution", "standard", "--max-models", 2)
    flags = ("--workers", 0, "--allow-host", "rig.test", *limits)
    with _serving(tmp_path_factory.mktemp("guarded"), *flags, token=TOKEN) as server:
        yield server


def _emptied(server):
    yield server
    for job in reversed(server.get("/jobs").json()):
        server.post(f"/jobs/{job['id']}/cancel")
        server.http.delete(f"/jobs/{job['id']}")


@pytest.fixture
def server(_server):
    """A service with an embedded cluster, no token and no job."""
    yield from _emptied(_server)


@pytest.fixture
def guarded(_guarded):
    """A service with a token and low limits."""
    yield from _emptied(_guarded)


@pytest.fixture(name="until")
def _until():
    return until


@pytest.fixture
def run(monkeypatch):
    """Run the command line in this process. A traceback fails the test."""
    monkeypatch.delenv("JAXBEARING_TOKEN", raising=False)
    return lambda *words: CliRunner().invoke(app, [str(word) for word in words], catch_exceptions=False)


@pytest.fixture
def case_file():
    return CASE


@pytest.fixture
def case():
    return tomllib.loads(CASE.read_text())


@pytest.fixture
def sweep(case):
    """A study of `rows` × `columns` points. Millions of points last long enough to be interrupted."""

    def study(rows=3, columns=2):
        eccentricity = {"start": 0.1, "stop": 0.3, "count": rows}
        clearance = {"start": "80 um", "stop": "120 um", "count": columns}
        return case | {"outputs": ["load"], "sweep": {"eccentricity": eccentricity, "clearance": clearance}}

    return study


@pytest.fixture
def optimisation(case):
    """The greatest load, which is at the greatest eccentricity, under a limit on that load if one is given."""

    def study(**limit):
        table = {"maximize": "load", "vary": {"eccentricity": [0.1, 0.4]}, "starts": 2}
        return case | {"optimize": table | {"subject_to": {"load": limit}} if limit else table}

    return study


@pytest.fixture
def listener():
    """A socket of the test's own, which takes connections and never answers."""
    with socket.create_server(("127.0.0.1", 0)) as own:
        own.setblocking(False)
        yield own
