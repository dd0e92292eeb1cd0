"""`jaxbearing optimize`: the best design of a study, or its Pareto front."""

import json
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from jaxbearing_app.case_options import Changes, read_study, refuse_overridden

if TYPE_CHECKING:
    from distributed import Client

    from optim import Progress

_LOG_SECONDS = 5.0


def command(
    path: Annotated[Path, typer.Argument(metavar="STUDY", help="A case file with an [optimize] table.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object, in SI.")] = False,
    out: Annotated[Path | None, typer.Option(metavar="CASE", help="Write the optimum as a case file.")] = None,
    history: Annotated[
        Path | None, typer.Option(metavar="STORE", help="Store every step, or a front's designs, as zarr.")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace what --out and --history name.")] = False,
    check: Annotated[bool, typer.Option(help="Solve the answer again at a finer resolution.")] = True,
    workers: Annotated[
        int | None, typer.Option(min=0, metavar="N", help="Share the starts over N processes. Many are, by default.")
    ] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Share them over a dask cluster.")] = None,
    device: Annotated[str | None, typer.Option(metavar="cpu|gpu", help="Default: a GPU if there is one.")] = None,
    quick: Annotated[
        bool | None, typer.Option(help="Compile sooner and solve slower. Default: for a small search.")
    ] = None,
    changes: Changes = None,
    digits: Annotated[
        int | None, typer.Option(metavar="N", min=1, max=17, help="Round the design in --out to fewer digits.")
    ] = None,
) -> None:
    """Find the best design within a study's bounds and limits."""
    import optim
    from jaxbearing import CaseError
    from jaxbearing.cache import enable_compilation_cache
    from jaxbearing_app.writing import check_free, write_new
    from optim.report.storing import store

    document, changed = read_study(path, changes)
    study = optim.study.from_document(document, path.parent)
    refuse_overridden(changed, study.operating_keys, "[optimize.operating_points]")
    for name in sorted(set(changed).intersection(study.varied_keys)):
        typer.echo(f"Note: {name} is in [optimize.vary], so --set only gives it a value to start from.", err=True)
    if out is not None:
        if study.points > 1:
            raise CaseError("--out writes one design, and a front has many. Use --history or --json.", "out")
        check_free(out, overwrite)
    if history is not None:
        _check_store(history, overwrite)
    enable_compilation_cache()
    quick = study.small if quick is None else quick
    with _client(scheduler) as client, reporter() as report:
        result = study.run(check=check, workers=workers, client=client, device=device, quick=quick, progress=report)

    if as_json:
        typer.echo(json.dumps(result.to_json(), allow_nan=False))
    elif result.summary() != result.message:
        typer.echo(result.summary())
    for sentence in result.warnings:
        typer.echo(f"Warning: {sentence}", err=True)
    if history is not None:
        _check_store(history, overwrite)  # again, since a search is long and writing replaces a whole folder
        if not store(result.history if isinstance(result, optim.Optimum) else result.dataset, history):
            typer.echo(f"There is no design to store, so {history} is not written.", err=True)
    if not result.ok:
        typer.echo(f"No solution ({result.status}). {result.message}", err=True)
        raise typer.Exit(1)
    if out is not None and isinstance(result, optim.Optimum):
        write_new({out: result.case_text(digits)}, overwrite)


def _check_store(path: Path, overwrite: bool) -> None:
    from jaxbearing import CaseError
    from optim.report.storing import is_search_store

    if not path.parent.is_dir():
        raise CaseError(f"--history {path}: its folder does not exist. Make it, or give another path.", "history")
    if path.exists() or path.is_symlink():
        # Replacing a store deletes a whole folder, so it must be one that this command made.
        ours = is_search_store(path)
        if not (ours and overwrite):
            remedy = ", or --overwrite to replace it" if ours else ": it is not an optimisation's store"
            raise CaseError(f"--history {path} exists. Give another path{remedy}.", "history")


@contextmanager
def _client(address: str | None) -> Iterator["Client | None"]:
    if address is None:
        yield None
        return
    from distributed import Client

    from jaxbearing import CaseError

    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise CaseError(f"--scheduler {address} does not answer ({error}). Start it.", "scheduler") from None
    with client:
        yield client


@contextmanager
def reporter() -> Iterator[Callable[["Progress"], None]]:
    """A live line on a terminal; elsewhere a line every few seconds, so that a short run prints none."""
    from rich.console import Console

    def text(progress: "Progress") -> str:
        best = "" if progress.best is None else f", best {progress.best:.5g} (SI)"
        runs = f"{progress.done} of {progress.total} runs, " * bool(progress.total)  # a fit counts its runs later
        return f"{progress.stage}: {runs}{progress.solves} solves{best}"

    console = Console(stderr=True, markup=False, highlight=False)
    if console.is_terminal:
        with console.status("starting") as status:
            yield lambda progress: status.update(text(progress))
        return
    latest: list[Progress] = []
    ended = threading.Event()

    def note(progress: "Progress") -> None:
        latest[:] = [progress]

    def log() -> None:
        # From a thread, because a compilation is the longest wait and reports nothing until it ends.
        shown = None
        while not ended.wait(_LOG_SECONDS):
            if latest and (line := text(latest[0])) != shown:
                typer.echo(shown := line, err=True)

    thread = threading.Thread(target=log, daemon=True)
    thread.start()
    try:
        yield note
    finally:
        ended.set()
        thread.join()
