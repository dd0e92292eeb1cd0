"""Knowing a user's function by what it computes, since a store holds no code."""

import hashlib
from collections.abc import Callable, Iterator

import jax
import jax.numpy as jnp
import numpy as np
from jax.extend.core import ClosedJaxpr, Jaxpr, Literal, jaxprs_in_params


def program_digest(function: Callable[..., object], *inputs: object) -> str:
    """A digest of what a function computes, the constants that it closes over included."""
    traced = jax.jit(lambda *given: function(*given)).trace(*inputs)
    digest = hashlib.sha256(traced.lower(lowering_platforms=("cpu",)).as_text().encode())
    for constant in _constants(traced.jaxpr):  # newer versions of JAX keep arrays out of the text
        is_key = jnp.issubdtype(jax.typeof(constant).dtype, jax.dtypes.prng_key)
        digest.update(np.asarray(jax.random.key_data(constant) if is_key else constant).tobytes())
    return digest.hexdigest()


def _constants(jaxpr: Jaxpr | ClosedJaxpr) -> Iterator[jax.Array]:
    yield from getattr(jaxpr, "consts", ())
    atoms = [*jaxpr.outvars, *(atom for eqn in jaxpr.eqns for atom in eqn.invars)]
    yield from (atom.val for atom in atoms if isinstance(atom, Literal))
    for eqn in jaxpr.eqns:
        for part in jaxprs_in_params(eqn.params):
            yield from _constants(part)
