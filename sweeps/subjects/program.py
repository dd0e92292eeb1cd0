"""The one compiled program of `sweeps` and `optim`: values and exact slopes for a batch of points."""

import threading
import uuid
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

import jax
import jax.numpy as jnp
import numpy as np

from jaxbearing import compiler_options
from jaxbearing.interpreter import interpret
from jaxbearing.numerics import code_space

Numbers = Mapping[str, jax.Array]
Packed = TypeVar("Packed")

_SHARED_PROGRAMS = 1024
_OWNERS = 8  # users' functions whose programs are kept; they may close over large arrays


@dataclass(frozen=True)
class Unshared:
    """A user's function, compiled once per call and worker. What it closes over may change between calls."""

    call: Callable[..., object] = field(compare=False)
    token: str = field(default_factory=lambda: uuid.uuid4().hex)


class Answer(NamedTuple):
    """One point. A margin of geometry is positive where the parts fit."""

    outputs: dict[str, jax.Array]
    status: jax.Array
    warnings: jax.Array
    margins: dict[str, jax.Array]
    state: jax.Array | None = None  # if it was given a start


class Slopes(NamedTuple):
    """An answer's derivatives, with a last axis along the differentiated inputs. Without any, both are empty."""

    outputs: dict[str, jax.Array]
    margins: dict[str, jax.Array]


class Kernel(Protocol):
    """Solves one point. Kernels that compare equal share their compilations."""

    @property
    def owner(self) -> str | None:
        """The token of the user's function that it calls, if any."""

    def __call__(self, fixed: jax.Array, coordinates: Numbers, steps: Numbers) -> Answer:
        """The answer for the subject's fixed numbers, a point's coordinates, and a step in some inputs."""


@dataclass(frozen=True)
class Program(Generic[Packed]):
    """A kernel with its gradients. `pack` makes of them the arrays that leave the device."""

    kernel: Kernel
    coordinates: tuple[str, ...]
    gradients: tuple[str, ...]
    pack: Callable[[Answer, Slopes, tuple[str, ...]], Packed]
    reverse: bool = False
    state_size: int = 0  # above zero, each point takes a start of that size too

    def solve(self, fixed: jax.Array, row: jax.Array, *start: jax.Array) -> Packed:
        """One point, whose coordinates are in `row`."""

        def at(steps: jax.Array) -> tuple[Slopes, Answer]:
            coordinates = dict(zip(self.coordinates, row, strict=True))
            answer = self.kernel(fixed, coordinates, dict(zip(self.gradients, steps, strict=True)), *start)
            return Slopes(answer.outputs, answer.margins), answer

        still = jnp.zeros(len(self.gradients))
        if not self.gradients:
            return self.pack(at(still)[1], Slopes({}, {}), ())
        slopes, answer = (jax.jacrev if self.reverse else jax.jacfwd)(at, has_aux=True)(still)
        return self.pack(answer, slopes, self.gradients)

    def batched(self, fixed: jax.Array, columns: jax.Array, *starts: jax.Array) -> Packed:
        """The same for each column of `columns`."""
        if columns.shape[1] == 1:  # under vmap both sides of every branch run, which one point need not pay for
            return jax.tree.map(
                lambda leaf: leaf[None], self.solve(fixed, columns[:, 0], *(start[0] for start in starts))
            )
        return jax.vmap(self.solve, (None, 1, *[0] * len(starts)))(fixed, columns, *starts)

    def compiled(
        self, fixed: np.ndarray, batch: int, device: "jax.Device", quick: bool = False
    ) -> Callable[..., Packed]:
        """The executable for this batch size, made once per process. A `quick` one compiles sooner, and runs slower."""
        slot = self._slot(fixed, batch, device, quick)
        with slot.lock:  # a worker's threads share one compilation
            if slot.executable is None:
                slot.executable = self._traced(fixed, batch, device).lower().compile(compiler_options(quick))
            return slot.executable

    def interpreted(self, fixed: np.ndarray, batch: int, device: "jax.Device") -> Callable[..., Packed]:
        """The same for a few calls, which NumPy ends before XLA has compiled. If it cannot, the `quick` executable."""
        slot = self._slot(fixed, batch, device, None)
        with slot.lock:
            if slot.executable is None:
                in_numpy = interpret(self._traced(fixed, batch, device)) if device.platform == "cpu" else None
                slot.executable = in_numpy or self.compiled(fixed, batch, device, quick=True)
            return slot.executable

    def _slot(self, fixed: np.ndarray, batch: int, device: "jax.Device", quick: bool | None) -> "_Slot":
        code_space.make_room()
        slots = _own_slots(self.kernel.owner) if self.kernel.owner else _shared_slots
        return slots(self, fixed.shape, fixed.dtype, batch, device, quick)

    def _traced(self, fixed: np.ndarray, batch: int, device: "jax.Device") -> jax.stages.Traced:
        place = jax.sharding.make_single_device_sharding(device)
        shapes = fixed.shape, (len(self.coordinates), batch), *[(batch, self.state_size)] * bool(self.state_size)
        inputs = [jax.ShapeDtypeStruct(shape, fixed.dtype, sharding=place) for shape in shapes]
        return jax.jit(self.batched, keep_unused=True).trace(*inputs)


class _Slot:
    """The place in the cache of one executable."""

    def __init__(self, *key: object) -> None:
        self.lock = threading.Lock()
        self.executable: Callable[..., Any] | None = None


_shared_slots = lru_cache(_SHARED_PROGRAMS)(_Slot)


@lru_cache(_OWNERS)
def _own_slots(owner: str) -> Callable[..., _Slot]:
    return lru_cache(_SHARED_PROGRAMS)(_Slot)


code_space.releases += [_shared_slots.cache_clear, _own_slots.cache_clear]


def scalars(names: tuple[str, ...]) -> dict[str, jax.ShapeDtypeStruct]:
    """Stand-ins for traced numbers."""
    return dict.fromkeys(names, jax.ShapeDtypeStruct((), jnp.result_type(float)))
