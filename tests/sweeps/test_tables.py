"""Tables of points, byte by byte as spreadsheets save them and people type them."""

import numpy as np
import pytest

import sweeps
from jaxbearing import CaseError
from sweeps.spaces.tables import read_columns

SETTING = {"shape": "journal", "ambient_pressure": 0.9e5}
HEADER = "eccentricity,clearance [µm],speed (rpm),supply_pressure [barg],per_row,name"
CLEAN = f"{HEADER}\n0.1,45,12000,5,6,air\n0.25,21.125,1500.5,4.5,8,helium\n"
EXPECTED = {
    "eccentricity": [0.1, 0.25],
    "clearance": [45e-6, 21.125e-6],
    "speed": pytest.approx([400 * np.pi, 1500.5 * np.pi / 30], rel=1e-14),
    "supply_pressure": [5.9e5, 5.4e5],
    "per_row": [6, 8],
    "name": ["air", "helium"],
}
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def each_line(change):
    return "\n".join(change(line, number) for number, line in enumerate(CLEAN.splitlines()))


SAME = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "Excel's Unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16, big end first": ("\ufeff" + CLEAN).encode("utf-16-be"),
    "Windows-1252": GERMAN.replace("\n", "\r\n").encode("cp1252"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "Greek mu": CLEAN.replace("\u00b5", "\u03bc"),
    "decimal commas": GERMAN,
    "grouped thousands": GERMAN.replace("1500,5", "1.500,5").replace("12000", "12\u00a0000"),
    "quoted decimal commas": '"' + GERMAN.strip().replace(";", '","').replace("\n", '"\n"') + '"',
    "semicolons and points": CLEAN.replace(",", ";"),
    "separator line": "sep=;\n" + GERMAN,
    "title": "Clearance study, May\nspeed: as built\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,,,,\n  \n"),
    "comments": CLEAN.replace("\n", "\n# checked, twice\n"),
    "code fence": f"```csv\n{CLEAN}```\n",
    "repeated header": CLEAN.replace("air\n", f"air\n{HEADER}\n"),
    "padding": each_line(lambda line, _: f" {line.replace(',', ' , ')} ,"),
    "index of pandas": each_line(lambda line, number: f"{number - 1 if number else ''},{line}"),
    "notes": each_line(lambda line, number: f'{number},{line},"1,5 µm less"' if number else f"ID,{line},Remarks"),
    "words": CLEAN.replace(
        HEADER, "Eccentricity [-],Clearance in microns,Speed / RPM,Supply pressure_barg,Per row,Name"
    ),
    "row of units": CLEAN.replace(HEADER, ",".join(EXPECTED) + "\n-,[µm],rpm,barg,,"),
    "units in cells": CLEAN.replace(" [µm]", "").replace(",45,", ",0.045 mm,").replace("21.125", "21.125µm"),
    "thin spaces": CLEAN.replace("12000", "12\u2009000").replace("1500.5", "1_500.5").replace(",45,", ",450e–1,"),
    "title and date": "Speed sweep\n12.05.2024\n" + CLEAN,
    "units twice": CLEAN.replace(HEADER, f"{HEADER}\n-,µm,(rpm),,,"),
    "note of two lines": each_line(lambda line, number: f'{line},"worn,\nsee page 2"' if number else f"{line},notes"),
    "quoted thousands": CLEAN.replace("12000", '"12,000"'),
    "numbered rows": each_line(lambda line, number: f"{number or '#'},{line},{number or 'Run no.'}"),
    "other words": CLEAN.replace(
        HEADER, "Eccentricity ratio,Radial gap (in µm),RPM,Gauge supply pressure [bar],Per row (-),Gas"
    ),
    "other numerals": CLEAN.replace("12000", "1.2E+04").replace(",6,", ",6.0,").replace("0.1", ".1"),
}


@pytest.fixture
def read(tmp_path):
    def columns(data):
        (tmp_path / "points.csv").write_bytes(data if isinstance(data, bytes) else data.encode())
        return {name: column.tolist() for name, column in read_columns(tmp_path / "points.csv", SETTING).items()}

    return columns


