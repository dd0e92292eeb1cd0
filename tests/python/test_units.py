"""Text with a unit and pint quantities, wherever a program gives a value."""

import math

import jax
import numpy as np
import pint
import pytest
import reference

import jaxbearing as jb
import optim
import sweeps
from jaxbearing.files import case_from_document, case_text, document_from_case, parse_document, to_si
from optim.api import prepare
from optim.fitting.api import _prepare
from optim.problem.with_units import columns_in_si
from sweeps.execution.running import make_job

Q = pint.UnitRegistry().Quantity


def pad(**values):
    feed = jb.PorousWall(supply_pressure="4 barg", porous_thickness="5 mm", permeability=2e-15)
    return jb.Case(jb.Disc(diameter="2 in", clearance=Q(5, "um")), feed=feed, **values)


def test_constructors_give_the_case_that_a_file_gives():
    assert pad().values == pad().replace(diameter=0.0508, clearance=5e-6, supply_pressure=501325.0).values
    assert pad(gas=jb.Gas(ambient_pressure="0.9 bar")).supply_pressure == 4.9e5
    assert pad().replace(ambient_pressure=2e5, supply_pressure="1 barg").supply_pressure == 3e5
    assert pad(zones={"step": jb.Zone(diameter="1 in", depth="3 µm")})["step.depth"] == 3e-6
    foil = jb.Case(jb.Journal("30 mm", "30 mm", "30 µm"), foil=jb.Foil(**jb.Foil.example))
    assert foil.replace(eccentricity="120 %").eccentricity == 1.2
    front = jb.Mounted(jb.Journal("20 mm", "20 mm", "10 µm"), position="30 mm")
    machine = jb.Machine(
        {"front": front, "rear": jb.Mounted(same_as="front", position=Q(-3, "cm"))}, rotor_mass="300 g"
    )
    assert (machine["rear.position"], machine["rear.clearance"], machine.rotor_mass) == (-0.03, 1e-5, 0.3)


@pytest.mark.parametrize(
    ("name", "quantity", "text"),
    [
        ("clearance", Q(45, "micrometer"), "45 µm"),
        ("clearance", pint.Quantity(2, "thou"), "2 thou"),
        ("speed", Q(60000, "rpm"), "60000 rpm"),
        ("speed", Q(50, "Hz"), "3000 rpm"),
        ("speed", Q(260, "rad/s"), "260 rad/s"),
        ("temperature", Q(40, "degC"), "313.15 K"),
        ("displacement_angle", Q(30, "degree"), "30 deg"),
        ("eccentricity", Q(20, "percent"), "0.2"),
        ("viscosity", Q(0.02, "cP"), "2e-5 Pa*s"),
    ],
)
def test_a_quantity_is_exactly_its_text(case, name, quantity, text):
    assert case.replace(**{name: quantity})[name] == case.replace(**{name: text})[name] == to_si(name, text)


@pytest.mark.parametrize(
    "change",
    [
        {"clearance": "5 bar"},
        {"clearance": Q(5, "bar")},
        {"clearance": "5 km"},
        {"clearance": Q([5, 6], "um")},
        {"clearance": Q(5, "")},
        {"speed": Q(5, "1/s")},
        {"eccentricity": Q(5, "degree")},
        {"order": "1.5"},
    ],
)
def test_a_wrong_unit_is_refused_by_name(case, change):
    with pytest.raises(jb.CaseError, match=next(iter(change))):
        case.replace(**change)


def test_traced_values_mix_with_units(case):
    assert jax.grad(lambda gap: case.replace(clearance=Q(gap, "um"), speed="1 krpm").clearance)(90.0) == 1e-6
    assert jax.grad(lambda turns: case.replace(speed=Q(turns, "Hz")).speed)(9.0) == pytest.approx(math.tau)
    with pytest.raises(jb.CaseError, match="traced"):
        jax.eval_shape(lambda ambient: pad().replace(ambient_pressure=ambient, supply_pressure="3 barg"), 1e5)


