"""The sources that `make docs` generates. Sphinx itself checks the links and the docstrings when it builds them."""

import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
from markdown_it import MarkdownIt

from docs import reader
from scripts.manual import api, gallery, pages

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"


@pytest.fixture(scope="module")
def shown():
    return gallery.files(gallery.read_examples(EXAMPLES))


def tokens(page):
    return MarkdownIt().enable("table").parse(page)


def code(page):
    return [token.content.strip() for token in tokens(page) if token.type == "fence"]


def test_every_example_is_in_the_gallery(shown):
    for path in EXAMPLES.glob("*.*"):
        assert f"(<{path.stem}.md>)" in shown["examples/index.md"], path.name
        assert path.read_text(encoding="utf-8").strip() in code(shown[f"examples/{path.stem}.md"]), path.name


def test_every_case_and_study_is_drawn(shown):
    for path in EXAMPLES.glob("*.toml"):
        for name in (f"examples/{path.stem}.svg", f"examples/{path.stem}-small.svg"):
            assert ElementTree.fromstring(shown[name]).findall(".//{*}path")
            assert not re.search(r"nan|inf", shown[name]), name


@pytest.mark.parametrize(
    ("name", "command", "files"),
    [
        ("spindle", "jaxbearing solve spindle.toml", "spindle.toml"),
        ("optimise_pads", "jaxbearing optimize optimise_pads.toml", "optimise_pads.toml"),
        ("demo", "jaxbearing sweep demo.toml --out demo.zarr", "demo.toml"),
        ("fit_pad", "jaxbearing fit fit_pad.toml", "fit_pad.csv fit_pad.toml"),
        ("deflected_walls", "python deflected_walls.py", "deflected_walls.py foil_journal.toml tilting_pads.toml"),
    ],
)
def test_the_commands_write_what_an_example_needs(shown, name, command, files, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    *writing, running = code(shown[f"examples/{name}.md"])[0].splitlines()
    for line in writing:
        reader.command(line)
    assert (running, sorted(path.name for path in tmp_path.iterdir())) == (command, files.split())


def test_the_text_of_an_example_stays_text(tmp_path):
    words = "A <b>pad</b> | *not* [a link](x.md) &amp; `code` {ref}`y` _z_"
    source = f'"""{words}.\n\n# {words}\n\n```\n<i>\n"""\n'
    (tmp_path / "odd.py").write_text(source, encoding="utf-8")
    made = gallery.files(gallery.read_examples(tmp_path))
    assert source.strip() in code(made["examples/odd.md"])
    lines = [token.children for token in tokens(made["examples/odd.md"]) if token.type == "inline"]
    assert [[(each.type, each.content) for each in line] for line in lines[:3]] == [
        [("text", text)] for text in (words, f"# {words}", "``` <i>")
    ]
    cells = [token.children for token in tokens(made["examples/index.md"]) if token.type == "inline"]
    assert [(each.type, each.content) for each in cells[-1]] == [("text", f"{words}.")]


def test_an_example_without_a_comment_is_refused(tmp_path):
    (tmp_path / "bare.toml").write_text("[bearing]\n", encoding="utf-8")
    with pytest.raises(ValueError, match=r"bare\.toml must begin with a comment"):
        gallery.read_examples(tmp_path)


@pytest.mark.parametrize("package", api.PACKAGES, ids=lambda package: package.__name__)
def test_every_public_name_is_in_the_reference(package):
    page = api.files()[f"api/{package.__name__}.rst"]
    assert set(package.__all__) <= set(re.findall(r"^\.\. \w+:: (?:\w+\.)?(\w+)", page, re.MULTILINE))


def test_every_page_is_in_the_side_bar_once():
    made = pages.manual(ROOT, {})
    texts = {name: text for name, text in made.items() if isinstance(text, str)}
    trees = [token.content for text in texts.values() for token in tokens(text) if token.info == "{toctree}"]
    listed = re.findall(r"^/.*", "\n".join(trees), re.MULTILINE)
    assert sorted(listed) == sorted([*pages.GENERATED, *(f"/{name}" for name in texts if name != "index.md")])


def test_links_follow_the_pages_that_move(tmp_path):
    (tmp_path / "docs").mkdir()
    for name in ("README.md", "CONTRIBUTING.md"):
        (tmp_path / name).write_text("# Title\n", encoding="utf-8")
    page = "[a](../README.md#use) [b](../examples/pad.toml) `[c](../README.md)`\n"
    (tmp_path / "docs" / "page.md").write_text(page, encoding="utf-8")
    made = pages.manual(tmp_path, {"examples/pad.toml": "examples/pad.md"})
    assert made["docs/page.md"].strip() == "[a](../index.md#use) [b](../examples/pad.md) `[c](../README.md)`"
