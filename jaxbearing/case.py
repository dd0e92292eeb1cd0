"""A bearing and how it runs, as one immutable pytree of named and checked SI values."""

from collections.abc import Iterable, Mapping
from typing import Any, Self

import jax

from jaxbearing import checks, notation, parts, printing
from jaxbearing.declarations import PARAMETERS, displaced
from jaxbearing.errors import CaseError, suggest
from jaxbearing.inputs import Inputs, static_names
from jaxbearing.models import select
from jaxbearing.named_tables import check_name, with_orders


@jax.tree_util.register_pytree_with_keys_class
class Case(Inputs):
    """One bearing at one operating point. Each argument is the part for the table of that name.

    A key of one of the named `zones` is the parameter `NAME.key`. `case[name]` reads any parameter, given or implied;
    `name in case` tells whether it was given.
    Plain numbers are checked at once and raise `CaseError`. Traced ones are checked by `solve`, as a status.
    Any value may be text with a unit, as in a file, or a pint quantity. The case holds it in SI.

    Args:
        bearing: The shape, such as `Journal` or `Disc`. Required.
        gas: The `Gas`. Default: air at 20 °C and one atmosphere.
        feed: How gas is supplied, such as `Orifices` or `PorousWall`. Default: none.
        grooves: Spiral or herringbone `Grooves`. Default: none.
        form: The `FormError` of the surfaces. Default: none.
        liquid: A layer of `Liquid` in a long journal. Default: none.
        thermal: Inertia and heat in a long journal, as `Thermal`. Default: isothermal.
        operation: The speed and the position or load, as `Operation`. Default: centred and at rest.
        solver: The model and its resolution, as `Solver`. Default: the full model at the standard resolution.
        outputs: The names of what `solve` computes. Default: the usual ones of the model.
        zones: Each `Zone` by its name. Default: none.
        others: The parts of any other tables, such as `foil` and `pads`.

    Example:
        >>> journal = jb.Case(
        ...     jb.Journal(diameter="25 mm", length="25 mm", clearance="12 µm"),
        ...     operation=jb.Operation(speed="60000 rpm", eccentricity=0.4),
        ... )
        >>> journal.clearance
        1.2e-05
    """

    def __init__(
        self,
        bearing: parts.Part,
        *,
        gas: parts.Gas | None = None,
        feed: parts.Part | None = None,
        grooves: parts.Grooves | None = None,
        form: parts.FormError | None = None,
        liquid: parts.Liquid | None = None,
        thermal: parts.Thermal | None = None,
        operation: parts.Operation | None = None,
        solver: parts.Solver | None = None,
        outputs: Iterable[str] | None = None,
        zones: Mapping[str, parts.Zone] | None = None,
        **others: parts.Part | None,
    ) -> None:
        given: dict[str, parts.Part | None] = {
            "bearing": bearing,
            "gas": gas,
            "feed": feed,
            "grooves": grooves,
            "form": form,
            "liquid": liquid,
        }
        given |= {"thermal": thermal, "operation": operation, "solver": solver}
        self._fill(values_of(given | others, zones), outputs)

    @classmethod
    def from_values(cls, values: Mapping[str, object], outputs: Iterable[str] | None = None) -> Self:
        """A case from flat SI values, `shape` and `kind` among them: the inverse of `values`."""
        case = object.__new__(cls)
        case._fill(values, outputs)
        return case

    def _fill(self, values: Mapping[str, object], outputs: Iterable[str] | None) -> None:
        present = {name: value for name, value in notation.in_si(values).items() if value is not None}
        given = {name: checks.cleaned(name, value, present) for name, value in present.items()}
        self._values = with_orders(given)
        self._outputs = None if outputs is None else checks.output_names(outputs)
        checks.check_keys(self._values)
        self._static = static_names(self._values)
        checks.check_case(self)

    @property
    def outputs(self) -> tuple[str, ...]:
        """What `solve` computes: the outputs asked for, or the model's default set."""
        return self._outputs or select(self).default_outputs(self)

    @property
    def offered_outputs(self) -> tuple[str, ...]:
        """Every output that this case could be asked for."""
        return select(self).offered_outputs(self)

    def replace(self, **changes: Any) -> Self:
        """A copy with other values. None removes a key, and one of two alternatives displaces the other.

        Args:
            changes: Values by parameter, in SI or with a unit, and perhaps `outputs`.

        Example:
            >>> case.replace(clearance="90 µm").clearance
            9e-05
        """
        outputs = changes.pop("outputs", self._outputs)
        for name in changes:
            checks.declared(name)
        gone = displaced(name for name, value in changes.items() if value is not None)
        values = {name: value for name, value in self._values.items() if name not in gone}
        return self.from_values(values | changes, outputs)

    def __getattr__(self, name: str) -> Any:
        if name in PARAMETERS:
            return self[name]
        raise AttributeError(f"a case has no parameter or attribute '{name}'")

    def __setattr__(self, name: str, value: object) -> None:
        if not name.startswith("_"):
            raise AttributeError(f"a case is immutable: use case.replace({name}=...)")
        super().__setattr__(name, value)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *(name for name in self._values if "." not in name)})

    def _ipython_key_completions_(self) -> list[str]:
        return list(self._values)

    def __repr__(self) -> str:
        return self._table().text()

    def _repr_html_(self) -> str:
        return self._table().html()

    def _table(self) -> printing.Table:
        shape = self._values.get("shape")
        endless = shape is not None and parts.shape_class(shape).endless
        # A case that has been through `jit` has its keys in another order.
        place = {name: at for at, name in enumerate(PARAMETERS)}
        names = sorted(self._values, key=lambda name: (name.rpartition(".")[0], place.get(name.rpartition(".")[2], 0)))
        values = {name: self._values[name] for name in names}
        return printing.case_table(type(self).__name__, values, endless, self._outputs or ())


def values_of(tables: Mapping[str, parts.Part | None], zones: Mapping[str, parts.Zone] | None) -> dict[str, object]:
    """The flat values of these parts, each of which stands under the name of its table."""
    values: dict[str, object] = {}
    for table, part in tables.items():
        if table not in parts.TABLES:
            raise TypeError(f"a case has no table '{table}'. {suggest(table, parts.TABLES)}")
        if part is None:
            continue
        kinds = parts.TABLES[table]
        if type(part) not in kinds.values():
            names = ", ".join(kind.__name__ for kind in kinds.values())
            raise CaseError(f"{table} = {part!r} is not a part of that kind. Give one of: {names}.", table)
        values |= part.given() | ({parts.LABEL_KEYS[table]: part.label} if part.label else {})
    return values | _zone_values({} if zones is None else zones)


def _zone_values(zones: Mapping[str, parts.Zone]) -> dict[str, object]:
    if not isinstance(zones, Mapping) or not all(isinstance(zone, parts.Zone) for zone in zones.values()):
        raise CaseError(f'zones = {zones!r} does not name zones. Write it as {{"groove": jb.Zone(...)}}.', "zones")
    for name, zone in zones.items():
        check_name(name)
        if not zone.given():
            raise CaseError(f"The zone '{name}' has no keys. Give its place and its depth, or remove it.", "zones")
    return {f"{name}.{key}": value for name, zone in zones.items() for key, value in zone.given().items()}
