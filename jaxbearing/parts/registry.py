"""The parts that a case can name."""

from dataclasses import replace
from typing import TypeVar

from jaxbearing.declarations import OUTPUTS, PARAMETERS
from jaxbearing.parts.fluids.fluid import Fluid
from jaxbearing.parts.part import Given, Part
from jaxbearing.parts.shapes.shape import Shape

# For each table of a case file, its parts by label.
TABLES: dict[str, dict[str, type[Part]]] = {}
FLUIDS: dict[str, type[Fluid]] = {}
LABEL_KEYS = {"bearing": "shape", "feed": "kind"}

Kind = TypeVar("Kind", bound=type[Part] | type[Fluid])


def register(kind: Kind) -> Kind:
    """Make a shape, a feature, a fluid or a wall known to cases, files, sweeps and the reference. Also a decorator.

    It declares the parameters in the class's `declares`, and adds its label to the choices of its table.
    """
    PARAMETERS.update({parameter.name: parameter for parameter in kind.declares})
    if issubclass(kind, Fluid):
        FLUIDS[kind.label] = kind
        key, labels = "equation_of_state", tuple(FLUIDS)
    else:
        if missing := [key for key in kind.keys() if key not in PARAMETERS]:
            raise TypeError(f"{kind.__name__} has the key '{missing[0]}', which is not declared. Add it to `declares`.")
        OUTPUTS.update({output.name: output for output in kind.gives})
        TABLES.setdefault(kind.table, {})[kind.label] = kind
        key, labels = LABEL_KEYS.get(kind.table, ""), tuple(TABLES[kind.table])
    if key:
        PARAMETERS[key] = replace(PARAMETERS[key], choices=labels)
    return kind


def added() -> tuple[type[Part] | type[Fluid], ...]:
    """The parts that users have registered."""
    kinds: list[type[Part] | type[Fluid]] = [
        *(kind for table in TABLES.values() for kind in table.values()),
        *FLUIDS.values(),
    ]
    return tuple(kind for kind in kinds if not kind.__module__.startswith("jaxbearing."))


def shape_class(label: str) -> type[Shape]:
    """The shape of this name."""
    kind = TABLES["bearing"][label]
    assert issubclass(kind, Shape)
    return kind


def kinds_in(case: Given) -> list[type[Part]]:
    """The class of each part that a case gives, in the order of the tables."""
    return [
        kinds[case[LABEL_KEYS[table]] if table in LABEL_KEYS else ""]
        for table, kinds in TABLES.items()
        if any(name in case for name, parameter in PARAMETERS.items() if parameter.table == table)
    ]
