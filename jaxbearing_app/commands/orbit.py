"""`jaxbearing orbit`: march a machine in time, store its motion, and draw it."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from jaxbearing_app.case_options import Changes, read_case
from jaxbearing_app.writing import beside, check_free, drafted

_LINE_SECONDS = 10.0


def command(
    path: Annotated[Path, typer.Argument(metavar="MACHINE", help="A machine's file, in TOML or JSON.")],
    revolutions: Annotated[float | None, typer.Option(help="Turns of the shaft to follow. 20 by default.")] = None,
    duration: Annotated[str | None, typer.Option(metavar="TIME", help="Time to follow instead, as in 50ms.")] = None,
    start: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="Let go from x, y, z, slope_x or slope_y, as in x=3um. Repeatable."),
    ] = None,
    shock: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="A half-sine pulse of the housing along x, y or z, as in y=50g."),
    ] = None,
    shock_duration: Annotated[str, typer.Option(metavar="TIME", help="The length of that pulse.")] = "1 ms",
    tolerance: Annotated[float, typer.Option(help="The error of one step, as a share of the motion.")] = 1e-4,
    changes: Changes = None,
    out: Annotated[Path | None, typer.Option("--out", "-o", help="The store. MACHINE.orbit.zarr by default.")] = None,
    picture: Annotated[
        Path | None, typer.Option(help="A .png, .svg or .pdf, which is replaced. The store's name by default.")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace an orbit's store that exists.")] = False,
) -> None:
    """March a machine's rotor and films in time, and draw its orbit."""
    from jaxbearing import CaseError, Caution, Status, orbit
    from jaxbearing.cache import enable_compilation_cache
    from jaxbearing.plots import drawing
    from jaxbearing.plots.orbits import plot_orbit
    from jaxbearing.status import CAUTION_MEANINGS, STATUS_MEANINGS
    from jaxbearing_app.views import orbit_store

    machine, out = read_case(path, changes), out or beside(str(path), ".orbit.zarr")
    orbit_store.check_free(out, overwrite)
    picture = picture or out.with_suffix(".png")
    if (form := picture.suffix.lower()[1:]) not in ("png", "svg", "pdf") or picture.resolve() == out.resolve():
        raise CaseError(f"--picture {picture} is not a picture's name. End it in .png, .svg or .pdf.", "picture")
    check_free(picture, overwrite=True)
    held, pulse = _pairs("start", start), _pairs("shock", shock)
    enable_compilation_cache()
    with _display() as show:
        ds = orbit(
            machine,
            revolutions=revolutions,
            duration=duration,
            start=held,
            shock=pulse,
            shock_duration=shock_duration,
            tolerance=tolerance,
            progress=show,
        )
    if ds.sizes["time"]:
        orbit_store.write(ds, out)
        with drafted(picture) as draft:
            draft.write_bytes(drawing.encode(plot_orbit(ds), form))
        gaps = ds["minimum_gap"].min("time")
        least = f"The least gap is {float(gaps.min()) * 1e6:.4g} µm, in '{gaps.idxmin().item()}'."
        typer.echo(f"{ds.attrs['steps']:,} steps to {float(ds['time'][-1]) * 1e3:.5g} ms. {least}", err=True)
        typer.echo(f"{out}\n{picture}")
    for name in ds.attrs["warnings"].split():
        typer.echo(f"Warning: {CAUTION_MEANINGS[Caution[name]]}", err=True)
    if (status := Status[ds.attrs["status"]]) != Status.ok:
        ended = "The march ended early" if ds.sizes["time"] else "No solution"
        typer.echo(f"{ended} ({status.name}). {STATUS_MEANINGS[status]}", err=True)
        raise typer.Exit(1)


def _pairs(option: str, texts: list[str] | None) -> dict[str, str]:
    from jaxbearing import CaseError
    from jaxbearing.files.documents import quoted

    pairs: dict[str, str] = {}
    for text in texts or ():
        name, equals, value = (part.strip() for part in text.partition("="))
        if not equals or name in pairs:
            example = "x=3um" if option == "start" else "y=50g"
            raise CaseError(f"--{option} {quoted(text)}: give each direction once, as in --{option} {example}.", option)
        pairs[name] = value
    return pairs


@contextmanager
def _display() -> Iterator[Callable[[float], None]]:
    """A callback that draws a bar on a terminal, and writes plain lines to a log."""
    from rich import console, progress

    screen, written = console.Console(stderr=True), -_LINE_SECONDS
    bar = progress.Progress(console=screen, transient=True, refresh_per_second=4, disable=not screen.is_terminal)
    task = bar.add_task("compiling", total=None)

    def show(share: float) -> None:
        nonlocal written
        bar.update(task, description="marching", total=1, completed=share)
        if not screen.is_terminal and time.monotonic() - written > _LINE_SECONDS:
            typer.echo(f"marching: {share:.0%}", err=True)
            written = time.monotonic()

    with bar:
        yield show
