"""Stiffness and damping against speed and whirl frequency, for rotordynamics programs."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise, product

import numpy as np

from jaxbearing.case import Case
from jaxbearing.checks import cleaned
from jaxbearing.declarations import declared_output
from jaxbearing.declarations.outputs import TRANSLATIONS
from jaxbearing.errors import CaseError
from jaxbearing.files.documents import dump_document, quoted
from jaxbearing.files.units import from_si
from jaxbearing.machine import Machine
from jaxbearing.memory import check_fits
from jaxbearing.parts import shape_class
from jaxbearing.solving import solve
from jaxbearing.status import STATUS_MEANINGS, Status

_NAMES = tuple(f"{kind}{pair}" for kind in "kc" for pair in TRANSLATIONS)


@dataclass(frozen=True)
class CoefficientTable:
    """`values` by name in SI, with `status` and `warnings`, each shaped (speed, frequency). Axes are in rad/s.

    Without a `frequency` axis they are shaped (speed,), and taken at `whirl_frequency`, the case's own whirl.
    A machine's values are named as in `front.kxx`, and `positions` has the z of each of its bearings.
    """

    speed: np.ndarray
    frequency: np.ndarray | None
    whirl_frequency: np.ndarray
    values: dict[str, np.ndarray]
    status: np.ndarray
    warnings: np.ndarray
    positions: dict[str, float] = field(default_factory=dict)

    @property
    def failure(self) -> str | None:
        """Why the table cannot be exported, if a point failed."""
        failed = np.argwhere(self.status != Status.ok)
        if not len(failed):
            return None
        first = tuple(failed[0])
        status = Status(self.status[first])
        return (
            f"{len(failed)} of {self.status.size} points have no solution, so nothing is exported. The first is "
            f"{status.name}, at {from_si(self.speed[first[0]], 'rpm'):g} rpm and a whirl of "
            f"{from_si(self.whirl_frequency[first], 'Hz'):g} Hz. {STATUS_MEANINGS[status]}"
        )

    def to_ross(self, node: int = 0, tag: str = "bearing", nodes: Mapping[str, int] | None = None) -> str:
        """TOML that `ross.BearingElement.load` reads, for a bearing at this `node` of the rotor.

        A machine has an element for each bearing, at its entry in `nodes`. Without those, the positions count up from
        `node` along z. Each element's tag is the bearing's name, after any `tag` but the default.
        """
        check_ross_labels(node, tag)
        self._refuse_failed()
        if nodes is not None:
            _check_nodes(self.positions, nodes)
        if not self.positions:
            return self._element(node, tag, self.values)
        elements, places = [], sorted(set(self.positions.values()))
        for name, z in sorted(self.positions.items(), key=lambda item: item[1]):
            own = {key.partition(".")[2]: value for key, value in self.values.items() if key.startswith(f"{name}.")}
            at = node + places.index(z) if nodes is None else nodes[name]
            elements.append(
                f"# z = {z:.9g} m\n" + self._element(at, name if tag == "bearing" else f"{tag}_{name}", own)
            )
        return "\n".join(elements)

    def _element(self, node: int, tag: str, values: dict[str, np.ndarray]) -> str:
        table: dict[str, object] = {"n": int(node), "tag": tag, "speed": self.speed.tolist()}
        if self.frequency is not None:
            table["frequency"] = self.frequency.tolist()
        # ROSS needs kxx and cxx even of a thrust bearing, which has none.
        values = dict.fromkeys(("kxx", "cxx"), np.zeros(self.status.shape)) | values
        return dump_document({f"BearingElement_{tag}": table | {name: v.tolist() for name, v in values.items()}})

    def to_csv(self) -> str:
        """One row for each point, in SI, with the units in the header."""
        self._refuse_failed()
        header = [
            "speed [rad/s]",
            "whirl_frequency [rad/s]",
            *(f"{n} [{declared_output(n).unit}]" for n in self.values),
        ]
        speeds = np.repeat(self.speed, self.status.size // self.speed.size)
        columns = [array.ravel().tolist() for array in (speeds, self.whirl_frequency, *self.values.values())]
        return "".join(",".join(map(str, row)) + "\n" for row in (header, *zip(*columns, strict=True)))

    def _refuse_failed(self) -> None:
        if self.failure:
            raise CaseError(self.failure, "speeds")


def coefficient_table(
    case: Case, speeds: Iterable[float], frequencies: Iterable[float] | None = None
) -> CoefficientTable:
    """Solve a case at each of the `speeds` and whirl `frequencies`, both rising and in rad/s.

    Without `frequencies`, each speed is taken at the case's own whirl, which is synchronous by default.
    The position or the applied load is held, whichever the case gives.
    """
    positions = {name: case[f"{name}.position"] for name in case.bearing_names} if isinstance(case, Machine) else {}
    owners, offered = [f"{name}." for name in positions] or [""], case.offered_outputs
    for key in (f"{owner}shape" for owner in owners):
        if (surface := shape_class(case[key])).endless or not surface.turns:
            raise CaseError(f"{key} = '{case[key]}' cannot carry a rotor. Use a finite shape that turns.", key)
    names = [owner + name for owner in owners for name in _NAMES if owner + name in offered]
    if not names:
        raise CaseError(f"method = '{case['method']}' gives no stiffness and damping. Use method = 'full'.", "method")
    axes = {"speed": _axis("speeds", "speed", speeds)}
    if frequencies is not None:
        axes["whirl_frequency"] = _axis("frequencies", "whirl_frequency", frequencies)
    check_fits(case.replace(outputs=names))
    shape = tuple(map(len, axes.values()))
    values = {name: np.empty(shape) for name in names}
    whirl, status, warnings = np.empty(shape), np.empty(shape, np.int8), np.empty(shape, np.uint32)
    # Point by point, one compiled program serves tables of every size, in the memory of one point.
    for index, point in zip(np.ndindex(shape), product(*axes.values()), strict=True):
        here = case.replace(outputs=names, **dict(zip(axes, point, strict=True)))
        result = solve(here.replace(whirl_frequency=here["whirl_frequency"]))
        whirl[index], status[index], warnings[index] = here["whirl_frequency"], result.status, result.warnings
        for name in names:
            values[name][index] = result[name]
    return CoefficientTable(axes["speed"], axes.get("whirl_frequency"), whirl, values, status, warnings, positions)


def check_nodes(case: Case, nodes: Mapping[str, int]) -> None:
    """Refuse nodes that are not one for each bearing of a machine."""
    _check_nodes(case.bearing_names if isinstance(case, Machine) else (), nodes)


def _check_nodes(names: Collection[str], nodes: Mapping[str, int]) -> None:
    if not names:
        raise CaseError("nodes is for the bearings of a machine. Give node for a single bearing.", "nodes")
    if set(nodes) != set(names):
        raise CaseError(f"nodes names {quoted(list(nodes))}. Give one node for each of: {', '.join(names)}.", "nodes")
    for node in nodes.values():
        check_ross_labels(node, "bearing")


def check_ross_labels(node: int, tag: str) -> None:
    """Refuse a node or a tag that ROSS would not read back as it is."""
    if isinstance(node, bool) or not isinstance(node, int | np.integer) or node < 0:
        raise CaseError(f"node = {quoted(node)} is not a node. Give a whole number from 0.", "node")
    # The TOML reader in ROSS fails on a double quote in the name of a table, even an escaped one.
    if not isinstance(tag, str) or not tag.strip() or not tag.isprintable() or '"' in tag:
        raise CaseError(f"tag = {quoted(tag)} would not load. Give one line of text without double quotes.", "tag")


def _axis(argument: str, name: str, values: Iterable[float]) -> np.ndarray:
    if isinstance(values, str) or not np.iterable(values):
        raise CaseError(f"{argument} = {quoted(values)} is not a list. Give numbers in rad/s.", argument)
    axis = [cleaned(name, value) for value in values]
    if not axis:
        raise CaseError(f"{argument} is empty. Give at least one value.", argument)
    for one, other in pairwise(axis):
        if other <= one:
            raise CaseError(f"{argument} must rise, but {other:g} follows {one:g} rad/s. Sort them.", argument)
    return np.array(axis)
