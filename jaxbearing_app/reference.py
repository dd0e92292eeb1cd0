"""The declarations of keys and outputs, laid out for a terminal or as the reference page."""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import MISSING, fields, replace
from typing import NamedTuple

from rich.console import Console
from rich.table import Table

from jaxbearing import OUTPUTS, PARAMETERS, CaseError
from jaxbearing.checks import declared
from jaxbearing.declarations import ALTERNATIVES, ZONE_KEYS, ZONE_OUTPUTS, Output, Parameter
from jaxbearing.declarations.machine import PLACEMENT
from jaxbearing.derived import DERIVED
from jaxbearing.errors import suggest
from jaxbearing.files import from_si
from jaxbearing.files.documents import plain_name, quoted
from jaxbearing.parts import LABEL_KEYS, TABLES, Part
from jaxbearing.parts.help_text import ARGUMENTS
from jaxbearing.status import CAUTION_MEANINGS, STATUS_MEANINGS

_INTRODUCTION = """# Reference

Every key, output, status and warning. `make reference` writes this page from the declarations, and
`jaxbearing describe` prints the same. [Case files](case-files.md) says how to write values.

A bare number is in the SI unit, and so is everything in Python, JSON and datasets. On `long_journal` and `strip`,
loads, masses and flows are for one metre of length, and so are the outputs marked "per metre if endless".
"""
_STUDY_PAGES = {
    "sweep": "docs/sweeps.md has its forms, and `jaxbearing example demo` writes one.",
    "optimize": "docs/optimisation.md has its forms, and `jaxbearing example optimise_inserts` writes one.",
    "fit": "docs/fitting.md has its forms, and `jaxbearing example fit_pad` writes one.",
}
_KEY_HEADER = ("key", "SI unit", "values", "default", "meaning")


class Section(NamedTuple):
    """A table with a title. The first cell of each row is a name."""

    title: str
    header: tuple[str, ...]
    rows: list[tuple[str, ...]]


def sections(name: str | None = None) -> list[Section]:
    """Everything, or what is known under one name: a key, an output, a table, a shape, a feed or a warning."""
    everything = list(_everything())
    if name is None:
        return everything
    word = plain_name(name).strip("[]")
    for kinds in TABLES.values():
        if word and word in kinds:
            part = kinds[word]
            return [Section(f"{word}: {_about(part)}", _KEY_HEADER, [_key_row(declared(k)) for k in part.keys()])]
    titles = {section.title.strip("[]").lower(): section for section in everything}
    word = f"{word}.name" if f"{word}.name" in titles else word
    if word in titles:
        return [titles[word]]
    if word in _STUDY_PAGES:
        raise CaseError(f"[{word}] names the keys of the other tables. {_STUDY_PAGES[word]}", name)
    found = [part._replace(rows=[row]) for part in everything for row in part.rows if row[0] == word]
    if not found:
        known = [*titles, *(row[0] for section in everything for row in section.rows)]
        remedy = suggest(word[:80], known)
        remedy = remedy if remedy.endswith("?") else "`jaxbearing describe` lists them all."
        raise CaseError(f"{quoted(name)} is not a key or an output. {remedy}", name)
    return [_with_owners(section) for section in found]


def print_text(parts: Sequence[Section]) -> None:
    """Print columns that fit the terminal. The entry for one name is turned on its side."""
    # Into a pipe, each meaning stays on its key's line, for grep.
    console = Console(markup=False, highlight=False, emoji=False, width=None if sys.stdout.isatty() else 400)
    sideways = all(len(part.rows) == 1 for part in parts)
    for number, (title, header, rows) in enumerate(parts):
        if header == _KEY_HEADER and console.width < 110 and not sideways:
            # The range and the default would squeeze out the meaning. Asking for the key by name gives them.
            header, *rows = [(*row[:2], row[-1]) for row in (header, *rows)]
        table = Table(box=None, show_header=not sideways)
        for name in ("", "") if sideways else header:
            table.add_column(
                name, no_wrap=not table.columns, overflow="fold", max_width=34 * (name == "values") or None
            )
        for row in [pair for pair in zip(header, rows[0], strict=True) if pair[1]] if sideways else rows:
            table.add_row(*row)
        with console.capture() as drawn:
            console.print(table)
        print("\n" * bool(number) + title, *map(str.rstrip, drawn.get().splitlines()), sep="\n")


