"""`jaxbearing report`: one self-contained HTML page."""

from pathlib import Path
from typing import Annotated

import typer

from jaxbearing_app.case_options import read_case
from jaxbearing_app.writing import beside, check_free, write_new


def command(
    source: Annotated[str, typer.Argument(metavar="SOURCE", help="A sweep's or an optimisation's store, or a case.")],
    out: Annotated[Path | None, typer.Option("--out", "-o", help="The page. SOURCE's name by default.")] = None,
    title: Annotated[str | None, typer.Option("--title", help="The heading. SOURCE's name by default.")] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace a file that exists.")] = False,
) -> None:
    """Write the tables and pictures of a sweep, an optimisation or a case as one HTML page."""
    out = out or beside(source, ".html")
    check_free(out, overwrite)

    from jaxbearing import Machine, modes, solve
    from jaxbearing.cache import enable_compilation_cache
    from jaxbearing.memory import check_fits
    from jaxbearing.plots import fields
    from jaxbearing_app.views import sources
    from jaxbearing_app.views.report import page as report

    title = title or beside(source, "").name
    if sources.is_case(source):
        case = fields.with_pressure(read_case(Path(source), None))
        enable_compilation_cache()
        check_fits(case)
        result = solve(case)
        if reason := sources.failure(result):
            typer.echo(reason, err=True)
            raise typer.Exit(1)
        moves = isinstance(case, Machine) and "stability_margin" in case.offered_outputs
        page = report.case_report(case, result, title, modes(case) if moves else None)
    else:
        page = report.data_report(sources.open_data(source), title)
    write_new({out: page}, overwrite)
    typer.echo(out)
