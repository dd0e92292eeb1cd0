"""Real gases against CoolProp, closed forms and the ideal gas. Cases of one structure share a program."""

import jax
import numpy as np
import pytest
import reference
from CoolProp.CoolProp import PropsSI
from scipy.integrate import quad

import jaxbearing as jb

SEAL = reference.case("real_seal")
JOURNAL = reference.case("real_refrigerant")


def coolprop(key, case, pressure):
    return PropsSI(key, "T", case.temperature, "P", pressure, case.name)


def leakage(case):
    def mobility(pressure):
        return coolprop("D", case, pressure) / coolprop("V", case, pressure)

    potential = quad(mobility, case.ambient_pressure, case.outer_pressure, epsrel=1e-6)[0]
    return np.pi * case.clearance**3 * potential / (6 * np.log(case.diameter / case.inner_diameter))


@pytest.mark.parametrize("name", ["real_seal", "real_refrigerant"])
def test_reference_cases_hold_with_no_warning(name):
    assert reference.check(name).warnings == 0


@pytest.mark.parametrize("name", ["zone_vacuum", "fed_journal_lines", "foil_uniform"])
def test_real_air_gives_what_ideal_air_does_with_other_parts(name):
    reference.check(name, jb.solve(reference.case(name).replace(equation_of_state="real", gas_constant=None)))


@pytest.mark.parametrize(
    ("temperature", "inner", "outer"),
    [(340.0, 20, 80), (400.0, 5, 200), (290.0, 10, 52), (330.0, 80, 150), (320.0, 60, 120), (340.0, 100, 100.1)],
)
def test_a_seal_leaks_the_integral_of_density_over_viscosity(temperature, inner, outer):
    case = SEAL.replace(temperature=temperature, ambient_pressure=inner * 1e5, outer_pressure=outer * 1e5)
    result = jb.solve(case, ["inner_flow", "peak_pressure"])
    assert not result.warnings & (jb.Caution.real_gas | jb.Caution.condensation)
    assert result.inner_flow == pytest.approx(leakage(case), rel=5e-4)
    assert result.peak_pressure == pytest.approx(case.outer_pressure, rel=1e-9)


@pytest.mark.parametrize("temperature", [304.2, 305.0, 308.0, 313.0])
def test_near_the_critical_point_the_answer_is_right_or_warned_of(temperature):
    case = SEAL.replace(temperature=temperature, ambient_pressure=70e5, outer_pressure=85e5)
    result = jb.solve(case)
    assert result.warnings & jb.Caution.real_gas or result.inner_flow == pytest.approx(leakage(case), rel=5e-4)


def test_the_edge_mach_number_has_the_real_density_and_speed_of_sound():
    result, edge = jb.solve(SEAL, ["edge_mach_number", "reynolds_number"]), SEAL.ambient_pressure
    flux = leakage(SEAL) / (np.pi * SEAL.inner_diameter)
    mach = flux / (coolprop("D", SEAL, edge) * SEAL.clearance * coolprop("A", SEAL, edge))
    assert result.edge_mach_number == pytest.approx(mach, rel=5e-3)
    assert result.reynolds_number == pytest.approx(flux / coolprop("V", SEAL, edge), rel=5e-3)


def test_a_film_that_reaches_saturation_warns_of_condensation():
    assert jb.solve(JOURNAL.replace(ambient_pressure=6.5e5)).warnings & jb.Caution.condensation
    assert jb.solve(SEAL.replace(temperature=290.0, outer_pressure=54e5)).warnings & jb.Caution.condensation


def test_a_liquid_is_refused_with_its_boiling_pressure():
    with pytest.raises(jb.CaseError, match=r"ambient_pressure.*R134a is a liquid.*7\.028 bar"):
        JOURNAL.replace(ambient_pressure=8e5)
    traced = jax.tree.map(lambda leaf: 8e5 if leaf == JOURNAL.ambient_pressure else leaf, JOURNAL)
    assert jb.solve(traced).status == jb.Status.invalid


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"name": "R134x"}, "R134a"),
        ({"temperature": 900.0}, "temperature = 900"),
        ({"gas_constant": 80.0}, "gas_constant"),
        ({"shape": "long_journal", "length": None, "outputs": None}, "equation_of_state"),
    ],
)
def test_refusals_name_the_key(changes, message):
    with pytest.raises(jb.CaseError, match=message):
        JOURNAL.replace(**changes)


def test_any_fluid_in_any_letter_case_and_its_viscosity_at_ambient():
    assert JOURNAL.replace(name="r134A", equation_of_state="ideal").name == "R134a"
    dense = SEAL.replace(ambient_pressure=150e5)
    assert dense.viscosity == pytest.approx(coolprop("V", dense, 150e5), rel=5e-4)


@pytest.mark.parametrize("supply", [3e3, 4e2])
def test_at_low_pressure_a_real_gas_is_the_ideal_one(supply):
    """Through an orifice, forward and backward, and in the gas that a squeezed film stores."""
    outputs = ["load", "mass_flow", "kzz", "czz"]
    case = reference.case("orifice_disc").replace(name="nitrogen", gas_constant=None, viscosity=1.8e-5, outputs=outputs)
    case = case.replace(ambient_pressure=1e3, supply_pressure=supply, clearance=6e-5, whirl_frequency=500.0)
    ideal, real = jb.solve(case), jb.solve(case.replace(equation_of_state="real"))
    for name in outputs:
        assert real[name] == pytest.approx(float(ideal[name]), rel=2e-3)


def test_a_fast_squeeze_meets_the_real_bulk_modulus():
    case = SEAL.replace(outer_pressure=None, ambient_pressure=120e5, whirl_frequency=1e7, clearance=3e-7)
    modulus = coolprop("D", case, 120e5) / coolprop("d(Dmass)/d(P)|T", case, 120e5)
    trapped = modulus * np.pi * (case.diameter**2 - case.inner_diameter**2) / 4 / case.clearance
    assert jb.solve(case, ["kzz"]).kzz == pytest.approx(trapped, rel=5e-3)
