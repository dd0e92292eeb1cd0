"""`jaxbearing optimize`, on the gas-liquid example and on studies made from it."""

import json
import time

import jax.numpy as jnp
import numpy as np
import pytest
import xarray as xr
from typer.testing import CliRunner

import jaxbearing as jb
import optim
import sweeps
from jaxbearing_app.cli import app
from jaxbearing_app.commands import optimize as command

LIMIT = 'friction_torque = { max = "0.025 N*m/m" }'


def optimize(*words):
    return CliRunner().invoke(app, ["optimize", *map(str, words)], catch_exceptions=False)


@pytest.fixture
def example(examples):
    return examples / "optimise_gas_fraction.toml"


@pytest.fixture
def changed(example, tmp_path):
    """The example with more keys in [optimize], or with another limit."""

    def write(keys="", limit=LIMIT):
        text = example.read_text(encoding="utf-8").replace("[optimize]\n", f"[optimize]\n{keys}\n")
        (tmp_path / "study.toml").write_text(text.replace(LIMIT, limit), encoding="utf-8")
        return tmp_path / "study.toml"

    return write


def answer(path, *words):
    done = optimize(path, "--json", "--no-check", *words)
    assert done.exit_code == 0, done.stderr
    return json.loads(done.stdout)


def test_the_example_as_json(example):
    done = optimize(example, "--json")
    found = json.loads(done.stdout)
    assert (done.exit_code, found["status"]) == (0, "ok")
    assert found["design"] == {"gas_fraction": pytest.approx(0.4991, abs=1e-4)}
    assert 0.025 * (1 - 1e-6) < found["outputs"]["friction_torque"] <= 0.025
    assert found["refined"] == {} and "unchecked: solve it with method = 'full'" in done.stderr


def test_an_answer_that_moves_at_a_finer_resolution_is_doubted(monkeypatch):
    def solve(case):
        load = case["crown"] * {"standard": 1e8, "fine": 1.05e8}[case["resolution"]]
        return jb.Result({"load": load, "power_loss": load / 10}, jnp.int8(1), jnp.uint32(0))

    monkeypatch.setattr("sweeps.subjects.case.form.solve", solve)
    # No other test has these keys, so none meets the program that is compiled here.
    case = jb.Case(jb.Journal(diameter=0.05, length=0.05, clearance=20e-6))
    case = case.replace(speed=1e3, eccentricity=0.3, crown=1e-6, outputs=["load", "power_loss"])
    best = optim.maximize(case, "load", vary={"crown": (0, 2e-6)}, subject_to={"power_loss": (None, 10)})
    assert best.refined == pytest.approx({"load": 105, "power_loss": 10.5})
    assert "105 N (+5.00 %) with resolution = fine" in best.summary()
    assert "load goes from 100 N to 105 N" in best.warnings[0] and "past its max of 10 W" in best.warnings[1]


def test_the_example_for_people(example):
    text = optimize(example).stdout
    assert text.startswith("Greatest load: 176.2") and "Converged" in text
    for words in ("gas_fraction   0.4991", "Held back by", "relaxing it by 1 % gains"):
        assert words in text


def test_the_gain_is_what_a_looser_limit_gives(example, changed):
    tight, loose = answer(example), answer(changed(limit='friction_torque = { max = "25.01 mN*m/m" }'))
    (active,) = tight["active"]
    assert (active["name"], active["kind"], active["side"]) == ("friction_torque", "limit", "max")
    assert active["gain"] == pytest.approx((loose["objective"] - tight["objective"]) / 1e-5, rel=1e-3)


def test_a_bound_that_cannot_be_relaxed_shows_no_gain(example):
    best = optim.minimize(jb.load(example), "load", vary={"eccentricity": (0, 0.5)}, check=False)
    assert best.active == (optim.Active("eccentricity", "bound", "min", 0, None),)


def test_the_optimum_as_a_case_file_and_its_history_as_a_store(example, tmp_path):
    found = answer(example, "--out", tmp_path / "best.toml", "--history", tmp_path / "steps.zarr")
    case = jb.load(tmp_path / "best.toml")
    assert case["gas_fraction"] == pytest.approx(found["design"]["gas_fraction"], rel=1e-12)
    assert {name: float(value) for name, value in jb.solve(case).outputs.items()} == pytest.approx(found["outputs"])

    history = xr.open_zarr(tmp_path / "steps.zarr").load()
    last = history.isel(run=history.attrs["best_run"]).dropna("iteration").isel(iteration=-1)
    assert (last.objective, last.violation, last.gas_fraction) == (found["objective"], 0, *found["design"].values())
    assert history["load"].units == "N/m" and all(one.units and one.long_name for one in history.data_vars.values())


