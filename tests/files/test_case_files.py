"""Whole case files: their encodings, their mistakes, and writing them back."""

import codecs
import json
import tomllib
from pathlib import Path

import pytest

import jaxbearing as jb
from jaxbearing.files import (
    case_from_document,
    decode_text,
    document_from_case,
    dump_document,
    parse_document,
    read_document,
)

TEXT = """# Luftlager für die Spindel, 20 °C
outputs = ["load", "mass_flow"]

[bearing]
shape = "journal"
diameter = "50 mm"
length = "60 mm"
clearance = "45 µm"

[gas]
ambient_pressure = "1 bar"
temperature = "20 °C"

[feed]
kind = "porous_inserts"
supply_pressure = "6 bar"
per_row = 6
insert_diameter = "6.3 mm"
porous_thickness = "7.5 mm"
permeability = "4.23e-12 m²"

[operation]
speed = "2268 rad/s"
eccentricity = 0.5
"""
CASE = jb.Case(
    jb.Journal(0.05, 0.06, 45e-6),
    gas=jb.Gas(ambient_pressure=1e5, temperature=293.15),
    feed=jb.PorousInserts(6e5, 7.5e-3, 6.3e-3, 6, 4.23e-12),
    operation=jb.Operation(speed=2268, eccentricity=0.5),
    outputs=["load", "mass_flow"],
)
JSON = json.dumps(tomllib.loads(TEXT), indent=1, ensure_ascii=False)

SAVED = {
    "utf-8": str.encode,
    "marked utf-8": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "marked utf-16-be": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "unmarked utf-16-le": lambda text: text.encode("utf-16-le"),
    "unmarked utf-16-be": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "two encodings": lambda text: text.encode().replace("°".encode(), b"\xb0"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "hard spaces": lambda text: text.replace(" ", "\u00a0").encode(),
    "curly quotes": lambda text: text.replace(' "', " “").replace('"', "”").encode(),
    "fenced": lambda text: f"```toml\n{text}\n```\n".encode(),
}


def read(text):
    return case_from_document(parse_document(text))


def same(one, other):
    return repr(sorted(one.values.items())) == repr(sorted(other.values.items())) and one.outputs == other.outputs


@pytest.mark.parametrize("save", SAVED)
@pytest.mark.parametrize("name", ["case.toml", "Lager ü 1.JSON"])
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, name, save):
    (tmp_path / name).write_bytes(SAVED[save](TEXT if name.endswith("toml") else JSON))
    assert same(jb.load(tmp_path / name), CASE)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"journal"', '"Journal"'),
        ("[bearing]", "[Bearing]"),
        ("insert_diameter", "Insert-Diameter"),
        ('"7.5 mm"', '"7,5 mm"'),
        ('"6 bar"', '"5 barg"'),
        ("0.5\n", '"0,5"\n'),
        ('["load", "mass_flow"]', '"Load, mass flow"'),
        ("[operation]", '[sweep]\nlength = ["1 mm"]\n[optimize]\nmaximize = "load"\n[operation]'),
    ],
)
def test_a_file_reads_the_same_however_it_was_typed(old, new):
    assert same(read(TEXT.replace(old, new)), CASE)


def test_gauge_pressure_is_above_the_default_ambient_if_none_is_given():
    text = TEXT.replace('ambient_pressure = "1 bar"', "").replace('"6 bar"', '"5 barg"')
    assert read(text)["supply_pressure"] == 601325


