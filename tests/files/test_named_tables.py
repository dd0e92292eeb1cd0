"""Keys of named tables, as flat `NAME.key` values in Python, in files and on the command line."""

import json

import jax
import pytest
import reference

import jaxbearing as jb
from jaxbearing.declarations import declared, declared_output
from jaxbearing.files import case_from_document, document_from_case
from jaxbearing.named_tables import with_orders
from jaxbearing_app.case_options import read_case


def test_a_dotted_name_is_resolved_from_the_right():
    assert declared("groove.depth").unit == declared("front.groove.depth").unit == "m"
    assert declared("front.clearance") is jb.PARAMETERS["clearance"]
    assert declared_output("upper.load") is jb.OUTPUTS["load"] and not declared_output("groove.pressure").dims
    with pytest.raises(jb.CaseError, match=r"groove\.depth"):
        declared("groove.deepth")


def test_a_new_zone_comes_last_and_an_empty_one_goes():
    values = with_orders({"b.depth": 1.0, "a.depth": 1.0, "a.order": 1, "gone.order": 7, "c.depth": 1.0})
    assert {name: value for name, value in values.items() if "order" in name} == {
        "a.order": 1,
        "b.order": 2,
        "c.order": 3,
    }


def test_zones_keep_their_order_through_sorted_files_and_pytrees():
    zones = {"z": jb.Zone(diameter=0.03, depth=1e-5), "a": jb.Zone(diameter=0.01, pressure=5e4)}
    case = jb.Case(jb.Disc(0.04, 1e-5), zones=zones)
    again = case_from_document(json.loads(json.dumps(document_from_case(case), sort_keys=True)))
    assert again.values == case.values
    assert again.zone_names == jax.tree.map(float, case).zone_names == ("z", "a")


def test_set_changes_a_zone_and_reads_its_gauge_pressure():
    case = read_case(reference.FOLDER / "zone_vacuum.toml", ["pocket.pressure=-0.5 barg", "zones.pocket.diameter=2cm"])
    assert (case["pocket.pressure"], case["pocket.diameter"], case["diameter"]) == (51325.0, 0.02, 0.05)


@pytest.mark.parametrize(
    "zones", [{"depth": 1}, {"a": {}}, {"a": {"deep": 1}}, {"a.b": {"depth": 0}}, {"tilt": {"depth": 0}}]
)
def test_a_slip_in_a_zones_table_is_refused(zones):
    with pytest.raises(jb.CaseError, match="zone"):
        case_from_document({"bearing": {"shape": "disc", "diameter": 0.04, "clearance": 1e-5}, "zones": zones})
