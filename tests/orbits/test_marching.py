"""The march in time, against the modes, the settled orbit and Newton's law, on a loaded rotor with unequal bearings."""

import json

import jax
import numpy as np
import pytest
import reference
import xarray as xr
from compiling import quick_options
from docstrings import run_example
from orbits.comparing import approx
from typer.testing import CliRunner

import jaxbearing as jb
from jaxbearing.files import document_from_case
from jaxbearing.models.machine.assembly import rotor_of
from jaxbearing.plots.orbits import spectrum
from jaxbearing.rotor.orbits.settled import settled_orbit
from jaxbearing_app.cli import app

MACHINE = reference.case("orbit_unbalanced").replace(
    resolution="coarse", applied_load=80.0, unbalance=1.2e-5, **{"rear.clearance": 12e-6, "rear.position": -0.045}
)
WHIRLING = 4.5 * MACHINE["speed"]


def _analysed(machine):
    rotor = rotor_of(machine).settled()[0]
    return settled_orbit(rotor, machine["unbalance"]), rotor.stability(("any",), refined=False).margins[0]


analysed = jax.jit(_analysed, compiler_options=quick_options())


def growth_rate(ds):
    """Of the least stable mode, by fitting a linear recurrence to the later part of the motion (Prony's method)."""
    motion = np.stack([ds.x, ds.y, 0.05 * ds.slope_x, 0.05 * ds.slope_y])[:, ds.sizes["time"] // 3 :: 4]
    motion = np.diff(motion)
    states = np.concatenate([motion[:, k : k - 6] for k in range(6)])
    left, sizes, right = np.linalg.svd(states[:, :-1], full_matrices=False)
    kept = sizes > 1e-4 * sizes[0]
    step = left[:, kept].T @ states[:, 1:] @ right[kept].T / sizes[kept]
    return np.log(np.abs(np.linalg.eigvals(step)).max()) / (4 * float(ds.time[1]))


@pytest.mark.parametrize("speed", [MACHINE["speed"], WHIRLING])
def test_a_disturbance_decays_at_the_margin_and_grows_above_the_threshold(speed):
    machine = MACHINE.replace(unbalance=0.0, speed=speed)
    still, margin = analysed(machine)
    assert (margin < 0) == (speed == WHIRLING) == (still.status == jb.Status.unstable_orbit)
    assert still.decay_rate == approx(margin, rel=1e-3)
    ds = jb.orbit(machine, duration="6 ms", shock={"y": "0.01 g"}, shock_duration="0.2 ms")
    assert -growth_rate(ds) == approx(margin, rel=0.02)


def test_the_march_settles_on_the_periodic_orbit():
    orbit, _ = analysed(MACHINE)
    ds = jb.orbit(MACHINE, revolutions=10)
    last = ds.interp(time=np.linspace(0.9, 1, 400, endpoint=False) * float(ds.time[-1]), method="cubic")
    radius = np.hypot(last.x - last.x.mean(), last.y - last.y.mean())
    assert (orbit.status, ds.status, ds.warnings) == (jb.Status.ok, "ok", "")
    assert radius.min() < 0.97 * radius.max()
    assert float(radius.max()) == approx(orbit.radius, rel=1e-3)
    assert float(last.minimum_gap.min()) == approx(orbit.minimum_gap, rel=1e-3)
    assert float(last.force_x.sum("bearing").mean()) == approx(-80.0, rel=2e-3)
    assert float(spectrum(ds).idxmax()) == approx(500, rel=0.02)


def test_a_short_shock_gives_its_impulse():
    ds = jb.orbit(MACHINE.replace(unbalance=0.0), duration=4e-6, shock={"y": 1e3}, shock_duration=1e-6)
    assert float(ds.y.differentiate("time")[-1]) == approx(-2 / np.pi * 1e-3, rel=5e-3)


def test_the_error_falls_with_the_tolerance():
    ends = [jb.orbit(MACHINE, revolutions=0.5, start={"y": "3 um"}, tolerance=each) for each in (1e-3, 1e-5, 1e-7)]
    rough, good = (float(np.hypot(ds.x[-1] - ends[2].x[-1], ds.y[-1] - ends[2].y[-1])) for ds in ends[:2])
    assert good < min(rough / 20, 1e-4 * 3e-6)
    assert float(ends[0].y[0]) == approx(3e-6)


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rotor.json").write_text(json.dumps(document_from_case(MACHINE)))
    return lambda *words: CliRunner().invoke(app, ["orbit", "rotor.json", *words])


def test_the_command_stores_and_draws(run, tmp_path):
    done = run("--revolutions", "1", "--start", "slope_x=10urad")
    assert (done.exit_code, done.stdout.split()) == (0, ["rotor.orbit.zarr", "rotor.orbit.png"])
    assert "marching" in done.stderr
    ds = xr.open_zarr("rotor.orbit.zarr")
    assert (list(ds.bearing.values), float(ds.slope_x[0])) == (["front", "rear"], approx(1e-5))
    assert "--overwrite" in run().stderr
    assert CliRunner().invoke(app, ["plot", "rotor.orbit.zarr", "-o", "again.png"]).exit_code == 0
    assert (tmp_path / "again.png").read_bytes() == (tmp_path / "rotor.orbit.png").read_bytes()

    crash = run("--shock", "x=20000g", "--overwrite")
    ds = xr.open_zarr("rotor.orbit.zarr")
    assert (crash.exit_code, ds.status) == (1, "film_collapse")
    assert 0 < float(ds.minimum_gap[-1].min()) < 0.12e-6


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--start x=20um", "closes a bearing's gap"),
        ("--start x=2bar", "'bar' is not a unit"),
        ("--start z=1um", "no bearing holds the rotor along z"),
        ("--start 1um", "as in --start x=3um"),
        ("--shock slope_x=1", "no direction"),
        ("--duration 0", "above zero"),
        ("--revolutions nan", "revolutions"),
        ("--duration 1ms --revolutions 2", "Remove one"),
        ("--set speed=0", "Give a duration"),
        ("--tolerance 1", "out of range"),
        ("--out . --overwrite", "not an orbit's store"),
        ("--picture rotor.json", "not a picture's name"),
    ],
)
def test_the_command_refuses_bad_input(run, words, message):
    done = run(*words.split())
    assert done.exit_code == 2
    assert message in done.stderr


def test_the_example_in_the_docstring_runs():
    run_example(jb.orbit, machine=MACHINE)