@pytest.mark.parametrize(
    ("old", "new", "key", "remedy"),
    [
        ("clearance", "clearence", "clearence", "Did you mean 'clearance'"),
        ("speed", "supply_presure", "supply_presure", r"Did you mean 'supply_pressure', in \[feed\]"),
        ("eccentricity = 0.5", 'viscosity = "18 µPa s"', "viscosity", r"belongs in \[gas\], not in \[operation\]"),
        ("eccentricity = 0.5", 'outputs = ["load"]', "outputs", "top of the file"),
        ("outputs =", "speed = 1\noutputs =", "speed", r"belongs in \[operation\]"),
        ("outputs =", "output =", "output", "Did you mean 'outputs'"),
        ("[operation]", "[operating]", "operating", "Did you mean 'operation'"),
        ("[operation]", "[[operation]]", "operation", "not a table"),
        ('"mass_flow"', '"massflow"', "outputs", "Did you mean 'mass_flow'"),
        ('"mass_flow"', "3", "outputs", "list of names"),
        ('"45 µm"', "45", "clearance", 'bare number is in m. Did you mean "45 µm"'),
        ('"45 µm"', '"45 mm"', "clearance", "from 0.01 to 5000 µm"),
        ('"45 µm"', "45 µm", "clearance", 'Line 8 .*\n.*write clearance = "45 µm"'),
        ("0.5\n", "0,5\n", "eccentricity", 'write eccentricity = "0,5"'),
        ("0.5\n", "0.5\neccentricity = 0.6\n", "eccentricity", "twice"),
        ("0.5\n", "0.5\nEccentricity = 0.6\n", "eccentricity", "twice"),
        ("0.5\n", "nan\n", "eccentricity", "finite"),
        ("0.5\n", "2024-01-01\n", "eccentricity", "not one number"),
        ("eccentricity = 0.5", 'applied_load = "1.200 N"\nload_angle = "7,5 deg"', "applied_load", "1200 or 1.2"),
        ("per_row = 6", "per_row = 6.5", "per_row", "whole"),
        ("per_row = 6", "per_row = 60", "insert_diameter", "overlap"),
        ('"6 bar"', "6", "supply_pressure", 'Did you mean "6 bar"'),
        ('"6 bar"', '"1 bar"', "supply_pressure", 'Did you mean .*"1 barg".*"1 bar abs"'),
        ('"6 bar"', '"0.5 bar"', "supply_pressure", 'Did you mean .*"0.5 barg"'),
        ('shape = "journal"', "", "shape", "Choose from"),
        ('length = "60 mm"', "", "length", r"Add it to \[bearing\]"),
    ],
)
def test_mistakes_name_the_key_and_the_remedy(old, new, key, remedy):
    with pytest.raises(jb.CaseError, match=remedy) as refusal:
        read(TEXT.replace(old, new))
    assert refusal.value.key == key


@pytest.mark.parametrize(("text", "pascals"), [("0.5 bar abs", 5e4), ("-0.5 barg", 5e4), ("1 bara", 1e5)])
def test_a_supply_that_is_meant_to_be_low_says_so(text, pascals):
    assert read(TEXT.replace("6 bar", text))["supply_pressure"] == pascals


@pytest.mark.parametrize(
    ("text", "form", "cause"),
    [
        ("", "toml", "empty"),
        ("[1, 2]", "json", "not an object"),
        ('{"bearing": {"length": 1, "length": 2}}', "json", "twice"),
        ('{"bearing": }', "json", "Line 1"),
        (JSON.replace("0.5", "null"), "json", "eccentricity = null"),
        ("[" * 100_000, "json", "nested|not valid"),
        ("a = " + "[" * 100_000, "toml", "nested"),
        ("a = " + "9" * 100_000, "toml", "not valid"),
        (b"PK\x03\x04\x00\x00\x00\x00\x00\x00", "toml", "not text"),
    ],
    ids=range(9),
)
def test_what_is_not_a_case(text, form, cause):
    with pytest.raises(jb.CaseError, match=cause):
        case_from_document(parse_document(text, form))


def test_a_path_that_cannot_be_read_is_named(tmp_path):
    for path in (tmp_path, tmp_path / "missing.toml"):
        with pytest.raises(jb.CaseError, match="Cannot read") as refusal:
            read_document(path)
        assert str(path) in str(refusal.value)


def test_decode_text():
    assert decode_text("a;µ €\r\nb\r".encode("cp1252")) == "a;µ €\nb\n"


@pytest.mark.parametrize("path", sorted(Path("tests/cases").glob("*.toml")), ids=lambda path: path.stem)
def test_reference_cases_survive_being_written(path):
    case = jb.load(path)
    assert same(read(dump_document(document_from_case(case))), case)


def test_values_that_the_reader_would_question_survive_being_written():
    case = CASE.replace(supply_pressure=1e5, displacement_angle=2, temperature=77, tilt=-0.0, outputs=None)
    document = document_from_case(case)
    assert "outputs" not in document
    assert same(read(dump_document(document)), case)
    assert same(case_from_document(parse_document(json.dumps(document), "json")), case)


def test_a_gap_function_is_not_dropped_in_silence():
    with pytest.raises(jb.CaseError, match="gap_function"):
        document_from_case(CASE.replace(gap_function=lambda position, angle: 0 * angle))


def test_dots_in_comments_and_strings_are_no_dotted_key():
    dots = ".".join("abcdefghijklmnop")
    assert parse_document(f'# {dots}\na = \'{dots}\'\nb = """\n{dots}"""') == {"a": dots, "b": dots}
