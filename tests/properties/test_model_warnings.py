"""Every model warns of a gas that is not ideal, from the pressure in its own film."""

from pathlib import Path

import pytest

import jaxbearing as jb
from jaxbearing.files import load
from jaxbearing.status import Caution

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.mark.parametrize(
    ("example", "method"),
    [("plain_journal", "full"), ("thermal_journal", "series"), ("gas_liquid", "series"), ("feed_lines", "asymptote")],
)
def test_dense_and_liquid_films_are_warned_of(example, method):
    case = load(EXAMPLES / f"{example}.toml").replace(method=method, outputs=["load"])
    case = case.replace(temperature=293.15)
    dense = {key: 100 * case[key] for key in ("ambient_pressure", "supply_pressure") if case[key]}
    assert not jb.solve(case).warnings & int(Caution.real_gas)
    assert jb.solve(case.replace(**dense)).warnings & int(Caution.real_gas)
    assert jb.solve(case.replace(temperature=70.0)).warnings & int(Caution.real_gas)


@pytest.mark.parametrize("method", ["full", "series"])
def test_the_peak_of_the_film_counts(method):
    gas, operation = jb.Gas("CO2", ambient_pressure=5e5), jb.Operation(bearing_number=5.0, eccentricity=0.05)
    case = jb.Case(jb.LongJournal(0.02, 5e-6), gas=gas, operation=operation).replace(method=method, outputs=["load"])
    assert not jb.solve(case).warnings & int(Caution.real_gas)
    assert jb.solve(case.replace(eccentricity=0.4)).warnings & int(Caution.real_gas)
