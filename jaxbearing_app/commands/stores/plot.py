"""`jaxbearing plot`: a picture of a sweep, an optimisation or a case."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from jaxbearing_app.case_options import Changes, read_case
from jaxbearing_app.writing import beside, check_free, drafted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from sweeps.analysis.selection import Request

_FORMS = ("png", "svg", "pdf")


def command(
    source: Annotated[str, typer.Argument(metavar="SOURCE", help="A sweep's or an optimisation's store, or a case.")],
    outputs: Annotated[
        list[str] | None, typer.Option("--output", metavar="NAME", help="An output or gradient to draw. Repeatable.")
    ] = None,
    x: Annotated[str | None, typer.Option("--x", metavar="NAME", help="What goes across.")] = None,
    y: Annotated[str | None, typer.Option("--y", metavar="NAME", help="What goes up, with outputs as colour.")] = None,
    by: Annotated[str | None, typer.Option("--by", metavar="NAME", help="What colours the curves or dots.")] = None,
    at: Annotated[
        list[str] | None, typer.Option("--at", metavar="NAME=VALUE", help="Hold at the nearest value. Repeatable.")
    ] = None,
    kind: Annotated[
        str | None, typer.Option("--kind", metavar="KIND", help="curves, map, scatter, histogram or stability.")
    ] = None,
    changes: Changes = None,
    out: Annotated[
        Path | None,
        typer.Option("--out", "-o", help="A .png, .svg or .pdf, which is replaced. SOURCE's name by default."),
    ] = None,
) -> None:
    """Draw a sweep, an optimisation, the pressure of a case, or a machine in section."""
    from jaxbearing import CaseError
    from jaxbearing.plots import drawing
    from jaxbearing.plots.orbits import plot_orbit
    from jaxbearing_app.views import orbit_store, sources
    from sweeps.analysis.selection import Request, read_pairs

    out = out or beside(source, ".png")
    # Only a picture is replaced unasked, so the suffix keeps a slip from destroying a case.
    if (form := out.suffix.lower()[1:]) not in _FORMS:
        raise CaseError(f"--out {out} is not a picture's name. End it in .png, .svg or .pdf.", "out")
    check_free(out, overwrite=True)
    names = tuple(name.strip() for text in outputs or () for name in text.split(","))
    request = Request(names, x, y, by, read_pairs(at or ()), kind)
    if sources.is_case(source):
        figure = _of_case(Path(source), changes, request)
    elif changes:
        raise CaseError("--set changes a case, not a store. To choose a value of a sweep, use --at.", "set")
    elif orbit_store.is_orbit_store(Path(source)):
        if request != Request((), None, None, None, read_pairs(()), None):
            raise CaseError(f"{source} is an orbit, which has one picture. Give no option but --out.", "output")
        figure = plot_orbit(orbit_store.read(Path(source)))
    else:
        figure = sources.plot_data(sources.open_data(source), request)
    with drafted(out) as draft:
        draft.write_bytes(drawing.encode(figure, form))
    typer.echo(out)


def _of_case(path: Path, changes: list[str] | None, request: "Request") -> "Figure":
    from jaxbearing import CaseError, Machine, solve
    from jaxbearing.cache import enable_compilation_cache
    from jaxbearing.files.documents import read_document, with_plain_keys
    from jaxbearing.files.machines import is_machine
    from jaxbearing.memory import check_fits
    from jaxbearing.plots import fields, machines
    from jaxbearing_app.views import sources

    for flag in ("x", "y", "by", "at", "kind"):
        if getattr(request, flag):
            raise CaseError(f"--{flag} applies to a sweep's store, and {path} is a case. Sweep it, or use --set.", flag)
    names = list(dict.fromkeys(request.outputs)) or ["pressure"]
    if is_machine(with_plain_keys(read_document(path))):
        case = read_case(path, changes)
        if isinstance(case, Machine) and not request.outputs:
            return machines.section(case)
        names = [each for name in names for each in (fields.pressures_of(case) if name == "pressure" else [name])]
    case = read_case(path, changes, fields.with_grids(names))
    enable_compilation_cache()
    check_fits(case)
    result = solve(case)
    if reason := sources.failure(result):
        typer.echo(reason, err=True)
        raise typer.Exit(1)
    return sources.plot_result(case, result, names)
