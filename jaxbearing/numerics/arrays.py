"""The types of numbers and arrays that every layer shares."""

from typing import TypeAlias

import numpy as np
from jax import Array
from jaxtyping import Bool, Float, Int

# A plain number while a case is checked, and an array, possibly traced, while it is solved.
Real: TypeAlias = float | Float[Array, "..."] | Float[np.ndarray, "..."]
Scalar: TypeAlias = Float[Array, ""]
Flag: TypeAlias = Bool[Array, ""]
Whole: TypeAlias = Int[Array, ""]
