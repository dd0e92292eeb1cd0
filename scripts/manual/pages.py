"""The repository's Markdown as pages of the site. The README is the home page, and its table orders the side bar."""

import posixpath
import re
from collections.abc import Mapping
from pathlib import Path

from scripts.manual import markup

ROOT = Path(__file__).parents[2]
HOME = "README.md"
GENERATED = ["/examples/index.md", "/api/index.md"]
# Code comes first in the pattern, so that what looks like a link inside it is passed over.
_CODE_OR_LINK = re.compile(r"^```.*?^```|`[^`\n]*`|\]\((?!\w+:)(?P<path>[^)\s#]+)", re.DOTALL | re.MULTILINE)


def manual(root: Path, moved: Mapping[str, str]) -> dict[str, str | bytes]:
    """The pages and the files that they link to, by path. `moved` says which page stands for a file of `root`."""
    moved = {**moved, HOME: "index.md"}
    names = [HOME, "CONTRIBUTING.md", *sorted(path.relative_to(root).as_posix() for path in root.glob("docs/**/*.md"))]
    texts = {name: (root / name).read_text(encoding="utf-8") for name in names}
    navigation = _navigation(texts)
    files: dict[str, str | bytes] = {}
    for name, text in texts.items():
        files[moved.get(name, name)] = markup.page(_relinked(name, text, moved), *navigation.get(name, []))
        for target in _links(name, text):
            if target not in texts and target not in moved and (root / target).is_file():
                files[target] = (root / target).read_bytes()
    return files


def _target(name: str, link: str) -> str:
    return posixpath.normpath(posixpath.join(posixpath.dirname(name), link))


def _links(name: str, text: str) -> list[str]:
    targets = [_target(name, found["path"]) for found in _CODE_OR_LINK.finditer(text) if found["path"]]
    return [target for target in dict.fromkeys(targets) if not target.startswith(("../", "/"))]


def _relinked(name: str, text: str, moved: Mapping[str, str]) -> str:
    def replacement(found: re.Match[str]) -> str:
        new = found["path"] and moved.get(_target(name, found["path"]))
        return f"]({posixpath.relpath(new, posixpath.dirname(name) or '.')}" if new else found[0]

    return _CODE_OR_LINK.sub(replacement, text)


def _navigation(texts: Mapping[str, str]) -> dict[str, list[str]]:
    """A section for each row of the README's table. Any other page goes under one that links to it."""
    table = texts[HOME].partition("\n## Manual\n")[2].partition("\n## ")[0]
    placed, sections = [HOME], []

    def place(name: str, text: str, folder: str = "") -> list[str]:
        new = [page for page in _links(name, text) if page in texts and page not in placed and page.startswith(folder)]
        placed.extend(new)
        return [f"/{page}" for page in new]

    for purpose, cell in re.findall(r"^\| (.+?) \| (.*) \|$", table, re.MULTILINE):
        if entries := place(HOME, cell):
            sections.append(markup.toctree(entries, purpose))
    sections.insert(1, markup.toctree(GENERATED, "look up"))
    navigation = {HOME: sections}
    # A folder's README has the first claim to the pages beside it.
    for name in [name for name in placed if name.endswith("/README.md")]:
        navigation[name] = [markup.toctree(place(name, texts[name], posixpath.dirname(name) + "/"))]
    for name in placed:  # which grows as pages are found
        if entries := place(name, texts[name]):
            navigation.setdefault(name, []).append(markup.toctree(entries))
    return navigation
