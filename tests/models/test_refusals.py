"""A key that a paper's model would ignore is refused by name."""

import pytest
import reference

import jaxbearing as jb


@pytest.mark.parametrize(
    ("name", "changes", "key"),
    [
        ("gas_liquid", {"closure": "sealed"}, "closure"),
        ("gas_liquid", {"sleeve_temperature": 400.0}, "sleeve_temperature"),
        ("gas_liquid", {"order": 1}, "order"),
        ("gas_liquid", {"outputs": ["kxx"]}, "kxx"),
        ("gas_liquid_series", {"order": 2}, "order"),
        ("thermal_journal", {"method": "series", "order": 4}, "order"),
        ("thermal_journal", {"method": "asymptote"}, "method"),
        ("thermal_journal", {"sleeve_speed": 10.0}, "sleeve_speed"),
        ("thermal_journal", {"rarefaction": "first_order"}, "rarefaction"),
        ("thermal_journal", {"tilt": 1e-4}, "tilt"),
        ("thermal_journal", {"outputs": ["friction_torque"]}, "friction_torque"),
        ("plain_journal", {"method": "series"}, "method"),
        ("plain_journal", {"method": "asymptote"}, "method"),
        ("porous_inserts_series", {"tilt": 1e-4}, "tilt"),
        ("porous_inserts_series", {"sleeve_speed": 10.0}, "sleeve_speed"),
        ("porous_inserts_series", {"order": 5}, "order"),
        ("porous_inserts_series", {"applied_load": 10.0}, "applied_load"),
        ("fed_journal_asymptote", {"taper": 1e-6}, "taper"),
        ("fed_journal_asymptote", {"applied_load": 10.0, "tilt": 1e-4}, "applied_load"),
    ],
)
def test_refusal(name, changes, key):
    with pytest.raises(jb.CaseError, match=key):
        reference.case(name).replace(**changes)
