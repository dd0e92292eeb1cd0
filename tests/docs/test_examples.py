"""Every example runs: here, unless `ELSEWHERE` names the test that runs it."""

import re
import runpy
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import reference
import xarray as xr
from models.quick import approx, solve
from scipy.integrate import quad
from scipy.special import i0

import jaxbearing as jb
from jaxbearing.files import read_document

TESTS = Path(__file__).parents[1]
EXAMPLES = TESTS.parent / "examples"
ELSEWHERE = {
    "cli/test_solve.py": ["plain_journal.toml", "porous_inserts.toml"],
    "optim/test_command.py": ["optimise_gas_fraction.toml"],
    "optim/test_fit_bearing.py": ["fit_pad.csv", "fit_pad.toml"],
    "optim/test_examples.py": [
        "optimise_grooved_pad.toml",
        "optimise_groove_count.toml",
        "optimise_grooves.toml",
        "optimise_inserts.toml",
    ],
    "models/test_paper_examples.py": [
        *("feed_lines.toml", "gas_liquid.toml", "thermal_journal.toml"),
        *("paper_feed_lines.py", "paper_gas_liquid.py", "paper_porous_inserts.py", "paper_thermal.py"),
    ],
    "film/test_wall_examples.py": ["optimise_foil.toml", "optimise_pads.toml", "deflected_walls.py"],
    "parts/test_own_parts.py": ["own_shape.py"],
    "docs/test_examples.py": ["paper_gyroscope.py", "sweep_table.csv"],
}
REST = sorted({path.name for path in EXAMPLES.glob("*.*")}.difference(*ELSEWHERE.values()))
DOCUMENTS = {name: read_document(EXAMPLES / name) for name in REST if name.endswith(".toml")}
SWEEPS = [name for name, document in DOCUMENTS.items() if "sweep" in document]
CASES = [name for name, document in DOCUMENTS.items() if not {"sweep", "optimize"} & document.keys()]
KRPM = 1000 * np.pi / 30


@cache
def solved(name):
    case = jb.load(EXAMPLES / name)
    return case, solve(case)


def test_no_example_escapes():
    assert sorted(SWEEPS + CASES) == REST, "give the new example a test, and list it in ELSEWHERE"
    for test, names in ELSEWHERE.items():
        text = (TESTS / test).read_text(encoding="utf-8")
        assert all((EXAMPLES / name).exists() and Path(name).stem.removeprefix("paper_") in text for name in names)


@pytest.mark.parametrize("name", CASES)
def test_a_case_solves_without_a_warning(name):
    _, result = solved(name)
    assert (result.status, result.warnings) == (jb.Status.ok, 0)


def test_the_sweeps_solve_at_their_corners(follow, tmp_path):
    for name in SWEEPS:
        study = tmp_path / "examples" / name
        study.write_text(re.sub(r"\bcount = \d+", "count = 2", study.read_text(encoding="utf-8")), encoding="utf-8")
    lines = [f"jaxbearing sweep examples/{name} --out {name}.zarr --no-check --workers 0\n" for name in SWEEPS]
    assert follow(f"```sh\n{''.join(lines)}```") == len(SWEEPS)
    for name in SWEEPS:
        assert (xr.open_zarr(tmp_path / f"{name}.zarr")["status"] == jb.Status.ok).all(), name


def test_the_pad_flies_where_the_bessel_solution_carries_its_load():
    case, result = solved("porous_pad.toml")
    radius, supply, ambient = case.diameter / 2, case.supply_pressure, case.ambient_pressure
    decay = np.sqrt(12 * case.permeability / (case.porous_thickness * result.clearance**3))

    def ring(r):
        square = supply**2 - (supply**2 - ambient**2) * i0(decay * r) / i0(decay * radius)
        return 2 * np.pi * r * (np.sqrt(square) - ambient)

    assert quad(ring, 0, radius)[0] == approx(case.applied_load, rel=1e-5)


def test_the_seal_leaks_as_a_tapered_ring_does():
    case, result = solved("face_seal.toml")
    inner, outer = case.inner_diameter / 2, case.diameter / 2

    def gap(r):
        return case.clearance + case.taper * ((r - inner) / (outer - inner) - 0.5)

    gas = 12 * case.viscosity * case.gas_constant * case.temperature
    resistance = gas / np.pi * quad(lambda r: 1 / (r * gap(r) ** 3), inner, outer)[0]
    assert result.inner_flow == approx((case.outer_pressure**2 - case.ambient_pressure**2) / resistance, rel=1e-6)
    assert result.stiffness > 0


def test_the_gyroscope_meets_the_independent_solver():
    _, result = solved("gyroscope.toml")
    for name, speed in result.outputs.items():
        want = reference.EXPECTED["gyro_k6_slip"][name]
        assert speed == approx(want["value"], abs=want["tolerance"])


def test_the_gyroscope_figure(monkeypatch, tmp_path):
    picture = tmp_path / "figure.png"
    monkeypatch.setattr(jb, "solve", solve)
    monkeypatch.setattr("sys.argv", ["paper_gyroscope.py", "--out", str(picture), "--points", "2"])
    figure = runpy.run_path(str(EXAMPLES / "paper_gyroscope.py"))["figure"]
    assert picture.read_bytes().startswith(b"\x89PNG")
    plain, slip = ({line.get_label(): dict(line.get_xydata()) for line in axes.lines} for axes in figure.axes)
    for curves, count, name in ((plain, 6, "k6"), (plain, 12, "k12"), (slip, 6, "k6_slip")):
        for case, labels in ((name, ["resolved"]), (f"published_{name}", ["in the paper's basis", "published"])):
            for output, want in reference.EXPECTED[f"gyro_{case}"].items():
                if output.endswith("_threshold_speed"):
                    drawn = [curves[f"{output.split('_')[0]}, {label}"][count] * KRPM for label in labels]
                    assert drawn == approx([want["value"]] * len(labels), abs=want["tolerance"])