def test_nothing_is_replaced_unasked(example, tmp_path):
    (best := tmp_path / "best.toml").write_text("mine")
    (folder := tmp_path / "notes").mkdir()
    (folder / "note.txt").write_text("mine")
    answer(example, "--history", tmp_path / "steps.zarr")
    for words in (
        ["--out", best],
        ["--history", tmp_path / "steps.zarr"],
        ["--history", folder, "--overwrite"],
        ["--history", tmp_path / "absent" / "steps.zarr"],
    ):
        done = optimize(example, *words)
        assert (done.exit_code, done.stdout) == (2, "") and str(words[1]) in done.stderr
    assert best.read_text() == (folder / "note.txt").read_text() == "mine"
    answer(example, "--out", best, "--history", tmp_path / "steps.zarr", "--overwrite")
    assert jb.load(best)["gas_fraction"] == pytest.approx(0.4991, abs=1e-4)


def test_no_feasible_design_exits_1_and_names_the_limit(changed, tmp_path):
    path = changed(limit='friction_torque = { max = "0.1 mN*m/m" }')
    done = optimize(path, "--out", tmp_path / "best.toml")
    assert (done.exit_code, done.stdout) == (1, "") and not (tmp_path / "best.toml").exists()
    assert "friction_torque <= 0.1 mN*m/m cannot be met" in done.stderr and "gas_fraction = 0.99" in done.stderr
    found = json.loads(optimize(path, "--json").stdout)
    assert (found["status"], found["unmet"], found["design"]) == ("infeasible", ["friction_torque"], {})


def test_bad_input_exits_2(changed, examples, tmp_path):
    for words, named in (
        ([tmp_path / "absent.toml"], "absent.toml"),
        ([examples / "plain_journal.toml"], "[optimize]"),
        ([changed('start_from = "absent.zarr"')], "absent.zarr"),
    ):
        done = optimize(*words)
        assert (done.exit_code, done.stdout) == (2, "") and named in done.stderr


def test_a_front(changed, tmp_path):
    path = changed('pareto = { minimize = "friction_torque", points = 4 }')
    found = answer(path, "--history", tmp_path / "front.zarr")
    torque, load = found["outputs"]["friction_torque"], found["outputs"]["load"]
    np.testing.assert_allclose(torque, np.linspace(torque[0], 0.025, 4), rtol=1e-4)
    assert load == sorted(load) == xr.open_zarr(tmp_path / "front.zarr")["load"].values.tolist()
    assert optimize(path, "--no-check").stdout.startswith("4 designs on the front.")
    assert optimize(path, "--out", tmp_path / "best.toml").exit_code == 2


def test_a_front_with_no_design_leaves_no_store(changed, tmp_path):
    path = changed('pareto = { minimize = "friction_torque" }', 'friction_torque = { max = "0.1 mN*m/m" }')
    done = optimize(path, "--history", tmp_path / "front.zarr")
    assert done.exit_code == 1 and "is not written" in done.stderr and not (tmp_path / "front.zarr").exists()


def test_tolerances_and_operating_points_with_units(changed):
    keys = 'tolerances = { clearance = "±2 µm", temperature = "5 °C" }\noperating_points.speed = ["1 krpm", 260]'
    best = optim.study.load(changed(keys)).run(check=False)
    found = best.scenarios
    assert np.unique(found.clearance) == pytest.approx([100e-6, 102e-6, 104e-6])
    assert np.unique(found.temperature) == pytest.approx([288.15, 293.15, 298.15])
    assert np.unique(found.speed) == pytest.approx([1000 * np.pi / 30, 260])
    # The torque is greatest when fast and tight, and the load least when slow and loose.
    fast, slow = (
        jb.solve(best.case.replace(speed=w, clearance=c)) for w, c in ((260, 1e-4), (found.speed.min().item(), 104e-6))
    )
    assert fast.friction_torque == pytest.approx(0.025, rel=1e-6) and best.objective == pytest.approx(slow.load)


def test_another_optimiser_by_name(changed):
    found = answer(changed('optimizer = "Adam"\nlearning_rate = 0.1\nstarts = 1'))
    assert found["design"]["gas_fraction"] == pytest.approx(0.4991, abs=1e-4) and found["solves"] > 30


def test_it_starts_from_a_sweep_beside_the_study_and_beats_its_best_point(changed, example, tmp_path):
    swept = sweeps.run(jb.load(example), {"gas_fraction": np.linspace(0.1, 0.99, 90)}, tmp_path / "k.zarr", workers=0)
    point = swept.sweep.best(maximize="load", subject_to={"friction_torque": (None, 0.025)})
    best = optim.study.load(changed('start_from = "k.zarr"\nstarts = 1')).run(check=False)
    assert best.history.gas_fraction[0, 0] == pytest.approx(float(point.gas_fraction))
    assert best.objective >= point["load"]


def test_a_long_wait_shows_progress_on_standard_error(monkeypatch, capsys):
    monkeypatch.setattr(command, "_LOG_SECONDS", 0.01)
    with command.reporter() as report:
        report(optim.Progress("searching", 1, 4, 30, 2.5))
        while not (shown := capsys.readouterr()).err.strip():
            time.sleep(0.01)
    assert shown.err.strip() == "searching: 1 of 4 runs, 30 solves, best 2.5 (SI)" and not shown.out
