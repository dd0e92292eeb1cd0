"""Tables of points, as spreadsheets save them and people type them."""

import csv
import io
import os
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from jaxbearing import OUTPUTS, Case, CaseError
from jaxbearing.errors import suggest
from jaxbearing.files import decode_text, to_si
from jaxbearing.files.documents import plain_name, quoted
from jaxbearing.files.headers import (
    LABELS,
    NOTES,
    RPM,
    Header,
    header_suffix,
    plain_unit,
    read_header,
    unapplied_qualifier,
    under_header,
)
from jaxbearing.files.names import is_parameter
from jaxbearing.files.numerals import DOUBTFUL, decimal_marks, is_number, split_number
from jaxbearing.files.qualifiers import Suffix
from jaxbearing.files.quantities import Setting, is_in_rpm, read_quantity, split_quantity, unit_of
from jaxbearing.files.reader import Reader
from sweeps import declarations
from sweeps.spaces.space import Space, table

Row = tuple[int, list[str]]  # a line's number, and its cells
Heads = dict[int, tuple[str, Suffix]]  # by column: the parameter, and what the header says of its cells
_SEPARATORS = (";", "\t", ",", "|")
_MOST_COLUMNS = 500  # that are looked at in the search for the header
_STARTS_A_NUMBER = re.compile(r"[Øø⌀∅φϕΦ]?\s*[-+−–]?[.,]?\d(?!\d*(st|nd|rd|th)\b)")
_LINES_ABOVE = 30  # titles and notes before the header
UNCERTAINTY = "_uncertainty"  # ends the name of the column that holds an output's standard uncertainties
_EMPTY = re.compile(r"[-–—]?|nan|n/a", re.IGNORECASE)
_UNCERTAIN = re.compile(r"[\s_,]*uncertainty(?![a-z])(\s+(of|in)\s+(?=[a-z_]{4}))?", re.IGNORECASE)


def read_table(path: "str | os.PathLike[str]", case: Case | None = None) -> Space:
    """One point per row of a CSV file, whose header names parameters. Gauge pressures need the `case`.

    Args:
        path: The file, whose header or cells may carry units.
        case: The case that will be swept. Default: none, which serves unless a value is a gauge pressure or per metre.

    Example:
        >>> sweeps.read_table("points.csv", case).names
        ['clearance', 'speed']
    """
    return table(read_columns(path, case))


def read_columns(
    path: "str | os.PathLike[str]", setting: Setting | None, measured: bool = False
) -> dict[str, np.ndarray]:
    """The file's columns, in SI. A `measured` table may hold outputs and their uncertainties, NaN in an empty cell."""
    try:
        with open(path, "rb") as file:
            data = file.read() if os.path.isfile(path) or str(path).startswith("/dev/fd/") else b""
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise CaseError(f"Cannot read the table {path}: {reason}. Give the path of a CSV file.", "table") from None
    try:
        if data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
            raise CaseError("This is a workbook. Save the sheet as CSV.")
        return _columns(decode_text(data), setting, measured)
    except (CaseError, csv.Error) as error:
        raise CaseError(f"{path}: {error}", getattr(error, "key", None) or "table") from None


