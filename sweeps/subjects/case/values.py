"""A case's values when some are swept or stepped: given, implied by others, or by default."""

from collections.abc import Collection, Mapping
from typing import TypeVar, cast

import numpy as np
import xarray as xr

from jaxbearing import Case, CaseError
from jaxbearing.declarations import ALTERNATIVES, displaced
from jaxbearing.derived import DERIVED
from jaxbearing.numerics.arrays import Real
from sweeps import declarations
from sweeps.subjects.subject import Stored

_Held = TypeVar("_Held")


def shifted(case: Case, steps: Mapping[str, Real]) -> Case:
    """The case with a step added to some parameters, given or implied.

    An implied value is read after the steps in whatever it follows from, so those keep their whole effect.
    """
    implied = sorted((name for name in steps if case.follows(name)), key=case.follows)
    direct = {name: case[name] + step for name, step in steps.items() if name not in implied}
    case = case.replace(**direct) if direct else case
    for name in implied:
        case = case.replace(**{name: case[name] + steps[name]})
    return case


def without_displaced(values: Mapping[str, _Held], swept: Collection[str]) -> dict[str, _Held]:
    """The values, less those whose alternative is swept."""
    gone = displaced(swept)
    return {name: value for name, value in values.items() if name not in gone}


def check_steppable(case: Case, name: str, purpose: str) -> None:
    """Refuse a parameter that has no value to add a step to."""
    if (kind := declarations.parameter(name).kind) != "real":
        raise CaseError(f"{name} is a {kind}, so it cannot be {purpose}. Sweep it instead.", name)
    if name in case or name in DERIVED:
        return
    for pair in ALTERNATIVES:
        for side, other in (pair, pair[::-1]):
            held = [key for key in other if key in case]
            if name in side and held:
                raise CaseError(f"{name} cannot be {purpose} while {held[0]} is given. Use {held[0]}.", name)
    if case[name] is None or declarations.parameter(name).absence_differs:
        raise CaseError(f"{name} cannot be {purpose}, since the case gives it no value. Give it one.", name)


def check_alternatives(swept: Collection[str]) -> None:
    """Refuse two parameters of which a case takes only one."""
    for one, other in ALTERNATIVES:
        both = [next((name for name in side if name in swept), None) for side in (one, other)]
        if all(both):
            raise CaseError(f"{both[0]} and {both[1]} are alternatives. Sweep only one of them.", both[1])


class StoredValues(dict[str, Stored]):
    """Parameters as numbers or a dataset's coordinates, read as a case reads them."""

    def __init__(self, base: Mapping[str, Stored], swept: Mapping[str, Stored]) -> None:
        super().__init__(without_displaced(base, swept) | dict(swept))

    def __missing__(self, name: str) -> Stored:
        if name not in DERIVED:
            return declarations.parameter(name).default
        for key in ("name", "shape"):  # a swept gas or shape is looked up one at a time
            if isinstance(choice := self[key], xr.DataArray):
                labels = np.unique(choice.values.astype(object))
                return sum((choice == label) * StoredValues(self, {key: label})[name] for label in labels)
        return cast(Stored, DERIVED[name](cast(Case, self)))
