"""`solve` keeps a ready program for each structure of case."""

import json

import pytest
import reference

import jaxbearing as jb
from jaxbearing_app import one_point

CASE = reference.FOLDER / "gas_liquid_series.toml"


@pytest.fixture
def programs(tmp_path, monkeypatch):
    monkeypatch.setattr(one_point, "private_folder", lambda name: tmp_path)
    return tmp_path


def test_a_program_serves_other_values_but_no_other_structure(run, programs):
    for changes, kept in [({"gas_fraction": 0.3}, 1), ({"gas_fraction": 0.6}, 1), ({"sleeve_speed": 50.0}, 2)]:
        ((name, value),) = changes.items()
        printed = json.loads(run("solve", CASE, "--json", "--set", f"{name}={value}").stdout)
        assert printed["load"] == pytest.approx(float(jb.solve(jb.load(CASE).replace(**changes)).load), rel=1e-12)
        assert len(list(programs.iterdir())) == kept


def test_a_program_serves_every_list_of_static_outputs(run, programs):
    pad = reference.FOLDER / "porous_disc.toml"
    for outputs in (["mass_flow"], ["peak_pressure", "load"]):
        printed = json.loads(run("solve", pad, "--json", "--outputs", ",".join(outputs)).stdout)
        assert [name for name in printed if name in jb.OUTPUTS] == outputs
    want = reference.EXPECTED["porous_disc"]["load"]
    assert printed["load"] == pytest.approx(want["value"], abs=want["tolerance"])
    assert len(list(programs.iterdir())) == 1


def test_a_damaged_program_is_made_again(run, programs):
    first = run("solve", CASE, "--json").stdout
    (path,) = programs.iterdir()
    path.write_bytes(path.read_bytes()[:-100])
    assert run("solve", CASE, "--json").stdout == first


def test_a_kept_program_answers_without_a_trace(run, programs, monkeypatch):
    first = run("solve", CASE, "--json").stdout
    monkeypatch.setattr(one_point, "solve_one", None)
    assert run("solve", CASE, "--json").stdout == first


def test_a_case_that_numpy_cannot_run_is_compiled(programs, monkeypatch):
    monkeypatch.setattr(one_point.solve_one, "interpreted", lambda case: None)
    reference.check(CASE.stem, one_point.solve_once(jb.load(CASE)))
    assert not list(programs.iterdir())