def _columns(text: str, setting: Setting | None, measured: bool) -> dict[str, np.ndarray]:
    separator, (start, titles) = _find_header(text, measured)
    _check_quotes(text, separator)
    rows = list(_rows(text, separator))
    _check_one_table([row for row in rows if row[0] < start], start, setting)
    aside = "\n".join(line for at, line in enumerate(text.split("\n"), 1) if at < start or line.startswith("#"))
    rows = [row for row in rows if row[0] > start and row[1] != titles]
    heads = _heads((start, titles), setting, measured)
    uncertain = {column for column in heads if measured and _UNCERTAIN.search(titles[column])}
    if rows and _is_row_of_units(rows[0][1], heads):
        heads = _with_units(heads, rows.pop(0), setting, uncertain)
    if not rows:
        raise CaseError("It has no points below its header. Add a row for each.")
    optional = {column for column, (name, _) in heads.items() if measured and declarations.output(name)}
    _check_cells(rows, titles, {column: heads[column] for column in heads if column not in optional}, separator)
    if optional:
        rows = [(line, cells + [""] * (len(titles) - len(cells))) for line, cells in rows]
    marks = decimal_marks(cells[column] for _, cells in rows for column in heads)
    if separator == ",":
        _check_split_numbers(text.split("\n"), rows, titles, heads, "." in marks)
    # Semicolons are the sign of a country that writes decimal commas, where 12.000 is twelve thousand.
    reader = Reader(setting, "," in marks or (not marks and separator == ";" and len(titles) > 1))
    columns = {}
    for column, (name, suffix) in heads.items():
        lines: dict[str, int] = {}
        for line, cells in rows:
            lines.setdefault(cells[column], line)
        if column in optional:
            lines = {cell: line for cell, line in lines.items() if not _EMPTY.fullmatch(cell)}
        if column in uncertain:
            continue
        written = [_written(name, cell, suffix, marks, line) for cell, line in lines.items()]
        values: Sequence[float | str] = reader.values(name, written, list(lines.values()))
        if word := unapplied_qualifier(name, aside, written):
            reader.notes[name] = f"a title or a comment says '{word}'. If that holds for {name}, put it in the header."
        known = dict(zip(lines, values, strict=True))
        columns[name] = np.array([known.get(cells[column], np.nan) for _, cells in rows])
    for column in sorted(uncertain):
        name, suffix = heads[column]
        sizes = abs(columns.get(name, np.full(len(rows), np.nan)))
        found = [
            _uncertainty(name, _written(name, cells[column], suffix, marks, line), size, line, setting)
            if not _EMPTY.fullmatch(cells[column])
            else np.nan
            for (line, cells), size in zip(rows, sizes, strict=True)
        ]
        columns[name + UNCERTAINTY] = np.array(found)
    reader.report()
    return columns


def _uncertainty(name: str, written: str, size: float, line: int, setting: Setting | None) -> float:
    """In the output's own units, or in per cent of the measured `size`."""
    try:
        digits, suffix = split_quantity(name, written.lstrip("± "))
        if suffix.unit == "%":
            return float(split_number(digits)[0]) / 100 * size
        return read_quantity(name, written.lstrip("± "), setting, difference=True).number
    except CaseError as error:
        raise CaseError(f"line {line}: the uncertainty of {error}", name) from None


def _header(title: str, measured: bool) -> Header:
    return read_header(_UNCERTAIN.sub("", title) if measured else title, measured)


def _is_known(name: str, measured: bool) -> bool:
    return is_parameter(name) or (measured and declarations.output(name) is not None)


def _heads(header: Row, setting: Setting | None, measured: bool) -> Heads:
    line, heads, taken = header[0], Heads(), set[tuple[str, bool]]()
    for column, title in enumerate(header[1]):
        if not title or NOTES.fullmatch(title) or LABELS.fullmatch(title):
            continue
        (name, rest), uncertain = _header(title, measured), measured and bool(_UNCERTAIN.search(title))
        if not _is_known(name, measured):
            nearest = suggest(name, [*declarations.parameter_names(), *(OUTPUTS if measured else ())])
            what = "a parameter" + " or an output" * measured
            remedy = f"A column of notes is titled 'notes'. {nearest}"
            raise CaseError(f"line {line}: {quoted(name or title)} is not {what}. {remedy}", name)
        if (name, uncertain) in taken:
            raise CaseError(f"line {line}: {name} heads two columns. Remove one.", name)
        taken.add((name, uncertain))
        heads[column] = name, Suffix("%") if uncertain and rest == "%" else _suffix(line, Header(name, rest), setting)
    return heads


def _choices(name: str) -> Sequence[str] | None:
    """The words that a column may hold, or None if it holds numbers."""
    parameter = declarations.parameter(name) if is_parameter(name) else None
    return parameter.choices if parameter and parameter.kind == "choice" else None


