"""The compiled model: values and exact slopes for a batch of designs. Bounds and limits are not part of it."""

import uuid
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from jaxbearing import Case, CaseError, Result, Status, solve
from jaxbearing.checks import geometry_margins

FORMULA = "<objective>"  # the column of an objective that is a function of the outputs


@dataclass(frozen=True)
class Unshared:
    """A user's function, compiled once per problem and worker. What it closes over may change between problems."""

    call: Callable[..., Any] = field(compare=False)
    token: str = field(default_factory=lambda: uuid.uuid4().hex)


class Batch(NamedTuple):
    """What a program gives, along a first axis of points."""

    values: Any
    status: Any
    warnings: Any
    margins: Any  # by the name of each rule of geometry
    slopes: Any = None
    margin_slopes: Any = None


class Program(NamedTuple):
    """All that a compilation depends on, besides the case's structure and the batch's width."""

    function: Unshared | None
    formula: Unshared | None
    varied: tuple[str, ...]
    others: tuple[str, ...]  # traced, but not differentiated
    counts: tuple[tuple[str, int], ...]
    columns: tuple[str, ...]  # with none, only the margins are computed
    slopes: bool

    def __call__(self, model: Any, values: Mapping[str, np.ndarray], shape: tuple[int, ...], width: int) -> Batch:
        """Solve the points of `shape`, to which `values` broadcast, in calls of `width` points."""
        case = jax.tree.map(_strong, model) if isinstance(model, Case) else None
        names, total = self.varied + self.others, int(np.prod(shape))
        points = np.array([np.broadcast_to(values[name], shape).ravel() for name in names]).reshape(-1, total).T
        # Another width would compile again, so the last call is filled up with copies.
        points = np.pad(points, ((0, -total % width), (0, 0)), "edge") if names else np.zeros((total + width, 0))
        calls = [jax.device_get(_run(self, case, points[at : at + width])) for at in range(0, total, width)]
        return jax.tree.map(lambda *parts: np.concatenate(parts)[:total].reshape(*shape, *parts[0].shape[1:]), *calls)


def _strong(leaf: Any) -> Any:
    return np.float64(leaf) if isinstance(leaf, float) else leaf


def named_outputs(answer: Any) -> tuple[dict[str, Any], Any, Any]:
    """The outputs, status and warnings in what a model returned."""
    if isinstance(answer, Result):
        return answer.outputs, answer.status, answer.warnings
    if not isinstance(answer, Mapping):
        raise CaseError("The function must return its outputs by name, as in {'cost': ...}, or a Result.", "model")
    outputs = {name: jnp.asarray(value, float) for name, value in answer.items() if name not in ("status", "warnings")}
    return outputs, answer.get("status", int(Status.ok)), answer.get("warnings", 0)


@partial(jax.jit, static_argnums=0)
def _run(program: Program, case: Case | None, points: jax.Array) -> Batch:
    count = len(program.varied)

    def one(point: jax.Array) -> Batch:
        if not (program.slopes and count):
            return _solved(program, case, point[:count], point[count:])

        def both(varied: jax.Array) -> tuple[Any, Batch]:
            batch = _solved(program, case, varied, point[count:])
            return (batch.values, batch.margins), batch

        # Forward mode: there are few variables, and it compiles fastest.
        (slopes, margin_slopes), batch = jax.jacfwd(both, has_aux=True)(point[:count])
        return batch._replace(slopes=slopes, margin_slopes=margin_slopes)

    # Under vmap both sides of every branch run, which one point need not pay for.
    return jax.vmap(one)(points) if len(points) > 1 else jax.tree.map(lambda leaf: leaf[None], one(points[0]))


def _solved(program: Program, case: Case | None, varied: jax.Array, others: jax.Array) -> Batch:
    values = dict(zip(program.varied + program.others, (*varied, *others), strict=True))
    margins: dict[str, Any] = {}
    if case is None:
        assert program.function is not None
        answer = program.function.call(**values)
    else:
        asked = [name for name in program.columns if name != FORMULA]
        case = case.replace(**dict(program.counts), **values, outputs=asked)
        margins = {name: jnp.asarray(margin, float) for name, margin in geometry_margins(case).items()}
        answer = solve(case) if asked else {}
    outputs, status, warnings = named_outputs(answer)
    if FORMULA in program.columns:
        assert program.formula is not None
        outputs = outputs | {FORMULA: formula_value(program.formula.call, Result(outputs, status, warnings))}
    columns = jnp.array([outputs[name] for name in program.columns], float)
    return Batch(columns, jnp.asarray(status), jnp.asarray(warnings), margins)


def formula_value(formula: Callable[[Result], Any], result: Result) -> jax.Array:
    """An objective that is a function of the outputs."""
    value = jnp.asarray(formula(result), float)
    if value.ndim:
        raise CaseError(f"The objective has the shape {value.shape}. Return one number.", "objective")
    return value
