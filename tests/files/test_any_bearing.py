"""A seeded property: a file with any values gives an error, a status with no numbers, or a balanced film."""

import json

import numpy as np
import pytest

import jaxbearing as jb
from jaxbearing.files import case_from_document, result_json

OUTPUTS = ["load", "stiffness", "mass_flow", "inner_flow", "outer_flow", "peak_pressure", "minimum_gap"]


def random_document(random):
    def spread(low, high, unit):
        return f"{np.exp(random.uniform(np.log(low), np.log(high))):.4e} {unit}"

    return {
        "outputs": OUTPUTS,
        "bearing": {
            "shape": "journal",
            "diameter": spread(5, 300, "mm"),
            "length": spread(3, 500, "mm"),
            "clearance": spread(0.5, 500, "µm"),
        },
        "gas": {"ambient_pressure": spread(0.1, 30, "bar"), "temperature": f"{random.uniform(-150, 600):.0f} °C"},
        "feed": {
            "kind": "porous_wall",
            "supply_pressure": spread(0.05, 100, "bar abs"),
            "porous_thickness": spread(1, 20, "mm"),
            "permeability": spread(1e-17, 1e-10, "m²"),
        },
        "operation": {
            "speed": f"{random.choice(['', '-'])}{spread(1, 1e6, 'rpm')}",
            "eccentricity": random.uniform(-0.05, 1.05),
        },
        "solver": {"resolution": "coarse"},
    }


def test_ok_comes_with_finite_numbers_and_a_balanced_flow():
    random, solved = np.random.default_rng(20), 0
    for _ in range(200):
        document = random_document(random)
        try:
            case = case_from_document(document)
        except jb.CaseError as error:
            assert error.key == "eccentricity"
            continue
        answer = json.loads(json.dumps(result_json(case, jb.solve(case)), allow_nan=False))
        if answer["status"] != "ok":
            assert [answer[name] for name in OUTPUTS] == [None] * len(OUTPUTS)
            continue
        solved += 1
        assert None not in answer.values(), document
        assert answer["minimum_gap"] > 0
        assert answer["mass_flow"] == pytest.approx(answer["inner_flow"] + answer["outer_flow"], rel=1e-6, abs=0), (
            document
        )
    assert solved > 150
