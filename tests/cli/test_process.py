"""The command as a process: what it imports, and how it ends."""

import os
import signal
import subprocess
import sys
from importlib.metadata import version

import pytest

from jaxbearing_app.cli import COMMANDS

COMMAND = [sys.executable, "-m", "jaxbearing_app"]


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], "--help"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60, check=True)
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"jax", "jaxbearing", "numpy", "xarray", "dask", "pint", "matplotlib", "fastapi", "rich"}
    assert all(name in done.stdout for name in COMMANDS)


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_help(run, name):
    done = run(name, "--help")
    assert done.exit_code == 0
    assert "Usage:" in done.stdout


def test_version(run):
    assert run("--version").stdout == f"jaxbearing {version('jaxbearing')}\n"


def test_a_closed_pipe_ends_quietly():
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*COMMAND, "example"], stdout=writing, stderr=subprocess.PIPE, timeout=60)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_is_one_line():
    with open("/dev/full", "w") as full:
        done = subprocess.run([*COMMAND, "example"], stdout=full, stderr=subprocess.PIPE, text=True, timeout=60)
    assert (done.returncode, done.stderr) == (2, "Error: No space left on device.\n")


def test_a_console_without_greek_still_gets_the_answer():
    command, plain = [*COMMAND, "describe", "bearing_number"], os.environ | {"PYTHONIOENCODING": "cp1252"}
    assert b"in place of a speed" in subprocess.check_output(command, env=plain, timeout=60)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_ctrl_c_is_one_line(tmp_path):
    os.mkfifo(tmp_path / "case.toml")
    # A shell starts background jobs with Ctrl-C ignored, and children inherit that.
    script = "import signal as s, jaxbearing_app.cli as c; s.signal(s.SIGINT, s.default_int_handler); c.main()"
    command = [sys.executable, "-c", script, "solve", tmp_path / "case.toml"]
    # Opening the pipe returns once the command has opened it too.
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        with open(tmp_path / "case.toml", "w"):
            process.send_signal(signal.SIGINT)
        assert (process.communicate(timeout=60)[1], process.returncode) == ("Interrupted.\n", 130)
