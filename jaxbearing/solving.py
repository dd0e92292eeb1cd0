"""`solve`: one model run, with the rule that a failed point shows no number."""

from collections.abc import Iterable, Mapping

import jax
import jax.numpy as jnp
import numpy as np

from jaxbearing.case import Case
from jaxbearing.checks import is_valid
from jaxbearing.declarations import declared, declared_output
from jaxbearing.models import select
from jaxbearing.models.answer import Answer
from jaxbearing.numerics.arrays import Real
from jaxbearing.numerics.code_space import make_room
from jaxbearing.numerics.compiling import exact_products, is_outermost
from jaxbearing.numerics.escalating import Escalating
from jaxbearing.parts import shape_class
from jaxbearing.result import Result
from jaxbearing.status import Caution, Status


def solve(case: Case, outputs: Iterable[str] | None = None) -> Result:
    """Solve one case. `jit`, `vmap`, `grad` and `hessian` all apply.

    Args:
        case: A case or a machine.
        outputs: The names of what to compute. Default: the case's own list.

    Returns:
        The outputs in SI. A point that failed has NaN outputs, and its `status` says why.

    Example:
        >>> result = jb.solve(case, ["load", "friction_torque"])
        >>> list(result.outputs)
        ['load', 'friction_torque']
    """
    result = _solved(case if outputs is None else case.replace(outputs=outputs))
    return Result(result.outputs, result.status, result.warnings, _is_endless(case))


def _solved(case: Case) -> Result:
    make_room()
    case = jax.tree.map(_as_float, case)
    if any(isinstance(leaf, jax.core.Tracer) for leaf in jax.tree.leaves(case)) or not is_outermost():
        return jitted_solve(case)
    return jax.device_put(narrowed(solve_one(widened(case)), case.outputs))


def widened(case: Case) -> Case:
    """The case with the outputs that come almost free with its own, so that other lists of them share its program."""
    companions = getattr(select(case), "companions", lambda case: ())(case)
    return case.substituted(outputs=tuple(sorted({*companions, *case.outputs})))


def narrowed(each: Result, outputs: tuple[str, ...]) -> Result:
    """Some of the outputs of `solve_apart` as one result, in NumPy."""
    chosen = [list(each.outputs).index(name) for name in outputs]
    status, warnings = np.max(np.asarray(each.status)[chosen]), np.bitwise_or.reduce(np.asarray(each.warnings)[chosen])
    values = {name: np.asarray(each[name]) for name in outputs}
    if status != Status.ok:
        return Result({name: value * np.nan for name, value in values.items()}, status, np.uint32(0))
    return Result(values, status, warnings)


def state_size(case: Case) -> int:
    """How many numbers `solve_from` takes from a neighbouring point; zero if the model has no use for a start."""
    return getattr(select(case), "state_size", lambda case: 0)(case)


@exact_products()
def solve_from(case: Case, start: jax.Array) -> tuple[Result, jax.Array]:
    """`solve` within a larger program, from a guess at the state, or from NaN for none. Also gives the state."""
    case = jax.tree.map(_as_float, case)
    answer = select(case).evaluate(case, start)  # type: ignore[call-arg]
    return _together(case, _apart(case, answer)), jnp.asarray(answer.state)


def footprint(case: Case) -> int:
    """Roughly the bytes of working memory that solving one point needs."""
    return select(case).footprint(case)


def output_unit(case: Case, name: str, shown: bool = False) -> str:
    """The SI unit of an output for this case, or the unit shown to people. Endless shapes give theirs per metre."""
    output = declared_output(name)
    unit = (output.shown or output.unit) if shown else output.unit
    return f"{unit}/m" if output.extensive and _is_endless(case) else unit


def parameter_unit(case: Case, name: str, shown: bool = False) -> str:
    """The same for a parameter."""
    parameter = declared(name)
    unit = (parameter.shown or parameter.unit) if shown else parameter.unit
    return f"{unit}/m" if parameter.extensive and _is_endless(case) else unit


def _is_endless(case: Case) -> bool:
    return case["shape"] is not None and shape_class(case["shape"]).endless


def _as_float(leaf: jax.typing.ArrayLike) -> jax.typing.ArrayLike:
    # One strong type for every leaf, so that floats, integers and arrays share a compilation.
    dtype = jnp.result_type(float)
    return dtype.type(leaf) if isinstance(leaf, float) else jnp.asarray(leaf).astype(dtype)


@exact_products()
def solve_apart(case: Case) -> Result:
    """The outputs before they are masked, with a status and warnings for each. The leaves have one floating type."""
    return _apart(case, select(case).evaluate(case))


def _apart(case: Case, answer: Answer) -> Result:
    values = {name: jnp.asarray(answer.outputs[name], float) for name in case.outputs}
    sound = [
        ~jnp.isnan(value) if declared_output(name).may_be_infinite else jnp.isfinite(value)
        for name, value in values.items()
    ]
    failed = (answer.status == int(Status.ok)) & ~jnp.stack([jnp.all(flags) for flags in sound])
    status = jnp.where(is_valid(case), jnp.where(failed, int(Status.not_converged), answer.status), int(Status.invalid))
    warnings = jnp.array([answer.doubts.get(name, 0) for name in values]) | answer.warnings
    warnings |= rarefaction_warning(case, answer.outputs)
    return Result(values, status.astype(jnp.int8), warnings.astype(jnp.uint32))


def solve_together(case: Case) -> Result:
    """`solve_apart` as one result, in which nothing is a number unless everything is."""
    return _together(case, solve_apart(case))


def _together(case: Case, each: Result) -> Result:
    status = jnp.max(each.status)
    ok = status == int(Status.ok)
    # Every input is tied to the NaN, so that a failed point has no finite derivative either.
    poison = jnp.where(ok, 0.0, jnp.nan) * sum(jnp.sum(leaf) for leaf in jax.tree.leaves(case))
    warnings = jnp.where(ok, jnp.bitwise_or.reduce(each.warnings), 0)
    return Result({name: value + poison for name, value in each.outputs.items()}, status, warnings)


jitted_solve = jax.jit(solve_together)
solve_one = Escalating(solve_apart)


def rarefaction_warning(case: Case, values: Mapping[str, Real]) -> jax.Array:
    """The warning that the nominal Knudsen number raises, on the clearance among `values` or else the case's."""
    limit, flag = {
        "none": (0.01, Caution.rarefied),
        "first_order": (0.1 + 1e-6, Caution.beyond_slip),
        "kinetic": (90.0, Caution.beyond_slip),
    }[case["rarefaction"]]
    clearance = values.get("clearance", case["clearance"])
    return jnp.where(case["mean_free_path"] > limit * (jnp.inf if clearance is None else clearance), int(flag), 0)
