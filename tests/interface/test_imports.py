"""The shape of the source: no circles, and a core that does not know its parts by name."""

import ast
import pkgutil
import re
from contextlib import suppress
from graphlib import TopologicalSorter
from pathlib import Path

import grimp

from jaxbearing import parts

ROOT = Path(__file__).parents[2]
PACKAGES = ("jaxbearing", "sweeps", "optim", "jaxbearing_app")


def exists(name):
    for form in (name.replace(":", "."), name):
        with suppress(ImportError, AttributeError):
            pkgutil.resolve_name(form)
            return True
    return False


def test_no_modules_import_one_another_in_a_circle():
    graph = grimp.build_graph(*PACKAGES, cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) - {module} for module in graph.modules}
    assert len(list(TopologicalSorter(imports).static_order())) == len(imports)


def test_every_import_of_the_project_names_a_module_that_exists():
    """Commands import inside their functions, and no test runs a benchmark, so a move could break either unseen."""
    folders, missing = (*PACKAGES, "benchmarks", "examples", "scripts"), []
    for path in (path for folder in folders for path in (ROOT / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}:" if isinstance(node, ast.ImportFrom) else ""
                for name in (prefix + alias.name for alias in node.names):
                    if re.split("[.:]", name)[0] in PACKAGES and not exists(name):
                        missing.append(f"{path.name}: {name}")
    assert not missing


def test_nothing_is_compared_with_the_name_of_a_shape_or_a_feed():
    names, found = {*parts.TABLES["bearing"], *parts.TABLES["feed"]}, []
    for path in (path for package in PACKAGES for path in (ROOT / package).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Compare | ast.MatchValue):
                constants = {each.value for each in ast.walk(node) if isinstance(each, ast.Constant)}
                found += [f"{path.name}:{node.lineno}"] * bool(constants & names)
    assert not found