def test_every_kind_of_space_is_the_study_that_si_gives():
    def study(space):
        return make_job(pad(), space).definition()

    gaps, si = ["4 µm", Q(6, "um")], [4e-6, 6e-6]
    for make in (
        sweeps.grid,
        sweeps.together,
        sweeps.table,
        lambda x: sweeps.sobol(x, 4),
        lambda x: sweeps.tolerances(x, 4),
    ):
        assert study(make({"clearance": gaps})) == study(make({"clearance": si}))
    assert study({"clearance": Q(np.array([4, 6]), "um")}) == study({"clearance": si})
    ranges = sweeps.Range("1 barg", "3 barg", 3), sweeps.Range(201325, 401325, 3)
    assert study({"supply_pressure": ranges[0]}) == study({"supply_pressure": ranges[1]})
    normals = sweeps.Normal("40 °C", Q(5, "degC")), sweeps.Normal(313.15, 5)
    assert study(sweeps.sobol({"temperature": normals[0]}, 4)) == study(sweeps.sobol({"temperature": normals[1]}, 4))
    assert study(sweeps.tolerances({"clearance": "±1 µm"}, 4)) == study(
        sweeps.tolerances({"clearance": (-1e-6, 1e-6)}, 4)
    )
    with pytest.raises(jb.CaseError, match="mixes bare numbers"):
        study({"speed": [1000, "2000 rpm"]})


def test_a_function_keeps_its_words_and_never_loses_a_unit_in_silence():
    job = make_job(lambda length: {"y": len(length) * 1.0}, {"length": ["short", "long"]})
    assert job.space.distinct("length") == ["short", "long"]
    for name in ("length", "gap"):
        with pytest.raises(jb.CaseError, match="pint"):
            make_job(lambda **values: {"y": 1.0}, {name: Q([1.0, 2.0], "mm")})
    with pytest.raises(jb.CaseError, match="in SI"):
        optim.maximize(lambda x: {"y": x}, "y", vary={"x": (Q(1, "mm"), Q(2, "mm"))})


def test_bounds_limits_and_scenarios(case):
    options = {
        "vary": {"clearance": Q(np.array([80, 120]), "um")},
        "subject_to": {"load": ("2 kN/m", math.inf), "friction_torque": {"max": Q(25, "mN")}},
        "operating_points": {"speed": ["10 Hz", "20 Hz"]},
        "tolerances": {"temperature": "±2 °C"},
    }
    problem = prepare(case, "load", -1, options).problem
    assert (problem.variables[0].low, problem.variables[0].high) == (80e-6, 120e-6)
    assert [limit.value for limit in problem.limits] == [2000, 0.025]
    assert set(problem.scenarios.settings["speed"]) == {10 * math.tau, 20 * math.tau}
    assert problem.scenarios.deviations["temperature"].max() == 2


def test_the_table_and_the_bounds_of_a_fit(case):
    table = {
        "clearance": Q(np.array([90.0, 100.0]), "um"),
        "load": ["0.17 kN/m", math.nan],
        "load_uncertainty": Q(np.array([0.002, np.nan]), "kN/m"),
    }
    read = columns_in_si(case, table)
    np.testing.assert_array_equal(list(read.values()), [[90e-6, 100e-6], [170, np.nan], [2, np.nan]])
    (variable,) = _prepare(case, table, {"liquid_viscosity": Q(np.array([0.5, 2]), "cP")})._data.variables
    assert (variable.low, variable.high) == (5e-4, 2e-3)


def test_limits_on_a_dataset(ds):
    slope = float(ds.d_load_d_clearance.sel(clearance=100e-6, eccentricity=0.1))
    for limits in ({"clearance": (Q(95, "um"), None)}, {"d_load_d_clearance": (f"{slope * 1.001e-6} N/m/µm", None)}):
        assert ds.sweep.best(maximize="load", subject_to=limits).clearance == 100e-6


@pytest.mark.parametrize("path", sorted(reference.FOLDER.glob("*.toml"))[::4], ids=lambda path: path.stem)
def test_a_case_in_readable_units_reads_back_exactly(path):
    case = jb.load(path)
    assert case_from_document(parse_document(case_text(case))).values == case.values


def test_written_values_are_short_where_they_can_be_and_exact_unless_rounded(case):
    written = document_from_case(case, readable=True)
    assert (written["bearing"]["clearance"], written["operation"]["speed"]) == ("102 µm", "260 rad/s")
    assert document_from_case(case)["bearing"]["clearance"] == 102e-6
    random = np.random.default_rng(0)
    for _ in range(20):
        scaled = {name: case[name] * random.uniform(0.5, 2) for name in ("clearance", "speed", "ambient_pressure")}
        other = case.replace(**scaled)
        assert case_from_document(parse_document(case_text(other))).values == other.values
    rounded = document_from_case(case.replace(clearance=math.pi * 1e-5, speed=math.e * 100), digits=4)
    assert [rounded["bearing"][key] for key in ("clearance", "diameter")] == ["31.42 µm", "69.852 mm"]
    assert rounded["operation"]["speed"] == "2596 rpm"
    assert '"0.5 bar abs"' in case_text(pad().replace(supply_pressure=5e4))
