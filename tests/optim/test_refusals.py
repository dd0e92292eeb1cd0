"""Bad input is refused by name before anything is solved, in Python and in study files."""

import tomllib

import optax
import pytest

import jaxbearing as jb
import optim
from jaxbearing import CaseError

CASE = jb.Case(jb.Journal(diameter=0.05, length=0.05, clearance=20e-6)).replace(speed=1000.0, eccentricity=0.3)
GAP = {"clearance": (10e-6, 30e-6)}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"vary": {}}, "vary is empty"),
        ({"vary": ["clearance"]}, "is not a table"),
        ({"vary": {"clearence": (1e-5, 2e-5)}}, "clearence.*clearance"),
        ({"vary": {"clearance": 1e-5}}, "clearance = 1e-05 is not a range"),
        ({"vary": {"clearance": (3e-5, 1e-5)}}, r"\[30 µm, 10 µm\] runs downward"),
        ({"vary": {"clearance": (10, 30)}}, "clearance reaches .* A bare number is in m"),
        ({"vary": {"clearance": (1e-5, float("nan"))}}, "not one finite number"),
        ({"vary": {"clearance": ("10 µm", "30 bar")}}, "wrong dimension"),
        ({"vary": {"resolution": (0, 1)}}, "resolution is not a quantity"),
        ({"vary": {"per_row": (4.2, 4.8)}}, "holds no whole number"),
        ({"vary": {"per_row": (1, 60), "rows": (1, 8)}}, "480 values"),
        ({"whole": ["length"]}, "'length' is not varied"),
        ({"subject_to": {"lod": (1, None)}}, "lod.*load"),
        ({"subject_to": {"pressure": (0, None)}}, "pressure is not a single number"),
        ({"subject_to": {"threshold_speed": (1, None)}}, "needs rotor_mass"),
        ({"subject_to": {"clearance": (1e-5, None)}}, "belong in vary"),
        ({"subject_to": {"load": (None, float("inf"))}}, "sets no limit"),
        ({"subject_to": {"load": (5, 2)}}, "min = 5 N is above max = 2 N"),
        ({"subject_to": {"load": {"least": 2}}}, "least.*min, max"),
        ({"tolerances": {"clearance": -1e-6}}, "not positive"),
        ({"tolerances": {"clearance": 15e-6}}, "clearance reaches -5 µm"),
        ({"tolerances": {"supply_pressure": 1e4}}, "no value to deviate from"),
        ({"operating_points": {"clearance": [1e-5]}}, "both in vary and in operating_points"),
        ({"operating_points": {"speed": 5.0}}, "not a list of values"),
        ({"operating_points": [{"speed": 5.0}, {"eccentricity": 0.1}]}, "missing from some"),
        ({"operating_points": {"speed": range(2000)}}, "2000 scenarios"),
        ({"robust": "best"}, "worst, mean"),
        ({"starts": 0}, "starts = 0"),
        ({"starts": True}, "starts = "),
        ({"seed": -1}, "seed = -1"),
        ({"max_iterations": 2.5}, "max_iterations = 2.5"),
        ({"optimizer": optax.adam}, r"Try optax.adam\(0.05\)"),
        ({"workers": 2, "client": object()}, "alternatives"),
    ],
)
def test_bad_arguments(options, words):
    with pytest.raises(CaseError, match=words):
        optim.maximize(CASE, "load", **{"vary": GAP} | options)


def test_bad_models_objectives_and_keywords():
    with pytest.raises(CaseError, match=r"jaxbearing\.load"):
        optim.maximize("case.toml", "load", vary=GAP)
    with pytest.raises(CaseError, match="cannot take y"):
        optim.maximize(lambda x: {"gain": x}, "gain", vary={"y": (0, 1)})
    with pytest.raises(CaseError, match="outputs by name"):
        optim.maximize(lambda x: x, "gain", vary={"x": (0, 1)})
    with pytest.raises(CaseError, match="Return one number"):
        optim.maximize(lambda x: {"gain": x}, lambda result: [result.gain] * 2, vary={"x": (0, 1)})
    with pytest.raises(TypeError, match=r"subjectto.*subject_to"):
        optim.maximize(CASE, "load", vary=GAP, subjectto={})
    with pytest.raises(CaseError, match="is not two outputs"):
        optim.pareto(CASE, {"load": "maximize", "power_loss": "less"}, vary=GAP)


def study(text, folder=None):
    bearing = {"shape": "journal", "diameter": "50 mm", "length": "50 mm", "clearance": "20 µm"}
    tables = {"bearing": bearing, "operation": {"speed": "10 krpm", "eccentricity": 0.3}}
    return optim.study.from_document(tables | tomllib.loads(text), folder)


GOOD = '[optimize]\nmaximize = "load"\nvary.clearance = ["10 µm", "30 µm"]\n'


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", r"no \[optimize\] table"),
        ("optimize = 3", "optimize"),
        ('[optimize]\nvary.clearance = ["10 µm", "30 µm"]', 'Add maximize = "OUTPUT"'),
        ('[optimize]\nmaximize = "load"', "vary is empty"),
        (GOOD.replace('"load"', '["load"]'), "is not an output"),
        (GOOD.replace("30 µm", "30 bar"), "clearance.*30 bar"),
        (GOOD + 'minimize = "power_loss"', r"move one to \[optimize.pareto\]"),
        (GOOD + "start = 3", "start.*starts"),
        (GOOD + 'vary.shape = ["journal", "cone"]', "Run one study for each value"),
        (GOOD + 'subject_to.power_loss = "3 W"', "names no side"),
        (GOOD + 'subject_to.power_loss = {most = "3 W"}', "most"),
        (GOOD + 'subject_to.power_loss = {max = "3 kg"}', "power_loss.*3 kg"),
        (GOOD + 'subject_to.power = {max = "3 W"}', "power_loss"),
        (GOOD + "tolerances.per_row = 1", "not a quantity that can deviate"),
        (GOOD + 'optimizer = "os.getcwd"', "is not offered"),
        (GOOD + "learning_rate = 0.1", "does not apply to lbfgs"),
        (GOOD + 'optimizer = "adam"\nlearning_rate = 0', "out of range"),
        (GOOD + 'start_from = "run.zarr"', "may not do"),
        (GOOD + 'pareto.minimize = "load"', "both goals are load"),
        (GOOD + 'pareto = {minimize = "power_loss", points = 1}', "points = 1"),
        (GOOD + 'pareto.minimize = "power_loss"\nrobust = "mean"', "not offered for a front"),
    ],
)
def test_bad_studies(text, words):
    with pytest.raises(CaseError, match=words):
        study(text)


def test_a_study_tells_its_size_without_solving():
    more = 'starts = 7\ntolerances = {clearance = "±2 µm", temperature = "5 °C"}\npareto.minimize = "power_loss"\n'
    read = study(GOOD + more + 'operating_points.speed = ["5 krpm", "10 krpm"]')
    assert (read.starts, read.max_iterations, read.scenarios, read.configurations, read.points) == (7, 200, 10, 1, 11)


@pytest.mark.parametrize("name", ["run", "violation", "objective"])
def test_a_name_that_the_result_uses_is_refused_before_the_search(name):
    with pytest.raises(CaseError, match=f"{name}.* Rename it"):
        optim.minimize(lambda x: {"cost": x, name: x}, "cost", vary={"x": (0, 1)})
