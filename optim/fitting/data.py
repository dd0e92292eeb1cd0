"""A checked statement of what to fit: the table's conditions and measurements, and the variables."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from jaxbearing import CaseError
from jaxbearing.errors import suggest
from jaxbearing.files.documents import quoted
from optim.problem import inputs
from optim.problem.variables import Variable, read_variables
from sweeps.spaces.axes import Value
from sweeps.spaces.tables import UNCERTAINTY
from sweeps.subjects.subject import Form, Roles, Subject, Variant

Table: TypeAlias = "str | os.PathLike[str] | Mapping[str, ArrayLike]"
OFFSET = "_offset"


@dataclass(frozen=True)
class Data:
    """Columns in SI, with NaN where nothing was measured. `uncertainties` has every measured output, or none.

    An offset is a variable that is added to a column to give its true value. `offsets` gives the column of each.
    """

    subject: Subject
    conditions: dict[str, np.ndarray]
    measured: dict[str, np.ndarray]
    uncertainties: dict[str, np.ndarray]
    variables: tuple[Variable, ...]
    offsets: dict[str, str]

    @property
    def varied(self) -> tuple[str, ...]:
        """The variables that are parameters of the subject."""
        return tuple(variable.name for variable in self.variables if variable.name not in self.offsets)

    def quantity(self, name: str) -> str:
        """The parameter or output whose unit a variable has."""
        return self.offsets.get(name, name)

    def show(self, name: str, value: float) -> str:
        """A variable's value for people."""
        return inputs.show(self.subject, self.quantity(name), value)


def variants(
    subject: Subject, conditions: Mapping[str, np.ndarray], varied: Iterable[str]
) -> tuple[tuple[str, ...], dict[Variant, list[int]]]:
    """The inputs that are traced, and the rows of each combination of those that need a program of their own."""
    moved = (*conditions, *varied)
    static = [name for name in conditions if subject.is_static(name, moved)]
    rows: dict[Variant, list[int]] = {}
    for row in range(max(map(len, conditions.values()), default=1)):
        rows.setdefault(tuple((name, _plain(conditions[name][row].item())) for name in static), []).append(row)
    return tuple(name for name in moved if name not in static), rows


def read_data(subject: Subject, table: Table, vary: object) -> Data:
    """Check everything that can be checked without solving."""
    columns = subject.read_measurements(table) if isinstance(table, str | os.PathLike) else _columns(table)
    stated = {name.removesuffix(UNCERTAINTY): columns.pop(name) for name in list(columns) if name.endswith(UNCERTAINTY)}
    vary = inputs.table(vary, "vary", "permeability = [low, high]")
    offsets = {name: name.removesuffix(OFFSET) for name in vary if is_offset(subject, name)}
    own = {name: ends for name, ends in vary.items() if name not in offsets}
    variables = {each.name: each for each in (read_variables(subject, own, (), columns) if own or not vary else ())}
    for name, variable in variables.items():
        if name in columns:
            remedy = f"To fit an error in the zero of that column, vary {name}{OFFSET}."
            raise CaseError(f"{name} is both in vary and in the table. Remove it from one. {remedy}", name)
        if variable.whole:
            raise CaseError(f"vary: {name} is a count, which cannot be fitted. Run one fit for each value.", name)
    variables |= {name: _offset(name, vary[name], columns) for name in offsets}
    for name, variable in variables.items():
        if not variable.low < variable.high:
            raise CaseError(f"vary: {name} has no room between its bounds. Give [low, high], or remove it.", name)

    conditions = _conditions(subject, columns, own)
    measured = {name: column for name, column in columns.items() if name not in conditions}
    for form in _forms(subject, conditions, own):
        _check_offered(form, measured)
    _check_measured(subject, measured, stated, len(variables))
    return Data(subject, conditions, measured, stated, tuple(variables[name] for name in vary), offsets)


def is_offset(subject: Subject, name: str) -> bool:
    """Whether a variable is the offset of a column, and no parameter."""
    return name.endswith(OFFSET) and not subject.is_input(name)


def _offset(name: str, bounds: object, columns: Mapping[str, np.ndarray]) -> Variable:
    place, column = f"vary: {name}", name.removesuffix(OFFSET)
    if column not in columns or columns[column].dtype.kind != "f":
        remedy = suggest(name[:80], [other + OFFSET for other in columns])
        raise CaseError(f"{place}: the table has no column of numbers named {quoted(column)}. {remedy}", name)
    low, high = (inputs.number(end, place, name) for end in inputs.pair(bounds, place, name))
    return Variable(name, low, high)


