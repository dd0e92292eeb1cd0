"""Fitting a porous pad: tables of measurements, the command, and Klinkenberg's slip."""

import itertools
import json

import jax
import numpy as np
import pytest
from compiling import quick_options
from scipy.integrate import solve_bvp
from scipy.special import i0e
from typer.testing import CliRunner

import jaxbearing as jb
import optim
from jaxbearing_app.cli import app
from sweeps.spaces.tables import read_columns

AMBIENT, RADIUS, THICKNESS = 101325.0, 0.02, 5e-3


@pytest.fixture(scope="module")
def pad(examples):
    return jb.load(examples / "fit_pad.toml")


def test_the_command_recovers_the_examples_pad_and_writes_it_and_its_picture(examples, tmp_path):
    out, picture = tmp_path / "pad.toml", tmp_path / "pad.svg"
    command = ["fit", str(examples / "fit_pad.toml"), "--json", "--out", str(out), "--plot", str(picture)]
    done = CliRunner().invoke(app, command)
    assert done.exit_code == 0, done.output
    found = json.loads(done.stdout)
    assert (found["status"], found["warnings"]) == ("ok", [])
    for name, true in {"permeability": 6e-15, "crown": 0.8e-6}.items():
        assert abs(found["design"][name] - true) < 3 * found["uncertainty"][name] < 0.6 * true
        assert jb.load(out)[name] == pytest.approx(found["design"][name], rel=1e-4)
    assert f'crown = "{found["design"]["crown"] * 1e6:.7g} µm"' in out.read_text()
    assert jb.load(out).outputs == jb.load(examples / "fit_pad.toml").outputs
    assert 0.005 < found["misses"]["load"] < 0.02 and b"<svg" in picture.read_bytes()
    again = CliRunner().invoke(app, command)
    assert again.exit_code == 2 and "--overwrite" in again.output


def test_errors_have_the_stated_size_when_one_gauge_is_far_noisier(pad, examples):
    """The example's rows, so that its compiled model serves every seed."""
    vary = {"permeability": (5e-16, 2e-14), "crown": (-2e-6, 2e-6)}
    options = {"vary": vary, "starts": 1, "check": False, "quick": True}
    truth, scores = optim.fit(pad, examples / "fit_pad.csv", **options), []
    exact = {name: truth.dataset[name].values for name in ("supply_pressure", "clearance", "load", "standard_flow")}
    for seed, sign in itertools.product(range(25), (1, -1)):
        random, noise = np.random.default_rng(seed), {"load": 0.002, "standard_flow": 0.02}
        table = exact | {name: exact[name] * (1 + sign * random.normal(0, share, 16)) for name, share in noise.items()}
        found = optim.fit(pad, table, **options)
        scores.append([(found.design[name] - truth.design[name]) / found.uncertainty[name] for name in vary])
    # 25 seeds fix the spread of the scores to 14 %. Each noise comes with both signs, so their mean is the bias alone.
    assert np.std(scores, axis=0) == pytest.approx([1, 1], abs=0.35) and abs(np.mean(scores, axis=0)).max() < 0.3


def test_a_loaded_pads_height_is_measured_and_its_zero_is_recovered(pad):
    loaded = pad.replace(clearance=None, applied_load=300.0, outputs=["clearance"])
    loads = np.linspace(100, 400, 8)
    # The flat pad's closed form gives the height that carries each load.
    heights, r = np.geomspace(2e-6, 6e-5, 2000)[:, None], RADIUS * (1 - np.linspace(1, 0, 2001) ** 2)
    decay = np.sqrt(12 * 4e-15 / THICKNESS / heights**3)
    shape = i0e(decay * r) / i0e(decay * RADIUS) * np.exp(decay * (r - RADIUS))
    supply = pad["supply_pressure"]
    carried = np.trapezoid((np.sqrt(supply**2 - (supply**2 - AMBIENT**2) * shape) - AMBIENT) * 2 * np.pi * r, r)
    table = {"applied_load": loads, "clearance": np.interp(-loads, -carried, heights[:, 0]) + 0.5e-6}
    vary = {"permeability": (1e-15, 1e-14), "clearance_offset": (-2e-6, 2e-6)}
    found = optim.fit(loaded, table, vary=vary, starts=1, check=False, quick=True)
    assert found.design["permeability"] == pytest.approx(4e-15, rel=2e-3, abs=0)
    assert found.design["clearance_offset"] == pytest.approx(-0.5e-6, abs=1e-8)
    assert "Conditions from the table: applied_load." in found.summary()


