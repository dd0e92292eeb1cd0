"""The gallery: a page for each file in examples/, made from the file itself. Nothing is solved."""

import ast
import re
import shlex
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

import jaxbearing as jb
import optim
import sweeps
from jaxbearing.files import read_document
from jaxbearing_app.service.forms.drawing import views
from scripts.manual import drawing, markup

# Each kind of example, with its heading and the command that runs it. A study's kind is the name of its table.
KINDS = {
    "bearing": ("Bearings and seals", "jaxbearing solve {file}"),
    "rotor": ("Whole machines", "jaxbearing solve {file}"),
    "sweep": ("Sweeps", "jaxbearing sweep {file} --out {store}"),
    "optimize": ("Optimisations", "jaxbearing optimize {file}"),
    "fit": ("Fits", "jaxbearing fit {file}"),
    "script": ("Python scripts", "python {file}"),
}
_INTRODUCTION = """\
These examples are installed with the package, and `jaxbearing example NAME` writes one into the current folder. Each
has a page with its text and the commands that run it. The drawings are to scale, and are made from the same files."""


@dataclass(frozen=True)
class Example:
    """One file. The first line of its leading comment is the title, and the rest is the description."""

    path: Path
    text: str
    kind: str
    title: str
    description: str
    needs: tuple[Path, ...]  # the tables and the other examples that it reads

    @property
    def page(self) -> str:
        return f"{self.path.stem}.md"

    def commands(self) -> list[str]:
        """What writes it into an empty folder and runs it. A table comes with its study."""
        written = [self.path, *(path for path in self.needs if path.suffix != ".csv")]
        run = KINDS[self.kind][1].format(file=shlex.quote(self.path.name), store=shlex.quote(f"{self.path.stem}.zarr"))
        return [*(shlex.join(["jaxbearing", "example", path.stem]) for path in written), run]

    def case(self) -> jb.Case | None:
        """The bearing, or the one that a study starts from. A script would have to be run to tell."""
        if self.kind == "script":
            return None
        if self.kind == "sweep":
            return sweeps.study.load(self.path).case
        return optim.study.load(self.path).case if self.kind == "optimize" else jb.load(self.path)


def read_examples(folder: Path) -> list[Example]:
    """The cases, the studies and the scripts in a folder."""
    return [_read(path) for path in sorted(folder.iterdir()) if path.suffix in (".toml", ".py")]


def locations(examples: Iterable[Example]) -> dict[str, str]:
    """The page that shows each file, so that a link to the file can lead there."""
    return {
        f"examples/{path.name}": f"examples/{example.page}"
        for example in examples
        for path in (example.path, *_tables(example))
    } | {"examples": "examples/index.md"}


def files(examples: Sequence[Example]) -> dict[str, str]:
    """The index, the pages and the drawings, by path."""
    made, index = {}, ["# Gallery of examples", _INTRODUCTION]
    for kind, (heading, _) in KINDS.items():
        if not (chosen := [example for example in examples if example.kind == kind]):
            continue
        rows = ["| drawing | example |" if kind != "script" else "| script | what it does |", "| --- | --- |"]
        for example in chosen:
            stem, title, picture = example.path.stem, markup.text(example.title), ""
            link = f"[{markup.text(example.path.name)}](<{example.page}>)"
            if (case := example.case()) is None:
                rows.append(f"| {link} | {title}. |")
            else:
                outlines = views(case)
                made[f"{stem}.svg"], made[f"{stem}-small.svg"] = drawing.svg(outlines), drawing.thumbnail(outlines)
                picture = f"![The bearing, to scale](<{stem}.svg>)"
                rows.append(f"| [![{markup.text(stem)}](<{stem}-small.svg>)](<{example.page}>) | {link}: {title}. |")
            made[example.page] = _page(example, picture)
        index += [f"## {heading}", "\n".join(rows)]
    index.append(markup.toctree(f"{example.path.name} <{example.page}>" for example in examples))
    return {f"examples/{name}": text for name, text in (made | {"index.md": markup.page(*index)}).items()}


def _read(path: Path) -> Example:
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".py":
        kind, comment = "script", ast.get_docstring(ast.parse(text)) or ""
    else:
        tables = read_document(path)
        kind = next((name for name in ("fit", "optimize", "sweep", "rotor") if name in tables), "bearing")
        comment = "\n".join(line[1:].strip() for line in takewhile(lambda line: line[:1] == "#", text.splitlines()))
    title, _, description = comment.partition("\n")
    if not title:
        raise ValueError(f"{path} must begin with a comment that says what it is.")
    named = dict.fromkeys(path.with_name(name) for name in re.findall(r"\w+\.(?:toml|csv)\b", text))
    needs = tuple(other for other in named if other != path and other.is_file())
    return Example(path, text, kind, title.removesuffix("."), description.strip(), needs)


def _tables(example: Example) -> list[Path]:
    return [path for path in example.needs if path.suffix == ".csv"]


def _page(example: Example, picture: str) -> str:
    blocks = [f"# {markup.text(example.title)}", *map(markup.text, example.description.split("\n\n")), picture]
    blocks += ["## Run it", markup.fenced("\n".join(example.commands()), "sh")]
    for path in (example.path, *_tables(example)):
        language = {".py": "python", ".toml": "toml"}.get(path.suffix, "text")
        blocks += [f"## {markup.text(path.name)}", markup.fenced(path.read_text(encoding="utf-8"), language)]
    return markup.page(*blocks)
