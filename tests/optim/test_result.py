"""The parts of a result that are built when they are first read."""

import copy
import dataclasses
import json
import pickle

import pytest

import jaxbearing as jb
import optim
from optim.report import datasets
from sweeps.subjects.program import Program


def hill():
    # A lambda cannot be pickled, so a result that still held its model could not be either.
    return optim.maximize(lambda x: {"height": x * (2 - x)}, "height", vary={"x": (0, 0.5)}, tolerances={"x": 0.1})


@pytest.mark.parametrize(
    "copied",
    [
        lambda best: pickle.loads(pickle.dumps(best)),
        copy.deepcopy,
        dataclasses.replace,
        lambda best: optim.Optimum(**vars(best)),
    ],
    ids=["pickle", "deepcopy", "replace", "vars"],
)
def test_a_copy_of_an_unread_result_is_whole(copied):
    best = copied(hill())
    assert best.history.x.max() == 0.5 and best.case is None
    assert best.scenarios.height.values == pytest.approx([0.75, 0.64, 0.84])
    assert best.active == (optim.Active("x", "bound", "max", 0.5, pytest.approx(1.2)),)
    assert best.summary().startswith("Greatest height (worst of 3 scenarios): 0.64")


def test_the_history_is_built_once_and_only_if_it_is_read(monkeypatch):
    history, built = datasets.history, []
    monkeypatch.setattr(datasets, "history", lambda *given: built.append(1) or history(*given))
    best = hill()
    assert "0.64" in repr(best) and best.to_json()["design"] == {"x": 0.5} and not built
    assert best.history is best.history and built == [1]


def test_a_late_reading_solves_nothing_and_ignores_changes_to_the_dicts(examples, monkeypatch):
    best = optim.study.load(examples / "optimise_gas_fraction.toml").run()
    fraction, load = best.design.pop("gas_fraction"), best.outputs.pop("load")
    with monkeypatch.context() as patch:
        patch.delattr(Program, "compiled")
        assert best.case["gas_fraction"] == fraction and f"{fraction:.5f}" in best.summary()
        assert ["load", "134.1 N/m", f"{load:.2f} N/m"] in json.loads(best.history.attrs["answer"])["design"]
    assert jb.solve(best.case).load == pytest.approx(load, rel=1e-12)
