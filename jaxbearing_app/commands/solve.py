"""`jaxbearing solve`: one case, as a table for people or as JSON."""

import json
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated

import typer

from jaxbearing_app.case_options import CaseFile, Changes, read_case

if TYPE_CHECKING:
    import numpy as np
    from jax.typing import ArrayLike

    from jaxbearing import Case


def command(
    path: CaseFile,
    as_json: Annotated[bool, typer.Option("--json", help="Print one flat JSON object, in SI.")] = False,
    changes: Changes = None,
    outputs: Annotated[
        list[str] | None, typer.Option("--outputs", metavar="NAME,...", help="Outputs, in place of the file's own.")
    ] = None,
) -> None:
    """Solve one case and print its outputs."""
    from jaxbearing import Status
    from jaxbearing.files import result_json
    from jaxbearing.status import STATUS_MEANINGS, explain
    from jaxbearing_app.one_point import solve_once

    case = read_case(path, changes, outputs)
    result = solve_once(case)
    status = Status(int(result.status))
    if as_json:
        typer.echo(json.dumps(result_json(case, result), allow_nan=False))
    elif status == Status.ok:
        typer.echo(_table(case, result.outputs))
    for sentence in explain(result.warnings):
        typer.echo(f"Warning: {sentence}", err=True)
    if status != Status.ok:
        typer.echo(f"No solution ({status.name}). {STATUS_MEANINGS[status]}", err=True)
        raise typer.Exit(1)


def _table(case: "Case", outputs: "Mapping[str, ArrayLike]") -> str:
    import numpy as np

    from jaxbearing.derived import standard_density

    values = {}
    for name, value in outputs.items():
        values[name] = np.asarray(value)
        if name == "mass_flow" and "standard_flow" not in outputs:
            values["standard_flow"] = values[name] / standard_density(case)
    rows = [(name, *_cells(case, name, value)) for name, value in values.items()]
    a, b, c = (max(len(row[column]) for row in rows) for column in range(3))
    return "\n".join(f"{name:<{a}}  {number:>{b}} {unit:<{c}}  {meaning}" for name, number, unit, meaning in rows)


def _cells(case: "Case", name: str, value: "np.ndarray") -> tuple[str, str, str]:
    from jaxbearing.files import from_si
    from jaxbearing.solving import output_unit
    from jaxbearing_app.declarations import declared_output

    unit, meaning = output_unit(case, name, shown=True), declared_output(name).meaning
    value, unit = from_si(value, unit), "" if unit == "1" else unit
    if value.ndim:
        size = " × ".join(map(str, value.shape))
        return f"{_figures(value.min())} to {_figures(value.max())}", unit, f"{meaning} ({size} values: use --json)"
    return (_figures(float(value)), unit, meaning) if math.isfinite(value) else ("infinite", "", meaning)


def _figures(value: float) -> str:
    # Speeds read better as 123457 than as 1.2346e+05. Adding zero drops the sign of -0.
    return f"{value:.0f}" if 1e4 <= abs(value) < 1e9 else f"{value + 0.0:.5g}"