def as_markdown(parts: Sequence[Section], introduced: bool) -> str:
    """Markdown tables, below the page's introduction if `introduced`."""
    blocks = [_INTRODUCTION] if introduced else []
    for title, header, rows in parts:
        escaped = [(f"`{name}`", *(c.replace("*", r"\*").replace("|", r"\|") for c in rest)) for name, *rest in rows]
        lines = ["| " + " | ".join(row) + " |" for row in (header, ("---",) * len(header), *escaped)]
        blocks.append("\n".join([f"## `{title}`" if "[" in title else f"## {title}", "", *lines, ""]))
    return "\n".join(blocks)


def _everything() -> Iterator[Section]:
    for table, kinds in TABLES.items():
        yield Section(f"[{table}]", _KEY_HEADER, [_key_row(p) for p in PARAMETERS.values() if p.table == table])
        if table in LABEL_KEYS:
            title, header = {"bearing": "Shapes", "feed": "Feeds"}[table], (LABEL_KEYS[table], "what it is", "keys")
            yield Section(title, header, [(label, _about(part), _keys(part)) for label, part in kinds.items()])
    yield Section("[zones.NAME]", _KEY_HEADER, [_key_row(p) for p in ZONE_KEYS.values()])
    rotor = [p for p in PARAMETERS.values() if p.table == "rotor" or p.name == "rotor_mass"]
    yield Section("[rotor]", _KEY_HEADER, [_key_row(p) for p in rotor])
    yield Section("[bearings.NAME]", _KEY_HEADER, [_key_row(p) for p in PLACEMENT.values()])
    outputs = [*OUTPUTS.values(), *(replace(output, name=f"ZONE.{name}") for name, output in ZONE_OUTPUTS.items())]
    yield Section("Outputs", ("output", "SI unit", "shown in", "meaning"), [_output_row(o) for o in outputs])
    for title, label, meanings in (("Status", "status", STATUS_MEANINGS), ("Warnings", "warning", CAUTION_MEANINGS)):
        rows = [(str(flag.name), str(int(flag)), text) for flag, text in meanings.items()]  # type: ignore[attr-defined]
        yield Section(title, (label, "stored as", "meaning"), [*rows])


def _about(part: type[Part]) -> str:
    return (part.__doc__ or "").partition(ARGUMENTS)[0].strip()


def _keys(part: type[Part]) -> str:
    needed = [field.name for field in fields(part) if field.default is MISSING]  # type: ignore[arg-type]
    optional = [name for name in part.keys() if name not in needed]
    return ", ".join(needed) + (f"; optional: {', '.join(optional)}" if optional else "")


def _with_owners(section: Section) -> Section:
    """One key's entry, with the shapes or feeds that take it."""
    (row,) = section.rows
    kinds = TABLES.get(section.title.strip("[]"), {})
    owners = [label for label, part in kinds.items() if label and row[0] in part.keys()]
    return Section(section.title, (*section.header, "for"), [(*row, ", ".join(owners))]) if owners else section


def _key_row(parameter: Parameter) -> tuple[str, ...]:
    name, shown = parameter.name, parameter.shown or parameter.unit
    suffix = "" if shown == "1" else f" {shown}"
    default = "derived" if name in DERIVED else ""
    if parameter.kind in ("choice", "function"):
        free = "a name" if parameter.kind == "choice" else "from Python only"
        values, default = ", ".join(parameter.choices) or free, parameter.default or ""
    else:
        values = f"{from_si(parameter.low, shown):g} to {from_si(parameter.high, shown):g}{suffix}"
        values += ", whole" * (parameter.kind == "count")
        if parameter.default is not None and not parameter.absence_differs:
            default = f"{from_si(parameter.default, shown):g}{suffix}"
    sides = [side for pair in ALTERNATIVES for side in (pair, pair[::-1])]
    rivals = [key for own, other in sides if name in own for key in other]
    meaning = parameter.meaning + (f". Not with {' or '.join(rivals)}" if rivals else "")
    return name, parameter.unit if parameter.kind in ("real", "count") else "", values, default, meaning


def _output_row(output: Output) -> tuple[str, ...]:
    notes = ["per metre if endless"] * output.extensive + ["may be infinite"] * output.may_be_infinite
    notes += [f"an array over {' and '.join(output.dims)}"] * bool(output.dims)
    return output.name, output.unit, output.shown, output.meaning + (f" ({'; '.join(notes)})" if notes else "")
