"""A report stands alone, and its figures are the store's."""

import base64
import json
import re
from html import unescape

import numpy as np
import pytest

import jaxbearing as jb
import optim
from jaxbearing_app.views.report import page as report
from jaxbearing_app.views.report import tables
from jaxbearing_app.views.sources import open_data
from sweeps.analysis import reading, selection


def rows(page):
    cells = (re.findall(r"<td[^>]*>(.*?)</td>", row) for row in re.findall(r"<tr>(.*?)</tr>", page))
    return {row[0]: [unescape(cell) for cell in row[1:]] for row in reversed(list(cells)) if row}


def headings(page):
    return re.findall(r"<h2>(.*?)</h2>", page)


def test_a_sweep_is_one_page_that_needs_nothing_else(run, bearing, tmp_path):
    out = tmp_path / "page.html"
    assert run("report", bearing, "--out", out, "--title", "<script>rig & co</script>").exit_code == 0
    page = out.read_text(encoding="utf-8")
    assert "<h1>&lt;script&gt;rig &amp; co&lt;/script&gt;</h1>" in page and "<script" not in page
    assert {"Design space", "Points", "Outputs", "Trends", "Pressure", "Accuracy", "Case"} <= set(headings(page))
    links = re.findall(r'(?:src|href)="(.*?)"', page)
    assert len(links) == 2
    assert all(base64.b64decode(link.removeprefix("data:image/png;base64,"))[:4] == b"\x89PNG" for link in links)
    found = rows(page)
    assert (found["ok"][:2], found["invalid"][:2]) == (["6", "75 %"], ["2", "25 %"])
    assert (found["clearance"][-1], found["diameter"][0]) == ("80 µm to 102 µm", "69.852 mm")
    assert run("report", bearing, "--out", out).exit_code == 2
    assert out.read_text(encoding="utf-8") == page


@pytest.mark.parametrize("slab", [7, 2**20])
def test_the_ranges_are_over_the_points_that_solved(grid, monkeypatch, slab):
    monkeypatch.setattr(reading, "SLAB", slab)
    name, unit, *numbers, where = tables.Survey(open_data(grid)).output_rows()[0]
    mean = 2000 * 0.3 * 2.2 * np.mean(1 / np.array([10, 20, 30, 40]))
    assert (name, unit, where) == ("load", "N", "eccentricity = 0.6, clearance = 10 µm, speed = 22918 rpm")
    assert list(map(float, numbers)) == pytest.approx([0, mean, 408], rel=1e-4)


def test_a_sweep_that_has_not_begun_says_so_and_shows_no_number(grid):
    ds = open_data(grid).compute()
    ds["status"][:] = 0
    page = report.data_report(ds, "early")
    assert "not finished: 60 of 60 points" in page and "<img" not in page
    assert rows(page)["load"] == ["N", "", "", "", "no value"]


def test_a_report_lists_swept_choices_and_no_value_that_the_sweep_displaced(swept, series_file):
    case = jb.load(series_file).replace(outputs=["load"])
    ds = open_data(swept({"name": ["air", "helium"], "bearing_number": [0.1, 0.2]}, case, check=False))
    # A store keeps only a digest of a gap function.
    study = ds.sweep.study
    study["case"]["gap_function"] = {"digest": "0"}
    ds.attrs["study"] = json.dumps(study)
    page = report.data_report(ds, "gases")
    assert rows(page)["name"][-1] == "air, helium" and "speed" not in rows(page)
    assert "also has a gap_function" in page
    assert selection.fix(ds, {"bearing_number": "0.2"})[1] == ["bearing number = 0.2"]


def test_a_case_has_its_outputs_and_its_pressure(run, series_file, tmp_path):
    run("report", series_file, "--out", tmp_path / "case.html")
    page, result = (tmp_path / "case.html").read_text(encoding="utf-8"), jb.solve(jb.load(series_file))
    assert headings(page) == ["Outputs", "Pressure", "Case"]
    value, unit, _ = rows(page)["attitude_angle"]
    assert (float(value), unit) == (pytest.approx(np.degrees(result["attitude_angle"]), rel=1e-4), "deg")


def test_a_front_lists_its_designs(searches):
    page = report.data_report(open_data(searches[1]), "front")
    assert headings(page) == ["Pareto front", "Designs"] and page.count("<tr>") == 5


def test_an_optimisation_leads_with_the_design_its_gain_and_the_limits_that_bind():
    def hill(a=0.2):
        return {"height": 1 - (a - 0.7) ** 2, "cost": a, "weight": 2 * a}

    def page(**limits):
        optimum = optim.maximize(hill, "height", vary={"a": (0.0, 1.0)}, subject_to=limits, starts=2, workers=0)
        return optimum.history, report.data_report(optimum.history, "hill")

    history, text = page(cost={"max": 0.5}, weight={"max": 3.0})
    assert headings(text) == ["Answer", "What holds the design back", "Limits", "History"]
    assert "Greatest height: 0.96. The start, which is the design that was given, gives 0.75." in text
    assert "The optimum is 28 % higher." in text and rows(text)["a"] == ["0.2", "0.5"]
    binding, limits = (rows(part) for part in text.split("<h2>")[2:4])
    # The slope of the height is 0.4 there, and 1 % of the limit is 0.005.
    assert binding == {"cost": ["limit: max 0.5", "relaxing it by 1 % gains 0.002 (0.21 %)"]}
    assert (limits["cost"][-1], limits["weight"]) == ("yes", ["max 3", "1", "no"])
    assert "No solution (infeasible)" in page(cost={"min": 2.0})[1].split("<h2>")[1]
    del history.attrs["answer"]  # as the first release stored it
    assert headings(report.data_report(history.drop_vars("warned"), "hill")) == ["History"]
