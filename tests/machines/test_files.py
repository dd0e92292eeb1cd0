"""A machine as a file and as a pytree, and what it refuses. Nothing here is compiled."""

import jax
import pytest
import reference
from machines.rotors import AIR, CONE, POROUS, cones, conical, spindle

import jaxbearing as jb
from jaxbearing.files import case_from_document, document_from_case, dump_document, parse_document, read_document
from jaxbearing_app.case_options import read_case

SPINDLE = reference.FOLDER / "machine_spindle.toml"
BALL = jb.Sphere(0.04, 0.7, 1e-5)
GROOVES = {"groove_count": 8, "groove_angle": 0.6, "groove_depth": 1e-5, "groove_extent": 0.6}


def edited(path, value):
    """The spindle's file with one entry changed, or removed by None."""
    document = table = read_document(SPINDLE)
    *tables, key = path.split(".")
    for name in tables:
        table = table.setdefault(name, {})
    table.pop(key, None)
    table.update({} if value is None else {key: value})
    return case_from_document(document)


@pytest.mark.parametrize(
    "machine", [spindle(), cones(), conical(**{"front.step.length": 0.01, "front.step.depth": 2e-6})]
)
def test_a_machine_survives_a_file_and_a_pytree(machine):
    written = case_from_document(parse_document(dump_document(document_from_case(machine))))
    for twin in (written, jax.tree.map(lambda leaf: leaf, machine)):
        assert isinstance(twin, jb.Machine) and (twin.values, twin.outputs) == (machine.values, machine.outputs)


def test_same_as_follows_all_but_the_position_and_its_own_keys():
    machine = spindle(**{"front.clearance": 12e-6, "rear.length": 0.03})
    assert [machine[f"rear.{key}"] for key in ("clearance", "length", "position")] == [12e-6, 0.03, -0.06]
    assert (machine["front.length"], machine["lower.flipped"], machine["upper.flipped"]) == (0.05, True, False)
    assert "rear.clearance" not in machine and machine.bearing("rear").supply_pressure == 6e5


def test_a_followers_alternative_displaces_the_one_that_it_follows():
    rear = spindle(**{"rear.free_flow": 1e-3, "rear.free_flow_pressure": 6e5}).bearing("rear")
    assert "free_flow" in rear and "permeability" not in rear


def test_set_finds_the_table_of_each_key():
    changes = ["rear.supply_pressure=4 barg", "lower.flipped=false", "rotor_mass=2 kg", "front.position=7 cm"]
    machine = read_case(SPINDLE, changes)
    assert [machine[change.partition("=")[0]] for change in changes] == pytest.approx([5e5, 0, 2, 0.07])


def test_the_count_of_grooves_is_compiled_in_only_off_the_centre():
    machine = conical(**{f"front.{key}": value for key, value in GROOVES.items()})
    assert machine.active("front.groove_count") and not machine.is_static("front.groove_count")
    assert machine.is_static("front.groove_count", ["applied_load"])
    assert not machine.replace(gravity=9.81).active("front.groove_count")


def test_a_method_for_grooves_leaves_the_other_bearings_alone():
    machine = spindle(method="narrow_groove", **{f"front.{key}": value for key, value in GROOVES.items()})
    assert [machine.bearing(name).method for name in ("rear", "upper")] == ["narrow_groove", "full"]


