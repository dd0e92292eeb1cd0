"""`solve`: one model run, with the rule that a failed point shows no number."""

from collections.abc import Iterable

import jax
import jax.numpy as jnp

from jaxbearing.case import Case
from jaxbearing.checks import is_valid
from jaxbearing.declarations import OUTPUTS, PARAMETERS
from jaxbearing.models import select
from jaxbearing.parts import shape_class
from jaxbearing.result import Result
from jaxbearing.status import Caution, Status


def solve(case: Case, outputs: Iterable[str] | None = None) -> Result:
    """Solve one case. `jit`, `vmap`, `grad` and `hessian` all apply; `outputs` overrides the case's own list."""
    if outputs is not None:
        case = case.replace(outputs=outputs)
    return jitted_solve(jax.tree.map(_as_float, case))


def footprint(case: Case) -> int:
    """Roughly the bytes of working memory that solving one point needs."""
    return select(case).footprint(case)


def output_unit(case: Case, name: str, shown: bool = False) -> str:
    """The SI unit of an output for this case, or the unit shown to people. Endless shapes give theirs per metre."""
    output = OUTPUTS[name]
    unit = (output.shown or output.unit) if shown else output.unit
    return f"{unit}/m" if output.extensive and _is_endless(case) else unit


def parameter_unit(case: Case, name: str, shown: bool = False) -> str:
    """The same for a parameter."""
    parameter = PARAMETERS[name]
    unit = (parameter.shown or parameter.unit) if shown else parameter.unit
    return f"{unit}/m" if parameter.extensive and _is_endless(case) else unit


def _is_endless(case: Case) -> bool:
    return case["shape"] is not None and shape_class(case["shape"]).endless


def _as_float(leaf: jax.typing.ArrayLike) -> jax.typing.ArrayLike:
    # One strong type for every leaf, so that floats, integers and arrays share a compilation.
    dtype = jnp.result_type(float)
    return dtype.type(leaf) if isinstance(leaf, float) else jnp.asarray(leaf).astype(dtype)


@jax.jit
def jitted_solve(case: Case) -> Result:
    """`solve`, for a case whose leaves all have the one floating type."""
    answer = select(case).evaluate(case)
    values = {name: jnp.asarray(answer.outputs[name], float) for name in case.outputs}
    finite = jnp.asarray(True)
    for name, value in values.items():
        finite &= jnp.all(~jnp.isnan(value) if OUTPUTS[name].may_be_infinite else jnp.isfinite(value))
    status = jnp.where((answer.status == int(Status.ok)) & ~finite, int(Status.not_converged), answer.status)
    status = jnp.where(is_valid(case), status, int(Status.invalid)).astype(jnp.int8)
    ok = status == int(Status.ok)
    # Every input is tied to the NaN, so that a failed point has no finite derivative either.
    poison = jnp.where(ok, 0.0, jnp.nan) * sum(jnp.sum(leaf) for leaf in jax.tree.leaves(case))
    warnings = jnp.where(ok, answer.warnings | _rarefaction_warning(case, values), 0).astype(jnp.uint32)
    return Result({name: value + poison for name, value in values.items()}, status, warnings)


def _rarefaction_warning(case: Case, values: dict[str, jax.Array]) -> jax.Array:
    limit, flag = {
        "none": (0.01, Caution.rarefied),
        "first_order": (0.1 + 1e-6, Caution.beyond_slip),
        "kinetic": (90.0, Caution.beyond_slip),
    }[case["rarefaction"]]
    clearance = values.get("clearance", case["clearance"])
    return jnp.where(case["mean_free_path"] > limit * (jnp.inf if clearance is None else clearance), int(flag), 0)
