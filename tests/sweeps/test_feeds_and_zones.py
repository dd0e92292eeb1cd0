"""One sweep over two kinds of feed and the size of a zone."""

import pytest
import reference

import jaxbearing as jb
import sweeps
from jaxbearing.files import read_document


def study(**feed):
    document = read_document(reference.FOLDER / "zone_ring_groove.toml") | {"outputs": ["load", "groove.pressure"]}
    document["feed"] |= {"permeability": "2e-14 m^2", "porous_thickness": "5 mm", **feed}
    sweep = {"kind": ["orifices", "porous_wall"], "groove": {"diameter": ["30 mm", "45 mm"]}}
    return sweeps.study.from_document(document | {"sweep": sweep})


def test_each_feed_takes_its_own_keys(tmp_path):
    ds = study().run(tmp_path / "run.zarr", workers=0, check=False)
    assert ds["status"].values.tolist() == [[jb.Status.ok, jb.Status.invalid]] * 2
    holes, porous = ds["load"].values[:, 0]
    assert holes == pytest.approx(reference.EXPECTED["zone_ring_groove"]["load"]["value"], rel=1e-4)
    feed = {"kind": "porous_wall", "permeability": 2e-14, "porous_thickness": 5e-3}
    case = study().case.replace(**feed, orifice_diameter=None, per_row=None)
    assert porous == pytest.approx(float(jb.solve(case).load), rel=1e-6)


def test_a_key_of_no_swept_feed_is_refused():
    with pytest.raises(jb.CaseError, match="insert_diameter does not apply to any"):
        study(insert_diameter="3 mm")
