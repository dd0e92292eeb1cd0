"""The cases in tests/cases/warned. Each rule lists warnings that must come, must not come, or excuse a miss."""

import json

import pytest
import reference

import jaxbearing as jb

FOLDER = reference.FOLDER / "warned"
EXPECTED = json.loads((FOLDER / "expected.json").read_text())


@pytest.mark.parametrize("name", EXPECTED)
def test_a_case_is_right_or_warns(name):
    result, wanted = jb.solve(jb.load(FOLDER / f"{name}.toml")), dict(EXPECTED[name])
    rules, raised = wanted.pop("warnings"), {flag.name for flag in jb.Caution if result.warnings & flag}
    assert result.ok
    assert raised >= set(rules.get("with", ())) and raised.isdisjoint(rules.get("without", ()))
    if raised.isdisjoint(rules.get("excuse", ())):
        for output, want in wanted.items():
            assert result[output] == pytest.approx(want["value"], abs=want["tolerance"])
