"""The types of numbers and arrays that every layer shares."""

from types import ModuleType
from typing import TypeAlias

import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Bool, Float, Int

# A plain number while a case is checked, and an array, possibly traced, while it is solved.
Real: TypeAlias = float | Float[Array, "..."] | Float[np.ndarray, "..."]
Scalar: TypeAlias = Float[Array, ""]
Flag: TypeAlias = Bool[Array, ""]
Whole: TypeAlias = Int[Array, ""]


def namespace(*values: Real) -> ModuleType:
    """NumPy for plain values, so that checking a case compiles nothing, and otherwise JAX's NumPy."""
    return jnp if any(isinstance(value, Array) for value in values) else np


def hypot(x: Real, y: Real) -> Array:
    """The length of (x, y), with a slope of zero at the origin."""
    square = x**2 + y**2
    return jnp.where(square == 0, 0, jnp.sqrt(jnp.where(square == 0, 1, square)))


def rounded_root(x: Array, within: float) -> Array:
    """±√|x|, with the infinite slope at zero rounded off `within` this of it."""
    return x / jnp.sqrt(jnp.sqrt(x**2 + within**2))
