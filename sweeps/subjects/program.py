"""What a sweep needs from the thing it solves, and the batched program that is made of it."""

import hashlib
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, Protocol

import jax
import jax.numpy as jnp
import numpy as np
from jax.extend.core import Literal, jaxprs_in_params

from jaxbearing import Caution, Status

Values = dict[str, Any]
Variant = tuple[tuple[str, Any], ...]  # the swept values that shape the program
# One point, from the fixed values, its coordinates and a step in each differentiated parameter.
Point = Callable[[jax.Array, Values, Values], tuple[Values, jax.Array, jax.Array]]

_compiling = threading.Lock()  # a worker's threads share one compilation


@dataclass(frozen=True)
class Variable:
    """What is stored under one name. `sizes` gives a field's own dimensions."""

    units: str
    long_name: str
    sizes: dict[str, int] = field(default_factory=dict)


class Program:
    """One variant of a model, with its gradients, for a batch of points."""

    def __init__(self, point: Point, coordinates: tuple[str, ...], gradients: tuple[str, ...], reverse: bool) -> None:
        self.point, self.coordinates, self.gradients, self.reverse = point, coordinates, gradients, reverse
        self._compiled: dict[Any, Any] = {}

    def solve(self, fixed: jax.Array, row: jax.Array) -> Values:
        """Every stored variable at one point."""

        def at(steps: jax.Array) -> tuple[Values, Any]:
            coordinates = dict(zip(self.coordinates, row, strict=True))
            answer = self.point(fixed, coordinates, dict(zip(self.gradients, steps, strict=True)))
            return answer[0], answer

        still = jnp.zeros(len(self.gradients))
        if self.gradients:
            slopes, (outputs, status, warnings) = (jax.jacrev if self.reverse else jax.jacfwd)(at, has_aux=True)(still)
        else:
            outputs, status, warnings = at(still)[1]
        stored = {name: jnp.where(status == int(Status.ok), value, jnp.nan) for name, value in outputs.items()}
        warnings = warnings.astype(jnp.uint32)
        for name in outputs:
            for column, parameter in enumerate(self.gradients):
                slope = jnp.where(jnp.isfinite(stored[name]), slopes[name][..., column], jnp.nan)
                stored[gradient_name(name, parameter)] = slope
                lost = jnp.any(jnp.isfinite(stored[name]) & jnp.isnan(slope))
                warnings |= jnp.where(lost, int(Caution.no_gradient), 0).astype(jnp.uint32)
        return stored | {"status": status.astype(jnp.int8), "warnings": warnings}

    def batched(self, fixed: jax.Array, columns: jax.Array) -> Values:
        """The same for each column of `columns`."""
        return jax.vmap(self.solve, (None, 1))(fixed, columns)

    def compiled(self, fixed: np.ndarray, batch: int, device: Any) -> Any:
        """The executable for this batch size, made once per process."""
        key = (batch, fixed.dtype, device)
        if key not in self._compiled:
            with _compiling:
                if key not in self._compiled:
                    place = jax.sharding.make_single_device_sharding(device)
                    shapes = (fixed.shape, (len(self.coordinates), batch))
                    inputs = [jax.ShapeDtypeStruct(shape, fixed.dtype, sharding=place) for shape in shapes]
                    self._compiled[key] = jax.jit(self.batched, keep_unused=True).lower(*inputs).compile()
        return self._compiled[key]


class Model(Protocol):
    """A case or a function, checked against a space."""

    static: list[str]  # the swept names that shape the program
    variants: list[Variant]  # their valid combinations
    heaviest: Variant  # the one that needs most memory, and is taken to be the slowest
    refused: dict[Variant, str]  # and the others, with the reason
    gradients: tuple[str, ...]
    outputs: dict[str, Variable]
    footprint: int  # bytes of working memory per point

    def parameter(self, name: str) -> Variable:
        """The unit and meaning of a parameter."""

    def definition(self) -> Values:
        """What identifies the model in a store, as JSON."""

    def program(self, variant: Variant) -> tuple[Program, np.ndarray]:
        """The program for one valid variant, and the fixed values to call it with."""


def gradient_name(output: str, parameter: str) -> str:
    """The stored name of a derivative."""
    return f"d_{output}_d_{parameter}"


def prefers_reverse(outputs: dict[str, Variable], gradients: tuple[str, ...]) -> bool:
    """Reverse mode costs a pass per output and has more to keep, so it needs a clear lead."""
    return 2 * sum(int(np.prod(list(output.sizes.values()))) for output in outputs.values()) < len(gradients)


def program_digest(function: Callable[..., Any], *inputs: Any) -> str:
    """A digest of what a function computes, the constants that it closes over included."""
    traced = jax.jit(lambda *given: function(*given)).trace(*inputs)
    digest = hashlib.sha256(traced.lower(lowering_platforms=("cpu",)).as_text().encode())
    for constant in _constants(traced.jaxpr):  # newer versions of JAX keep arrays out of the text
        is_key = jnp.issubdtype(jax.typeof(constant).dtype, jax.dtypes.prng_key)
        digest.update(np.asarray(jax.random.key_data(constant) if is_key else constant).tobytes())
    return digest.hexdigest()


def _constants(jaxpr: Any) -> Iterator[Any]:
    yield from getattr(jaxpr, "consts", ())
    atoms = [*jaxpr.outvars, *(atom for eqn in jaxpr.eqns for atom in eqn.invars)]
    yield from (atom.val for atom in atoms if isinstance(atom, Literal))
    for eqn in jaxpr.eqns:
        for part in jaxprs_in_params(eqn.params):
            yield from _constants(part)


def scalars(names: Any) -> Values:
    """Stand-ins for traced numbers."""
    return dict.fromkeys(names, jax.ShapeDtypeStruct((), jnp.result_type(float)))
