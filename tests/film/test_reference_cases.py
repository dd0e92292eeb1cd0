import pytest
import reference

import jaxbearing as jb

GYROS = [name for name in reference.EXPECTED if name.startswith("gyro")]
OTHERS = ["cup_porous", "plain_journal", "porous_inserts", "herringbone", "spiral_thrust", "orifice_disc"]
PADS = ["porous_disc", "porous_annulus", "porous_rectangle"]
WALLS = ["foil_uniform", "foil_heavy", "foil_local", "pads_tilting", "pads_porous", "pads_three_lobe"]
POCKETS = ["pocket_shallow", "pocket_no_wider_than_hole"]


@pytest.mark.parametrize("name", OTHERS + PADS + POCKETS + WALLS)
def test_default_resolution_meets_an_independent_solver(name):
    assert not reference.check(name).warnings & jb.Caution.under_resolved


@pytest.mark.parametrize("published", [False, True])
def test_gyroscope_thresholds_and_margins(published):
    # No slip is first-order slip with no free path, so that one compilation serves all the cases.
    names = [name for name in GYROS if ("published" in name) == published]
    outputs = reference.case(names[0]).outputs
    for name in names:
        case = reference.case(name)
        free_path = case.mean_free_path if case.rarefaction == "first_order" else 0.0
        reference.check(name, jb.solve(case.replace(rarefaction="first_order", mean_free_path=free_path), outputs))


def test_the_comparison_can_fail():
    wider = reference.case("porous_disc").replace(clearance=5.02e-6)
    with pytest.raises(AssertionError, match="misses"):
        reference.check("porous_disc", jb.solve(wider))
