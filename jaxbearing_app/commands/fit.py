"""`jaxbearing fit`: the parameters that best explain a table of measurements."""

import json
from pathlib import Path
from typing import Annotated

import typer

from jaxbearing_app.case_options import Changes, read_study, refuse_overridden
from jaxbearing_app.commands.optimize import reporter
from jaxbearing_app.writing import check_free, drafted, write_new

_FORMS = (".png", ".svg", ".pdf")


def command(
    path: Annotated[Path, typer.Argument(metavar="STUDY", help="A case file with a [fit] table.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object, in SI.")] = False,
    out: Annotated[Path | None, typer.Option(metavar="CASE", help="Write the fitted case.")] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="PICTURE", help="Draw the fit over the data, as .png, .svg or .pdf.")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the file that --out names.")] = False,
    changes: Changes = None,
    check: Annotated[bool, typer.Option(help="Solve the answer again at a finer resolution.")] = True,
    device: Annotated[str | None, typer.Option(metavar="cpu|gpu", help="Default: a GPU if there is one.")] = None,
    quick: Annotated[
        bool | None, typer.Option(help="Compile sooner and solve slower. Default: for a small table.")
    ] = None,
    digits: Annotated[
        int, typer.Option(metavar="N", min=1, max=17, help="Significant digits of the values in --out; 17 is exact.")
    ] = 7,
) -> None:
    """Fit parameters to measurements, with standard errors."""
    import optim
    from jaxbearing import CaseError
    from jaxbearing.cache import enable_compilation_cache

    document, changed = read_study(path, changes)
    study = optim.study.fit_from_document(document, path.parent)
    refuse_overridden(changed, study.conditions, "the table")
    if out is not None:
        check_free(out, overwrite)
    if plot is not None:
        # Only a picture is replaced unasked, so the suffix keeps a slip from destroying a case or the data.
        if plot.suffix.lower() not in _FORMS:
            raise CaseError(f"--plot {plot} is not a picture's name. End it in .png, .svg or .pdf.", "plot")
        check_free(plot, overwrite=True)
    enable_compilation_cache()
    with reporter() as report:
        result = study.run(check=check, device=device, quick=study.small if quick is None else quick, progress=report)

    if as_json:
        typer.echo(json.dumps(result.to_json(), allow_nan=False))
    elif result.ok:
        typer.echo(result.summary())
    for sentence in result.warnings:
        typer.echo(f"Warning: {sentence}", err=True)
    if not result.ok:
        typer.echo(f"No solution ({result.status}). {result.message}", err=True)
        raise typer.Exit(1)
    if out is not None:
        write_new({out: result.case_text(digits)}, overwrite)
    if plot is not None:
        from jaxbearing.plots.drawing import encode

        with drafted(plot) as draft:
            draft.write_bytes(encode(result.plot(), plot.suffix.lower()[1:]))
