"""`jaxbearing modes`: the modes of a machine as a table, and against speed as a Campbell diagram."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from jaxbearing_app.case_options import SPEED_FORMS, CaseFile, Changes, read_case, read_speeds
from jaxbearing_app.writing import check_free, drafted

if TYPE_CHECKING:
    from jaxbearing import ModeTable


def command(
    path: CaseFile,
    speeds: Annotated[
        str | None, typer.Option(metavar="VALUES", help=f"In place of the machine's own speed. {SPEED_FORMS}")
    ] = None,
    out: Annotated[
        Path | None, typer.Option("--out", "-o", help="A Campbell diagram as .png, .svg or .pdf, which is replaced.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print a JSON list with an object for each speed.")] = False,
    changes: Changes = None,
) -> None:
    """List a machine's modes, or draw them against speed."""
    from jaxbearing import CaseError, Caution, Status, campbell, modes
    from jaxbearing.cache import enable_compilation_cache
    from jaxbearing.files import from_si
    from jaxbearing.status import CAUTION_MEANINGS, STATUS_MEANINGS

    if out and out.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise CaseError(f"--out {out} is not a picture's name. End it in .png, .svg or .pdf.", "out")
    if out and not speeds:
        raise CaseError(f"A Campbell diagram needs --speeds. {SPEED_FORMS}", "speeds")
    if out:
        check_free(out, overwrite=True)
    machine = read_case(path, changes)
    enable_compilation_cache()
    tables = campbell(machine, read_speeds("--speeds", "speed", speeds)) if speeds else [modes(machine)]
    solved = [table for table in tables if table.status == Status.ok]
    if as_json:
        typer.echo(json.dumps([_plain(table) for table in tables], allow_nan=False))
    elif solved and not out:
        typer.echo("\n\n".join(map(_text, solved)))
    if solved and out:
        from jaxbearing.plots import drawing, machines

        with drafted(out) as draft:
            draft.write_bytes(drawing.encode(machines.campbell(tables), out.suffix.lower()[1:]))
        typer.echo(out, err=as_json)
    for flag in Caution:
        if count := sum(bool(table.warnings & flag) for table in tables):
            where = f", at {count} of {len(tables)} speeds" * (len(tables) > 1)
            typer.echo(f"Warning{where}: {CAUTION_MEANINGS[flag]}", err=True)
    for table in tables:
        if table.status != Status.ok:
            speed = f"{from_si(table.speed, 'rpm'):g} rpm"
            typer.echo(f"No solution at {speed} ({table.status.name}). {STATUS_MEANINGS[table.status]}", err=True)
    if not solved:
        raise typer.Exit(1)


def _plain(table: "ModeTable") -> dict[str, object]:
    from jaxbearing import Caution

    warnings = [flag.name for flag in Caution if table.warnings & flag]
    rows = [mode._asdict() for mode in table.modes]
    return {"speed": table.speed, "modes": rows, "status": table.status.name, "warnings": warnings}


def _text(table: "ModeTable") -> str:
    from jaxbearing.files import from_si

    lines = [
        f"At {from_si(table.speed, 'rpm'):g} rpm:",
        "frequency [Hz]  decay rate [1/s]  damping ratio  whirl     kind",
    ]
    for mode in table.modes:
        numbers = f"{from_si(mode.frequency, 'Hz'):>14.1f}  {mode.decay_rate:>16.1f}  {mode.damping_ratio:>13.4f}"
        lines.append(f"{numbers}  {mode.direction:<8}  {mode.kind}")
    return "\n".join(lines)
