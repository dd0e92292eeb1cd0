"""The optimum as a case file."""

import pytest
import reference

import jaxbearing as jb
import optim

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
