"""All that `sweeps` and `optim` know of what they solve: named inputs to named outputs, with a status.

A new kind of subject implements `Subject` and `Form`, and is listed in `kinds.py`.
"""

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, Self, TypeAlias

import numpy as np

from jaxbearing import Case
from sweeps.declarations import Output, Parameter
from sweeps.spaces.axes import Value
from sweeps.spaces.space import Space
from sweeps.subjects.program import Kernel
from sweeps.subjects.resolution import Twin

if TYPE_CHECKING:
    import xarray as xr

Model: TypeAlias = Case | Callable[..., object]  # what a user passes
Variant: TypeAlias = tuple[tuple[str, Value], ...]  # the values that shape a program
Definition: TypeAlias = Mapping[str, object]  # a subject as a store holds it, in JSON
Stored: TypeAlias = "Value | xr.DataArray"  # a parameter's value, at every point of a dataset


@dataclass(frozen=True)
class Roles:
    """What a sweep or a search does with each input. The others keep the subject's own values."""

    static: Variant = ()
    traced: tuple[str, ...] = ()
    deviations: tuple[tuple[str, str], ...] = ()  # each toleranced input, and the coordinate that is added to it
    gradients: tuple[str, ...] = ()  # inputs that are differentiated, traced or not
    outputs: tuple[str, ...] = ()  # in place of the subject's own choice
    # A search gets the margins of geometry, so parts that do not fit are no error. It judges each NaN for itself.
    search: bool = False

    @property
    def coordinates(self) -> tuple[str, ...]:
        """The numbers that differ from point to point."""
        return (*self.traced, *(column for _, column in self.deviations))


class Form(ABC):
    """A subject with a role for each input, checked without compiling. One form is one program's worth of points."""

    outputs: tuple[str, ...]  # those that it gives unasked
    offered: tuple[str, ...]  # all that it can give
    footprint: int  # bytes of working memory for one point, without gradients

    def state_size(self) -> int:
        """How many numbers a point can start from, and passes on. With any, its kernel takes them as `start`."""
        return 0

    @abstractmethod
    def unit(self, name: str) -> str:
        """The SI unit of an input or an output; empty if it is not known."""

    @abstractmethod
    def is_scalar(self, name: str) -> bool:
        """Whether an offered output is one number."""

    @abstractmethod
    def sizes(self, names: Sequence[str]) -> dict[str, dict[str, int]]:
        """The dimensions of each output, which a scalar has none of."""

    @abstractmethod
    def kernel(self, outputs: tuple[str, ...]) -> tuple[Kernel, np.ndarray]:
        """The function that gives `outputs` at one point, and the fixed numbers to call it with."""


class Subject(ABC):
    """A case, or a function of the user's."""

    key: ClassVar[str]  # under which a store's study holds it
    selective: ClassVar[bool]  # whether it computes only the outputs that are asked for
    has_margins: ClassVar[bool]  # whether it has rules of geometry
    built_in: ClassVar[bool]  # whether it is jaxbearing's own code, which any worker can load and differentiate

    def __init__(self) -> None:
        self._forms: dict[Roles, Form] = {}

    def form(self, roles: Roles) -> Form:
        """The subject in these roles. Roles or static values that it cannot take raise `CaseError`."""
        if roles not in self._forms:
            self._forms[roles] = self._form(roles)
        return self._forms[roles]

    @abstractmethod
    def _form(self, roles: Roles) -> Form: ...

    @abstractmethod
    def is_input(self, name: str) -> bool:
        """Whether it takes an input of this name."""

    @abstractmethod
    def read_measurements(self, path: str | os.PathLike[str]) -> dict[str, np.ndarray]:
        """The inputs, measured outputs and uncertainties of a CSV file, in SI."""

    @abstractmethod
    def parameter(self, name: str) -> Parameter:
        """An input's kind, range and meaning."""

    @abstractmethod
    def output(self, name: str) -> Output | None:
        """An output's declaration, if it has one."""

    @abstractmethod
    def units(self, name: str) -> tuple[str, str]:
        """The SI unit of an input or an output, and the one for people. Both are empty if they are not known."""

    @abstractmethod
    def meaning(self, name: str) -> str:
        """An input or an output, in words."""

    @abstractmethod
    def nominal(self, name: str) -> float | None:
        """The subject's own value of a real input, if it has one."""

    @abstractmethod
    def is_static(self, name: str, varied: Collection[str]) -> bool:
        """Whether each value of an input needs its own program, while those in `varied` change too."""

    @abstractmethod
    def check_space(self, space: Space, swept: Sequence[str]) -> None:
        """Refuse a space that is surely a slip of the pen."""

    @abstractmethod
    def common_outputs(self, forms: Mapping[Variant, Form]) -> tuple[str, ...]:
        """The outputs of a sweep over all these forms."""

    @abstractmethod
    def parts_of(self, name: str) -> tuple[str, ...]:
        """The smooth outputs of which this one is the least, if it is such."""

    @abstractmethod
    def hint(self, name: str) -> str:
        """What a declared output needs in order to be offered, in brackets; or nothing."""

    @abstractmethod
    def twin(self, point: Mapping[str, Value]) -> Twin | None:
        """Another resolution to check a point against, given its static values. None if there is no such thing."""

    @abstractmethod
    def negligible(self, name: str) -> float:
        """A size of an output that does not matter, such as round-off where symmetry makes it zero."""

    @abstractmethod
    def at(self, values: Mapping[str, Value], outputs: Sequence[str], steps: Mapping[str, float]) -> Case | None:
        """What a user can solve to get one point again. A function has no such object."""

    @abstractmethod
    def text(self, digits: int | None = None) -> str:
        """The subject as a file, which is exact unless `digits` rounds it."""

    @abstractmethod
    def definition(self, forms: Sequence[Form]) -> Definition:
        """What identifies the subject in the store of a sweep over these forms."""

    @classmethod
    @abstractmethod
    def rebuilt(cls, definition: Definition) -> Self:
        """The subject of a store. One that holds code raises `CaseError`."""

    @classmethod
    @abstractmethod
    def stored_inputs(cls, definition: Definition, swept: Mapping[str, Stored]) -> dict[str, Stored]:
        """Every input of a stored sweep by name, even if the subject cannot be rebuilt."""

    @classmethod
    @abstractmethod
    def blind_spot(cls, inputs: Mapping[str, Stored]) -> str:
        """What the check of the resolution cannot show for these stored inputs, as a sentence; or nothing."""
