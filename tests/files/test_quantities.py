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
DARCY = 1e-3 * 1e-6 * 1e-2 / (1e-4 * 101325)  # 1 cP × 1 cm³/s × 1 cm / (1 cm² × 1 atm)
POUND = 4.4482216152605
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
    ("standard_flow", 1e-3, ["60 litres per minute", "60 LPM", "60 ltr/min", "60000 cc/min", "60000 mL/min"]),
    ("permeability", 2 * DARCY, ["2 Darcy", "2 darcys", "2 D", "2000 mD", "2000 md", "2000 milliDarcy", "2000 mDarcy"]),
    ("permeability", 1e-14, ["1×10⁻¹⁴ m²", "10^-14 m^2", "10⁻¹⁴ m²", "1 E-14 sq m", "1e-10 cm2", "1e-8 square mm"]),
    ("clearance", 1e-5, ["1×10⁻⁵ m", "1 x 10^-5 m", "1*10**-5 m", "1·10^(−5) m", "1x10-5 m", "1,0 × 10⁻² mm", "10 µ"]),
    (
        "clearance",
        1e-5,
        ["20 µm diametral", "20 µm (dia.)", "10 µm radial", "10 µm nominal", "１０ µm", "10 Micrometers"],
    ),
    ("clearance", 2.54e-6, ["100 µin", "100 µ in", "100 micro-inch", "100 Microinches", '.0001"', "0.1 Thou"]),
    ("diameter", 0.05, ["Ø50 mm", "⌀ 50mm", "ø50 mm", "φ50 mm", "dia 50 mm", "50 mm dia", "50 Millimetres"]),
    ("ambient_pressure", 101325, ["760 Torr", "760 torr", "760 TORR", "760000 mTorr", "1 ATM", "1013.25 HPA"]),
    ("ambient_pressure", 760 * 133.322387415, ["760 mmHg", "760 mm Hg", "760 mmhg abs"]),
    ("ambient_pressure", 9806.65, ["1000 mmH2O", "100 cm H₂O", "1000 mmWS"]),
    ("supply_pressure", 60 * PSI, ["60 lb/in2", "60 lbs/in²", "60 lb/sq in", "60 lbf/in^2", "60 p.s.i.", "0.06 ksi"]),
    ("supply_pressure", 60 * PSI, ["60 pounds per square inch", "60 psi(a)", "60 PSIA", "60 lb/sq. in."]),
    ("supply_pressure", 588399, ["6 kg/cm2", "6 Kg/cm²", "6 kgf/cm^2", "6 kp/cm²", "6 at", "6 ata", "0.06 kg/mm2"]),
    ("supply_pressure", 678399, ["6 kg/cm2g", "6 kg/cm² (g)", "6 kgf/cm2 G", "6 atü", "6 kg/cm2 gauge"]),
    ("supply_pressure", 5.9e5, ["5 barü", "5 bar rel.", "5 bar, gauge", "5 bar-g", "0.5 N/mm² (gauge)", "5 bar [g]"]),
    ("supply_pressure", 6e5, ["600000 Pascal", "600 KPA", "0.6 N/mm2", "6 Bars", "600k Pa", "6 bar a", "6×10⁵ Pa"]),
    ("viscosity", 1.8e-5, ["0.018 cp", "0.018 CP", "0.018 cps", "0.018 Centipoise", "0.018 mpa.s", "180 µP"]),
    ("viscosity", 1.8e-5, ["1.8e-5 kg/(m·s)", "1.8e-5 Pa·sec", "1.8e-5 Ns/m2", "18 micro Pa s", "1.8e-5 PA.S"]),
    ("speed", 30000 * RPM, ["30k rpm", "30K RPM", "30 k rpm", "30kRPM", "30000 r.p.m.", "30000 revs per minute"]),
    ("speed", 30000 * RPM, ["30000 r/min", "30000/min", "30000 min-1", "30000 RPMs", "30000 u/min", "3×10⁴ rpm"]),
    ("speed", 500, ["500 rad/sec", "500 radians per second", "500 rad s⁻¹", "500 Rad/S", "500 rads/s"]),
    ("applied_load", 20 * POUND, ["20 lb", "20 lbs", "20 LBS", "20 pounds", "20 lb-f", "20 lb force", "320 oz"]),
    ("applied_load", 98.0665, ["10 kgf", "10 kp", "10 kg-f", "98.0665 Newtons", "9.80665 daN", "98.0665 n"]),
    ("stiffness", POUND / 0.0254, ["1 lb/in", "1 lbf/in", "1e-6 lb/µin"]),
    ("friction_torque", POUND * 0.0254, ["1 lb-in", "1 in-lb", "1 in·lbf", "16 oz-in"]),
    ("rotor_mass", 0.5, ["500 gr", "500 g", "500 Grams", "0.5 Kg", "0.5 kgs", "500 gm"]),
    ("rotor_mass", 0.45359237, ["1 lb", "1 lbm", "16 oz"]),
    ("tilt", 1e-4, ["0.1 mm/m", "100 µm/m", "0.1 µm/mm", "10 µm/100 mm", "0.0001 in/in", "0.1 thou per inch"]),
    ("tilt", math.pi / 21600, ['30"', "30 arc sec", "30 arc-seconds", "0.5'", "30″"]),
    ("groove_angle", math.radians(22.5), ["22°30'", "22° 30′ 00″", "22.5 Deg.", "25 gon", "22,5°"]),
    ("temperature", 293.15, ["20 deg C", "20° C", "20 degrees Celsius", "293.15 Kelvin", "293.15 deg K", "293.15k"]),
    ("gas_constant", 287.0, ["287 J/(kg·°C)", "287 J/kg-K", "287 J kg⁻¹ K⁻¹", "287 J/(kg °K)"]),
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
        ("displacement_angle", "30 grad", "Did you mean deg or gon"),
        ("displacement_angle", "30 Grads", "Did you mean deg or gon"),
        ("rotor_mass", "2 kgr", "grams"),
        ("rotor_mass", "2 ton", "tonne"),
        ("rotor_mass", "20 N", "wrong dimension"),
        ("speed", "30k", "thousands"),
        ("groove_angle", "1 mm/m", "wrong dimension"),
        ("length", "50 mm diametral", "does not apply"),
        ("diameter", "50 mm radial", "does not apply"),
        ("clearance", "Ø40 µm", "start with a number"),
        ("supply_pressure", "5 barg abs", "both absolute and gauge"),
        ("supply_pressure", "500000 gauge", "needs its unit"),
        ("supply_pressure", "0.5 bar vacuum", "not a known unit"),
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
    ours = {"Hz", "hertz", "kHz", "kilohertz", "mil", "mils", "Nm", "mNm", "Ns", "U", "Pas", "cfm", "rads"}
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