@pytest.mark.parametrize(
    ("path", "value", "key", "words"),
    [
        ("bearings.front.clearance", "10 m", "front.clearance", "out of range"),
        ("bearings.front.clearence", "10 um", None, r"\[bearings.front\]. Did you mean 'clearance'"),
        ("bearings.front.fliped", True, "front.fliped", "Did you mean 'flipped'"),
        ("bearings.front.length", None, "front.length", r"Add it to \[bearings.front\]"),
        ("bearings.front.position", None, "front.position", "needs the key 'position'"),
        ("bearings.front.supply_pressure", "6 bar", "front.supply_pressure", r"\[bearings.front.feed\]"),
        ("bearings.front.feed.supply_pressure", "0.5 bar", "front.supply_pressure", "gauge"),
        ("bearings.front.feed.per_row", 8, "front.per_row", "does not apply"),
        ("bearings.front.shape", "long_journal", "front.shape", "endless"),
        ("bearings.front.shaft_growth", "2 um", "front.growth_speed", "needs the key"),
        ("bearings.front.gas", {"name": "air"}, "front.gas", "share"),
        ("bearings.upper.inner_diameter", "120 mm", "upper.inner_diameter", "less than diameter"),
        ("bearings.upper.clearance", None, "upper.clearance", "needs the key"),
        ("bearings.rear.same_as", "frnt", "rear.same_as", "Did you mean 'front'"),
        ("bearings.front.same_as", "rear", "rear.same_as", "leads back"),
        ("bearings.lower.flipped", "maybe", "lower.flipped", "true or false"),
        ("bearings.speed", {"same_as": "front"}, "bearings", "cannot name a bearing"),
        ("feed.kind", "porous_wall", "feed", r"\[bearings.NAME.feed\]"),
        ("operation.eccentricity", 0.3, "eccentricity", "whole machine"),
        ("operation.rotor_mass", "1 kg", "rotor_mass", r"belongs in \[rotor\]"),
        ("rotor.polar_inertia", "0.05 kg*m^2", "polar_inertia", "swapped"),
        ("rotor.mass", "1 kg", "mass", "Did you mean 'rotor_mass'"),
        ("solver.method", "series", "method", "not offered"),
        ("outputs", ["load"], "outputs", "front.load"),
        ("outputs", ["uper.load"], "outputs", "Did you mean 'upper'"),
    ],
)
def test_an_error_names_the_bearing_and_the_key(path, value, key, words):
    with pytest.raises(jb.CaseError, match=words) as caught:
        edited(path, value)
    assert key is None or caught.value.key == key
    assert not path.startswith("bearings.") or path.split(".")[1] in str(caught.value)


@pytest.mark.parametrize(
    ("build", "key"),
    [
        (lambda: conical(applied_axial_load=5.0), "applied_axial_load"),
        (lambda: jb.Machine({"pad": jb.Mounted(jb.Disc(0.04, 1e-5))}).replace(applied_load=5.0), "applied_load"),
        (lambda: jb.Machine({"ball": jb.Mounted(BALL, position=0.02)}).replace(applied_load=5.0), "probe_position"),
        (lambda: jb.Machine({name: jb.Mounted(BALL, position=0.0) for name in "ab"}), "b.position"),
        (lambda: jb.Machine({"top": jb.Mounted(CONE, position=0.0)}).replace(gravity=9.81), "rotor_mass"),
        (lambda: conical(transverse_inertia=None), "outputs"),
        (lambda: conical(**{"front.shaft_growth": 4e-6, "front.growth_speed": 1500.0}), "front.shaft_growth"),
        (lambda: conical(**{"frnt.clearance": 1e-5}), "frnt.shape"),
        (lambda: conical(**{"front.speed": 100.0}), "front.speed"),
        (lambda: conical(clearance=1e-5), "clearance"),
        (lambda: jb.Case(CONE, gas=AIR, feed=POROUS).replace(polar_inertia=1.0), "polar_inertia"),
        (lambda: jb.Case(CONE, operation=jb.Operation(applied_axial_load=1.0)), "applied_axial_load"),
        (lambda: jb.modes(jb.Case(CONE)), "bearings"),
    ],
)
def test_what_cannot_be_solved_is_refused_by_name(build, key):
    with pytest.raises(jb.CaseError) as caught:
        build()
    assert caught.value.key == key


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"outputs": ["orbit_radius"]}, "not offered in an orbit: .* Use method = 'narrow_groove'"),
        ({"gravity": 9.81}, "not offered with gravity: .* Remove gravity, or use"),
        ({"rear.lobe_amplitude": 1e-6}, "not offered with rear.lobe_amplitude: .* Remove rear.lobe_amplitude, or"),
    ],
)
def test_grooves_on_the_rotor_are_refused_by_what_moves_it_off_centre(changes, words):
    machine = conical(**{f"front.{key}": value for key, value in (GROOVES | {"groove_member": "rotor"}).items()})
    with pytest.raises(jb.CaseError, match=words) as error:
        machine.replace(**changes)
    assert error.value.key == "front.groove_member"
    machine.replace(**changes, method="narrow_groove")
    machine.replace(**{"rear.lobe_amplitude": 0.0, "gravity": 0.0})


def test_a_key_that_no_table_of_a_machine_takes_is_not_sent_to_another():
    with pytest.raises(jb.CaseError, match=r"tilt does not apply to a machine or to its bearings\. Remove it"):
        conical(**{"rear.tilt": 1e-5})
