"""`jaxbearing benchmark`, with single precision standing in for a second device."""

import json

import numpy as np
import pytest
import reference
import xarray as xr
from typer.testing import CliRunner

from jaxbearing_app import timing
from jaxbearing_app.cli import app
from sweeps import devices


def benchmark(*flags):
    case = reference.FOLDER / "gas_liquid_series.toml"
    return CliRunner().invoke(app, ["benchmark", str(case), "--seconds", "0.01", *flags], catch_exceptions=False)


def test_it_gives_the_speed_and_the_agreement():
    done = benchmark("--device", "cpu", "--precision", "single", "--json")
    usual, single = json.loads(done.stdout)["timings"]
    assert (done.exit_code, usual["precision"], usual["difference"], single["other_status"]) == (0, "double", None, 0)
    assert 1e-9 < single["difference"] < 1e-5  # the rounding of float32
    assert single["speed_up"] == pytest.approx(usual["seconds_per_point"] / single["seconds_per_point"])


def test_a_device_that_disagrees_fails(monkeypatch):
    rows = [timing.Timing("cpu", "double", 100, 2e-3), timing.Timing("gpu", "double", 9000, 1e-4, 20.0, 0.02, 0)]
    monkeypatch.setattr(timing, "compare", lambda *_: rows)
    done = benchmark("--device", "cpu")
    assert done.stdout.splitlines()[-1].split()[1:] == ["gpu", "double", "9,000", "0.1", "20.0", "2.0e-02", "0"]
    assert done.exit_code == 1 and "do not agree" in done.stderr


@pytest.mark.parametrize(
    ("flags", "message"),
    [(("--device", "gpu"), "no GPU"), (("--precision", "half"), "not offered"), (("--seconds", "nan"), "--seconds")],
)
def test_bad_input_is_refused(monkeypatch, flags, message):
    monkeypatch.setattr(devices, "find_gpus", devices.Found)
    done = benchmark(*flags)
    assert done.exit_code == 2 and message in done.stderr


def test_differences_count_statuses_and_infinities():
    def points(values, status):
        return xr.Dataset({"load": ("x", values), "status": ("x", status)})

    wanted = points([1.0, 4.0, np.inf, 2.0], [1, 1, 1, 1])
    assert timing.differences(points([1.5, 4.0, np.inf, np.nan], [1, 1, 1, 2]), wanted) == (0.125, 1)
    assert timing.differences(points([1.0, 4.0, 9.0, 2.0], [1, 1, 1, 1]), wanted) == (1.0, 0)
