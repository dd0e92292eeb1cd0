"""`jaxbearing export`: a store as CSV or NetCDF."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from jaxbearing_app.writing import beside, check_free, drafted

_FORMS = {".csv": "csv", ".nc": "netcdf", ".nc4": "netcdf", ".netcdf": "netcdf"}


def command(
    store: Annotated[str, typer.Argument(metavar="STORE", help="A sweep's or an optimisation's store.")],
    out: Annotated[
        Path | None, typer.Option("--out", "-o", help="A .csv or .nc, or - for CSV on standard output.")
    ] = None,
    outputs: Annotated[
        list[str] | None, typer.Option("--output", metavar="NAME", help="Write only this output. Repeatable.")
    ] = None,
    at: Annotated[
        list[str] | None, typer.Option("--at", metavar="NAME=VALUE", help="Keep only the nearest value. Repeatable.")
    ] = None,
    only_ok: Annotated[bool, typer.Option("--only-ok", help="Leave out the rows that have no numbers.")] = False,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace a file that exists.")] = False,
    units: Annotated[
        str, typer.Option(metavar="si|readable", help="Of a CSV: exact SI, or µm, rpm, bar and N/µm.")
    ] = "si",
) -> None:
    """Write a store as CSV or NetCDF."""
    from jaxbearing import CaseError
    from jaxbearing_app.views import export, searches, sources
    from sweeps.analysis import selection

    out = out or beside(store, ".csv")
    piped = str(out) == "-"
    if (form := "csv" if piped else _FORMS.get(out.suffix.lower())) is None:
        raise CaseError(f"--out {out} names no format. End it in .csv or .nc.", "out")
    if only_ok and form != "csv":
        raise CaseError("--only-ok leaves out rows, and NetCDF keeps the whole grid. Export to .csv.", "only-ok")
    if units.lower() not in ("si", "readable"):
        raise CaseError(f"--units {units!r} is not offered. Give si or readable.", "units")
    if (readable := units.lower() == "readable") and form != "csv":
        raise CaseError("--units readable is for CSV, and NetCDF keeps the store's SI. Export to .csv.", "units")
    if not piped:
        check_free(out, overwrite)
    ds = sources.open_data(store)
    if at:
        if searches.is_search(ds):
            raise CaseError("--at applies to a sweep, not to an optimisation. Leave it out.", "at")
        ds, held = selection.fix(ds, selection.read_pairs(at))
        typer.echo(f"At {', '.join(held)}.", err=True)
    asked = [name.strip() for text in outputs or () for name in text.split(",")]
    names, fields = export.chosen(ds, asked, flat=form == "csv")
    if fields:
        typer.echo(f"Fields have no column, so these are left out: {', '.join(fields)}. NetCDF holds them.", err=True)
    if piped:
        sys.stdout.writelines(export.csv_text(ds, names, only_ok, readable))
        return
    with drafted(out) as draft:
        if form == "netcdf":
            export.write_netcdf(ds, names, draft)
        else:
            # Without a byte order mark, Excel garbles the µ of a heading.
            with draft.open("w", encoding="utf-8-sig" if readable else "utf-8", newline="") as file:
                file.writelines(export.csv_text(ds, names, only_ok, readable))
        check_free(out, overwrite)  # a long export leaves time for another file to take the name
    typer.echo(out)
