"""`jaxbearing sweep`: a study into a store, behind a progress bar."""

import os
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypedDict

import typer

from jaxbearing_app.case_options import Changes, read_study, refuse_overridden
from jaxbearing_app.commands.stores.status import summary

if TYPE_CHECKING:
    import xarray as xr
    from distributed import Client

    from sweeps import Progress
    from sweeps.study import Study

_LINE_SECONDS = 10.0  # between lines of progress in a log
_CONNECT_SECONDS = 10.0


class _Where(TypedDict, total=False):
    workers: int | None
    device: str | None
    client: "Client"


def command(
    path: Annotated[Path, typer.Argument(metavar="STUDY", help="A case file with a [sweep] table.")],
    out: Annotated[
        str | None, typer.Option("--out", "-o", metavar="STORE", help="A path or fsspec URL. The same study resumes.")
    ] = None,
    workers: Annotated[
        int | None,
        typer.Option(metavar="N", min=0, help="Worker processes; 0 solves in this one. Default: every core or GPU."),
    ] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this dask cluster.")] = None,
    device: Annotated[str | None, typer.Option(metavar="cpu|gpu", help="Default: a GPU if there is one.")] = None,
    precision: Annotated[str | None, typer.Option(metavar="double|single", help="In place of the study's.")] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the sweep that STORE holds.")] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only print the points, the size and the time.")] = False,
    check: Annotated[bool, typer.Option(help="Solve a few points again at a finer resolution.")] = True,
    extend: Annotated[
        bool, typer.Option("--extend", help="Add the study's values to STORE's axes, and solve only the new points.")
    ] = False,
    changes: Changes = None,
) -> None:
    """Solve a study's every point into a zarr store."""
    # As in the workers, so that a sweep small enough for this process gives the very same bits.
    os.environ.setdefault("PJRT_NPROC", "1")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    import sweeps
    from jaxbearing import CaseError

    if out is None and (extend or not dry_run):
        raise CaseError("The sweep needs a store. Give one, as in --out run.zarr.", "store")
    if scheduler and workers is not None:
        raise CaseError("--scheduler has its own workers. Leave out --workers.", "workers")
    if extend and overwrite:
        raise CaseError("--extend keeps what is stored, and --overwrite does not. Give only one of them.", "extend")
    document, changed = read_study(path, changes)
    study = sweeps.study.from_document(document, path.parent)
    refuse_overridden(changed, study.space.names, "[sweep]")
    study = replace(study, precision=precision or study.precision)
    try:
        with ExitStack() as stack:
            options: _Where = {"workers": workers, "device": device}
            if scheduler:
                options["client"] = stack.enter_context(_connected(scheduler))
            if dry_run:
                _dry_run(study, out, overwrite, extend, options)
                return
            concerns = stack.enter_context(warnings.catch_warnings(record=True))
            warnings.simplefilter("always", sweeps.SweepWarning)
            show, last = stack.enter_context(_display(study.points))
            ds = study.run(out, overwrite=overwrite, extend=extend, check=check, progress=show, **options)
    except sweeps.SweepError as error:
        again = "the same command resumes" + " if you leave out --overwrite" * overwrite
        typer.echo(f"Error: {error}" + f" What was stored is kept: {again}." * (not dry_run), err=True)
        raise typer.Exit(1) from None
    except KeyboardInterrupt:
        if overwrite and not dry_run:
            typer.echo("To resume, leave out --overwrite, which would start afresh.", err=True)
        raise
    typer.echo(summary(str(out), last[0], ds))
    for concern in concerns:
        typer.echo(f"Warning: {concern.message}", err=True)
    if last[0].counts["invalid"]:
        _explain_invalid(ds)
    if not last[0].counts["ok"]:
        typer.echo("No point has a solution.", err=True)
        raise typer.Exit(1)


