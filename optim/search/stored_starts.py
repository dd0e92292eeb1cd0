"""Starts from the best points of a stored sweep."""

import os
from contextlib import suppress

import jax
import numpy as np
import xarray as xr

import sweeps
from jaxbearing import CaseError, Result, Status
from optim.problem.program import FORMULA, formula_value
from optim.problem.statement import Problem


def best_stored(
    problem: Problem, source: "xr.Dataset | str | os.PathLike[str] | None", count: int
) -> list[dict[str, float]]:
    """The varied parameters of the sweep's best points within the bounds, and within the limits if any are."""
    if source is None:
        return []
    ds = source if isinstance(source, xr.Dataset) else sweeps.open_store(source)
    variables = [variable for variable in problem.variables if variable.name in ds.coords]
    if not variables:
        names = ", ".join(variable.name for variable in problem.variables)
        raise CaseError(f"start_from: the sweep varies none of {names}. Give a sweep over some of them.", "start_from")
    scored = ds.assign({FORMULA: problem.goal.sign * _objective(problem, ds)})
    bounds = {variable.name: (variable.low, variable.high) for variable in variables}
    limits: dict[str, list[float | None]] = {}
    for limit in problem.limits:
        if limit.name in ds:
            limits.setdefault(limit.name, [None, None])[limit.sign > 0] = limit.value
    for wanted in (bounds | limits, bounds):
        with suppress(CaseError):  # no point is within them
            best = scored.sweep.best(minimize=FORMULA, subject_to=wanted, count=count)
            columns = {name: np.broadcast_to(best[name], best.sizes["design"]).tolist() for name in bounds}
            return [dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)]
    raise CaseError(
        "start_from: the sweep has no solved point within the bounds. Widen them, or remove it.", "start_from"
    )


def _objective(problem: Problem, ds: "xr.Dataset") -> "xr.DataArray":
    names = [problem.goal.name] if problem.formula is None else [name for name in problem.reported if name in ds]
    if problem.formula is None:
        if names[0] not in ds:
            raise CaseError(
                f"start_from: the sweep holds no {names[0]}. Give one that has it in its outputs.", "start_from"
            )
        return ds[names[0]]
    formula = problem.formula.call

    def one(*values: jax.typing.ArrayLike) -> jax.Array:
        return formula_value(formula, Result(dict(zip(names, values, strict=True)), int(Status.ok), 0))

    def block(*arrays: np.ndarray) -> np.ndarray:
        return np.asarray(jax.vmap(one)(*(array.ravel() for array in arrays))).reshape(arrays[0].shape)

    try:
        jax.eval_shape(one, *np.zeros(len(names)))
    except (KeyError, AttributeError) as error:
        raise CaseError(
            f"start_from: the sweep lacks an output that the objective needs: {error}.", "start_from"
        ) from None
    return xr.apply_ufunc(block, *(ds[name] for name in names), dask="parallelized", output_dtypes=[float])
