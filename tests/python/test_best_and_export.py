"""The best points of a store, and what is written in people's units."""

import csv
import io
import json

import pytest
from typer.testing import CliRunner

import jaxbearing as jb
import sweeps
from jaxbearing_app.cli import app


def run(*words):
    return CliRunner().invoke(app, [str(word) for word in words], catch_exceptions=False)


def test_the_list_is_that_of_a_plain_search_and_any_point_is_written_as_its_case(store, tmp_path):
    table = sweeps.open_store(store).to_dataframe().reset_index().query("status == 1").sort_values("load")[::-1]
    assert table.warnings.any() and not table.warnings.all()
    for flags, rows in (
        ([], table),
        (["--without", "warnings"], table.query("warnings == 0")),
        (
            ["--limit", "clearance>90um", "--limit", "eccentricity <= 0.2"],
            table.query("clearance > 9e-5 and eccentricity <= 0.2"),
        ),
        (["--at", "clearance=90um"], table.query("clearance == 9e-5")),
    ):
        found = json.loads(run("best", store, "--maximize", "load", "--json", *flags).stdout)
        assert [(one["clearance"], one["load"]) for one in found] == list(
            zip(rows.clearance, rows["load"], strict=True)
        )
    done = run("best", store, "--maximize", "load", "--rank", 3, "--out", path := tmp_path / "third.toml")
    assert done.stdout.splitlines()[1].split()[:2] == ["µm", "N/m"] and "Warning (" in done.stderr
    assert 'clearance = "90 µm"' in path.read_text()
    assert jb.solve(jb.load(path)).load == pytest.approx(table["load"].iloc[2], rel=1e-12)


@pytest.mark.parametrize(
    ("flags", "code", "words"),
    [
        (["--limit", "clearance>=1 mm"], 1, "runs from 90 µm to 100 µm"),
        (["--limit", "load"], 2, "in quotes"),
        (["--limit", "lod<=1"], 2, "Did you mean 'load'"),
        (["--limit", "load<=1 bar"], 2, "wrong dimension"),
        (["--without", "hammer"], 2, "pneumatic_hammer"),
        (["--minimize", "load"], 2, "one output"),
        (["--rank", "99"], 2, "past the last"),
    ],
)
def test_no_case_is_written_without_an_answer(store, tmp_path, flags, code, words):
    done = run("best", store, "--maximize", "load", "--out", tmp_path / "a.toml", *flags)
    assert (done.exit_code, done.stdout, words in done.stderr, list(tmp_path.iterdir())) == (code, "", True, [])


def test_a_csv_in_readable_units_has_the_same_values(store):
    si, readable = (
        list(csv.DictReader(io.StringIO(run("export", store, "--out", "-", *flags).stdout)))
        for flags in ([], ["--units", "readable"])
    )
    assert readable[0]["clearance [µm]"] == "90.0" and si[0]["clearance [m]"] == "9e-05"
    slopes = readable[0]["d_load_d_clearance [N/m per µm]"], si[0]["d_load_d_clearance [N/m/m]"]
    assert float(slopes[0]) == pytest.approx(1e-6 * float(slopes[1]), rel=1e-11)
    assert readable[3]["attitude_angle [deg]"] == ""
    assert run("export", store, "--out", "a.nc", "--units", "readable").exit_code == 2


def test_optimize_takes_changes_and_rounds_if_asked(case, tmp_path):
    study = '[optimize]\nmaximize = "load"\nvary.clearance = ["81.23456789012 µm", "120 µm"]'
    (path := tmp_path / "study.toml").write_text(jb.files.case_text(case) + study)
    done = run("optimize", path, "--set", "speed=2000rpm", "--out", tmp_path / "best.toml", "--digits", 4, "--no-quick")
    text = (tmp_path / "best.toml").read_text()
    assert done.exit_code == 0 and 'speed = "2000 rpm"' in text and 'clearance = "81.23 µm"' in text
