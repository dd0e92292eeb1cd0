"""The same text means the same, or is refused alike, in a case, `--set`, a list, a table, a bound and a tolerance."""

import json
import math
from dataclasses import replace

import pytest
from sweeps.space import scattered
from sweeps.study_space import read_space

import jaxbearing as jb
import optim
import sweeps
from jaxbearing.errors import suggest
from jaxbearing.files import parse_document
from jaxbearing.files.names import table_of, with_dotted_names
from jaxbearing.files.reader import Reader
from jaxbearing_app.case_options import read_case

CASE = """[bearing]
shape = "journal"
diameter = "50 mm"
length = "50 mm"
clearance = "20 µm"
[feed]
kind = "porous_wall"
supply_pressure = "6 bar"
porous_thickness = "5 mm"
permeability = 1e-14
"""
OPTIMIZE = '[operation]\neccentricity = 0.3\n[optimize]\nmaximize = "load"\nvary.length = ["40 mm", "60 mm"]\n'


def space(lines, folder=None):
    document = parse_document(f"{CASE}[sweep]\n{lines}")
    reader = Reader.of(document)
    found = read_space(document["sweep"], reader, folder)
    reader.report()
    return found


def problem(lines):
    return optim.study.from_document(parse_document(CASE + OPTIMIZE + lines))._plan.problem


@pytest.fixture(params=["--set", "list", "together", "range", "table", "bounds", "operating points"])
def read(request, tmp_path):
    """Two values of a parameter, by one of the ways in."""

    def values(name, one, other):
        a, b, way = json.dumps(one), json.dumps(other), request.param
        if way == "--set":
            (tmp_path / "case.toml").write_text(CASE, encoding="utf-8")
            return [read_case(tmp_path / "case.toml", [f"{name}={each}"])[name] for each in (one, other)]
        if way == "bounds":
            variable = problem(f"vary.{name} = [{a}, {b}]").variables[1]
            return [variable.low, variable.high]
        if way == "operating points":
            return problem(f"operating_points = [{{{name} = {a}}}, {{{name} = {b}}}]").scenarios.settings[name].tolist()
        (tmp_path / "points.csv").write_text(f"{name}\n{one}\n{other}".replace("\n", ";\n"), encoding="utf-8")
        lines = {
            "list": f"{name} = [{a}, {b}]",
            "together": f"together.{name} = [{a}, {b}]",
            "range": f"{name} = {{start = {a}, stop = {b}, count = 2}}",
            "table": 'table = "points.csv"',
        }
        return space(lines[way], tmp_path).distinct(name)

    return values


def test_every_way_in_reads_alike(read):
    assert read("clearance", "20 µm diametral", "3×10⁻⁵ m") == [1e-5, 3e-5]
    assert read("supply_pressure", "4 bar gauge", "6 kg/cm2") == [501325, 588399]
    assert read("clearance", 1e-5, "30 µm") == [1e-5, 3e-5]


@pytest.mark.parametrize(
    ("name", "one", "other", "words"),
    [
        ("supply_pressure", "0.5 bar", "0.8 bar", "feeds no gas"),
        ("clearance", 10, 30, 'Did you mean "10 µm"'),
        ("temperature", 20, 40, 'Did you mean "20 °C"'),
        ("speed", "30.000 rpm", "40.000 rpm", "ambiguous"),
    ],
)
def test_every_way_in_has_the_guards_of_one_value(read, name, one, other, words):
    with pytest.raises(jb.CaseError, match=words):
        read(name, one, other)


@pytest.mark.parametrize("read", ["list", "together", "range", "table", "bounds", "operating points"], indirect=True)
def test_every_list_has_the_guards_of_several_values(read):
    with pytest.raises(jb.CaseError, match=r"1200 or 1\.2"):
        read("rotor_mass", "900,5 g", "1.200 g")
    with pytest.raises(jb.CaseError, match="mixes bare numbers with units"):
        read("speed", 2000, "30000 rpm")


def test_a_decimal_comma_anywhere_in_a_study_puts_a_point_in_doubt():
    with pytest.raises(jb.CaseError, match=r"1200 or 1\.2"):
        space('length = ["50,5 mm"]\napplied_load = ["1.200 N"]')
    assert space('length = ["50.5 mm"]\napplied_load = ["1.200 N"]').distinct("applied_load") == [1.2]


def test_a_bare_round_speed_stays_in_radians_and_gets_one_note(read, caplog):
    assert read("speed", 2262, "3000 rad/s") == [2262, 3000]
    assert not caplog.text
    assert read("speed", 314.16, 30000) == [314.16, 30000]
    assert len(caplog.messages) == 1 and '286479 rpm. Write "30000 rpm"' in caplog.text


@pytest.mark.parametrize(
    ("name", "written", "width"),
    [
        ("eccentricity", '"5 %"', 0.05),
        ("eccentricity", "{plus_minus = 0.05}", 0.05),
        ("clearance", '"±2 µm"', 2e-6),
        ("clearance", '"+/- 4 µm diametral"', 2e-6),
        ("clearance", '{low = "-2 µm", high = "+2 µm"}', 2e-6),
        ("temperature", '"9 °F"', 5),
        ("temperature", "5", 5),
        ("supply_pressure", '{plus_minus = "±0.1 barg"}', 1e4),
    ],
)
def test_a_tolerance_means_the_same_in_a_sweep_and_an_optimisation(name, written, width, caplog):
    (trials,) = sweeps.space.axes_of(space(f"[sweep.tolerances]\ncount = 4\n{name} = {written}"))
    assert trials.spreads == {f"{name}_deviation": sweeps.Uniform(-width, width)}
    assert problem(f"tolerances.{name} = {written}").scenarios.deviations[name].tolist() == [0, -width, width]
    assert caplog.text.count("not a share of its nominal value") == 2 * ("%" in written)