def test_klinkenbergs_slip_agrees_with_an_ordinary_differential_equation(pad):
    def solved(b):
        result = jb.solve(pad.replace(klinkenberg_pressure=b, outputs=["load", "mass_flow"]))
        return result.load, result.mass_flow

    slips = np.array([0.0, 5e4, 1e6, 1e6 + 10])
    run = jax.jit(jax.vmap(lambda b: jax.jvp(solved, (b,), (1.0,))), compiler_options=quick_options())
    (loads, flows), (slopes, _) = jax.device_get(run(slips))
    assert (loads[3] - loads[2]) / 10 == pytest.approx(slopes[2], rel=1e-3)
    supply, gap, r = pad["supply_pressure"] / AMBIENT, pad["clearance"], np.linspace(0, 1, 2001)
    for b, load, flow in zip(slips[:3] / AMBIENT, loads, flows, strict=False):

        def slope(_, y, b=b):
            drive = supply**2 - y[0] + 2 * b * (supply - np.sqrt(abs(y[0])))
            return np.vstack([y[1], -12 * pad["permeability"] * RADIUS**2 / THICKNESS / gap**3 * drive])

        guess = np.vstack([supply**2 - (supply**2 - 1) * r**2, -2 * (supply**2 - 1) * r])
        square, rim = solve_bvp(slope, lambda a, z: [a[1], z[0] - 1], r, guess, S=np.diag([0, -1]), tol=1e-5).sol(r)
        assert load == pytest.approx(AMBIENT * RADIUS**2 * np.trapezoid((square**0.5 - 1) * 2 * np.pi * r, r), rel=2e-3)
        unit = np.pi * gap**3 * AMBIENT**2 / (12 * pad["viscosity"] * pad["gas_constant"] * pad["temperature"])
        assert flow == pytest.approx(-unit * rim[-1], rel=2e-3)


@pytest.mark.parametrize(
    "text",
    [
        "gap [µm],load [N],load uncertainty [N],standard_flow [L/min],standard_flow_uncertainty [%]\n"
        "5,200,2,,\n8,100,1,6,5",
        "Rig 2\nClearance;Load;Uncertainty of load;Standard flow;Standard flow uncertainty\nµm;kN;%;L/min;L/min\n"
        "5;0,2;1;-;\n8;0,1;1;6;0,3\n",
        "clearance_um,load,load_uncertainty,standard_flow,standard_flow_uncertainty\n"
        "5,200 N,1 %\n8,100 N,±1 N,1e-4,5e-6",
    ],
)
def test_measurements_are_read_in_any_of_the_tables_forms(pad, tmp_path, text):
    (path := tmp_path / "rig.csv").write_text(text, encoding="utf-8")
    expected = {"clearance": [5e-6, 8e-6], "load": [200, 100], "standard_flow": [np.nan, 1e-4]}
    expected |= {"load_uncertainty": [2, 1], "standard_flow_uncertainty": [np.nan, 5e-6]}
    found = read_columns(path, pad, measured=True)
    assert found.keys() == expected.keys()
    for name, column in expected.items():
        np.testing.assert_allclose(found[name], column, rtol=1e-12)


@pytest.mark.parametrize(
    ("table", "extra", "message"),
    [
        ("clearance [µm],lod [N]\n5,1\n6,2", "", "is not a parameter or an output"),
        ("clearance [µm],load [mm]\n5,1\n6,2", "", "wrong dimension"),
        ("clearance [µm],load [N]\n5,1\n,2", "", "no value for the condition clearance"),
        ("supply_pressure [barg],load [N]\n5,1\n,2", "", "line 3 has no value for supply_pressure"),
        ("clearance [µm],pressure [bar]\n5,1\n6,2", "", "a single number"),
        ("clearance [µm]\n5\n6", "", "no column is a measured output"),
        ("clearance [µm],load [N]\n5,1\n6,2", 'clearance = ["1 µm", "2 µm"]', "vary clearance_offset"),
        ("clearance [µm],load [N]\n5,1\n6,2", 'clearance_offset = ["-1 N", "1 N"]', "wrong dimension"),
        ("clearance [µm],load [N]\n5,1\n6,2", 'rarefaction = ["none", "kinetic"]', "one fit for each"),
    ],
)
def test_a_bad_study_is_refused_before_anything_is_solved(examples, tmp_path, table, extra, message):
    (tmp_path / "fit_pad.csv").write_text(table, encoding="utf-8")
    (study := tmp_path / "study.toml").write_text((examples / "fit_pad.toml").read_text("utf-8") + extra, "utf-8")
    done = CliRunner().invoke(app, ["fit", str(study)])
    assert done.exit_code == 2 and message in done.output
