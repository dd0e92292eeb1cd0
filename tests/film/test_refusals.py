import pytest
import reference

import jaxbearing as jb

GROOVES = {"groove_count": 8, "groove_angle": 0.5, "groove_depth": 1e-5, "groove_extent": 0.5}
NOT_POROUS = {"permeability": None, "porous_thickness": None}


@pytest.mark.parametrize(
    ("name", "changes", "key"),
    [
        ("porous_inserts", GROOVES, "groove_extent"),
        ("porous_inserts", {"sleeve_speed": 10.0}, "sleeve_speed"),
        ("porous_inserts", {"insert_diameter": 0.028}, "insert_diameter"),
        ("porous_inserts", {"row_spacing": 0.056}, "row_spacing"),
        ("porous_inserts", {"row_spacing": 0.006}, "row_spacing"),
        ("porous_inserts", {"permeability": None}, "permeability"),
        ("porous_disc", {"free_flow": 1e-4}, "free_flow_pressure"),
        ("porous_disc", {"eccentricity": 0.1}, "eccentricity"),
        ("porous_disc", {"applied_load": 0.0}, "applied_load"),
        ("spiral_thrust", {"sliding_speed": 1.0}, "sliding_speed"),
        ("porous_rectangle", {"speed": 10.0}, "speed"),
        ("porous_rectangle", {"kind": "orifice_lines", "max_mass_flow": 1e-4, **NOT_POROUS}, "kind"),
        ("orifice_disc", {"pocket_diameter": None, "pocket_depth": 1e-5}, "pocket_diameter"),
        ("orifice_disc", {"per_row": 4}, "row_diameter"),
        ("herringbone", {"groove_member": "rotor"}, "groove_member"),
        ("herringbone", {"groove_count": 7.5}, "groove_count"),
        ("herringbone", {"sleeve_speed": 10.0}, "sleeve_speed"),
        ("herringbone", {"method": "fourier_galerkin"}, "method"),
        ("spiral_thrust", {"applied_load": 10.0}, "bearing_number"),
        ("plain_journal", {"method": "narrow_groove"}, "method"),
        ("plain_journal", {"saddle": 1e-6}, "saddle"),
        ("plain_journal", {"lobe_amplitude": 1e-6, "sleeve_speed": 10.0}, "sleeve_speed"),
    ],
)
def test_what_is_not_offered_is_refused_by_name(name, changes, key):
    with pytest.raises(jb.CaseError, match=key) as error:
        reference.case(name).replace(**changes)
    assert error.value.key == key


def test_fourier_galerkin_names_the_cup_among_the_shapes_that_it_takes():
    grooves = jb.Grooves(groove_count=8, groove_angle=0.4, groove_depth=2e-5, groove_extent=0.6)
    jb.Case(jb.Cup(0.04, 1.2, 1e-5), grooves=grooves).replace(speed=2000.0, method="fourier_galerkin")
    with pytest.raises(jb.CaseError, match="hemispheres, cups, cones, annuli and discs"):
        reference.case("herringbone").replace(method="fourier_galerkin")