@pytest.mark.parametrize(
    ("written", "words"),
    [
        ('"5 %"', "never a share"),
        ('"-2 µm"', "not positive"),
        ("2", "wider than"),
        ('{max = "2 µm"}', "not a tolerance"),
    ],
)
def test_a_tolerance_is_refused_alike_in_both(written, words):
    for load, head in ((space, "[sweep.tolerances]\ncount = 4\n"), (problem, "tolerances.")):
        with pytest.raises(jb.CaseError, match=words):
            load(f"{head}clearance = {written}")


def test_an_optimisation_takes_no_tolerance_without_corners():
    for written in ('{sigma = "1 µm"}', '{low = "0 µm", high = "2 µm"}'):
        with pytest.raises(jb.CaseError, match="equal distances"):
            problem(f"tolerances.clearance = {written}")


@pytest.mark.parametrize(
    ("name", "written", "values"),
    [
        ("eccentricity", "start = 0.1, stop = 0.4, step = 0.1", [0.1, 0.2, 0.3, 0.4]),
        ("clearance", 'start = "30 µm", stop = "10 µm", step = "-0.01 mm"', [30e-6, 20e-6, 10e-6]),
        ("clearance", 'start = "10 µm", stop = "50 µm", step = "15 µm"', [10e-6, 25e-6, 40e-6]),
        ("temperature", 'start = "20 °C", stop = "40 °C", step = "10 °C"', [293.15, 303.15, 313.15]),
        ("supply_pressure", 'start = "4 barg", stop = "5 barg", step = "1 barg"', [501325, 601325]),
        ("speed", 'start = 0, stop = "120 rpm", step = "60 rpm"', [0, math.tau, 2 * math.tau]),
        ("per_row", "start = 4, stop = 8, step = 2", [4, 6, 8]),
    ],
)
def test_a_range_in_steps(name, written, values, caplog):
    assert space(f"{name} = {{{written}}}").distinct(name) == pytest.approx(values, rel=1e-14)
    assert ("end before it" in caplog.text) == ("15 µm" in written)


@pytest.mark.parametrize(
    ("step", "words"),
    [
        ("0", "does not lead"),
        ('"-1 krpm"', "does not lead"),
        ('"50 krpm"', "does not lead"),
        ('"1e-300 rpm"', "does not lead"),
        ("1000", "mixes bare numbers"),
        ('"1 krpm", count = 3', "Remove one"),
        ('"1 krpm", scale = "log"', "Remove one"),
    ],
)
def test_a_step_that_does_not_fit(step, words):
    with pytest.raises(jb.CaseError, match=words):
        space(f'speed = {{start = "10000 rpm", stop = "20000 rpm", step = {step}}}')


def test_an_error_suggests_a_few_names():
    assert suggest("clearence", jb.PARAMETERS) == "Did you mean 'clearance'?"
    assert suggest("c02", ["CO2", "air"]) == "Did you mean 'CO2'?"
    assert "'supply_pressure'" in suggest("supply", jb.PARAMETERS)
    assert suggest("zzz", ["b", "a"]) == "Choose from: a, b."
    for word in ("zzz", "", "pressure", "x" * 10**6):
        assert len(suggest(word, jb.PARAMETERS | jb.OUTPUTS)) < 120


def test_a_dotted_name_heads_an_axis_or_a_column(monkeypatch, tmp_path):
    for name in ("slot.groove_depth", "front.slot.groove_depth"):
        monkeypatch.setitem(jb.PARAMETERS, name, replace(jb.PARAMETERS["groove_depth"], name=name, table="zones"))
        (tmp_path / "points.csv").write_text(f"{name} [um]\n5\n")
        for lines in (
            f'{name} = ["5 um"]',
            f'"{name}" = "5 um"',
            f'together.{name} = ["5 um"]',
            'table = "points.csv"',
        ):
            assert scattered(space(lines, tmp_path), 1)[1] == {name: [5e-6]}
    with pytest.raises(jb.CaseError, match="twice"):
        with_dotted_names({"slot.groove_depth": 1, "slot": {"groove_depth": 2}})
    document = {"zones": {"slot": {"a": 1}}, "bearings": {"front": {"zones": {"slot": {"b": 2}}}}}
    assert table_of(document, "slot.groove_depth") == {"a": 1}
    assert table_of(document, "front.slot.groove_depth") == {"b": 2}
    with pytest.raises(jb.CaseError, match='no table named "slot"'):
        table_of({}, "slot.groove_depth")


def test_set_drops_no_part_of_a_name_but_its_table(tmp_path):
    (tmp_path / "case.toml").write_text(CASE, encoding="utf-8")
    assert read_case(tmp_path / "case.toml", ["bearing.clearance=30um"])["clearance"] == 30e-6
    with pytest.raises(jb.CaseError, match=r"inner\.diameter"):
        read_case(tmp_path / "case.toml", ["inner.diameter=30mm"])
