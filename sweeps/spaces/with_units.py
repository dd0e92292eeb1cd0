"""Dimensions whose values carry units. They are read once the case is known, on which a gauge pressure depends."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from jaxbearing import CaseError
from jaxbearing.files.arguments import has_unit, is_number_key
from jaxbearing.files.documents import quoted
from jaxbearing.files.pint_quantities import is_quantity
from jaxbearing.files.reader import Reader
from sweeps.spaces.axes import DEVIATION, Axis, Range
from sweeps.spaces.distributions import Distribution, Normal, Uniform


class Unread(Axis):
    """Stands for the axis that `build` makes of the `given` values, once they are in SI."""

    def __init__(
        self, dimension: str, size: int, given: Mapping[str, object], build: Callable[[dict[str, object]], Axis]
    ) -> None:
        self.dimension, self.size, self.names, self._given, self._build = dimension, size, tuple(given), given, build

    def read(self, reader: Reader | None) -> Axis:
        """The axis in SI. Without a `reader`, as for a user's function, text stands for itself."""
        given = dict(self._given)
        if reader:
            given |= {
                name: self._in_si(reader, name, each) for name, each in given.items() if needs_reading(name, each)
            }
        return self._build(given)

    def _in_si(self, reader: Reader, name: str, given: object) -> object:
        if isinstance(given, Range):
            start, stop = reader.numbers(name, [given.start, given.stop])
            return replace(given, start=start, stop=stop)
        if self.dimension not in ("sample", "trial"):
            return reader.numbers(name, _listed(name, given))
        if self.dimension == "trial" and (isinstance(given, str) or is_quantity(given)):
            return Uniform(**reader.tolerance(name.removesuffix(DEVIATION), given))
        kind, ends = (
            (type(given), list(vars(given).values()))
            if isinstance(given, Distribution)
            else (Uniform, _listed(name, given))
        )
        if len(ends) != 2:
            return given  # which `build` refuses
        if self.dimension == "trial":
            return kind(*(reader.difference(name.removesuffix(DEVIATION), end, ends) for end in ends))
        if kind is Normal:
            return Normal(reader.numbers(name, ends[:1])[0], reader.difference(name, ends[1], ends[:1]))
        return kind(*reader.numbers(name, ends))

    def take(self, index: np.ndarray) -> dict[str, np.ndarray]:
        return self.read(Reader(None)).take(index)

    def definition(self) -> dict[str, object]:
        return self.read(Reader(None)).definition()


def needs_reading(name: str, given: object) -> bool:
    """Whether these values of a declared number have a unit."""
    plain = tuple(vars(given).values())[:2] if isinstance(given, Range | Distribution) else given
    return is_number_key(name.removesuffix(DEVIATION)) and has_unit(plain)


def size_of(name: str, given: object) -> int:
    """How many values a list or a range has."""
    return given.count if isinstance(given, Range) else len(_listed(name, given))


def _listed(name: str, given: object) -> list[object]:
    magnitude = given.magnitude if is_quantity(given) else given
    if not (isinstance(magnitude, list | tuple) or np.ndim(magnitude) == 1) or not len(magnitude):  # type: ignore[arg-type]
        raise CaseError(f"{name} = {quoted(given)} is not a list of values. Put them in brackets.", name)
    return [each.item() if isinstance(each, np.generic) else each for each in given]  # type: ignore[attr-defined]
