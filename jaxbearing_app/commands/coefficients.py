"""`jaxbearing coefficients`: stiffness and damping against speed and whirl frequency, for ROSS or as CSV."""

import re
from pathlib import Path
from typing import Annotated

import typer

from jaxbearing_app.case_options import SPEED_FORMS, CaseFile, Changes, read_case, read_speeds
from jaxbearing_app.writing import check_free, write_new


def command(
    path: CaseFile,
    speeds: Annotated[str, typer.Option(metavar="VALUES", help=f"Shaft speeds. {SPEED_FORMS}")],
    out: Annotated[Path, typer.Option("--out", "-o", help="FILE.toml for ROSS, or FILE.csv.")],
    frequencies: Annotated[
        str | None, typer.Option(metavar="VALUES", help="Whirl frequencies, likewise. Without them, the case's whirl.")
    ] = None,
    node: Annotated[int, typer.Option(help="The rotor's node in ROSS. A machine's bearings count up from it.")] = 0,
    tag: Annotated[str, typer.Option(help="The element's name in ROSS.")] = "bearing",
    changes: Changes = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace a file that exists.")] = False,
    nodes: Annotated[
        str | None, typer.Option(metavar="NAME=NODE,...", help="The node of each bearing of a machine.")
    ] = None,
) -> None:
    """Export stiffness and damping for a rotordynamics program."""
    import numpy as np

    from jaxbearing import CaseError
    from jaxbearing.cache import enable_compilation_cache
    from jaxbearing.files.coefficients import check_nodes, check_ross_labels, coefficient_table
    from jaxbearing.status import CAUTION_MEANINGS

    if out.suffix.lower() not in (".toml", ".csv"):
        raise CaseError(f"--out {out} names no format. End it in .toml for ROSS, or in .csv.", "out")
    case = read_case(path, changes)
    if out.exists() and out.samefile(path):
        raise CaseError(f"--out {out} is the case file itself. Give another name.", "out")
    check_free(out, overwrite)
    check_ross_labels(node, tag)
    placed = _nodes(nodes) if nodes else None
    if placed is not None:
        check_nodes(case, placed)
    whirls = None if frequencies is None else read_speeds("--frequencies", "whirl_frequency", frequencies)
    enable_compilation_cache()
    table = coefficient_table(case, read_speeds("--speeds", "speed", speeds), whirls)
    if table.failure:
        typer.echo(table.failure, err=True)
        raise typer.Exit(1)
    for flag, sentence in CAUTION_MEANINGS.items():
        if count := np.count_nonzero(table.warnings & int(flag)):
            typer.echo(f"Warning, at {count} of {table.status.size} points: {sentence}", err=True)
    write_new({out: table.to_csv() if out.suffix.lower() == ".csv" else table.to_ross(node, tag, placed)}, overwrite)
    typer.echo(out)


def _nodes(text: str) -> dict[str, int]:
    from jaxbearing import CaseError
    from jaxbearing.files.documents import plain_name, quoted

    pairs = [re.fullmatch(r"([^=]+)=\s*([0-9]{1,9})\s*", entry) for entry in text.split(",")]
    if not all(pairs):
        raise CaseError(f"--nodes {quoted(text)} does not name nodes. Write it as front=2,rear=7.", "nodes")
    return {plain_name(pair[1]): int(pair[2]) for pair in pairs if pair}
