"""`jaxbearing describe`: every key and output, with its unit and meaning."""

from typing import Annotated

import typer


def command(
    name: Annotated[
        str | None, typer.Argument(help="One key, output, table, shape or feed, or 'outputs'. Without it, everything.")
    ] = None,
    markdown: Annotated[bool, typer.Option("--markdown", help="Print Markdown.")] = False,
) -> None:
    """List the keys and outputs, with units and meanings."""
    from jaxbearing_app.reference import as_markdown, print_text, sections

    if markdown:
        typer.echo(as_markdown(sections(name), introduced=name is None), nl=False)
    else:
        print_text(sections(name))
