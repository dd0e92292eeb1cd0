"""A warning that is ruled out holds the design back, as a limit does."""

import jax.numpy as jnp
import pytest
import reference

import jaxbearing as jb
import optim

HAMMER, SONIC = int(jb.Caution.pneumatic_hammer), int(jb.Caution.sonic)
BOX = {"x": (0, 1), "y": (0, 1), "z": (0, 1)}
NO_HAMMER = {"pneumatic_hammer": False}


def ball(x, y, z):
    warnings = jnp.where(x**2 + y**2 + z**2 > 0.49, HAMMER, 0) | SONIC
    return {"gain": 2 * x + 3 * y + 6 * z, "height": z, "warnings": warnings}


def test_the_optimum_is_found_along_the_curved_edge_of_the_warning():
    best = optim.maximize(ball, "gain", vary=BOX, subject_to=NO_HAMMER)
    assert best.ok and 4.9 - 2e-4 < best.objective < 4.9
    assert list(best.design.values()) == pytest.approx([0.2, 0.3, 0.6], abs=2e-3)
    assert [(one.name, one.kind) for one in best.active] == [("pneumatic_hammer", "warning")]
    assert "pneumatic_hammer would begin" in repr(best) and best.solves < 2500


def test_it_holds_beside_a_limit_and_in_every_scenario():
    best = optim.maximize(ball, "gain", vary=BOX, subject_to=NO_HAMMER | {"height": (None, 0.4)})
    assert best.objective == pytest.approx(2.4 + (13 * 0.33) ** 0.5, abs=2e-4) and best.design["z"] <= 0.4
    flat = BOX | {"x": (0, 0), "y": (0, 0)}
    best = optim.maximize(ball, "gain", vary=flat, subject_to=NO_HAMMER, tolerances={"z": 0.1})
    assert 0.6 - 2e-5 < best.design["z"] < 0.6 - 5e-6


def test_if_every_design_is_warned_there_is_no_answer():
    best = optim.maximize(ball, "gain", vary=BOX, subject_to={"warnings": False})
    assert (best.status, best.design, best.unmet) == ("infeasible", {}, ("warnings",))
    for limit, words in (({"hammer": False}, "Did you mean 'pneumatic_hammer'"), ({"sonic": True}, "Give false")):
        with pytest.raises(jb.CaseError, match=words):
            optim.maximize(ball, "gain", vary=BOX, subject_to=limit)


def test_a_study_stops_short_of_a_warning_that_its_best_design_has(tmp_path):
    text = (reference.FOLDER / "gas_liquid_series.toml").read_text()
    text += '[optimize]\nmaximize = "load"\nvary.eccentricity = [0.05, 0.9]\nsubject_to.warnings = false'
    (path := tmp_path / "study.toml").write_text(text)
    best = optim.study.load(path).run(check=False)
    assert not jb.solve(best.case).warnings
    assert jb.solve(best.case.replace(eccentricity=best.design["eccentricity"] + 1e-4)).warnings


@pytest.mark.parametrize(("mass", "hammers"), [(0.05, False), (50.0, True)])
def test_an_optimum_warns_of_hammer_only_if_its_case_does(mass, hammers):
    pad = jb.load(reference.FOLDER / "warned" / "groove_hammers.toml").replace(rotor_mass=mass)
    best = optim.maximize(pad, "stability_margin", vary={"clearance": (9.9e-6, 10.1e-6)}, starts=1, check=False)
    assert jb.solve(best.case, ["czz"]).warnings & HAMMER
    assert (best.objective < 0) == hammers == ("pneumatic hammer" in " ".join(best.warnings))
