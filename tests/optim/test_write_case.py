"""The optimum as a case file."""

import re

import numpy as np
import pytest
import reference
from scipy.optimize import brentq

import jaxbearing as jb
import optim
from jaxbearing.files import case_from_document, parse_document
from jaxbearing.files.readable import readable, round_values
from optim.search.rounding import RoundDesigns

CASE = jb.load(reference.FOLDER / "gas_liquid_series.toml")
VARY = {"gas_fraction": (0.3, 0.9)}


def test_the_file_solves_to_the_optimum_and_never_replaces_another_unasked(tmp_path):
    best = optim.maximize(CASE, "load", vary=VARY, subject_to={"friction_torque": (None, 0.025)})
    path = tmp_path / "best.toml"
    best.write_case(path)
    written = jb.load(path)
    assert written.values == CASE.values | best.design
    assert {name: float(value) for name, value in jb.solve(written).outputs.items()} == pytest.approx(best.outputs)
    path.write_text("mine")
    with pytest.raises(FileExistsError):
        best.write_case(path)
    assert path.read_text() == "mine"
    best.write_case(str(path), overwrite=True)
    assert jb.load(path).values == written.values


def test_without_a_case_no_file_is_made_or_emptied(tmp_path):
    (path := tmp_path / "a.toml").write_text("mine")
    function = optim.maximize(lambda x: {"gain": x}, "gain", vary={"x": (0, 1)}, starts=1)
    infeasible = optim.maximize(CASE, "load", vary=VARY, subject_to={"friction_torque": (None, 1e-9)})
    for result, why in ((function, "the model is a function"), (infeasible, "no design meets the limits")):
        with pytest.raises(jb.CaseError, match=why):
            result.write_case(path, overwrite=True)
    assert path.read_text() == "mine"


@pytest.mark.parametrize("torque", [0.021, 0.0223, 0.025, 0.0271])
def test_the_file_has_few_digits_and_stays_just_within_its_limit(torque):
    best = optim.maximize(CASE, "load", vary=VARY, subject_to={"friction_torque": (None, torque)})
    text = best.case_text()
    assert re.search(r"^gas_fraction = 0\.\d{1,8}$", text, re.MULTILINE)
    written = case_from_document(parse_document(text))
    assert torque * (1 - 1e-6) < float(jb.solve(written).friction_torque) <= torque
    assert written["gas_fraction"] == best.design["gas_fraction"] and best.active[0].name == "friction_torque"
    assert f"gas_fraction = {best.design['gas_fraction']:.3g}\n" in best.case_text(3)


@pytest.mark.parametrize("name", ["clearance", "speed", "temperature", "ambient_pressure", "displacement_angle"])
def test_round_values_lie_on_both_sides_and_are_short_in_peoples_units(name):
    for value in np.random.default_rng(0).uniform(0.5, 2, 50) * (float(CASE[name]) or -1):
        ends = round_values(name, float(value), CASE, 7)
        assert min(ends) <= value <= max(ends) and abs(ends[0] - value) <= abs(ends[1] - value) < 1e-6 * abs(value)
        for end in ends:
            assert len(re.sub(r"\D", "", readable(name, end, CASE).split()[0]).strip("0")) <= 7


def test_a_lone_run_steps_to_the_round_design_beside_the_root_and_so_saves_solves(monkeypatch):
    def excess(fraction, torque):
        return float(jb.solve(CASE.replace(gas_fraction=fraction)).friction_torque) - torque

    def solves(torque):
        best = optim.maximize(CASE, "load", vary=VARY, subject_to={"friction_torque": (None, torque)}, starts=1)
        fraction, root = best.design["gas_fraction"], brentq(excess, *VARY["gas_fraction"], (torque,), 1e-13)
        assert fraction == round(fraction, 7) and 0 <= fraction - root < 3e-7 and excess(fraction, torque) <= 0
        assert best.history.gas_fraction[0, -1] == fraction
        return best.solves

    torques = (0.021, 0.0223, 0.025, 0.0271)
    direct = sum(map(solves, torques))
    monkeypatch.setattr(RoundDesigns, "nearest", lambda self, point: None)
    assert direct < sum(map(solves, torques))
