"""One quantity, as people write it."""

import math
import subprocess
import sys

import numpy as np
import pint
import pytest

import jaxbearing as jb
from jaxbearing.files import from_si, to_si, units

JOURNAL = jb.Case(jb.Journal(0.05, 0.06, 45e-6), gas=jb.Gas(ambient_pressure=0.9e5))
STRIP = jb.Case(jb.Strip(0.05, 10e-6))
PSI = 6894.757293168361
RPM = math.pi / 30

SPELLINGS = [
    ("clearance", 45e-6, ["45 µm", "45μm", "45um", "45 microns", "45 Micron", "0,045 mm", ".045 MM", " 45\u00a0µm "]),
    ("clearance", 45e-6, ["4,5e-5", "4.5E−5 m", "45 micrometres", "45 000 nm", "45000 nm", "+45 µm", "45 ㎛", 45e-6]),
    ("diameter", 0.0508, ["2 in", "2 inch", "2 inches", '2"', "2″", "2 in.", "2000 thou", "2000 mil", "2. IN"]),
    ("porous_thickness", 7.5e-3, ["7,5 mm", "7.5mm", "0,75 cm", "7,5000 mm"]),
    ("permeability", 4e-12, ["4e-12 m²", "4e-12 m2", "4e-12 m^2", "4e-12 m**2", "4 µm²"]),
    ("temperature", 293.15, ["20 °C", "20°C", "20 degC", "20 C", "20 ℃", "20 ºC", "68 °F", "293.15 °K", 293.15]),
    ("temperature", 233.15, ["-40 °C", "−40 °F", "-40 Celsius"]),
    ("speed", 21600 * RPM, ["21600 RPM", "21.6 krpm", "21 600 rpm", "21'600 rpm", "21,600.0 rpm", "21.600,0 rpm"]),
    ("speed", 21600 * RPM, ["360 Hz", "360hz", "0.36 kHz", "360 rev/s", "21600 1/min", "21600 min⁻¹", "21600 U/min"]),
    ("speed", 1e6 * RPM, ["1,000,000 rpm", "1.000.000 rpm", "1_000_000 rpm"]),
    ("whirl_frequency", 200 * math.pi, ["100 Hz", "6000 rpm", "36000 deg/s"]),
    ("supply_pressure", 6e5, ["6 bar", "6 BAR", "6 bara", "6 bar (abs)", "0.6 MPa", "0.6 Mpa", "600 kPa", "6000 hPa"]),
    ("supply_pressure", 5.9e5, ["5 barg", "5 bar(g)", "5 bar g", "5 Bar gauge", "0.5 MPag", "500 kPag", "5000 mbarg"]),
    ("supply_pressure", 0.9e5 + 60 * PSI, ["60 psig", "60 PSIG"]),
    ("peak_pressure", 0.4e5, ["-0.5 barg"]),
    ("viscosity", 1.8e-5, ["18 µPa·s", "1.8e-5 Pa s", "1.8e-5 Pa.s", "1.8e-5 Pa-s", "0.018 cP", "1.8e-5 N s/m²"]),
    ("gas_constant", 287.0, ["287 J/(kg*K)", "287 J/kg/K", "287 J/kgK", "287 J/kg K", "0.287 kJ/(kg·K)"]),
    ("groove_angle", math.pi / 6, ["30 deg", "30°", "30 Degrees", "1800 arcmin", math.pi / 6]),
    ("displacement_angle", 1.0, ["1 rad", "1000 mrad"]),
    ("eccentricity", 0.5, [0.5, "0.5", "0,5", "50 %", np.float32(0.5)]),
    ("stiffness", 3e7, ["30 N/µm", "30 kN/mm", "30 MN/m"]),
    ("standard_flow", 1e-3, ["60 L/min", "60 l/min", "3.6 m³/h"]),
]


@pytest.mark.parametrize(("name", "expected", "spellings"), SPELLINGS)
def test_spellings_of_one_value(name, expected, spellings):
    got = {text: to_si(name, text, JOURNAL) for text in spellings}
    assert got == pytest.approx(dict.fromkeys(spellings, expected), rel=1e-14, abs=0)


def test_metric_units_give_the_very_float_that_python_would():
    assert [to_si("clearance", f"{n} µm") for n in range(1, 200)] == [float(f"{n}e-6") for n in range(1, 200)]