@pytest.mark.parametrize("variant", SAME)
def test_a_variant_reads_as_the_clean_file(variant, read):
    assert read(SAME[variant]) == EXPECTED


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ('speed [rpm],per_row\n"12,000",6', "line 2: speed.*ambiguous"),
        (GERMAN.replace("12000", "12.000"), "line 2: speed.*ambiguous"),
        ("speed [rpm];per_row\n12.000;6", "line 2: speed.*ambiguous"),
        ("eccentricity,clearance [µm]\n0,1,45", "line 2.*Decimal commas need semicolons"),
        (CLEAN.replace("[µm]", "[kg]"), "line 1: the header of clearance"),
        (CLEAN.replace(",8,", ",6.5,"), "line 3: per_row"),
        (CLEAN.replace("0.25", ""), "line 3 has no value for eccentricity"),
        (CLEAN.replace("0.25", "#DIV/0!"), "line 3: eccentricity"),
        (CLEAN.replace("0.25", "NaN"), "line 3: eccentricity"),
        (CLEAN.replace("0.25", "9**9**9"), "line 3: eccentricity"),
        (CLEAN.replace("clearance", "clearence"), "Did you mean 'clearance'"),
        (CLEAN.replace("per_row", "speed"), "speed heads two columns"),
        ("supply_pressure [100 kPa]\n5", "line 1: the unit.*holds a number"),
        (CLEAN.replace(HEADER, f"{HEADER}\n-,mm,,,,"), 'line 2: clearance = "mm".*"µm"'),
        ("speed [rpm]\nn/a\n100", 'line 2: speed = "n/a"'),
        ("eccentricity,name\n-,air\n0.1,helium", "line 2: eccentricity"),
        (CLEAN + CLEAN.replace("rpm", "Hz"), "lines 1 and 4 both head a table"),
        ('speed [rpm],notes\n100,"2 inch\n200,b\n', "line 2 opens a quote"),
        ('speed [rpm],notes\n100,new\n200,"\n300,"\n', "line 3 opens a quote"),
        ("# eccentricity\n0.1", "starts with # is a comment"),
        (HEADER, "no points"),
        ("", "No row names a parameter"),
        ("0.1,0.2\n", "No row names a parameter"),
        (CLEAN.replace("air", "air\0") + " ", "not text"),
        (b"PK\3\4", "workbook"),
    ],
)
def test_what_is_doubtful_is_refused_with_its_line(data, words, read):
    with pytest.raises(CaseError, match=f"points.csv: .*{words}"):
        read(data)


RPM, PSI = np.pi / 30, 6894.757293168361


