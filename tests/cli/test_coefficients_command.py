"""`jaxbearing coefficients`."""

import tomllib
from math import pi

import numpy as np
import pytest

import jaxbearing as jb
from jaxbearing.files import coefficients

CASE = """
[bearing]
shape = "journal"
diameter = "40 mm"
length = "40 mm"
clearance = "20 µm"
[operation]
eccentricity = 0.3
[solver]
resolution = "coarse"
"""


@pytest.fixture
def case(tmp_path):
    (tmp_path / "case.toml").write_text(CASE, encoding="utf-8")
    return tmp_path / "case.toml"


@pytest.mark.parametrize("speeds", ["6:18:3 krpm", "6000rpm:300Hz:3", "6000,12000,18000 rpm", "100 Hz; 200; 300"])
def test_export_for_ross(run, case, speeds):
    out = case.with_name("ross.toml")
    done = run("coefficients", case, "--speeds", speeds, "--frequencies", "50, 80 Hz", "--out", out, "--tag", "007")
    assert (done.exit_code, done.stdout) == (0, f"{out}\n")
    element = tomllib.loads(out.read_text())["BearingElement_007"]
    assert element["speed"] == pytest.approx([200 * pi, 400 * pi, 600 * pi])
    assert element["frequency"] == pytest.approx([100 * pi, 160 * pi])
    assert element["tag"] == "007"
    names = [f"{kind}{pair}" for kind in "kc" for pair in ("xx", "xy", "yx", "yy")]
    point = jb.solve(jb.load(case).replace(speed=600 * pi, whirl_frequency=100 * pi), names)
    assert [element[name][2][0] for name in names] == pytest.approx([float(point[name]) for name in names])


def test_export_as_csv(run, case):
    out = case.with_name("table.CSV")
    assert run("coefficients", case, "--speeds", "100:400:4 rad/s", "--out", out).exit_code == 0
    table = np.loadtxt(out, delimiter=",", skiprows=1)
    assert table.shape == (4, 10)
    assert table[:, 0].tolist() == table[:, 1].tolist() == [100, 200, 300, 400]


def test_a_failed_point_leaves_the_old_file(run, case, monkeypatch):
    def overloaded(case):
        return jb.Result(dict.fromkeys(case.outputs, np.nan), int(jb.Status.overloaded), 0)

    monkeypatch.setattr(coefficients, "solve", overloaded)
    out = case.with_name("table.csv")
    out.write_text("old")
    done = run("coefficients", case, "--speeds", "1 krpm", "--out", out, "--overwrite")
    assert (done.exit_code, out.read_text()) == (1, "old")
    assert "overloaded, at 1000 rpm" in done.stderr


@pytest.mark.parametrize(
    ("speeds", "name", "message"),
    [
        ("10000, 20000", "a.csv", "no unit"),
        ("21,657 rpm", "a.csv", "comma"),
        ("1,5 krpm", "a.csv", "comma"),
        ("1:2 krpm", "a.csv", "three parts"),
        ("1:2:1e9 krpm", "a.csv", "three parts"),
        ("2, 1 krpm", "a.csv", "must rise"),
        ("1 bar", "a.csv", "dimension"),
        ("", "a.csv", "number"),
        ("1 krpm", "a.xlsx", ".csv"),
        ("1 krpm", "case.toml", "case file itself"),
        ("1 krpm", "missing/a.csv", "folder does not exist"),
    ],
)
def test_bad_input_writes_nothing(run, case, speeds, name, message):
    done = run("coefficients", case, "--speeds", speeds, "--out", case.parent / name, "--overwrite")
    assert done.exit_code == 2
    assert message in done.stderr
    assert [path.read_text(encoding="utf-8") for path in case.parent.iterdir()] == [CASE]
