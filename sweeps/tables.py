"""Tables of points, as spreadsheets save them and people type them."""

import csv
import io
import os
import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from jaxbearing import PARAMETERS, Case, CaseError
from jaxbearing.errors import suggest
from jaxbearing.files import decode_text, to_si
from jaxbearing.files.documents import plain_name, quoted
from jaxbearing.files.numerals import is_number
from jaxbearing.files.quantities import Setting
from sweeps.space import Space, table

Row = tuple[int, list[str]]  # a line's number, and its cells
_SEPARATORS = (";", "\t", ",", "|")
_LINES_ABOVE = 30  # titles and notes before the header
# "clearance [µm]", "clearance (µm)", "clearance in µm", "clearance / µm", "clearance, µm" and "clearance_um".
_BRACKETED = re.compile(r"(?P<name>[^\[(]*?)[\s_,]*[\[(](?P<unit>.*)[\])]")
_NOTES = re.compile(r"#.*|(note|remark|comment|label|description)s?|id", re.IGNORECASE)  # titles of columns for people
_NO_UNIT = re.compile(r"[-–:]*|1")
_DOUBTFUL = re.compile(r"[-+−–]?[1-9]\d{0,2}([.,])\d{3}(?![\d.,]|[eE][-+\d])")


def read_table(path: "str | os.PathLike[str]", case: Case | None = None) -> Space:
    """One point per row of a CSV file, whose header names parameters. Gauge pressures need the `case`."""
    return table(read_columns(path, case))


def read_columns(path: "str | os.PathLike[str]", setting: Setting | None) -> dict[str, np.ndarray]:
    """The file's columns, in SI."""
    try:
        with open(path, "rb") as file:
            data = file.read() if os.path.isfile(path) or str(path).startswith("/dev/fd/") else b""
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise CaseError(f"Cannot read the table {path}: {reason}. Give the path of a CSV file.", "table") from None
    try:
        if data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
            raise CaseError("This is a workbook. Save the sheet as CSV.")
        return _columns(decode_text(data), setting)
    except (CaseError, csv.Error) as error:
        raise CaseError(f"{path}: {error}", getattr(error, "key", None) or "table") from None


def _columns(text: str, setting: Setting | None) -> dict[str, np.ndarray]:
    separator, (start, titles) = _find_header(text)
    _check_quotes(text, separator)
    rows = list(_rows(text, separator))
    _check_one_table([row for row in rows if row[0] < start], start, setting)
    rows = [row for row in rows if row[0] > start and row[1] != titles]
    notes = {column for column, title in enumerate(titles) if _NOTES.fullmatch(title)}
    rows = [(line, ["" if at in notes else cell for at, cell in enumerate(cells)]) for line, cells in rows]
    heads = {column: _head(title) for column, title in enumerate(titles) if title and column not in notes}
    names = [name for name, _ in heads.values()]
    for name in names:
        if name not in PARAMETERS:
            remedy = f"A column of notes is titled 'notes'. {suggest(name[:80], PARAMETERS)}"
            raise CaseError(f"line {start}: {quoted(name)} is not a parameter. {remedy}", name)
        if names.count(name) > 1:
            raise CaseError(f"line {start}: {name} heads two columns. Remove one.", name)
    if rows and _is_row_of_units(rows[0][1], heads):
        heads = _with_units(heads, rows.pop(0))
    for name, unit in heads.values():
        if re.match(r"(?!1\s*/)[\d.,]", unit):  # it would run into each cell's own digits
            raise CaseError(f"line {start}: the unit {quoted(unit)} of {name} holds a number. Give a plain unit.", name)
    if not rows:
        raise CaseError("It has no points below its header. Add a row for each.")
    _check_cells(rows, heads, separator)
    marks = _decimal_marks(rows, list(heads))
    # Semicolons are the sign of a country that writes decimal commas, where 12.000 is twelve thousand.
    commas = "," in marks or (not marks and separator == ";" and len(titles) > 1)
    columns = {}
    for column, (name, unit) in heads.items():
        known: dict[str, float | str] = {}
        for line, cells in rows:
            if (cell := cells[column]) not in known:
                try:
                    known[cell] = to_si(name, _written(name, cell, unit, marks, commas), setting)
                except CaseError as error:
                    raise CaseError(f"line {line}: {error}", name) from None
        columns[name] = np.array([known[cells[column]] for _, cells in rows])
    return columns


def _rows(text: str, separator: str) -> Iterator[Row]:
    """The rows that hold something, without comments."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    for row in reader:
        cells = [cell.replace("\u200b", "").replace("\ufeff", "").strip() for cell in row]
        if any(cells) and not re.match(r"```|#(?![A-Z/0]+[!?]|N/A|#+$)", cells[0]):  # but #REF! is a broken cell
            yield reader.line_num, cells


def _find_header(text: str) -> tuple[str, Row]:
    """The separator and the row that name the most parameters. What stands above that row is a title."""
    top = "\n".join(text.split("\n", 4 * _LINES_ABOVE)[: 4 * _LINES_ABOVE])
    best: tuple[tuple[int, int], str, Row] | None = None
    for separator in _SEPARATORS:
        for row, _ in zip(_rows(top, separator), range(_LINES_ABOVE), strict=False):
            heads = [_head(cell) for cell in row[1] if cell]
            named = [unit for name, unit in heads if name in PARAMETERS]
            # Of two rows that name as many, the later is the header: a title may start with a parameter's name.
            score = (len(named), -sum(map(len, named)))
            if not named or any(map(is_number, row[1])):
                continue  # a point, whose note may start with a parameter's name
            if best is None or score > best[0] or (score[0] == best[0][0] and _below(row, best[2])):
                best = score, separator, row
    if best is None:
        first = next((cells[0] for _, cells in _rows(top, ",")), "")
        remedy = f" {suggest(_head(first)[0][:80], PARAMETERS)}" if first[:1].isalpha() else ""
        remedy += " A row that starts with # is a comment." * top.lstrip().startswith("#")
        raise CaseError(f"No row names a parameter. Start with a header such as: eccentricity,clearance [µm].{remedy}")
    return best[1], best[2]


def _below(row: Row, other: Row) -> bool:
    return row[0] > other[0] and row[1] != other[1]


def _head(title: str) -> tuple[str, str]:
    """The name and the unit in a column's title."""
    title = " ".join(title.split())[:200]
    if match := _BRACKETED.fullmatch(title):
        return plain_name(match["name"]), _unit(match["unit"])
    for cut in reversed([len(title), *(gap.start() for gap in re.finditer(r"[\s_/,]", title))]):
        if plain_name(title) not in PARAMETERS and plain_name(title[:cut]) in PARAMETERS:
            return plain_name(title[:cut]), _unit(re.sub(r"^[\s_/,]*(in\s+(?=\S))?", "", title[cut:]))
    return plain_name(title), ""