@pytest.mark.parametrize(
    ("data", "name", "values"),
    [
        ("supply_pressure (gauge)\n4 bar\n5 bar", "supply_pressure", [4.9e5, 5.9e5]),
        ("supply_pressure [psig]\n60 psi\n80", "supply_pressure", [0.9e5 + 60 * PSI, 0.9e5 + 80 * PSI]),
        ("supply_pressure [barg]\n400 kPa", "supply_pressure", [4.9e5]),
        ("supply_pressure [bar(g)]\n4", "supply_pressure", [4.9e5]),
        ("supply_pressure (g)\n4 bar", "supply_pressure", [4.9e5]),
        ("supply_pressure (gauge) [bar]\n4", "supply_pressure", [4.9e5]),
        ('"Supply pressure (bar, gauge)"\n4', "supply_pressure", [4.9e5]),
        ("supply_pressure_gauge_bar\n4", "supply_pressure", [4.9e5]),
        ("Pressure (supply) [bar] (g)\n4", "supply_pressure", [4.9e5]),
        ("supply_pressure (gauge)\n[bar]\n4", "supply_pressure", [4.9e5]),
        ("supply_pressure\nbarg\n4 bar", "supply_pressure", [4.9e5]),
        ("supply_pressure [bar]\n4 barg", "supply_pressure", [4.9e5]),
        ("supply_pressure [bar abs]\n0.5\n0.8", "supply_pressure", [0.5e5, 0.8e5]),
        ("supply_pressure\n6 kg/cm2", "supply_pressure", [588399]),
        ("clearance (diametral)\n20 µm\n30 µm", "clearance", [10e-6, 15e-6]),
        ("Diametral clearance in µm\n20\n0.03 mm", "clearance", [10e-6, 15e-6]),
        ("Diameter inner\n20 mm\n30 mm", "inner_diameter", [0.02, 0.03]),
        ("Diameter (inner) [mm]\n20", "inner_diameter", [0.02]),
        ("Speed (sleeve) [rpm]\n20", "sleeve_speed", [20 * RPM]),
        ("Orifice dia. (mm)\n0.2", "orifice_diameter", [2e-4]),
        ("Outer diameter (in)\n2", "diameter", [0.0508]),
        ("diameter\nØ50 mm", "diameter", [0.05]),
        ("diameter [mm]\nØ50\nØ60", "diameter", [0.05, 0.06]),
        ('clearance [µm],speed [rpm]\n10.5,"30,000"\n12,"40,000"', "speed", [30000 * RPM, 40000 * RPM]),
        ("speed [rpm]\n30k\n45.5k", "speed", [30000 * RPM, 45500 * RPM]),
        ("speed\n1/min\n3000", "speed", [3000 * RPM]),
        ("whirl_frequency\nrpm\n3000", "whirl_frequency", [3000 * RPM]),
        ("Design,clearance [µm]\nA,10\nB,12", "clearance", [10e-6, 12e-6]),
        ("No.,clearance [µm]\n1,10\n2,12", "clearance", [10e-6, 12e-6]),
        ("clearance [µm],id\n10,001\n12,002", "clearance", [10e-6, 12e-6]),
        ('clearance [µm],notes\n10,"500"\n12, 3\n14,2nd try', "clearance", [10e-6, 12e-6, 14e-6]),
        ("clearance,notes\n10 µm,gap too small\n12 µm,", "clearance", [10e-6, 12e-6]),
        ("clearance [µm],speed [rpm]\n10,500\n12,600", "speed", [500 * RPM, 600 * RPM]),
        ("permeability [mD]\n2\n5", "permeability", [1.9738465e-15, 4.9346163e-15]),
        ("applied_load\n20 lb", "applied_load", [88.964432]),
        ("tilt\n0.1 mm/m", "tilt", [1e-4]),
        ("rotor_mass\n500 gr", "rotor_mass", [0.5]),
    ],
)
def test_what_a_header_says_holds_for_every_cell(data, name, values, read):
    assert read(data)[name] == pytest.approx(values, rel=1e-7, abs=0)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ("supply_pressure (gauge)\n4 bara", "line 2: .*is absolute, but its header says gauge"),
        ("supply_pressure (gauge)\n400000", "line 2: .*needs its unit"),
        ("supply_pressure (vacuum)\n0.4 bar", "line 1: .*vacuum"),
        ("diameter (radius)\n20 mm", "line 1: .*radius"),
        ("length (half)\n20 mm", "line 1: .*half"),
        ("speed (x1000)\n30 rpm", "line 1: .*holds a number"),
        ("ID,length\n20 mm,30 mm", "line 2: .*inner_diameter"),
        ("speed\n30000 rpm\n40000", "line 3: speed mixes bare numbers with units"),
        ("supply_pressure [bar]\n0.5\n0.8", "line 2: supply_pressure .* feeds no gas"),
        ("clearance\n45\n60", 'line 2: clearance .* Did you mean "45 µm"'),
        ("clearance [µm],speed [rpm],notes\n8,90000,small\n10,60,000", 'line 3: "60,000" .* speed'),
        ("speed [rpm],notes\n12,500\n14,500", 'line 2: "12,500"'),
        ("speed,notes\n60,000 rpm", 'line 2: "60,000 rpm"'),
        ("speed [rpm],id\n60,000\n70,000", 'line 2: "60,000"'),
        ("speed [rpm],clearance [µm],notes\n12,500,10", "line 2: .*its comma has split"),
        ("speed [rpm],eccentricity\n60,000", 'line 2: "60,000"'),
        ("eccentricity,comment\n0,5\n0,6", 'line 2: "0,5"'),
        ("eccentricity,speed [rpm]\n0.5,30.000\n0.6,40.000", "line 2: .*30.000"),
        ("eccentricity;speed [rpm]\n0,5;30,000", "line 2: .*ambiguous"),
        ('applied_load\n"900,5 N"\n1.200 N', "line 3: .*1200 or 1.2"),
        ("displacement_angle\n30 grad", "line 2: .*grad"),
    ],
)
def test_a_table_has_the_guards_of_a_case(data, words, read):
    with pytest.raises(CaseError, match=words):
        read(data)


def test_a_qualifier_in_a_title_gets_a_note(read, caplog):
    read("All pressures are gauge\nsupply_pressure [barg]\n5")
    assert not caplog.text
    assert read("All pressures are gauge\nsupply_pressure [bar]\n5") == {"supply_pressure": [5e5]}
    assert "says 'gauge'" in caplog.text


def test_a_note_that_starts_with_a_parameter_is_no_header(read):
    assert read("eccentricity,notes\n0.1,speed too low\n0.2,\n") == {"eccentricity": [0.1, 0.2]}


def test_any_damage_gives_finite_columns_or_a_clear_error(read):
    random, pieces = np.random.default_rng(0), [*(bytes([n]) for n in b'\0\xff\xb5\n\r\t,;."#[( -e9'), b""]
    samples, outcomes = [data if isinstance(data, bytes) else data.encode() for data in SAME.values()], set()
    for _ in range(400):
        data = samples[random.integers(len(samples))]
        for at in random.integers(len(data), size=2):
            data = data[:at] + pieces[random.integers(len(pieces))] + data[at + random.integers(2) :]
        try:
            outcomes.add(sweeps.table(read(data)).points > 0)
        except CaseError as error:
            outcomes.add("points.csv" in str(error) and "refused")
    assert outcomes == {True, "refused"}
