"""The commands, sweeps and pictures take a machine as they take a case."""

import json
import tomllib

import numpy as np
import pytest
import reference
from machines.rotors import cones, conical, spindle
from models.quick import approx
from typer.testing import CliRunner

import jaxbearing as jb
import sweeps
from jaxbearing.files import coefficient_table
from jaxbearing.plots.machines import section
from jaxbearing_app.cli import app
from jaxbearing_app.service.limits import Limits, Refusal, check_size

SPINDLE, CONICAL = (reference.FOLDER / f"machine_{name}.toml" for name in ("spindle", "conical"))


def run(*words):
    done = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def test_a_sweep_moves_followers_and_its_store_gives_the_machine_back(tmp_path):
    study, store = tmp_path / "study.toml", tmp_path / "run.zarr"
    lines = ["[sweep]", 'upper.clearance = ["10 um", "12 um"]', 'gradients = ["upper.clearance", "lower.clearance"]']
    study.write_text("\n".join([SPINDLE.read_text(encoding="utf-8"), *lines]), encoding="utf-8")
    run("sweep", study, "--out", store, "--workers", 0, "--no-check")
    ds = sweeps.open_store(store).load()
    machine = ds.sweep.case_at(**{"upper.clearance": 12e-6})
    assert isinstance(machine, jb.Machine) and machine["lower.clearance"] == 12e-6
    assert ds["axial_stiffness"][1] == approx(jb.solve(spindle(**{"upper.clearance": 12e-6})).axial_stiffness, rel=1e-8)
    slopes = {ds[name].attrs["parameter"]: ds[name] for name in ds if "axial_displacement" in name[1:]}
    for name, slope in slopes.items():
        high, low = (jb.solve(spindle(**{name: 10e-6 + step})).axial_displacement for step in (1e-9, -1e-9))
        assert slope[0] == approx((high - low) / 2e-9, rel=1e-4)
    assert len(slopes) == 2
    run("report", store, "--out", store.with_suffix(".html"))
    assert "lower.same_as" in store.with_suffix(".html").read_text(encoding="utf-8")


def test_the_report_shows_the_rotor_its_modes_and_each_film(tmp_path):
    run("report", CONICAL, "--out", tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert page.count("data:image/png") == 2 and "conical" in page and "303.8" in page


def test_modes_are_listed_and_drawn(tmp_path):
    (table,) = json.loads(run("modes", CONICAL, "--json"))
    assert min(mode["decay_rate"] for mode in table["modes"]) == approx(303.828, rel=1e-3)
    run("modes", CONICAL, "--speeds", "0:80:5 krpm", "--out", tmp_path / "campbell.svg")
    assert "conical, forward" in (tmp_path / "campbell.svg").read_text(encoding="utf-8")


def test_ross_gets_an_element_for_each_bearing():
    table = coefficient_table(conical(**{"rear.length": 0.02}), [1000.0, 2000.0], [500.0])
    elements = tomllib.loads(table.to_ross(node=3))
    assert {name: each["n"] for name, each in elements.items()} == {"BearingElement_rear": 3, "BearingElement_front": 4}
    alone = coefficient_table(conical(**{"rear.length": 0.02}).bearing("rear"), [1000.0, 2000.0], [500.0])
    for name, values in alone.values.items():
        assert np.array(elements["BearingElement_rear"][name]) == approx(values, rel=1e-8)
    assert tomllib.loads(table.to_ross(nodes={"front": 9, "rear": 2}))["BearingElement_front"]["n"] == 9
    assert "front.kxy [N/m]" in table.to_csv()
    with pytest.raises(jb.CaseError, match="front, rear"):
        table.to_ross(nodes={"front": 9})


def test_the_section_is_to_scale():
    (axes,) = section(cones()).axes
    surfaces = {patch.get_label(): patch.get_xy()[[0, 40]] for patch in axes.patches}
    half = 5 / np.tan(0.6)  # of the cone's length in mm
    assert surfaces["top (cone)"] == approx(np.array([[50 + half, 10], [50 - half, 20]]))
    assert surfaces["bottom (cone)"] == approx(np.array([[-30 - half, 10], [-30 + half, 20]]))


def test_the_service_limits_each_bearing():
    holes = {"kind": "orifices", "orifice_diameter": 1e-4, "per_row": 60, "rows": 2, "row_spacing": 0.015}
    holes |= {"permeability": None, "porous_thickness": None}
    assert check_size(spindle(), Limits()) > 0
    with pytest.raises(Refusal, match=r"front\.per_row"):
        check_size(conical(**{f"front.{key}": value for key, value in holes.items()}), Limits())
