"""A bearing case as a subject."""

import os
from collections.abc import Collection, Mapping, Sequence
from typing import Self, cast

import numpy as np

from jaxbearing import Case, CaseError, Machine
from jaxbearing.checks import cleaned
from jaxbearing.derived import reference_length
from jaxbearing.files import case_text
from jaxbearing.files.names import is_parameter
from jaxbearing.files.quantities import units_of
from jaxbearing.machine import case_from_values
from sweeps import declarations
from sweeps.declarations import Output, Parameter
from sweeps.spaces.axes import Value
from sweeps.spaces.space import Space, axes_of, scattered
from sweeps.spaces.tables import read_columns
from sweeps.subjects.case.feeds import check_taken, kind_names, of_own_feed
from sweeps.subjects.case.form import LEAF, CaseForm
from sweeps.subjects.case.values import StoredValues, check_alternatives, shifted
from sweeps.subjects.digest import program_digest
from sweeps.subjects.resolution import Twin
from sweeps.subjects.subject import Definition, Form, Roles, Stored, Subject, Variant

# Nothing is finer than "fine", but its distance from "standard" bounds its error.
_NEXT = {"coarse": "standard", "standard": "fine", "fine": "standard"}
_CLOSED_FORMS = ("series", "asymptote")
# Each of these is the least of its parts, so it has a kink where they cross. That is often right at an optimum.
_LESSER_OF = ("threshold_speed", "stability_margin")


class CaseSubject(Subject):
    """Its inputs and outputs are the declared ones."""

    key = "case"
    selective = has_margins = built_in = True

    def __init__(self, case: Case) -> None:
        super().__init__()
        self.case = case

    def _form(self, roles: Roles) -> Form:
        return CaseForm(self.case, roles)

    def is_input(self, name: str) -> bool:
        return is_parameter(name)

    def read_measurements(self, path: str | os.PathLike[str]) -> dict[str, np.ndarray]:
        return read_columns(path, self.case, measured=True)

    def parameter(self, name: str) -> Parameter:
        return self.case.declared(name)

    def output(self, name: str) -> Output | None:
        return declarations.output(name)

    def units(self, name: str) -> tuple[str, str]:
        return units_of(name, self.case) if is_parameter(name) or self.output(name) else ("", "")

    def meaning(self, name: str) -> str:
        declared = self.parameter(name) if is_parameter(name) else self.output(name)
        return declared.meaning if declared else name

    def nominal(self, name: str) -> float | None:
        return self.case[name]

    def is_static(self, name: str, varied: Collection[str]) -> bool:
        # Whether a count may be fractional depends on the method, so it is whole wherever that changes.
        return self.case.is_static(name, varied) or (self.parameter(name).whole and "method" in varied)

    def check_space(self, space: Space, swept: Sequence[str]) -> None:
        # One value out of range is only an invalid point, but all of them mean a missing unit.
        check_alternatives(swept)
        for axis in axes_of(space):
            few = axis.size <= 2**20
            columns = axis.take(np.arange(axis.size)) if few else scattered(Space([axis]), 2**16)[1]
            for name in set(swept).intersection(columns):
                parameter, column = self.parameter(name), columns[name]
                if parameter.kind == "choice" or column.dtype.kind in "bU":
                    for value in np.unique(column).tolist():
                        cleaned(name, value)
                elif few and not np.any((column >= parameter.low) & (column <= parameter.high)):
                    cleaned(name, column[0], self.case)
        for name in kind_names(swept):
            check_taken(swept, name, space.distinct(name))

    def common_outputs(self, forms: Mapping[Variant, Form]) -> tuple[str, ...]:
        first = next(iter(forms.values()))
        names = tuple(name for name in first.outputs if all(name in form.offered for form in forms.values()))
        for name in names:
            if len({form.unit(name) for form in forms.values()}) > 1:
                raise CaseError(f"shape: only some of these give {name} per metre. Sweep those apart.", "shape")
        return names

    def parts_of(self, name: str) -> tuple[str, ...]:
        return (f"axial_{name}", f"radial_{name}") if name in _LESSER_OF else ()

    def hint(self, name: str) -> str:
        return " (it needs rotor_mass)" * (name.endswith(_LESSER_OF) and "rotor_mass" not in self.case)

    def twin(self, point: Mapping[str, Value]) -> Twin:
        method, resolution = (str(point.get(name, self.case[name])) for name in ("method", "resolution"))
        # Closed forms hardly change with the resolution, and coarse meshes most.
        approximation = f"method = '{method}'" * (method in _CLOSED_FORMS)
        if method != "fourier_galerkin":
            trust = bool(approximation), list(_NEXT).index(resolution)
            return Twin({"resolution": _NEXT[resolution]}, trust, approximation)
        sizes = {name: int(point.get(name, self.case[name])) for name in ("harmonics", "elements")}
        other = {name: min(2 * size, int(self.parameter(name).high)) for name, size in sizes.items()}
        if other == sizes:
            other = {name: size // 2 for name, size in sizes.items()}
        return Twin({**other}, (False, 0, sizes["harmonics"] * sizes["elements"]))

    def negligible(self, name: str) -> float:
        if (output := self.output(name)) is None:
            return 0.0
        case = self.case.bearing(self.case.bearing_names[0]) if isinstance(self.case, Machine) else self.case
        radius, gap = reference_length(case), case["clearance"] or 1e-5
        force = 1e-6 * self.case["ambient_pressure"] * radius**2
        sizes = {"N": force, "N*m": force * gap, "N/m": force / gap, "N*m/rad": force * radius**2 / gap}
        return float((sizes | {"rad": 0.1, "1": 1e-6}).get(output.unit, 1e-12))

    def at(self, values: Mapping[str, Value], outputs: Sequence[str], steps: Mapping[str, float]) -> Case:
        return shifted(self.case.replace(**of_own_feed(self.case.values, values), outputs=outputs or None), steps)

    def text(self, digits: int | None = None) -> str:
        return case_text(self.case, digits)

    def definition(self, forms: Sequence[Form]) -> Definition:
        values = sorted(self.case.values.items())
        return {name: {"digest": program_digest(v, LEAF, LEAF)} if callable(v) else v for name, v in values}

    @classmethod
    def rebuilt(cls, definition: Definition) -> Self:
        for name, value in definition.items():
            if isinstance(value, dict):
                raise CaseError(f"A store holds no code, so a case with a {name} cannot be rebuilt.", name)
        return cls(case_from_values(definition))

    @classmethod
    def stored_inputs(cls, definition: Definition, swept: Mapping[str, Stored]) -> dict[str, Stored]:
        return StoredValues(cast(Mapping[str, Value], definition), swept)

    @classmethod
    def blind_spot(cls, inputs: Mapping[str, Stored]) -> str:
        methods = np.ravel(inputs["method"]).tolist()
        closed = " or the ".join(method for method in _CLOSED_FORMS if method in methods)
        return closed and f"This leaves out how far the {closed} lies from method = 'full'."