def test_counts_and_choices():
    assert [to_si("per_row", value) for value in (6, 6.0, "6")] == [6, 6, 6]
    assert isinstance(to_si("per_row", 6.0), int)
    assert to_si("shape", " Journal ") == "journal"
    assert to_si("kind", "Porous inserts") == to_si("kind", "porous-inserts") == "porous_inserts"
    assert [to_si("name", gas) for gas in ("co2", "Carbon dioxide", "N2")] == ["CO2", "CO2", "nitrogen"]


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("speed", "21,657 rpm", r"ambiguous.*comma.*21657 or 21\.657"),
        ("speed", "30.000 rpm", r"ambiguous.*point.*30000"),
        ("speed", "360 1/s", "Hz .* or rad/s"),
        ("speed", "5 m/s", "wrong dimension"),
        ("clearance", "45 bar", "wrong dimension"),
        ("clearance", "45 barg", "not a known unit"),
        ("clearance", "9**9**9 mm", "never an expression"),
        ("clearance", "2 m**9**9**9", "never an expression"),
        ("clearance", "40+5 um", "never an expression"),
        ("clearance", "40-50 um", "never an expression"),
        ("clearance", "10² um", "never an expression"),
        ("diameter", "1/2 in", "never an expression"),
        ("diameter", "1 1/2 in", "never an expression"),
        ("diameter", "2 pi mm", "not a unit"),
        ("diameter", "1,2,3 mm", "commas and points"),
        ("clearance", "1e999999999 um", "exponent"),
        ("clearance", "1e400 m", "finite"),
        ("clearance", "9" * 5000, "too long"),
        ("clearance", "__import__('os')", "start with a number"),
        ("clearance", "", "start with a number"),
        ("clearance", math.nan, "finite"),
        ("clearance", 10**400, "finite"),
        ("clearance", True, "not one number"),
        ("clearance", None, "no value"),
        ("clearance", [1e-5, 2e-5], r"\[sweep\]"),
        ("eccentricity", "5 µm", "no dimension"),
        ("eccentricity", "0.5 rad", "no dimension"),
        ("eccentricity", "0.5 *", "never an expression"),
        ("per_row", 6.5, "whole"),
        ("groove_angle", 30, 'Did you mean "30 deg"'),
        ("groove_angle", "22.5", 'Did you mean "22.5 deg"'),
        ("displacement_angle", 5, '"5 deg".*"5 rad"'),
        ("attitude_angle", 12.5, "12.5 deg"),
        ("temperature", 20, '"20 °C".*"20 K"'),
        ("ambient_pressure", "0 barg", "absolute"),
        ("supply_pressure", "0.5 mPag", "Did you mean MPa"),
        ("free_flow", "500 nl/min", "different states"),
        ("applied_load", "10 kg", "wrong dimension"),
        ("shape", "jurnal", "Did you mean 'journal'"),
        ("shape", 3, "Choose from"),
        ("gap_function", "lambda z, phi: 0", "never holds code"),
        ("clearence", 1e-5, "Did you mean 'clearance'"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refusals_name_the_key_and_the_cause(name, value, cause):
    with pytest.raises(jb.CaseError, match=cause) as refusal:
        to_si(name, value, JOURNAL)
    assert refusal.value.key == name
    assert name in str(refusal.value)
    assert len(str(refusal.value)) < 300


def test_a_gauge_pressure_needs_a_case():
    with pytest.raises(jb.CaseError, match="ambient_pressure"):
        to_si("supply_pressure", "5 barg")


def test_endless_shapes_take_loads_per_metre():
    assert to_si("applied_load", "2 N/mm", STRIP) == 2000
    assert to_si("stiffness", "3 N/µm/m", STRIP) == 3e6
    with pytest.raises(jb.CaseError, match="per metre"):
        to_si("applied_load", "2 N", STRIP)
    with pytest.raises(jb.CaseError, match="dimension"):
        to_si("applied_load", "2 N/m", JOURNAL)


def test_from_si():
    np.testing.assert_allclose(from_si(np.array([45e-6, 1e-3]), "µm"), [45, 1000], rtol=1e-15)
    assert from_si(2 * math.pi, "Hz") == pytest.approx(1)
    assert from_si(2 * math.pi, "rpm") == pytest.approx(60)
    assert from_si(273.15, "°C") == 0
    assert from_si(3.0, "1/s") == from_si(3.0, "") == from_si(3.0, "1") == 3


def test_every_shown_unit_reads_back():
    for name, declared in (jb.OUTPUTS | jb.PARAMETERS).items():
        if declared.shown:
            assert to_si(name, f"{from_si(0.37, declared.shown)!r} {declared.shown}") == pytest.approx(0.37), name


def test_the_table_of_common_units_agrees_with_pint():
    registry = pint.UnitRegistry()
    # Pint reads these as something else: radians a second, an angle, a centifermi, enzyme units, or plurals.
    ours = {"Hz", "hertz", "kHz", "kilohertz", "mil", "mils", "Nm", "mNm", "Ns", "U", "Pas", "cfm"}
    ours |= {"mPas", "uPas", "μPas"}
    ours |= {"D", "mD", "md", "gr", "gm", "gms", "u", "cps", "rpms", "kp", "upm", "cpm"}  # debyes, grains and the like
    compared = 0
    for word in units._TABLE.keys() - ours:
        if word.isalpha() and word in registry:
            size = registry.Quantity(1.0, word).to_base_units().magnitude
            assert float(units.parse_unit(word).size) == pytest.approx(size, rel=1e-13, abs=0), word
            compared += 1
    assert compared > 40


def test_common_units_do_not_import_pint():
    script = """
import sys, jaxbearing as jb
from jaxbearing.files import from_si
jb.load("examples/porous_inserts.toml"), jb.load("examples/plain_journal.toml")
[from_si(1.0, unit) for one in (*jb.OUTPUTS.values(), *jb.PARAMETERS.values()) for unit in (one.unit, one.shown)]
print("pint" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True, timeout=120) == "False\n"
