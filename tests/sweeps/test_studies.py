"""The [sweep] table of a study file."""

import re
from pathlib import Path

import numpy as np
import pytest

import sweeps
from jaxbearing import CaseError
from jaxbearing.files import parse_document
from sweeps import LogUniform, Normal, Range
from sweeps.spaces.space import scattered

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def study(series_text, tmp_path):
    def load(lines):
        (tmp_path / "study.toml").write_text(f"{series_text}\n[sweep]\n{lines}", encoding="utf-8")
        return sweeps.study.load(tmp_path / "study.toml")

    return load


@pytest.mark.parametrize(
    ("lines", "space"),
    [
        ('clearance = ["50 µm", "0,1 mm"]\nSpeed = [1]', sweeps.grid({"clearance": [5e-5, 1e-4], "speed": [1]})),
        (
            'speed = {start = "1 Hz", stop = "6000 rpm", count = 3, scale = "log"}',
            sweeps.grid({"speed": Range(2 * np.pi, 200 * np.pi, 3, "log")}),
        ),
        (
            '[sweep.together]\ndiameter = ["5 cm", "7 cm"]\nclearance = {start = "50 um", stop = "70 um", count = 2}',
            sweeps.together({"diameter": [0.05, 0.07], "clearance": [5e-5, 7e-5]}),
        ),
        (
            "[sweep.samples]\ncount = 8\nseed = 3\neccentricity = [0, 0.3]\n"
            'clearance = {low = "50 um", high = "1 mm", scale = "log"}',
            sweeps.sobol({"eccentricity": (0, 0.3), "clearance": LogUniform(5e-5, 1e-3)}, 8, 3),
        ),
        (
            '[sweep.samples]\ncount = 5\nsampler = "Latin hypercube"\ntemperature = {mean = "20 °C", sigma = "2 °C"}',
            sweeps.latin_hypercube({"temperature": Normal(293.15, 2)}, 5),
        ),
        (
            'eccentricity = [0.1, 0.2]\n[sweep.tolerances]\ncount = 4\nclearance = {sigma = "1 um"}\n'
            'ambient_pressure = {plus_minus = "0.1 bar"}',
            {"eccentricity": [0.1, 0.2]}
            * sweeps.tolerances({"clearance": Normal(0, 1e-6), "ambient_pressure": (-1e4, 1e4)}, 4),
        ),
        ('table = "points.csv"', sweeps.table({"eccentricity": [0.1, 0.2], "clearance": [6e-5, 7.5e-5]})),
    ],
)
def test_a_file_gives_the_space_that_python_does(lines, space, study, tmp_path):
    (tmp_path / "points.csv").write_text("eccentricity;clearance [mm]\n0,1;0,06\n0,2;0,075\n")
    found = study(lines).space
    assert (found.sizes, found.names) == (space.sizes, space.names)
    for name, column in scattered(found, 100)[1].items():
        assert column.tolist() == pytest.approx(scattered(space, 100)[1][name].tolist(), rel=1e-12)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("", "sweeps nothing"),
        ("eccentricty = [0.1]", "Did you mean 'eccentricity'"),
        ('gradient = ["speed"]', "Did you mean 'gradients'"),
        ('speed = [1]\ngradients = ["sped"]', "Did you mean 'speed'"),
        ('speed = [1]\nprecision = "half"', "'double' or 'single'"),
        ("clearance = [30, 45]", "clearance"),
        ('speed = [1000, "3000 rpm"]', "mixes bare numbers with units"),
        ("speed = {start = 0, stop = 1}", "needs the key 'count'"),
        ("speed = {start = 0, stop = 1, stride = 0.1}", "does not belong"),
        ("order = {start = 1, stop = 2, count = 3}", "not whole"),
        ('table = "metres.csv"', "clearance = 45.* out of range"),
        ('table = "absent.csv"', "Cannot read the table"),
        ("[sweep.samples]\nspeed = [0, 1]", "needs the key 'count'"),
        ("[sweep.tolerances]\ncount = 4\nclearance = {sigma = 2}", "clearance"),
        ('[sweep.tolerances]\ncount = 4\nclearance = {sigma = "2 %"}', "share of the nominal"),
        ('[sweep.together]\nspeed = [1]\ngradients = ["speed"]', "directly under"),
    ],
)
def test_a_slip_is_named(lines, words, study, tmp_path):
    (tmp_path / "metres.csv").write_text("clearance\n45\n60")
    with pytest.raises(CaseError, match=words):
        study(lines)


def test_a_swept_key_may_be_left_out_of_the_case(series_text):
    text = series_text.replace('clearance = "102 um"', "") + '[sweep]\nclearance = ["60 um"]'
    assert sweeps.study.from_document(parse_document(text)).case["clearance"] == 60e-6


def test_a_study_from_elsewhere_reads_no_file(series_text):
    with pytest.raises(CaseError, match="none can be read here"):
        sweeps.study.from_document(parse_document(series_text + '[sweep]\ntable = "points.csv"'))


def test_the_studies_of_the_manual_load():
    page = (EXAMPLES.parent / "docs" / "sweeps.md").read_text(encoding="utf-8")
    first, spaces = re.findall(r"^```toml\n(.*?)^```", page, re.DOTALL | re.MULTILINE)
    texts = first, first.partition("[sweep]")[0] + spaces
    assert [sweeps.study.from_document(parse_document(text)).points for text in texts] == [27, 2 * 3 * 1024 * 64]


@pytest.mark.parametrize(("name", "points"), [("demo", 2499), ("sweep_tolerances", 1280), ("sweep_table", 15)])
def test_the_shipped_studies_load(name, points):
    assert sweeps.study.load(EXAMPLES / f"{name}.toml").points == points


@pytest.mark.parametrize(
    ("old", "new", "lines", "words"),
    [
        ("102 um", "102 kg", 'clearance = ["60 um"]', "clearance = .* wrong dimension"),
        ("102 um", "102", 'clearance = ["60 um"]', "clearance = .* out of range"),
        ("260 rad/s", "fast", "bearing_number = [1]", 'speed = "fast"'),
        ('"series"', '"seris"', 'method = ["series"]', "Did you mean 'series'"),
    ],
)
def test_a_slip_in_a_value_that_the_sweep_replaces_is_refused(series_text, old, new, lines, words):
    with pytest.raises(CaseError, match=words):
        sweeps.study.from_document(parse_document(f"{series_text.replace(old, new)}[sweep]\n{lines}"))


@pytest.mark.parametrize("left_out", ["", 'clearance = "45 µm"'])
def test_a_gauge_pressure_is_above_the_ambient_of_the_file(left_out):
    text = (EXAMPLES / "demo.toml").read_text(encoding="utf-8").replace(left_out, "").replace("6 bar", "5 barg")
    study = sweeps.study.from_document(parse_document(text + 'ambient_pressure = ["0.5 bar", "2 bar"]'))
    assert study.case["supply_pressure"] == pytest.approx(6e5)


def test_the_options_of_a_run_replace_those_of_the_study(study):
    ds = study('speed = [1]\ngradients = ["speed"]').run(gradients=(), precision="single", check=False)
    assert (ds.sweep.study["gradients"], ds["load"].dtype) == ([], np.float32)
