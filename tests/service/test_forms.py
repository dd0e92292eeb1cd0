"""What the page shows of a case, against geometry and against the checks of a real case. Nothing here is compiled."""

from math import cos, pi, sin, tan

import numpy as np
import pytest
import xarray as xr

import jaxbearing as jb
from jaxbearing.parts import TABLES, shape_class
from jaxbearing.plots.fields import fields
from jaxbearing_app.service.forms.curves import usual_curves
from jaxbearing_app.service.forms.drawing import views
from jaxbearing_app.service.forms.fields import filled
from jaxbearing_app.service.forms.offers import offers
from jaxbearing_app.views.report.tables import result_rows

SHAPES = [label for label, shape in TABLES["bearing"].items() if shape.example]


def case_of(shape, **values):
    return jb.Case.from_values({"shape": shape, **shape_class(shape).example, **values})


def loops(view, role):
    return [np.array(loop) for outline in view["outlines"] if outline["role"] == role for loop in outline["loops"]]


def area(loop):
    x, y = loop.T
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2


@pytest.mark.parametrize(
    ("shape", "expected"),
    [
        ("journal", pi * 40 * 40),
        ("disc", pi * 20**2),
        ("rectangle", 30 * 50),
        ("cone", pi * (20**2 - 10**2) / sin(0.6)),
        ("sphere", 4 * pi * 20**2 * sin(0.7)),
        ("hemispheres", 4 * pi * 20**2 * (sin(1.1) - sin(0.1))),
    ],
)
def test_a_drawn_surface_has_the_area_of_the_real_one(shape, expected):
    assert sum(map(area, loops(views(case_of(shape))[0], "land"))) == pytest.approx(expected, rel=4e-3)


def test_a_section_follows_the_profile():
    cone = loops(views(case_of("cone"))[1], "film")[0]
    np.testing.assert_allclose(cone[[0, -1]], [[5 / tan(0.6), 10], [-5 / tan(0.6), 20]], rtol=1e-4)  # its tip is at +z
    for half in loops(views(case_of("hemispheres"))[1], "film"):
        np.testing.assert_allclose(np.hypot(*half.T), 20, rtol=1e-3)
    cup = loops(views(case_of("cup"))[1], "film")[0]
    np.testing.assert_allclose(cup[0] - cup[-1], [20 * (1 - cos(1.2)), -20 * sin(1.2)], rtol=1e-3)


def test_features_are_drawn_at_their_own_size():
    inserts = {"kind": "porous_inserts", **TABLES["feed"]["porous_inserts"].example, "row_diameter": 0.024}
    plugs = loops(views(case_of("disc", **inserts))[0], "fed")
    assert [area(plug) for plug in plugs] == pytest.approx([pi * 4**2] * 3, rel=4e-3)
    np.testing.assert_allclose(plugs[0][:-1].mean(0), [12, 0], atol=1e-3)
    grooves = loops(views(case_of("annulus", **jb.Grooves.example))[0], "recess")
    assert sum(map(area, grooves)) == pytest.approx(pi * (20**2 - 14**2) / 2, rel=1e-3)
    zone = {"loop.length": 0.02, "loop.width": 0.01, "loop.band": 0.001, "loop.depth": 1e-5}
    assert [area(loop) for loop in loops(views(case_of("rectangle", **zone))[0], "recess")] == pytest.approx([200, 144])
    gaps = loops(views(case_of("journal", **TABLES["pads"][""].example))[0], "open")
    assert area(gaps[0]) == pytest.approx((2 * pi / 3 - 1.7) * 20 * 40, rel=1e-5)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_key_is_offered_exactly_if_a_case_takes_it(shape):
    refused = offers(shape, "", "full")["refused"]
    tried = {"speed": 10.0, "sliding_speed": 1.0, "eccentricity": 0.1, "axial_eccentricity": 0.1, "saddle": 1e-7}
    for key, value in (tried | {"inner_pressure": 2e5, "lobe_amplitude": 1e-7, "gravity": 9.8, "order": 2}).items():
        if key in refused:
            with pytest.raises(jb.CaseError):
                case_of(shape, **{key: value})
        else:
            case_of(shape, **{key: value})


def test_a_loaded_pad_has_curves_around_its_flying_height_with_no_number_where_it_fails():
    def solve(case):
        gap = 1e-3 / case["applied_load"] if "applied_load" in case else case["clearance"]
        status = jb.Status.film_collapse if gap < 2.5e-6 else jb.Status.ok
        outputs = {"clearance": gap, "load": 1e-3 / gap, "stiffness": 1e-3 / gap**2, "standard_flow": 1e-5}
        return jb.Result(outputs=outputs, status=status, warnings=0)

    feed = {"kind": "porous_wall", **TABLES["feed"]["porous_wall"].example}
    found = usual_curves(case_of("disc", **feed, clearance=None, applied_load=100.0), None, solve)
    assert found["x"]["own"] == pytest.approx(10) and found["x"]["values"][8] == pytest.approx(10)
    assert [(curve["name"], curve["values"][0], curve["values"][8]) for curve in found["curves"]] == [
        ("load", None, pytest.approx(100)),
        ("stiffness", None, pytest.approx(10)),
        ("standard_flow", None, pytest.approx(0.6)),
    ]
    assert "film_collapse" in found["notes"][0][0]


def test_a_loaded_journal_has_curves_along_its_own_direction_and_shows_its_eccentricity_against_the_clearance():
    def solve(case):
        loaded = "applied_load" in case
        angle = -1.2 if loaded else case["displacement_angle"]
        outputs = {"eccentricity": 0.4, "displacement_angle": angle, "load": angle, "stiffness": 1.0, "power_loss": 1.0}
        return jb.Result(outputs={name: outputs.get(name) for name in case.outputs}, status=jb.Status.ok, warnings=0)

    pads = case_of("journal", **TABLES["pads"][""].example, speed=3000.0, applied_load=40.0, load_angle=-pi / 2)
    pads = pads.replace(outputs=["eccentricity"])
    assert usual_curves(pads, None, solve)["curves"][0]["values"] == [-1.2] * 18
    assert usual_curves(pads, "clearance", solve)["curves"][0]["name"] == "eccentricity"


def test_the_form_keeps_and_the_result_shows_the_value_of_each_pad():
    pads = case_of("journal", **TABLES["pads"][""].example, speed=3000.0).replace(outputs=["load", "pad_minimum_gap"])
    assert filled(pads)["outputs"] == ["load", "pad_minimum_gap"]
    outputs = {"load": np.array(2.0), "pad_minimum_gap": np.array([9e-6, 1.25e-5, 2e-5])}
    rows = result_rows(pads, jb.Result(outputs=outputs, status=jb.Status.ok, warnings=0))
    assert [row[:3] for row in rows] == [("load", "2", "N"), ("pad_minimum_gap", "9, 12.5, 20", "µm")]


def test_each_panel_of_a_machines_pressure_is_titled_with_its_bearing():
    angle, position = np.meshgrid(np.linspace(0, 2 * pi, 9), np.linspace(-0.02, 0.02, 3))
    arrays = {"film_pressure": 1e5 + np.cos(angle), "grid_angle": angle, "grid_position": position}
    point = xr.Dataset({f"front.{name}": (("along", "around"), values) for name, values in arrays.items()})
    assert fields(point, ["front.film_pressure"], {"front.shape": "journal"}).axes[0].get_title() == "front"
