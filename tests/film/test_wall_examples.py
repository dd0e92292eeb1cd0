"""The optimisations and the pictures of foils and pads."""

import runpy
from pathlib import Path

import pytest

import jaxbearing as jb
import optim.study

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.mark.parametrize("name", ["optimise_foil", "optimise_pads"])
def test_an_optimum_widens_the_least_gap(name):
    study = optim.study.load(EXAMPLES / f"{name}.toml")
    best = study.run(check=False)
    assert best.ok and best.objective > jb.solve(study.case).minimum_gap


def test_the_picture_has_a_curve_for_each_pad():
    figure = runpy.run_path(str(EXAMPLES / "deflected_walls.py"))["draw"](jb.load(EXAMPLES / "tilting_pads.toml"))
    curves = next(axes for axes in figure.axes if axes.get_label() == "pressure").lines
    assert len(curves) == 4
    assert all(curve.get_ydata()[[0, -1]] == pytest.approx(1.01325) for curve in curves)
