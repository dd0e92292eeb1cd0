"""A program that was written against the last release still runs."""

import json
from functools import reduce
from importlib import import_module

import pytest
from interface.surface import RELEASED, arguments

import jaxbearing as jb

THEN = json.loads(RELEASED.read_text(encoding="utf-8"))


def breaks(old, new):
    """The arguments for which a call that fitted the old signature would fail or change its meaning."""
    positional = [[each[:2] for each in side if "POSITIONAL" in each[1]] for side in (old, new)]
    moved = [each[0] for k, each in enumerate(positional[0]) if positional[1][k : k + 1] != [each]]
    before, now = ({name: default for name, kind, default in side if "VAR_" not in kind} for side in (old, new))
    lost = [name for name, default in before.items() if name not in now or default not in ("required", now[name])]
    return moved + lost + [name for name, default in now.items() if default == "required" and name not in before]


def test_every_name_is_still_there_and_takes_the_same_arguments():
    broken = {}
    for path, old in THEN["names"].items():
        module, name = path.split(":")
        value = reduce(getattr, name.split("."), import_module(module))
        if old is not None and (found := breaks(old, arguments(value))):
            broken[path] = found
    assert not broken


def test_keys_outputs_and_codes_keep_their_meaning():
    for key, (table, unit, default, choices) in THEN["keys"].items():
        now = jb.PARAMETERS[key]
        assert (now.table, now.unit, now.default) == (table, unit, default) and set(choices) <= set(now.choices)
    assert {key: jb.OUTPUTS[key].unit for key in THEN["outputs"]} == THEN["outputs"]
    assert THEN["codes"].items() <= {flag.name: int(flag) for kind in (jb.Status, jb.Caution) for flag in kind}.items()


@pytest.mark.parametrize("new", [lambda b, a=1: 0, lambda a: 0, lambda a, b=2: 0, lambda a, c, b=1: 0])
def test_the_comparison_can_fail(new):
    old = arguments(lambda a, b=1: 0)
    assert breaks(old, arguments(new)) and not breaks(old, arguments(lambda a, b=1, *, c=0: 0))
