"""`jaxbearing best`: the best points of a sweep within limits, and one of them as a case."""

import json
import math
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from jaxbearing_app.writing import check_free, write_new

if TYPE_CHECKING:
    import xarray as xr

_LIMIT = re.compile(r"\s*([\w.]+)\s*(<=?|>=?|≤|≥)\s*(\S.*)", re.DOTALL)


def command(
    store: Annotated[str, typer.Argument(metavar="STORE", help="A sweep's store.")],
    maximize: Annotated[str | None, typer.Option(metavar="NAME", help="The output whose greatest is best.")] = None,
    minimize: Annotated[str | None, typer.Option(metavar="NAME", help="The output whose least is best.")] = None,
    limits: Annotated[
        list[str] | None,
        typer.Option("--limit", metavar="'NAME<=VALUE'", help="As in 'mass_flow<=0.5 g/s', in quotes. Repeatable."),
    ] = None,
    without: Annotated[
        list[str] | None,
        typer.Option(metavar="WARNING", help="Rule out a warning, such as pneumatic_hammer, or all `warnings`."),
    ] = None,
    at: Annotated[
        list[str] | None, typer.Option("--at", metavar="NAME=VALUE", help="Keep only the nearest value. Repeatable.")
    ] = None,
    count: Annotated[int, typer.Option(metavar="N", min=1, max=100_000, help="How many points to list.")] = 10,
    as_json: Annotated[bool, typer.Option("--json", help="Print a JSON list of the points, in SI.")] = False,
    out: Annotated[Path | None, typer.Option("--out", "-o", metavar="CASE", help="Write one as a case file.")] = None,
    rank: Annotated[int, typer.Option(metavar="N", min=1, max=100_000, help="Which one --out writes.")] = 1,
    digits: Annotated[
        int, typer.Option(metavar="N", min=1, max=17, help="Of a sampled value in that file; 17 is exact.")
    ] = 7,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace a file that exists.")] = False,
) -> None:
    """List the best points of a sweep within limits, and write one as a case."""
    import sweeps
    from jaxbearing import CaseError, Caution
    from jaxbearing.files import case_text
    from jaxbearing.status import CAUTION_MEANINGS
    from sweeps.analysis import selection
    from sweeps.analysis.accessor import NoPoint

    if bool(maximize) == bool(minimize):
        raise CaseError("Give one output to rank by, as --maximize NAME or as --minimize NAME.", "maximize")
    if out is not None:
        check_free(out, overwrite)
    elif rank != 1:
        raise CaseError("--rank chooses the point that --out writes. Give --out too.", "rank")
    ds, held = selection.fix(sweeps.open_store(store), selection.read_pairs(at or ()))
    within = _limits(ds, limits or []) | {name.strip(): False for text in without or () for name in text.split(",")}
    try:
        found = ds.sweep.best(maximize=maximize, minimize=minimize, subject_to=within, count=max(count, rank))
    except NoPoint as error:
        typer.echo(str(error), err=True)
        raise typer.Exit(1) from None
    if rank > found.sizes["design"]:
        raise CaseError(f"--rank {rank} is past the last of the {found.sizes['design']} within the limits.", "rank")
    if out is not None:
        case = found.isel(design=rank - 1).sweep.case_at()
        write_new({out: case_text(case, None if digits == 17 else digits)}, overwrite)
    typer.echo(_listing(found, [maximize or minimize or "", *within], as_json))
    notes = [f"At {', '.join(held)}."] * bool(held)
    if missing := ds.sweep.counts()["not_run"]:
        notes.append(f"Warning: {missing:,} points of the sweep have not been solved, and one of them may be better.")
    if "trial" in ds["status"].dims:
        notes.append("Note: each trial of the tolerances counts as a design, so the best are the luckiest.")
    raised = [flag for flag in Caution if (found["warnings"].values & int(flag)).any()]
    for note in [*notes, *(f"Warning ({flag.name}): {CAUTION_MEANINGS[flag]}" for flag in raised)]:
        typer.echo(note, err=True)


def _limits(ds: "xr.Dataset", texts: list[str]) -> dict[str, tuple[float, float]]:
    """The ends for each name, in SI. Of two limits on one side, the tighter holds."""
    from jaxbearing import CaseError
    from jaxbearing.files.documents import quoted
    from sweeps.analysis.limits import in_si
    from sweeps.analysis.reading import check_names

    limits: dict[str, tuple[float, float]] = {}
    for text in texts:
        if not (match := _LIMIT.fullmatch(text)):
            remedy = "Write NAME<=VALUE or NAME>=VALUE in quotes, as in --limit 'mass_flow<=0.5 g/s'."
            raise CaseError(f"--limit {quoted(text)} is not a limit. {remedy}", "limit")
        name, sign, written = match.groups()
        check_names([name], map(str, ds.variables), "--limit", "swept or stored here")
        value = in_si(ds, ds.sweep.study, name, written)
        assert isinstance(value, int | float)
        value = math.nextafter(value, {"<": -math.inf, ">": math.inf}.get(sign, value))
        low, high = limits.get(name, (-math.inf, math.inf))
        limits[name] = (low, min(high, value)) if sign[0] in "<≤" else (max(low, value), high)
    return limits


def _listing(found: "xr.Dataset", first: list[str], as_json: bool) -> str:
    """The swept parameters, then the goal and the limited outputs, and then the others."""
    import numpy as np

    from jaxbearing import Caution
    from jaxbearing.plots.measures import measure
    from jaxbearing.printing import figures
    from sweeps.analysis import reading

    swept = [name for axis in found.sweep.study["space"] for name in axis["parameters"]]
    asked = [name for name in first if name in found.variables and name not in reading.FLAGS]
    names = list(dict.fromkeys([*swept, *asked, *reading.scalar_outputs(found)]))
    columns = {name: np.broadcast_to(found[name].values, found.sizes["design"]) for name in names}
    warnings = [[str(flag.name) for flag in Caution if bits & flag] for bits in found["warnings"].values.tolist()]
    if as_json:
        rows = zip(*(map(_plain, each.tolist()) for each in columns.values()), warnings, strict=True)
        return json.dumps([dict(zip([*names, "warnings"], row, strict=True)) for row in rows])
    table = [["rank", "", *(str(at + 1) for at in range(len(warnings)))]]
    for name, values in columns.items():
        shown = measure(found, name)
        cells = (each if isinstance(each, str) else figures(each) for each in shown.shown(values).tolist())
        table.append([name, shown.unit, *cells])
    table = [[cell.rjust(max(map(len, column))) for cell in column] for column in table]
    table += [["warnings", "", *map(" ".join, warnings)]] * any(warnings)
    return "\n".join("  ".join(row).rstrip() for row in zip(*table, strict=True))


def _plain(value: object) -> object:
    return None if isinstance(value, float) and not math.isfinite(value) else value
