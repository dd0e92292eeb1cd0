"""`jaxbearing status`: how far a stored sweep has come."""

import json
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    import xarray as xr

    from sweeps import Progress

_STAGES = {"stopped": "stopped (its command resumes it, without --overwrite)"}


def command(
    store: Annotated[str, typer.Argument(metavar="STORE", help="A sweep's store: a path or an fsspec URL.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Print a sweep's progress, and its points by status."""
    import sweeps
    from sweeps.storage.inspection import REMEDY

    progress = sweeps.status(store)
    if progress.damage:
        if as_json:
            typer.echo(json.dumps(asdict(progress)))
        raise sweeps.DamagedStore.of(store, progress.damage, REMEDY)
    counts = {key: value for key, value in asdict(progress).items() if key != "damage"}
    ds = sweeps.open_store(store, verify=False)
    if as_json:
        typer.echo(json.dumps(counts | {"refinement": ds.sweep.refinement}))
    else:
        typer.echo(summary(store, progress, ds))


def summary(store: str, progress: "Progress", ds: "xr.Dataset") -> str:
    """The progress, the counts, the warnings that points carry, and the check's errors, for people."""
    from jaxbearing.status import CAUTION_MEANINGS
    from sweeps.analysis.accessor import blind_spot
    from sweeps.storage.reading import warned

    share = 1000 * progress.done // progress.total / 10  # rounded down, so that 100 means finished
    stage = _STAGES.get(progress.stage, progress.stage)
    lines = [f"{store}: {stage}, {progress.done:,} of {progress.total:,} points ({share:g} %)"]
    width = len(f"{progress.total:,}")
    lines += [f"  {name:<18} {count:>{width},}" for name, count in progress.counts.items() if count]
    if cautions := warned(store):
        lines.append("Points with a warning:")
        lines += [f"  {flag.name:<18} {n:>{width},}  {CAUTION_MEANINGS[flag]}" for flag, n in cautions.items()]
    if (check := ds.sweep.refinement) and check["errors"]:
        lines.append(f"Worst change at another resolution, over {check['points']} point{'s' * (check['points'] != 1)}:")
        errors = {name: "infinite" if e is None else f"{100 * e:.2g} %" for name, e in check["errors"].items()}
        lines += [f"  {name:<{max(18, *map(len, errors))}} {error}" for name, error in errors.items()]
        lines += filter(None, [blind_spot(ds)])
    elif check and progress.counts["ok"]:
        lines.append("The resolution is unchecked: no sampled point gave a scalar output at both.")
    return "\n".join(lines)
