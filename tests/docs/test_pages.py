"""The code of the README, the tutorials and the guide runs and prints what they show, and every link resolves."""

import re
import shutil
from pathlib import Path

import pytest

from docs import reader

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL | re.MULTILINE)


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    """Each relative link, as the path that it leads to and its anchor."""
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        path, _, anchor = link.partition("#")
        yield (page.parent / path).resolve() if path else page.resolve(), anchor


@pytest.mark.parametrize("name", ["README.md", "docs/tutorial.md", "docs/spindle.md", "docs/python.md"])
def test_the_code_runs(follow, name, tmp_path):
    if name in ("README.md", "docs/python.md"):  # their readers have no checkout
        shutil.rmtree(tmp_path / "examples")
    page = (ROOT / name).read_text(encoding="utf-8")
    assert follow(page) >= max(1, page.count("```python"))


@pytest.mark.parametrize(
    ("page", "error"),
    [
        ("```python\nprint(1.01, 'N')\n```\n\n```text\n1.00 N\n```", "page shows"),
        ("```python\nprint(1.0, 'kN')\n```\n\n```text\n1.00 N\n```", "page shows"),
        ("```sh\njaxbearing example none_such  # a comment\n```", "not an example"),
        ("```console\n$ jaxbearing --version\njaxbearing 99\n```", "page shows"),
    ],
)
def test_a_wrong_page_is_noticed(page, error):
    with pytest.raises(AssertionError, match=error):
        reader.follow(page)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_resolve(page):
    broken = [link for link in links(page) if not link[0].exists() or (link[1] and link[1] not in anchors(link[0]))]
    assert not broken


def test_every_page_and_picture_is_reached_from_the_readme():
    reached, waiting = set(), {PAGES[0].resolve()}
    while waiting:
        reached |= waiting
        pages = [path for path in waiting if path.suffix == ".md" and path.exists()]
        waiting = {path for page in pages for path, _ in links(page)} - reached
    assert not {path.resolve() for path in (ROOT / "docs").rglob("*.*")} - reached
