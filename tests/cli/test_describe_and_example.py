"""`jaxbearing describe` and `jaxbearing example`."""

import re
from pathlib import Path

import pytest

import jaxbearing as jb

EXAMPLES = Path("examples").resolve()


def test_describe_lists_every_key_and_output_with_its_unit_and_meaning(run):
    text = run("describe").stdout
    for declared in (*jb.PARAMETERS.values(), *jb.OUTPUTS.values()):
        unit = re.escape(declared.unit) if getattr(declared, "kind", "real") == "real" else ""
        assert re.search(rf"^ {declared.name} +{unit} .*{re.escape(declared.meaning)}", text, re.MULTILINE)


@pytest.mark.parametrize(
    ("name", "present", "absent"),
    [
        ("Clearance", ["[bearing]", "0.01 to 5000 µm", "Flying height"], "half_angle"),
        ("[gas]", ["viscosity", "helium"], "clearance"),
        ("orifices", ["orifice_diameter", "0.8"], "permeability"),
        ("outputs", ["load", "N/µm"], "supply_pressure"),
    ],
)
def test_describe_one_name(run, name, present, absent):
    text = run("describe", name).stdout
    assert all(words in text for words in present)
    assert absent not in text


def test_describe_suggests_the_near_name(run):
    done = run("describe", "stifness")
    assert done.exit_code == 2
    assert "Did you mean 'stiffness'" in done.stderr
    assert "docs/sweeps.md" in run("describe", "[sweep]").stderr


def test_the_reference_page_is_current(run):
    page = Path("docs/reference.md").read_text(encoding="utf-8")
    assert page == run("describe", "--markdown").stdout, "run `make reference`"


def test_every_example_is_listed_with_its_first_sentence(run):
    listed = dict(line.split(maxsplit=1) for line in run("example").stdout.splitlines())
    assert listed.keys() == {path.name for path in EXAMPLES.iterdir() if path.suffix in (".toml", ".py")}
    assert all(re.fullmatch(r"[A-Z].*\.", sentence) for sentence in listed.values()), listed


def test_an_example_replaces_a_file_only_when_asked(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    target, original = tmp_path / "plain_journal.toml", (EXAMPLES / "plain_journal.toml").read_bytes()
    assert run("example", "plain_journal").exit_code == 0
    assert target.read_bytes() == original
    target.write_text("mine")
    refused = run("example", "plain_journal")
    assert (refused.exit_code, target.read_text()) == (2, "mine")
    assert "--overwrite" in refused.stderr
    assert run("example", "plain_journal.toml", "--overwrite", "--out", tmp_path).exit_code == 0
    assert target.read_bytes() == original == run("example", "plain_journal", "--out", "-").stdout_bytes
    assert list(tmp_path.iterdir()) == [target]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["plain_jornal"], "Did you mean 'plain_journal'"),
        (["../pyproject"], "not an example"),
        (["demo", "--out", "no/such/folder/demo.toml"], "folder does not exist"),
        (["demo", "--out", "no_such_folder/"], "folder does not exist"),
    ],
)
def test_example_refuses(run, words, message):
    done = run("example", *words)
    assert done.exit_code == 2
    assert message in done.stderr


def test_the_help_of_submit_names_every_kind_of_study(run):
    text = run("submit", "--help").stdout
    assert all(f"[{kind}]" in text for kind in ("sweep", "optimize", "fit"))
