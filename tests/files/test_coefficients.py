"""Tables of stiffness and damping, and the two forms that they are written in."""

import csv
import dataclasses
import tomllib

import numpy as np
import pytest

import jaxbearing as jb
from jaxbearing.files import coefficient_table

RADIAL = ["kxx", "kxy", "kyx", "kyy", "cxx", "cxy", "cyx", "cyy"]
CASE = jb.Case(
    jb.Journal(0.04, 0.04, 20e-6),
    operation=jb.Operation(speed=1.0, eccentricity=0.0),
    solver=jb.Solver(resolution="coarse"),
)
SPEEDS, FREQUENCIES = [1000.0, 3000.0], [200.0, 700.0, 2000.0]


@pytest.fixture(scope="module")
def table():
    return coefficient_table(CASE, SPEEDS, FREQUENCIES)


def impedance(speed, whirl):
    """Ausman's centred journal: K + iνC for a circular whirl, forward if ν > 0."""
    radius, length, clearance, ambient = 0.02, 0.04, 20e-6, CASE["ambient_pressure"]
    number = 12j * CASE["viscosity"] * (whirl - speed / 2) * (radius / clearance) ** 2 / ambient
    x = np.sqrt(1 + number) * length / (2 * radius)
    return np.pi * radius * length * ambient / clearance * number / (1 + number) * (1 - np.tanh(x) / x)


def test_ross_gets_the_closed_form_of_a_centred_journal_by_speed_then_frequency(table):
    ((title, element),) = tomllib.loads(table.to_ross(node=3, tag="left")).items()
    assert (title, element["n"], element["tag"]) == ("BearingElement_left", 3, "left")
    assert (element["speed"], element["frequency"]) == (SPEEDS, FREQUENCIES)
    speed, whirl = np.meshgrid(SPEEDS, FREQUENCIES, indexing="ij")
    forward, backward = impedance(speed, whirl), np.conj(impedance(speed, -whirl))
    direct, cross = (forward + backward) / 2, 1j * (forward - backward) / 2
    for pair, expected in {"xx": direct, "yy": direct, "xy": cross, "yx": -cross}.items():
        got = np.array(element[f"k{pair}"]) + 1j * whirl * np.array(element[f"c{pair}"])
        np.testing.assert_allclose(got, expected, rtol=5e-3)


def test_csv_has_the_same_numbers_with_a_row_for_each_point(table):
    rows = list(csv.DictReader(table.to_csv().splitlines()))
    assert [float(row["speed [rad/s]"]) for row in rows] == [1000] * 3 + [3000] * 3
    assert [float(row["whirl_frequency [rad/s]"]) for row in rows] == FREQUENCIES * 2
    assert [float(row["kxy [N/m]"]) for row in rows] == table.values["kxy"].ravel().tolist()
    assert [float(row["cyy [N*s/m]"]) for row in rows] == table.values["cyy"].ravel().tolist()


def test_without_frequencies_the_case_sets_the_whirl(table):
    line = coefficient_table(CASE.replace(whirl_ratio=0.7), SPEEDS)
    element = tomllib.loads(line.to_ross())["BearingElement_bearing"]
    assert "frequency" not in element
    assert line.whirl_frequency.tolist() == pytest.approx([700, 2100])
    assert [element[name][0] for name in RADIAL] == pytest.approx([table.values[name][0, 1] for name in RADIAL])


def test_a_thrust_bearing_has_no_radial_coefficients_in_ross(table):
    axial = dataclasses.replace(table, values={"kzz": table.values["kxx"], "czz": table.values["cxx"]})
    element = tomllib.loads(axial.to_ross())["BearingElement_bearing"]
    assert element["kxx"] == element["cxx"] == [[0, 0, 0], [0, 0, 0]]
    assert element["kzz"] == table.values["kxx"].tolist()


def test_one_failed_point_refuses_the_export(table):
    status = table.status.copy()
    status[1, 0] = jb.Status.overloaded
    failed = dataclasses.replace(table, status=status)
    for export in (failed.to_ross, failed.to_csv):
        with pytest.raises(jb.CaseError, match=r"1 of 6 points.*overloaded, at 28647\.9 rpm"):
            export()


@pytest.mark.parametrize("tag", ["007", "drive end", "a.b = 1 # µ", "=1+1"])
def test_a_tag_stays_text(table, tag):
    assert tomllib.loads(table.to_ross(tag=tag))[f"BearingElement_{tag}"]["tag"] == tag


@pytest.mark.parametrize(
    "labels", [{"tag": "a]\n[b"}, {"tag": 'a"b'}, {"tag": ""}, {"tag": 7}, {"node": -1}, {"node": 1.5}]
)
def test_labels_that_would_not_load_are_refused(table, labels):
    with pytest.raises(jb.CaseError, match=next(iter(labels))):
        table.to_ross(**labels)


@pytest.mark.parametrize(
    ("speeds", "cause"), [([2, 1], "rise"), ([1, 1], "rise"), ([], "empty"), (5, "list"), ([np.nan], "range")]
)
def test_axes_must_rise(speeds, cause):
    with pytest.raises(jb.CaseError, match=cause):
        coefficient_table(CASE, speeds)


def test_cases_without_coefficients_are_refused():
    with pytest.raises(jb.CaseError, match="cannot carry a rotor"):
        coefficient_table(jb.Case(jb.LongJournal(0.04, 20e-6)), SPEEDS)
    with pytest.raises(jb.CaseError, match="method = 'full'"):
        coefficient_table(jb.load("tests/cases/porous_inserts_series.toml"), SPEEDS)
