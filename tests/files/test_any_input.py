"""Seeded properties: any input gives a case or a clear error, and a case that was written reads back exactly."""

import math
from contextlib import suppress
from pathlib import Path

import jax
import pint
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import jaxbearing as jb
from jaxbearing.files import case_from_document, document_from_case, dump_document, parse_document, read_document, to_si

seeded = settings(
    derandomize=True, database=None, deadline=None, max_examples=200, suppress_health_check=[*HealthCheck]
)
PATHS = sorted(Path("tests/cases").glob("*.toml"))
REALS = [name for name, parameter in jb.PARAMETERS.items() if parameter.kind == "real"]

PIECES = [*"0123456789.,-+e */^()%°²\n'\"", "mm", "µm", "bar", "g", "rpm", "Hz", "deg", "rad", "K", "C", "s", "1e308"]
texts = st.lists(st.sampled_from(PIECES), max_size=8).map("".join) | st.text(max_size=12)
atoms = st.none() | st.booleans() | st.integers() | st.floats() | st.dates() | texts
values = atoms | st.lists(atoms, max_size=2) | st.dictionaries(texts, atoms, max_size=2)


def clear_error_or_case(read):
    try:
        case = read()
    except jb.CaseError as error:
        assert 20 < len(str(error)) < 2000
        assert str(error).replace("\n", "").isprintable()
    else:
        assert all(math.isfinite(leaf) for leaf in jax.tree.leaves(case))


@seeded
@given(st.sampled_from(REALS), st.sampled_from(["", "1", "2.5 "]), texts)
def test_any_text_is_a_finite_number_or_an_error_that_names_its_key(name, start, text):
    try:
        assert math.isfinite(to_si(name, start + text))
    except jb.CaseError as error:
        assert error.key == name


def test_every_name_that_pint_knows_is_a_finite_number_or_an_error():
    lengths = []
    for word in pint.UnitRegistry():
        with suppress(jb.CaseError):
            lengths.append(to_si("length", f"1 {word}"))
    assert 0.9144 in lengths
    assert all(0 < length < math.inf for length in lengths)


@seeded
@given(st.sampled_from(PATHS), st.sampled_from([*jb.PARAMETERS]), values, st.sampled_from(["home", "top", "table"]))
def test_any_value_anywhere(path, name, value, place):
    document, table = read_document(path), jb.PARAMETERS[name].table
    if place == "home":
        document.setdefault(table, {})[name] = value
    else:
        document[table if place == "table" else "outputs"] = value
    clear_error_or_case(lambda: case_from_document(document))


@seeded
@given(st.sampled_from(PATHS), st.integers(0, 500), st.integers(0, 30), st.binary(max_size=4))
def test_any_damage_to_the_bytes(path, start, length, noise):
    data = path.read_bytes()
    clear_error_or_case(lambda: case_from_document(parse_document(data[:start] + noise + data[start + length :])))


@seeded
@given(st.sampled_from(PATHS), st.data())
def test_any_case_survives_being_written(path, data):
    case = jb.load(path)
    for name in data.draw(st.lists(st.sampled_from(REALS), max_size=12)):
        low, high = jb.PARAMETERS[name].low, jb.PARAMETERS[name].high
        with suppress(jb.CaseError):
            case = case.replace(**{name: data.draw(st.floats(low, high) | st.integers(-6, 150))})
    again = case_from_document(parse_document(dump_document(document_from_case(case))))
    assert again.values == case.values
    assert jax.tree.structure(again) == jax.tree.structure(case)
