"""Any fluid of CoolProp by name, and the cache that spares its import."""

import subprocess
import sys

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from jaxbearing.errors import CaseError
from jaxbearing.properties import fluid_name, gas_property, is_real_gas, isotherm, storage


def test_a_fluid_is_known_by_any_of_its_names_in_any_case():
    typed = ("r134A", "R-134a", "WATER", "h2o", "R744", "Carbon dioxide", "Air", "propane", "R1233ZD(e)")
    known = ["R134a", "R134a", "Water", "Water", "CO2", "CO2", "air", "n-Propane", "R1233zd(E)"]
    assert [fluid_name(text) for text in typed] == known


@pytest.mark.parametrize(("text", "near"), [("R134", "R134a"), ("metane", "Methane"), ("REFPROP::Water", "Water")])
def test_an_unknown_name_gets_the_nearest_few(text, near):
    with pytest.raises(CaseError, match=near) as error:
        fluid_name(text)
    assert error.value.key == "name" and len(str(error.value)) < 160


@pytest.mark.parametrize("name", ["R134a", "Water", "Methane", "R1234yf", "R245fa"])
def test_ideal_properties_follow_coolprop(name):
    t = np.geomspace(max(PropsSI("Tmin", name), 0.45 * PropsSI("Tcrit", name)) + 0.1, PropsSI("Tmax", name), 60)
    viscosity, prandtl, cp, cv = (PropsSI(key, "T|gas", t, "D", 1e-7, name) for key in ("V", "Prandtl", "C", "O"))
    for key, wanted in (("viscosity", viscosity), ("prandtl_number", prandtl), ("heat_capacity_ratio", cp / cv)):
        np.testing.assert_allclose(gas_property(name, key, t), wanted, rtol=2e-3)
    assert gas_property(name, "gas_constant", 300.0) == pytest.approx(cp[0] - cv[0], rel=1e-5)


def test_any_fluid_has_the_warning():
    assert [bool(is_real_gas("R134a", 300.0, p)) for p in (1e5, 2.5e5)] == [False, True]
    assert [bool(is_real_gas("Water", t, 1e5)) for t in (400.0, 360.0)] == [False, True]
    assert [bool(is_real_gas("Neon", 300.0, p)) for p in (1e5, 2e7)] == [False, True]


def test_a_fluid_with_no_viscosity_needs_one():
    for ask in (lambda: gas_property("neon", "viscosity", 300.0), lambda: isotherm("neon", 300.0, 1e5, 1e7)):
        with pytest.raises(CaseError, match="Give viscosity") as error:
            ask()
        assert error.value.key == "viscosity"


def test_coolprop_is_imported_once_for_a_fluid():
    if storage.private_folder("fluids") is None:
        pytest.skip("there is no private cache")
    program = (
        "import sys; from jaxbearing.properties.gases import fluid_table;"
        "fluid_table('r134a'); sys.exit('CoolProp' in sys.modules)"
    )
    assert any(subprocess.run([sys.executable, "-c", program]).returncode == 0 for _ in range(2))


@pytest.mark.parametrize("damage", ["cut", "flipped", "empty", "pickle"])
def test_a_damaged_entry_is_made_again(damage, tmp_path, monkeypatch):
    monkeypatch.setattr(storage, "private_folder", lambda _: tmp_path)
    values = np.arange(1000.0)
    storage.stored("key", lambda: {"x": values})
    (path,) = tmp_path.iterdir()
    data = path.read_bytes()
    if damage == "pickle":
        np.savez(path, x=np.array([{}], dtype=object))
    else:
        path.write_bytes({"cut": data[:-8], "flipped": data[:4000] + b"\xff" + data[4001:], "empty": b""}[damage])
    np.testing.assert_array_equal(storage.stored("key", lambda: {"x": values})["x"], values)
    np.testing.assert_array_equal(storage.stored("key", pytest.fail)["x"], values)
