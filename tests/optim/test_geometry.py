"""Parts that must fit, and counts that are enumerated, on a journal with feed lines in its closed form."""

import numpy as np
import pytest

import jaxbearing as jb
import optim
from optim.search.rows import GAP

LINES = jb.Case(jb.Journal(diameter=0.05, length=0.05, clearance=10e-6), outputs=["mass_flow"]).replace(
    kind="annular_grooves",
    supply_pressure=3e5,
    max_mass_flow=3e-5,
    rows=2,
    row_spacing=0.025,
    speed=4e4,
    eccentricity=0.3,
    method="asymptote",
    resolution="coarse",
)
WIDE = {"row_spacing": (0.005, 0.2)}  # most of this is off the bearing


def test_rows_stay_on_the_bearing_and_both_edges_show_their_gain():
    best = optim.maximize(LINES, "mass_flow", vary=WIDE, check=False)
    spacing = 0.05 * (1 - 2 * GAP)
    assert best.message.startswith("Converged") and best.design["row_spacing"] == pytest.approx(spacing, rel=1e-9)
    assert best.history.row_spacing.max() < 0.05
    nearer, further = (float(jb.solve(LINES.replace(row_spacing=spacing + 0.1 * by)).mass_flow) for by in (1e-6, -1e-6))
    gain = pytest.approx((nearer - further) / 2e-6, rel=1e-3)
    assert {(one.name, one.kind) for one in best.active} == {
        ("inside_inner_edge", "geometry"),
        ("inside_outer_edge", "geometry"),
    }
    assert [one.gain for one in best.active] == [gain, gain]


def test_bounds_in_which_nothing_fits_name_the_rule():
    best = optim.maximize(LINES, "mass_flow", vary={"row_spacing": (0.06, 0.1)})
    assert (best.status, set(best.unmet), best.solves) == ("infeasible", {"inside_inner_edge", "inside_outer_edge"}, 0)


def test_a_count_that_cannot_be_relaxed_is_enumerated():
    # Four rows at these spacings leave the bearing, so they are passed over.
    vary = {"rows": (2, 4), "row_spacing": (0.018, 0.02)}
    best = optim.maximize(LINES, "mass_flow", vary=vary, starts=1, check=False)
    assert np.unique(best.history.rows[:, 0]).tolist() == [2, 3]
    flows = {rows: float(jb.solve(LINES.replace(rows=rows, row_spacing=0.02)).mass_flow) for rows in (2, 3)}
    assert best.design == {"rows": max(flows, key=flows.get), "row_spacing": 0.02}
    assert type(best.design["rows"]) is int and best.objective == pytest.approx(max(flows.values()))


def test_an_enumerated_count_may_be_the_only_variable():
    case = LINES.replace(row_spacing=0.015)
    best = optim.maximize(case, "mass_flow", vary={"rows": (2, 3)}, check=False)
    flows = {rows: float(jb.solve(case.replace(rows=rows)).mass_flow) for rows in (2, 3)}
    assert best.design == {"rows": max(flows, key=flows.get)} and best.objective == pytest.approx(max(flows.values()))
    assert best.summary() and best.history.sizes["run"] == 2


def test_an_own_design_whose_parts_all_but_touch_is_no_start():
    touching = LINES.replace(row_spacing=0.05 * (1 - GAP))
    best = optim.maximize(touching, "mass_flow", vary=WIDE, starts=1, check=False)
    assert best.history.row_spacing.max() == pytest.approx(0.05 * (1 - 2 * GAP), rel=1e-9)
