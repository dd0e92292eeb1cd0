"""`jaxbearing solve`, and the examples that it is shown with."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

import jaxbearing as jb
from jaxbearing.files import result_json

INSERTS, PLAIN = "examples/porous_inserts.toml", "examples/plain_journal.toml"
LONG = "tests/cases/gas_liquid.toml"
EXPECTED = json.loads(Path("tests/cases/expected.json").read_text())


def shown(table, name):
    number, unit = re.search(rf"^{name} +(\S+) (\S*)", table, re.MULTILINE).groups()
    return float(number), unit


def test_json_is_one_flat_object_in_si(run):
    done = run("solve", INSERTS, "--json")
    answer = json.loads(done.stdout)
    assert (done.exit_code, answer["status"], answer["warnings"]) == (0, "ok", ["sonic", "turbulent"])
    assert list(answer) == [*jb.load(INSERTS).outputs, "status", "warnings"]
    for name, expected in EXPECTED["porous_inserts"].items():
        assert answer[name] == pytest.approx(expected["value"], abs=expected["tolerance"])


def test_the_table_gives_air_consumption_in_standard_litres(run):
    answer, table = json.loads(run("solve", INSERTS, "--json").stdout), run("solve", INSERTS).stdout
    assert shown(table, "attitude_angle") == (pytest.approx(np.degrees(answer["attitude_angle"]), rel=1e-4), "deg")
    # A cubic metre of air weighs 1.2041 kg at 20 °C and one atmosphere.
    assert shown(table, "standard_flow") == (pytest.approx(answer["mass_flow"] / 1.2041 * 6e4, rel=2e-4), "L/min")
    assert re.search(r"standard_flow.*20 °C and 101\.325 kPa", table)


def test_the_plain_journal_example(run):
    table = run("solve", PLAIN).stdout
    # The reference case differs only in a viscosity that is 0.7 % lower.
    assert shown(table, "load") == (pytest.approx(EXPECTED["plain_journal"]["load"]["value"], rel=0.01), "N")
    assert shown(table, "kxx") == (pytest.approx(EXPECTED["plain_journal"]["kxx"]["value"] / 1e6, rel=0.02), "N/µm")
    assert shown(table, "minimum_gap") == (pytest.approx(8), "µm")


def test_an_endless_shape_is_shown_per_metre(run):
    assert shown(run("solve", LONG).stdout, "load")[1] == "N/m"


def test_set_and_outputs_change_the_case(run):
    changes = ["--set", "clearance=90 µm", "--set", "operation.Bearing_Number = '0,01'", "--set", "method="]
    answer = json.loads(run("solve", LONG, "--json", *changes, "--outputs", "attitude_angle,load").stdout)
    expected = jb.solve(
        jb.load(LONG).replace(clearance=90e-6, bearing_number=0.01, method=None), ["attitude_angle", "load"]
    )
    assert list(answer)[:2] == ["attitude_angle", "load"]
    assert answer["load"] == float(expected.load)


def test_warnings_are_sentences_on_standard_error(run):
    done = run("solve", LONG, "--json", "--set", "ambient_pressure=10 mbar", "--set", "speed=1 rpm")
    assert done.exit_code == 0
    assert "rarefied" in json.loads(done.stdout)["warnings"]
    assert "Warning: The Knudsen number" in done.stderr


def test_no_solution_shows_no_number(run):
    table, data = (
        run("solve", LONG, "--set", "eccentricity=0.99", "--set", "gas_fraction=0.1", *f) for f in ([], ["--json"])
    )
    assert (table.exit_code, data.exit_code, table.stdout) == (1, 1, "")
    answer = json.loads(data.stdout)
    assert answer["load"] is answer["attitude_angle"] is None
    assert answer["status"] != "ok"
    assert answer["status"] in table.stderr


def test_infinity_and_fields(run, monkeypatch):
    result = jb.Result({"critical_mass": np.array(np.inf), "pressure": np.array([[1e5, 2e5]])}, 1, 0)
    assert result_json(jb.load(PLAIN), result) == {
        "critical_mass": None,
        "pressure": [[1e5, 2e5]],
        "status": "ok",
        "warnings": [],
    }
    monkeypatch.setattr("jaxbearing_app.one_point.solve_once", lambda case: result)
    table = run("solve", PLAIN).stdout
    assert re.search("critical_mass +infinite", table)
    assert re.search("pressure +1 to 2 bar", table)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["missing.toml"], "Cannot read missing.toml"),
        (["examples"], "Cannot read examples"),
        (["Makefile"], "not valid TOML"),
        ([INSERTS, "--set", "clearance"], "KEY=VALUE"),
        ([INSERTS, "--set", "clearence=3um"], "Did you mean 'clearance'"),
        ([INSERTS, "--set", "clearance=45"], 'Did you mean "45 µm"'),
        ([INSERTS, "--set", "supply_pressure=1bar"], "Did you mean"),
        ([INSERTS, "--set", "speed=1", "--set", "bearing_number=1"], "alternatives"),
        ([INSERTS, "--set", "load_angle=-90deg"], "load_angle"),
        ([INSERTS, "--set", "outputs=load"], "--outputs"),
        ([INSERTS, "--outputs", "lode"], "Did you mean 'load'"),
        ([INSERTS, "--jsn"], "--json"),
    ],
)
def test_bad_input_exits_2(run, words, message):
    done = run("solve", *words)
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr
