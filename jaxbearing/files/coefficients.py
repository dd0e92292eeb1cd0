"""Stiffness and damping against speed and whirl frequency, for rotordynamics programs."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np

from jaxbearing.case import Case
from jaxbearing.checks import cleaned
from jaxbearing.declarations import OUTPUTS
from jaxbearing.declarations.outputs import TRANSLATIONS
from jaxbearing.errors import CaseError
from jaxbearing.files.documents import dump_document, quoted
from jaxbearing.files.units import from_si
from jaxbearing.memory import check_fits
from jaxbearing.parts import shape_class
from jaxbearing.solving import solve
from jaxbearing.status import STATUS_MEANINGS, Status

_NAMES = tuple(f"{kind}{pair}" for kind in "kc" for pair in TRANSLATIONS)


@dataclass(frozen=True)
class CoefficientTable:
    """`values` by name in SI, with `status` and `warnings`, each shaped (speed, frequency). Axes are in rad/s.

    Without a `frequency` axis they are shaped (speed,), and taken at `whirl_frequency`, the case's own whirl.
    """

    speed: np.ndarray
    frequency: np.ndarray | None
    whirl_frequency: np.ndarray
    values: dict[str, np.ndarray]
    status: np.ndarray
    warnings: np.ndarray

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

    def to_ross(self, node: int = 0, tag: str = "bearing") -> str:
        """TOML that `ross.BearingElement.load` reads, for a bearing at this `node` of the rotor."""
        check_ross_labels(node, tag)
        self._refuse_failed()
        table: dict[str, object] = {"n": int(node), "tag": tag, "speed": self.speed.tolist()}
        if self.frequency is not None:
            table["frequency"] = self.frequency.tolist()
        # ROSS needs kxx and cxx even of a thrust bearing, which has none.
        values = dict.fromkeys(("kxx", "cxx"), np.zeros(self.status.shape)) | self.values
        return dump_document({f"BearingElement_{tag}": table | {name: v.tolist() for name, v in values.items()}})

    def to_csv(self) -> str:
        """One row for each point, in SI, with the units in the header."""
        self._refuse_failed()
        header = ["speed [rad/s]", "whirl_frequency [rad/s]", *(f"{n} [{OUTPUTS[n].unit}]" for n in self.values)]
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
    surface = shape_class(case["shape"])
    if surface.endless or not surface.turns:
        raise CaseError(f"shape = '{case['shape']}' cannot carry a rotor. Use a finite shape that turns.", "shape")
    names = [name for name in _NAMES if name in case.offered_outputs]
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
    return CoefficientTable(axes["speed"], axes.get("whirl_frequency"), whirl, values, status, warnings)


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
