"""`jaxbearing example`: list the shipped examples, or write one out."""

import os
from pathlib import Path
from typing import Annotated

import typer

from jaxbearing_app.examples import example_files, examples_folder, first_line
from jaxbearing_app.writing import write_new


def command(
    name: Annotated[str | None, typer.Argument(help="The example to write. Without it, all are listed.")] = None,
    out: Annotated[
        str | None, typer.Option("--out", "-o", help="File or folder to write to, or - for standard output.")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace a file that exists.")] = False,
) -> None:
    """List the examples, or write one into the current folder."""
    examples = example_files()
    if name is None:
        width = max(len(path.name) for path in examples)
        for path in examples:
            typer.echo(f"{path.name:<{width}}  {first_line(path)}")
        return
    source = next((path for path in examples if name.lower() in (path.name, path.stem)), None)
    if source is None:
        from jaxbearing.errors import CaseError, suggest

        raise CaseError(f"{name!r} is not an example. {suggest(name, {path.stem for path in examples})}", "name")
    text = source.read_text(encoding="utf-8")
    if out == "-":
        typer.echo(text, nl=False)
        return
    target = Path(out or ".")
    if target.is_dir() or str(out).endswith(("/", os.sep)):
        target /= source.name
    # A study's table of points goes with it.
    tables = [path for path in examples_folder().glob("*.csv") if f'"{path.name}"' in text]
    files = {target: text} | {target.with_name(path.name): path.read_text(encoding="utf-8") for path in tables}
    write_new(files, overwrite)
    typer.echo("\n".join(map(str, files)))
