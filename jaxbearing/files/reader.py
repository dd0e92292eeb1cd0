"""The one reader of values. Cases, `--set`, lists, bounds, tolerances and tables all pass the guards that are here."""

import logging
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from jaxbearing.checks import declared
from jaxbearing.declarations import Parameter
from jaxbearing.errors import CaseError
from jaxbearing.files.documents import quoted
from jaxbearing.files.names import declaration, own_key
from jaxbearing.files.numerals import decimal_marks, refuse_doubtful
from jaxbearing.files.quantities import (
    Quantity,
    Setting,
    ambient_of,
    check_range,
    read_quantity,
    split_quantity,
    to_si,
    unit_of,
    units_of,
)
from jaxbearing.files.units import from_si

# A bare speed looks as if it were in this unit if it is at least the first number, and a multiple of the second.
_ROUND_SPEEDS = {"rpm": (500, 50), "Hz": (10, 10)}
_PLUS_MINUS = re.compile(r"^\s*(?:±|\+\s*/?\s*[-−–])\s*")


@dataclass
class Reader:
    """Reads the values of one file, which may use `decimal_commas`. Its `notes` are kept until `report` is called."""

    setting: Setting | None
    decimal_commas: bool = False
    notes: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, document: Mapping[str, object]) -> "Reader":
        """The reader of these raw tables, whose keys are plain."""
        setting = {"shape": None, "ambient_pressure": declared("ambient_pressure").default}
        reader = cls(setting, "," in decimal_marks(_texts(document)))
        for name in setting:
            table = document.get(declared(name).table)
            if isinstance(table, Mapping) and name in table:
                setting[name] = reader.value(name, table[name])
        for table, _ in declared("eccentricity").high_with:
            if isinstance(entries := document.get(table), Mapping):
                setting |= {key: None for key in entries if key not in setting}
        return reader

    def value(self, name: str, written: object) -> float | str:
        """One value of a parameter, which must be in its range."""
        return self.values(name, [written])[0]

    def values(self, name: str, written: Sequence[object], lines: Sequence[int] = ()) -> list[float] | list[str]:
        """The values of a list or a column, in SI. `lines` has the line of each, for the messages."""
        if getattr(declaration(name), "kind", "") != "choice":
            return self.numbers(name, written, lines)
        choices: list[str] = []
        try:
            choices.extend(to_si(name, value) for value in written)
        except CaseError as error:
            raise _at(lines, len(choices), error) from None
        return choices

    def numbers(self, name: str, written: Sequence[object], lines: Sequence[int] = ()) -> list[float]:
        """`values`, of a quantity. Some may be out of range, since a sweep marks such points invalid, but not all."""
        found: list[Quantity] = []
        try:
            found.extend(self._quantity(name, value) for value in written)
        except CaseError as error:
            raise _at(lines, len(found), error) from None
        numbers, parameter = [each.number for each in found], declaration(name)
        if found and isinstance(parameter, Parameter):
            try:
                if max(numbers) < parameter.low or min(numbers) > parameter.high:
                    check_range(name, written[0], numbers[0], self.setting)
                self._check_supply(name, written, found)
            except CaseError as error:
                raise _at(lines, 0, error) from None
        self._check_bare(name, written, found, lines)
        if {"gauge", ""} <= {each.suffix.qualifier for each in found}:
            self.notes[name] = f"only some values of {name} are marked as gauge pressures. The others are absolute."
        return numbers

    def difference(self, name: str, written: object, beside: Sequence[object] = ()) -> float:
        """A step or a spread, in the parameter's own units. `beside` has the values that it is written with."""
        unit, shown = units_of(name, self.setting)
        if unit != "1" and isinstance(written, str) and written.strip().endswith("%"):
            raise CaseError(
                f"{name}: {quoted(written)} has no unit of {name}, and a tolerance or a step is never a share of the "
                f'nominal value. Give the difference itself, as in "2 {shown}".',
                name,
            )
        found, parameter = self._quantity(name, written, difference=True), declared(name)
        if abs(found.number) > parameter.high - parameter.low:
            remedy = f"A bare number is in {unit}."
            raise CaseError(f"{name}: a difference of {quoted(written)} is wider than its whole range. {remedy}", name)
        if unit != "K":  # a bare difference is the same in kelvins as in degrees Celsius
            self._check_bare(name, [*beside, written], [*(self._quantity(name, each) for each in beside), found], ())
        return found.number

    def tolerance(self, name: str, written: object) -> dict[str, float]:
        """The deviations from a nominal value, as `{"low", "high"}` or as `{"sigma"}`. A lone value is the w of ±w."""
        if declared(name).kind != "real":
            raise CaseError(f"tolerances: {name} is not a quantity that can deviate. Remove it.", name)
        given = dict(written) if isinstance(written, Mapping) else {"plus_minus": written}
        if given.keys() not in ({"plus_minus"}, {"sigma"}, {"low", "high"}):
            forms = '"±w", {plus_minus = w}, {low = ..., high = ...} or {sigma = ...}'
            raise CaseError(f"tolerances: {name} = {quoted(written)} is not a tolerance. Give {forms}.", name)
        sizes = {}
        for key, value in given.items():
            value = _PLUS_MINUS.sub("", value) if isinstance(value, str) and len(given) == 1 else value
            sizes[key] = self.difference(name, value)
            if len(given) == 1 and sizes[key] <= 0:
                raise CaseError(f"tolerances: {name} = {quoted(value)} is not positive. Give it some width.", name)
            if isinstance(value, str) and split_quantity(name, value)[1].unit == "%":
                self.notes[f"{name} tolerance"] = (
                    f"the tolerance {quoted(value)} of {name} is a difference of {sizes[key]:g}, not a share of its "
                    f"nominal value. Write {sizes[key]:g} to confirm that."
                )
        return {"low": -sizes["plus_minus"], "high": sizes["plus_minus"]} if "plus_minus" in sizes else sizes

    def report(self) -> None:
        """Log the notes. Unless a program has set up logging, they go to standard error."""
        for note in self.notes.values():
            logging.getLogger("jaxbearing").warning("Note: %s", note)
        self.notes.clear()

    def _quantity(self, name: str, written: object, difference: bool = False) -> Quantity:
        found, parameter = read_quantity(name, written, self.setting, difference), declaration(name)
        low, high = getattr(parameter, "low", -math.inf), getattr(parameter, "high", math.inf)
        if isinstance(parameter, Parameter) and parameter.kind == "count" and abs(found.number) > 2**53:
            check_range(name, written, found.number, self.setting)
        # Where commas are decimal marks, "1.200 N" may well be twelve hundred newtons.
        if self.decimal_commas and isinstance(written, str):
            digits, suffix = split_quantity(name, written)
            zero = float(unit_of(name, suffix, self.setting, difference).zero)
            try:
                if low <= 1000 * (found.number - zero) + zero <= high:
                    refuse_doubtful(digits, ".")
            except CaseError as error:
                raise CaseError(f"{name} = {quoted(written)}, among decimal commas: {error}", name) from None
        return found

    def _check_supply(self, name: str, written: Sequence[object], found: list[Quantity]) -> None:
        if own_key(name) != "supply_pressure" or any(each.suffix.qualifier for each in found):
            return
        if max(each.number for each in found) <= (ambient := ambient_of(self.setting)):
            bar, shown = f"{found[0].number / 1e5:.10g}", quoted(written[0] if len(written) == 1 else list(written[:9]))
            raise CaseError(
                f"{name} = {shown} is absolute, and nowhere above the ambient {ambient / 1e5:g} bar, so it feeds no "
                f'gas. Did you mean the gauge pressure "{bar} barg"? For a vacuum or an idle feed, write '
                f'"{bar} bar abs".',
                name,
            )

    def _check_bare(self, name: str, written: Sequence[object], found: list[Quantity], lines: Sequence[int]) -> None:
        """In [1000, 2000, "3000 rpm"], the first two are hardly meant in rad/s."""
        si, shown = units_of(name, self.setting)
        bare = [at for at, each in enumerate(found) if each.number and not each.suffix.unit]
        other = next((each for each in found if each.suffix.unit not in ("", si) and each.number), None)
        if bare and other:
            unit = unit_of(name, other.suffix, self.setting)
            for at in bare:
                number = found[at].number
                meant = number * float(unit.size) + float(unit.zero)
                if other.suffix.unit == "%" and abs(number) <= 1:
                    continue
                # It stands only if it is far nearer to its neighbour in SI than in the neighbour's unit.
                apart = _ratio(meant, other.number)
                if meant != number and not apart >= max(100, _ratio(number, other.number) ** 2):
                    message = f"{name} mixes bare numbers with units: {quoted(written[at])} would be in {si}"
                    message = message.replace("would be in 1", "has none")
                    raise _at(lines, at, CaseError(f"{message}, not in {other.suffix.unit}. Give each its unit.", name))
        if bare and si == "rad/s" and shown in _ROUND_SPEEDS:
            least, multiple = _ROUND_SPEEDS[shown]
            speed = max((found[at].number for at in bare), key=abs)
            if abs(speed) >= least and speed % multiple == 0:
                self.notes[name] = (
                    f"{name} = {speed:g} has no unit, so it is in rad/s, which makes {from_si(speed, shown):.6g} "
                    f'{shown}. Write "{speed:g} {shown}" if you meant that, or "{speed:g} rad/s" to confirm it.'
                )


def _ratio(one: float, other: float) -> float:
    return min(max(abs(one / other), abs(other / one)), 1e100) if one else 1e100


def _at(lines: Sequence[int], index: int, error: CaseError) -> CaseError:
    return CaseError(f"line {lines[index]}: {error}", error.key) if lines else error


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, Mapping | list):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from _texts(item)
