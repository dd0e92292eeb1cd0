"""Keys of named tables, as flat `NAME.key` values in Python, in files and on the command line."""

import pytest

import jaxbearing as jb
from jaxbearing.declarations import declared, declared_output
from jaxbearing.named_tables import with_orders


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
