"""The studies and the Python of docs/sweeps.md."""

import re
from pathlib import Path

import pytest

import jaxbearing as jb
import sweeps
from jaxbearing.files import parse_document

TEXT = (Path(__file__).parents[2] / "docs" / "sweeps.md").read_text(encoding="utf-8")


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", TEXT, re.DOTALL | re.MULTILINE)


def test_the_studies_load():
    first, spaces = blocks("toml")
    texts = first, first.partition("[sweep]")[0] + spaces
    assert [sweeps.study.from_document(parse_document(text)).points for text in texts] == [27, 2 * 3 * 1024 * 64]


def test_the_python_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(Path(__file__).parents[2] / "examples")
    names = {}
    exec("\n".join(blocks("python")), names)
    assert float(names["result"].stiffness) == pytest.approx(names["best"].stiffness.item(), rel=1e-7)
    assert names["share"].min() < names["share"].max()
    assert names["pads"]["status"].values.tolist() == [[jb.Status.ok] * 2] * 2