@contextmanager
def _connected(address: str) -> Iterator["Client"]:
    from distributed import Client
    from distributed.versions import VersionMismatchWarning

    from jaxbearing import CaseError

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", VersionMismatchWarning)  # the sweep refuses the mismatches that matter
            client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        remedy = "Give the address that `dask scheduler` printed."
        raise CaseError(f"No scheduler answers at {address} ({error}). {remedy}", "scheduler") from None
    try:
        if not client.nthreads():
            typer.echo(f"Waiting for a worker to join {address}.", err=True)
        yield client
    finally:
        client.close()


def _dry_run(study: "Study", out: str | None, overwrite: bool, extend: bool, options: _Where) -> None:
    from sweeps.execution import extension
    from sweeps.execution.running import make_job
    from sweeps.execution.sizing import shown_bytes
    from sweeps.execution.sweep import admit
    from sweeps.storage.location import Location

    job, stored = make_job(study.case, study.space, study.gradients, study.precision), 0
    if out is not None and extend:
        plan = extension.plan(job, Location.of(out))
        study, stored = replace(study, space=plan.job.space), plan.stored
    elif out is not None:
        admit(job, Location.of(out), overwrite)
    found = study.estimate(**options)
    found = replace(found, seconds=found.seconds * (1 - stored / found.points))
    typer.echo(f"points  {found.points:,} ({' × '.join(f'{n} {name}' for name, n in study.space.sizes.items())})")
    if extend:
        typer.echo(f"new     {found.points - stored:,}")
    typer.echo(f"disk    {shown_bytes(found.bytes)} before compression")
    crew = f"{found.workers} worker{'s' * (found.workers > 1)}"
    typer.echo(f"time    about {_duration(found.seconds)} on {crew}, and {_duration(found.compile_seconds)} to compile")


def _duration(seconds: float) -> str:
    for unit, size in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:,.1f} {unit}"
    return f"{max(seconds, 0.1):.1f} s"


@contextmanager
def _display(total: int) -> Iterator[tuple[Callable[["Progress"], None], list["Progress"]]]:
    """A callback that draws a bar on a terminal and writes plain lines to a log, and the last progress it saw."""
    from rich import console, progress

    screen = console.Console(stderr=True)
    last: list[Progress] = []
    written = 0.0
    count = progress.TextColumn("{task.completed:,} of {task.total:,}")
    columns = (*progress.Progress.get_default_columns(), count, progress.TimeElapsedColumn())
    bar = progress.Progress(*columns, console=screen, transient=True, refresh_per_second=4)
    task = bar.add_task("starting", total=total)

    def show(now: "Progress") -> None:
        nonlocal written
        fresh = not last or last[0].stage != now.stage
        if fresh and now.stage == "solving":
            bar.reset(task, completed=now.done)  # the time left follows from the solving alone
        bar.update(task, description=now.stage, completed=now.done, total=now.total)
        if not last and now.done:
            screen.print(f"Resuming: {now.done:,} of {now.total:,} points are stored.", highlight=False)
        if not screen.is_terminal and (fresh or time.monotonic() - written > _LINE_SECONDS):
            typer.echo(f"{now.stage}: {now.done:,} of {now.total:,} points", err=True)
            written = time.monotonic()
        last[:] = [now]

    with ExitStack() as stack:
        if screen.is_terminal:
            stack.enter_context(bar)
        yield show, last


def _explain_invalid(ds: "xr.Dataset") -> None:
    """Say why one of the invalid points is, as `solve` would."""
    import numpy as np

    from jaxbearing import CaseError, Status

    status = ds["status"].data
    for at in np.ndindex(status.numblocks):
        found = status.blocks[at].compute() == Status.invalid
        if found.any():
            inside = np.unravel_index(found.argmax(), found.shape)
            index = [sum(sizes[:block]) + row for sizes, block, row in zip(status.chunks, at, inside, strict=True)]
            try:
                ds.isel(dict(zip(ds["status"].dims, index, strict=True))).sweep.case_at()
            except CaseError as error:
                typer.echo(f"One invalid point: {error}", err=True)
            return