def _columns(table: Mapping[str, ArrayLike]) -> dict[str, np.ndarray]:
    if not hasattr(table, "keys"):
        raise CaseError(f"table = {quoted(table)} is not a table. Give a CSV file, or columns by name.", "table")
    columns = {str(name): np.asarray(table[name]) for name in table.keys()}
    for name, column in columns.items():
        if column.ndim != 1 or not 0 < len(column) == len(next(iter(columns.values()))):
            raise CaseError(f"table: {name} is not a list as long as the others. Give one value for each row.", name)
        words = all(isinstance(cell, str) for cell in column.tolist())
        try:
            columns[name] = column.astype(str if words else float)
        except (TypeError, ValueError):
            raise CaseError(f"table: {name} mixes numbers with other things. Give numbers in SI.", name) from None
    return columns


def _conditions(subject: Subject, columns: Mapping[str, np.ndarray], varied: Iterable[str]) -> dict[str, np.ndarray]:
    """The columns that are inputs. One that can be an output too, such as a loaded pad's clearance, is measured."""
    conditions = {name: column for name, column in columns.items() if subject.is_input(name)}
    either = [name for name in conditions if subject.output(name)]
    sure = {name: column for name, column in conditions.items() if name not in either}
    for name, column in sure.items():
        _check_condition(subject, name, column)
    found = _forms(subject, sure, varied)[0].offered if either else ()
    for name in either:
        if name not in found:
            _check_condition(subject, name, columns[name])
    return {name: column for name, column in conditions.items() if name in sure or name not in found}


def _check_condition(subject: Subject, name: str, column: np.ndarray) -> None:
    if subject.parameter(name).kind == "choice":
        return
    if column.dtype.kind == "U":
        raise CaseError(f"table: {name} holds text. Give numbers in SI.", name)
    if not np.isfinite(column).all():
        row = np.isfinite(column).argmin() + 1
        raise CaseError(f"table: row {row} has no value for the condition {name}. Fill it in, or remove the row.", name)
    inputs.check_parameter(subject, name, "table", column.min(), column.max())


def _forms(subject: Subject, conditions: Mapping[str, np.ndarray], varied: Iterable[str]) -> list[Form]:
    traced, rows = variants(subject, conditions, varied)
    return [subject.form(Roles(static, traced, search=True)) for static in rows]


def _check_offered(form: Form, measured: Iterable[str]) -> None:
    offered = [name for name in form.offered if form.is_scalar(name)]
    for name in measured:
        if name not in offered:
            what = "neither a parameter nor a single number that this model gives"
            raise CaseError(f"table: {quoted(name)} is {what}. {suggest(name[:80], offered)}", name)


def _check_measured(
    subject: Subject, measured: Mapping[str, np.ndarray], stated: Mapping[str, np.ndarray], unknowns: int
) -> None:
    if not measured:
        raise CaseError("table: no column is a measured output. Add one, such as load [N].", "table")
    for name in stated.keys() - measured.keys():
        raise CaseError(f"table: {name}{UNCERTAINTY} belongs to no measured output. Remove it.", name)
    for name, column in measured.items():
        if column.dtype.kind == "U" or np.isinf(column).any() or np.isnan(column).all():
            raise CaseError(f"table: {name} is not a column of finite numbers. Fill it in, or remove it.", name)
        if not stated:
            if (column == 0).any():
                zero = f"row {(column == 0).argmax() + 1} has {name} = 0, which has no relative miss"
                raise CaseError(f"table: {zero}. Leave the cell empty, or add the column {name}{UNCERTAINTY}.", name)
        elif name not in stated or stated[name].dtype.kind == "U":
            raise CaseError(f"table: only some outputs have an uncertainty. Add the column {name}{UNCERTAINTY}.", name)
        elif (lacking := ~np.isnan(column) & ~((stated[name] > 0) & np.isfinite(stated[name]))).any():
            raise CaseError(f"table: row {lacking.argmax() + 1} needs a positive {name}{UNCERTAINTY}. Give one.", name)
    if (count := sum(int(np.isfinite(column).sum()) for column in measured.values())) < unknowns:
        raise CaseError(
            f"table: {count} measurements cannot fix {unknowns} variables. Add some, or vary fewer.", "vary"
        )


def _plain(value: Value) -> Value:
    return int(value) if isinstance(value, float) and value.is_integer() else value