def _suffix(line: int, header: Header, setting: Setting | None) -> Suffix:
    try:
        return header_suffix(header, setting)
    except CaseError as error:
        raise CaseError(f"line {line}: {error}", header.name) from None


def _rows(text: str, separator: str) -> Iterator[Row]:
    """The rows that hold something, without comments."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    for row in reader:
        cells = [cell.replace("\u200b", "").replace("\ufeff", "").strip() for cell in row]
        # #REF! is a broken cell, and a lone # may title the rows' numbers.
        if (any(cells) and not re.match(r"```|#(?![A-Z/0]+[!?]|N/A|#+$)", cells[0])) or _numbers_its_rows(cells):
            yield reader.line_num, cells


def _numbers_its_rows(cells: list[str]) -> bool:
    return cells[:1] == ["#"] and any(is_parameter(read_header(cell).name) for cell in cells[1:9])


def _find_header(text: str, measured: bool) -> tuple[str, Row]:
    """The separator and the row that name the most parameters. What stands above that row is a title."""
    top = "\n".join(text.split("\n", 4 * _LINES_ABOVE)[: 4 * _LINES_ABOVE])
    best: tuple[tuple[float, int], str, Row] | None = None
    for separator in _SEPARATORS:
        for row, _ in zip(_rows(top, separator), range(_LINES_ABOVE), strict=False):
            heads = [_header(cell, measured) for cell in row[1][:_MOST_COLUMNS] if cell]
            named = [unit for name, unit in heads if _is_known(name, measured)]
            # Of two rows that name as many, the later is the header: a title may start with a parameter's name.
            # A lone "rpm" counts for less, since it may be in a row of units.
            score = (len(named) - 0.5 * sum(cell.lower() in RPM for cell in row[1]), -sum(map(len, named)))
            if not named or any(map(_STARTS_A_NUMBER.match, row[1])):
                continue  # a point, whose note may start with a parameter's name
            if best is None or score > best[0] or (score[0] == best[0][0] and _below(row, best[2])):
                best = score, separator, row
    if best is None:
        first = next((cells[0] for _, cells in _rows(top, ",")), "")
        remedy = f" {suggest(read_header(first).name, declarations.parameter_names())}" if first[:1].isalpha() else ""
        remedy += " A row that starts with # is a comment." * top.lstrip().startswith("#")
        raise CaseError(f"No row names a parameter. Start with a header such as: eccentricity,clearance [µm].{remedy}")
    return best[1], best[2]


def _below(row: Row, other: Row) -> bool:
    return row[0] > other[0] and row[1] != other[1]


def _is_row_of_units(cells: list[str], heads: Heads) -> bool:
    own = {heads[at][0]: cell for at, cell in enumerate(cells) if at in heads}
    numeric = [cell for name, cell in own.items() if _choices(name) is None]
    return (
        not any(plain_name(cell) in map(str.lower, _choices(name) or ()) for name, cell in own.items())
        and not any(_STARTS_A_NUMBER.match(cell) and not re.match(r"1$|1\s*/\s*\D", cell) for cell in numeric)
        and any(cell not in ("", "1") for cell in numeric)
    )


def _with_units(heads: Heads, row: Row, setting: Setting | None, uncertain: set[int]) -> Heads:
    line, joined = row[0], dict(heads)
    for at, cell in enumerate(row[1]):
        if at not in heads:
            continue
        (name, above), text = heads[at], plain_unit(re.sub(r"^[\[(]([^\[\]]*)[\])]$", r"\1", cell))
        try:
            own = Suffix("%") if at in uncertain and text == "%" else header_suffix(Header(name, text), setting)
        except CaseError:
            own = None
        if own is None or any(one and other and one != other for one, other in zip(above, own, strict=True)):
            unit = f"the header's unit, {quoted(str(above))}" if any(above) else "a unit that fits"
            raise CaseError(
                f"line {line}: {name} = {quoted(text)} is neither a number nor {unit}. Change it, or remove the row.",
                name,
            )
        joined[at] = name, Suffix(above.unit or own.unit, above.qualifier or own.qualifier)
    return joined


def _check_one_table(above: list[Row], start: int, setting: Setting | None) -> None:
    """Points under an earlier header must not be passed over as titles."""
    for (line, titles), (_, cells) in pairwise(above):
        for (name, unit), cell in zip(map(read_header, titles), cells, strict=False):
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


def _check_cells(rows: list[Row], titles: list[str], heads: Heads, separator: str) -> None:
    # An untitled first column that counts the rows is an index, as pandas and R write one.
    counted = not titles[0] and all(cells[0].isdigit() for _, cells in rows)
    for line, cells in rows:
        for column, (name, _) in heads.items():
            if column >= len(cells) or not cells[column]:
                raise CaseError(f"line {line} has no value for {name}. Fill it in, or remove the row.", name)
        for column, cell in enumerate(cells):
            title = titles[column] if column < len(titles) else ""
            if title.lower() == "id" and re.fullmatch(r"Ø?[\d.,]+ ?(mm|cm|in|\")", cell):
                raise CaseError(f"line {line}: ID = {quoted(cell)} is no label. Did you mean the title inner_diameter?")
            if cell and not title and not (counted and column == 0):
                cause = " Decimal commas need semicolons between the columns, or quotes, and so does 60,000." * (
                    separator == ","
                )
                raise CaseError(f"line {line} has the value {quoted(cell)} in a column with no name.{cause}")


def _check_split_numbers(lines: list[str], rows: list[Row], titles: list[str], heads: Heads, points: bool) -> None:
    """An unquoted 60,000 or 0,5 makes two cells, and pushes the last number of its row into a column for people."""
    after = [at for at in range(min(heads) + 1, len(titles)) if titles[at] and at not in heads]
    # Labels that are all different numbers, such as 1, 2 and 3, were not pushed there.
    after = [at for at in after if not (LABELS.fullmatch(titles[at]) and _is_numbered(rows, at))]
    for line, cells in rows:
        pushed = [at for at in after if at < len(cells) and _could_be_value(cells[at], heads, at)]
        for at, (name, _) in reversed(heads.items()):
            if at + 1 >= len(cells) or "," in cells[at]:
                continue
            pair = ",".join(cells[at : at + 2])
            grouped = re.match(r"[-+−–]?[1-9]\d{0,2},\d{3}(?!\d)", pair)
            split = grouped or (not points and re.match(r"[-+−–]?\d+,\d", pair))
            padded = grouped and cells[at + 1].startswith("0") and (at + 1 in heads or cells[at + 1][:3] == "000")
            if (padded or (split and any(column > at for column in pushed))) and pair in lines[line - 1]:
                raise CaseError(
                    f"line {line}: {quoted(pair)} may be one value of {name} that its comma has split. If so, put it "
                    "in quotes, or write it without a comma. If not, put a space after the comma.",
                    name,
                )


def _is_numbered(rows: list[Row], column: int) -> bool:
    labels = {cells[column] for _, cells in rows if column < len(cells) and cells[column].isdigit()}
    return len(labels) == len(rows) and not all(len(label) == 3 and label.endswith("00") for label in labels)


def _could_be_value(cell: str, heads: Heads, column: int) -> bool:
    """Whether a cell is a number, bare or in a unit of the last parameter on its left."""
    name = heads[max(at for at in heads if at < column)][0]
    try:
        unit_of(name, split_quantity(name, cell)[1], None, difference=True)
    except CaseError:
        return False
    return True


def _written(name: str, cell: str, header: Suffix, marks: set[str], line: int) -> str:
    """A cell as a case file would hold it. The other cells tell whether 1,234 has decimals or thousands."""
    if _choices(name) is not None:
        return cell
    try:
        cell = under_header(name, cell, header)
    except CaseError as error:
        raise CaseError(f"line {line}: {error}", name) from None
    doubt = DOUBTFUL.match(cell)
    if doubt and doubt[2] == "," and marks == {"."}:
        return cell.replace(",", "", 1)
    if doubt and doubt[2] == "," and marks == {","} and not is_in_rpm(name, cell):
        return f"{doubt[0]}0{cell[doubt.end() :]}"
    return cell
