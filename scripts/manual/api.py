"""The API reference. Sphinx's autodoc imports each name, so it shows the docstrings that `help()` shows."""

import inspect
from collections.abc import Iterator
from enum import Enum
from types import ModuleType

import jaxbearing
import optim
import sweeps
from jaxbearing.parts.part import Part
from scripts.manual import markup
from sweeps.analysis.accessor import SweepAccessor

PACKAGES = (jaxbearing, sweeps, optim)
_INTRODUCTION = """\
These pages list the public names of the three packages, with the text that `help()` shows for each.
[The guide to Python](../docs/python.md) shows how they work together, and the [reference](../docs/reference.md) lists
every parameter, output, status and warning.

The examples assume `import jaxbearing as jb`, and that `case` is a case, `ds` is a sweep of it and `optimum` is its
optimum."""
_TABLES = {
    "OUTPUTS": "The declaration of each output, by its name.",
    "PARAMETERS": "The declaration of each parameter, by its name.",
}
_SECTIONS = ("Functions", "Classes", "Parts of a case", "Errors and warnings", "Declarations")


def files() -> dict[str, str]:
    """A page for each package, and their index."""
    names = [package.__name__ for package in PACKAGES]
    rows = [f"| [{each.__name__}]({each.__name__}.rst) | {inspect.getdoc(each)} |" for each in PACKAGES]
    table = "\n".join(["| package | purpose |", "| --- | --- |", *rows])
    index = markup.page("# API reference", _INTRODUCTION, table, markup.toctree(names))
    return {"api/index.md": index} | {f"api/{each.__name__}.rst": markup.page(*_package(each)) for each in PACKAGES}


def _heading(title: str, line: str) -> str:
    return f"{title}\n{line * len(title)}"


def _package(package: ModuleType) -> Iterator[str]:
    yield _heading(f"The package {package.__name__}", "=")
    yield f".. automodule:: {package.__name__}"
    public = {name: getattr(package, name) for name in package.__all__}
    modules = [public.pop(name) for name in list(public) if inspect.ismodule(public[name])]
    for section in _SECTIONS:
        if entries := [_entry(name, value) for name, value in public.items() if _section(value) == section]:
            yield from (_heading(section, "-"), *entries)
    if package is sweeps:
        yield _heading("The methods of ds.sweep", "-")
        yield f".. currentmodule:: {SweepAccessor.__module__}"
        yield _entry(SweepAccessor.__name__, SweepAccessor)
    for module in modules:
        yield from (_heading(module.__name__, "-"), f".. automodule:: {module.__name__}")
        yield from (_entry(name, getattr(module, name)) for name in module.__all__)


def _section(value: object) -> str:
    functions, classes, parts, errors, declarations = _SECTIONS
    if not inspect.isclass(value):
        return functions if callable(value) else declarations
    return parts if issubclass(value, Part) else errors if issubclass(value, BaseException) else classes


def _entry(name: str, value: object) -> str:
    if not inspect.isclass(value):
        return f".. autofunction:: {name}" if callable(value) else f".. data:: {name}\n\n   {_TABLES[name]}"
    if issubclass(value, BaseException):
        return f".. autoexception:: {name}"
    if issubclass(value, Enum):
        members = ", ".join(f"`{member}`" for member in value.__members__)
        return f".. autoclass:: {name}()\n\n   The members are {members}. :doc:`/docs/reference` explains each."
    # A part's methods are its answers to the solver, which only the author of a new part needs.
    # A named tuple's fields are in its signature, and have no text of their own.
    return f".. autoclass:: {name}" + ("" if issubclass(value, (Part, tuple)) else "\n   :members:")
