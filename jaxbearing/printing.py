"""Cases and results as short tables in people's units, for a terminal and for a notebook."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from html import escape
from typing import NamedTuple

import jax
import numpy as np

from jaxbearing import notation
from jaxbearing.declarations import Output, Parameter, find_output, find_parameter
from jaxbearing.status import CAUTION_MEANINGS, STATUS_MEANINGS, Status

_WIDEST = 60  # characters of a value that is no plain number
_AS_THEY_ARE = "Arrays and traced values are shown as they are, without units."


class Row(NamedTuple):
    """One quantity. The `remark` is its meaning, or its table."""

    name: str
    value: str
    unit: str = ""
    remark: str = ""


class Table(NamedTuple):
    """A title, a row for each quantity, and sentences below them."""

    title: str
    rows: Sequence[Row] = ()
    notes: Sequence[str] = ()

    def text(self) -> str:
        """Aligned columns."""
        a, b, c = (max((len(row[column]) for row in self.rows), default=0) for column in range(3))
        lines = [f"  {row.name:<{a}}  {row.value:>{b}} {row.unit:<{c}}  {row.remark}".rstrip() for row in self.rows]
        return "\n".join([self.title, *lines, *self.notes])

    def html(self) -> str:
        """The same for a notebook."""
        sides = ("left", "right", "left", "left")
        cells = (
            [f'<td style="text-align:{s}">{escape(c)}</td>' for s, c in zip(sides, r, strict=True)] for r in self.rows
        )
        body = "".join(f"<tr>{''.join(row)}</tr>" for row in cells)
        notes = "".join(f"<p>{escape(note)}</p>" for note in self.notes)
        return f"<div><b>{escape(self.title)}</b>{body and f'<table>{body}</table>'}{notes}</div>"


def figures(value: float) -> str:
    """Five figures, and speeds as 123457 rather than 1.2346e+05."""
    if not math.isfinite(value):
        return "" if math.isnan(value) else "infinite"
    return f"{value:.0f}" if 1e4 <= abs(value) < 1e9 else f"{value + 0.0:.5g}"


def shown_unit(declared: Parameter | Output, per_metre: bool) -> str:
    """The unit for people, which is empty for a pure number."""
    unit = (declared.shown or declared.unit) + "/m" * (declared.extensive and per_metre)
    return "" if unit == "1" else unit


def case_table(title: str, values: Mapping[str, object], per_metre: bool, outputs: Sequence[str]) -> Table:
    """The values that were given. An array may be a gradient, which has other units, so it gets none."""
    rows, plain = [], True
    for name, value in values.items():
        declared = find_parameter(name)
        if declared and isinstance(value, float):
            unit = shown_unit(declared, per_metre)
            rows.append(Row(name, f"{notation.from_si(value, unit) + 0.0:.7g}", unit, declared.meaning))
        else:
            plain &= isinstance(value, str | int) or callable(value)
            text = "a function" if callable(value) else _raw(value)
            rows.append(Row(name, text, "", declared.meaning if declared else ""))
    return Table(title, rows, [f"Outputs: {', '.join(outputs)}"] * bool(outputs) + [_AS_THEY_ARE] * (not plain))


def result_table(outputs: Mapping[str, object], status: object, warnings: object, per_metre: bool) -> Table:
    """The outputs of one point, or their range over a batch, with the status and the warnings in words."""
    if not (
        _is_array(status, "iu") and _is_array(warnings, "iu") and all(_is_array(v, "iuf") for v in outputs.values())
    ):
        return Table("Result", [Row(name, _raw(value)) for name, value in outputs.items()], [_AS_THEY_ARE])
    codes, bits = np.asarray(status), np.asarray(warnings)
    known = {int(code): code for code in Status}
    counts = {known.get(code, Status.not_run): count for code, count in sorted(Counter(codes.ravel().tolist()).items())}
    if codes.ndim:
        title = f"Result of {codes.size:,} points: {', '.join(f'{n:,} {code.name}' for code, n in counts.items())}"
    else:
        title = f"Result: {next(iter(counts)).name}"
    rows = [_output_row(name, np.asarray(value), codes.ndim, per_metre) for name, value in outputs.items()]
    notes = [f"No solution ({code.name}). {STATUS_MEANINGS[code]}" for code in counts if code != Status.ok]
    for flag, sentence in CAUTION_MEANINGS.items():
        if count := np.count_nonzero(bits.astype(np.int64) & int(flag)):
            notes.append(f"Warning ({flag.name}){f' at {count:,} of them' * bool(codes.ndim)}: {sentence}")
    return Table(title, rows if Status.ok in counts else [], notes)


def _output_row(name: str, values: np.ndarray, batched: int, per_metre: bool) -> Row:
    declared, solved = find_output(name), values[~np.isnan(values)]
    unit, meaning = (shown_unit(declared, per_metre), declared.meaning) if declared else ("", "")
    ends = [figures(notation.from_si(float(end(solved)), unit)) for end in (np.min, np.max) if solved.size]
    if values.ndim > batched:
        meaning += f" ({' × '.join(map(str, values.shape[batched:]))} values)"
    return Row(name, " to ".join(dict.fromkeys(ends)) or "no value", unit, meaning)


def _is_array(value: object, kinds: str) -> bool:
    concrete = isinstance(value, int | float | np.generic | np.ndarray | jax.Array)
    return concrete and not isinstance(value, jax.core.Tracer) and np.asarray(value).dtype.kind in kinds


def _raw(value: object) -> str:
    text = " ".join(str(value).split())
    return text if len(text) <= _WIDEST else text[: _WIDEST - 1] + "…"
