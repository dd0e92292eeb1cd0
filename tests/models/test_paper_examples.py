"""The examples that redraw the papers' figures."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from models.quick import approx, solve

import jaxbearing as jb

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def draw(monkeypatch, tmp_path):
    """Run an example, and give the y values of each panel's curves."""

    monkeypatch.setattr(jb, "solve", solve)

    def run(name, *options):
        picture = tmp_path / "figure.png"
        monkeypatch.setattr("sys.argv", [name, "--out", str(picture), *options])
        figure = runpy.run_path(str(EXAMPLES / f"paper_{name}.py"))["figure"]
        assert picture.read_bytes().startswith(b"\x89PNG")
        return [[np.asarray(line.get_ydata()) for line in axes.lines] for axes in figure.axes]

    return run


def test_gas_liquid(draw):
    (printed, water, _), (series, full), _ = draw("gas_liquid", "--points", "10")
    assert (printed[1], water[1], water[-1]) == approx((3.045, 2.843, 1), abs=5e-4)
    assert (series[0], full[0]) == approx((81.6, 81.6))
    assert np.isnan(full).tolist() == [False] * 9 + [True]


def test_thermal(draw):
    (pressure, _), (early,), (late,) = draw("thermal", "--points", "128")
    assert (pressure.min(), pressure.max()) == approx((0.8335, 1.2497), abs=2e-4)
    assert (np.abs(early).max(), np.abs(late).max()) == approx((3.4e-5, 4.0e-7), rel=0.03)


def test_porous_inserts(draw):
    (series, warned, full), _, attitudes = draw("porous_inserts", "--points", "9")
    assert (series[5], full[5]) == approx((0.2692, 0.2139), abs=2e-4)
    assert (attitudes[0][5], attitudes[2][5]) == approx((25.0, 5.1), abs=0.1)
    assert warned == approx(series[-2:])


def test_feed_lines(draw):
    journal, sphere = draw("feed_lines", "--points", "2")
    for (grooves, lines, unfed), limit in ((journal, 0.334802), (sphere, 1.086224)):
        assert unfed[-1] < 0.94 * limit < lines[-1] < 0.95 * limit
        assert 0.98 * limit < grooves[-1] < limit


@pytest.mark.parametrize("name", ["gas_liquid", "thermal_journal", "feed_lines"])
def test_the_case_files_solve(name):
    case = jb.load(EXAMPLES / f"{name}.toml")
    result = solve(case if name == "feed_lines" else case.replace(method="series"))
    assert result.load > 0
    assert result.warnings == 0
