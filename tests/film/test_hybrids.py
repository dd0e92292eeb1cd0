"""Grooves together with inserts or orifices. With either taken to nothing, the other's own mesh gives the answer."""

import pytest
import reference

import jaxbearing as jb

INSERTS = {"kind": "porous_inserts", "supply_pressure": 5e5, "porous_thickness": 5e-3, "insert_diameter": 4e-3}
HOLES = {"kind": "orifices", "supply_pressure": 5e5}
JOURNAL = {"shape": "journal", "diameter": 0.04, "length": 0.04, "clearance": 1.5e-5, "speed": 4000.0}
DISC = {"shape": "disc", "diameter": 0.04, "clearance": 1e-5, "speed": 2000.0}
GROOVES = {"groove_count": 6, "groove_angle": 0.5, "groove_extent": 0.4}
OFF_CENTRE = {**JOURNAL, "eccentricity": 0.3}


@pytest.mark.parametrize(
    ("method", "bearing", "feed", "size", "outputs"),
    [
        ("narrow_groove", OFF_CENTRE, INSERTS | {"per_row": 4, "rows": 2, "row_spacing": 0.032}, 1e-13, ["load"]),
        ("full", OFF_CENTRE, INSERTS | {"per_row": 4}, 1e-13, ["load", "stiffness"]),
        ("full", JOURNAL, HOLES | {"per_row": 3}, 2e-4, ["stiffness"]),
        ("full", DISC, HOLES | {"per_row": 1}, 2e-4, ["load", "stiffness"]),
    ],
)
def test_a_hybrid_has_its_feed_and_its_grooves_as_limits(method, bearing, feed, size, outputs):
    key, least = ("orifice_diameter", 1e-5) if feed["kind"] == "orifices" else ("permeability", 1e-20)
    grooves = GROOVES | {"method": method, "groove_depth": 2e-5}
    hybrid = jb.Case.from_values(bearing | feed | grooves | {key: size}, outputs)
    closed = {"discharge_coefficient": 0.01, key: least} if key == "orifice_diameter" else {key: least}
    hybrid = hybrid.replace(discharge_coefficient=0.8) if len(closed) > 1 else hybrid
    for changes, alone in (({"groove_depth": 0.0}, feed | {key: size}), (closed, grooves)):
        got, want = jb.solve(hybrid.replace(**changes)), jb.solve(jb.Case.from_values(bearing | alone, outputs))
        assert [got[name] for name in outputs] == pytest.approx([want[name] for name in outputs], rel=5e-3)


def test_resolved_grooves_refuse_a_row_that_their_mesh_cannot_share():
    with pytest.raises(jb.CaseError, match="narrow_groove") as error:
        reference.case("herringbone").replace(**HOLES, orifice_diameter=1e-4, per_row=7, groove_count=50)
    assert error.value.key == "per_row"