def _unit(text: str) -> str:
    return "" if _NO_UNIT.fullmatch(text.strip()) else text.strip()


def _is_row_of_units(cells: list[str], heads: dict[int, tuple[str, str]]) -> bool:
    own = {heads[at][0]: cell for at, cell in enumerate(cells) if at in heads}
    numeric = [cell for name, cell in own.items() if PARAMETERS[name].kind != "choice"]
    return (
        not any(plain_name(cell) in map(str.lower, PARAMETERS[name].choices) for name, cell in own.items())
        and not any(re.match(r"[-+−–]?[.,]?\d", cell) and cell != "1" for cell in numeric)
        and any(cell not in ("", "1") for cell in numeric)
    )


def _with_units(heads: dict[int, tuple[str, str]], row: Row) -> dict[int, tuple[str, str]]:
    line, units = row[0], {at: _unit(re.sub(r"^[\[(](.*)[\])]$", r"\1", cell)) for at, cell in enumerate(row[1])}
    for at, (name, unit) in heads.items():
        if unit and units.get(at) and units[at] != unit:
            raise CaseError(
                f"line {line}: {name} = {quoted(units[at])} is neither a number nor the header's unit, "
                f"{quoted(unit)}. Change it, or remove the row.",
                name,
            )
    return {at: (name, unit or units.get(at, "")) for at, (name, unit) in heads.items()}


def _check_one_table(above: list[Row], start: int, setting: Setting | None) -> None:
    """Points under an earlier header must not be passed over as titles."""
    for (line, titles), (_, cells) in pairwise(above):
        for (name, unit), cell in zip(map(_head, titles), cells, strict=False):
            try:
                to_si(name, f"{cell} {unit}", setting)
            except CaseError:
                continue
            raise CaseError(f"lines {line} and {start} both head a table. Keep one header, above all the points.")


def _check_quotes(text: str, separator: str) -> None:
    """A note may run over several lines, but a stray quote or a ditto mark must not turn points into one."""
    reader, line = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True), 1
    for cells in reader:
        for inner in (inner for cell in cells if "\n" in cell for inner in cell.split("\n")[1:]):
            if separator in inner and any(is_number(part.strip()) for part in inner.split(separator)):
                raise CaseError(f"line {line} opens a quote that takes in the row {quoted(inner)}. Close or remove it.")
        line = reader.line_num + 1


def _check_cells(rows: list[Row], heads: dict[int, tuple[str, str]], separator: str) -> None:
    # An untitled first column that counts the rows is an index, as pandas and R write one.
    counted = 0 not in heads and all(cells[0].isdigit() for _, cells in rows)
    for line, cells in rows:
        for column, (name, _) in heads.items():
            if column >= len(cells) or not cells[column]:
                raise CaseError(f"line {line} has no value for {name}. Fill it in, or remove the row.", name)
        for column, cell in enumerate(cells):
            if cell and column not in heads and not (counted and column == 0):
                cause = " Decimal commas need semicolons between the columns, or quotes." * (separator == ",")
                raise CaseError(f"line {line} has the value {quoted(cell)} in a column with no name.{cause}")


def _decimal_marks(rows: list[Row], columns: list[int]) -> set[str]:
    """The marks that some cell of the file uses, beyond doubt, before its decimals."""
    marks = set()
    for cell in {cells[column] for _, cells in rows for column in columns}:
        match = re.match(r"[-+−–]?(?:\d*|\d{1,3}(?:([.,' ])\d{3})+)([.,])\d+(?![\d.,])", cell)
        if match and match[1] != match[2] and not _DOUBTFUL.match(cell):
            marks.add(match[2])
    return marks


def _written(name: str, cell: str, unit: str, marks: set[str], commas: bool) -> str:
    """A cell as a case file would hold it. The other cells tell whether 1,234 has decimals or thousands."""
    if PARAMETERS[name].kind == "choice":
        return cell
    if doubt := _DOUBTFUL.match(cell):
        mark, number, rest = doubt[1], doubt[0], cell[doubt.end() :]
        if marks == {mark}:
            cell = f"{number}0{rest}"
        elif mark == "." and commas:
            whole, part = number.split(".")
            question = f"Did you mean {whole}{part} or {whole},{part}0?"
            raise CaseError(f"{name} = {quoted(cell)} is ambiguous: the point may group thousands. {question}")
    return f"{cell} {unit}" if unit and is_number(cell) else cell
