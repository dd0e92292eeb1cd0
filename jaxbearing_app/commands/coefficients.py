"""`jaxbearing coefficients`: stiffness and damping against speed and whirl frequency, for ROSS or as CSV."""

import re
from pathlib import Path
from typing import Annotated

import typer

from jaxbearing_app.case_options import CaseFile, Changes, read_case
from jaxbearing_app.writing import check_free, write_new

_MOST_VALUES = 1000
_FORMS = "Write START:STOP:COUNT and a unit, as in '10:60:11 krpm', or a list, as in '50, 100, 200 Hz'."


def command(
    path: CaseFile,
    speeds: Annotated[str, typer.Option(metavar="VALUES", help=f"Shaft speeds. {_FORMS}")],
    out: Annotated[Path, typer.Option("--out", "-o", help="FILE.toml for ROSS, or FILE.csv.")],
    frequencies: Annotated[
        str | None, typer.Option(metavar="VALUES", help="Whirl frequencies, likewise. Without them, the case's whirl.")
    ] = None,
    node: Annotated[int, typer.Option(help="The rotor's node in ROSS.")] = 0,
    tag: Annotated[str, typer.Option(help="The element's name in ROSS.")] = "bearing",
    changes: Changes = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace a file that exists.")] = False,
) -> None:
    """Export stiffness and damping for a rotordynamics program."""
    import numpy as np

    from jaxbearing import CaseError
    from jaxbearing.cache import enable_compilation_cache
    from jaxbearing.files.coefficients import check_ross_labels, coefficient_table
    from jaxbearing.status import CAUTION_MEANINGS

    if out.suffix.lower() not in (".toml", ".csv"):
        raise CaseError(f"--out {out} names no format. End it in .toml for ROSS, or in .csv.", "out")
    case = read_case(path, changes)
    if out.exists() and out.samefile(path):
        raise CaseError(f"--out {out} is the case file itself. Give another name.", "out")
    check_free(out, overwrite)
    check_ross_labels(node, tag)
    whirls = None if frequencies is None else _values("--frequencies", "whirl_frequency", frequencies)
    enable_compilation_cache()
    table = coefficient_table(case, _values("--speeds", "speed", speeds), whirls)
    if table.failure:
        typer.echo(table.failure, err=True)
        raise typer.Exit(1)
    for flag, sentence in CAUTION_MEANINGS.items():
        if count := np.count_nonzero(table.warnings & int(flag)):
            typer.echo(f"Warning, at {count} of {table.status.size} points: {sentence}", err=True)
    write_new({out: table.to_csv() if out.suffix.lower() == ".csv" else table.to_ross(node, tag)}, overwrite)
    typer.echo(out)


def _values(option: str, name: str, text: str) -> list[float]:
    """A range or a list in rad/s. The last unit that is written serves every number that has none."""
    import numpy as np

    from jaxbearing import CaseError
    from jaxbearing.files import to_si
    from jaxbearing.files.documents import quoted
    from jaxbearing.files.numerals import split_number

    try:
        if re.search(r"\d,\d{1,3}(?!\d)", text):
            raise CaseError(
                "a comma could part the values or be in one. Put a space after each, and use decimal points"
            )
        words = [word.strip() for word in re.split(":" if ":" in text else "[,;]", text)]
        numbers, units = zip(*map(split_number, words), strict=True)
        if ":" in text and (len(words) != 3 or numbers[2].denominator != 1 or not 2 <= numbers[2] <= _MOST_VALUES):
            raise CaseError(f"a range has three parts, the last a whole count from 2 to {_MOST_VALUES}")
        shared = next((unit for unit in reversed(units) if unit), "")
        if not shared and any(numbers):
            raise CaseError("it has no unit. Did you mean rpm, Hz or rad/s")
    except CaseError as error:
        mark = "?" if "Did you mean" in str(error) else "."
        raise CaseError(f"{option} {quoted(text)}: {str(error).rstrip('?')}{mark} {_FORMS}", name) from None
    quantities = [word if unit else f"{word} {shared}" for word, unit in zip(words, units, strict=True)]
    if ":" in text:
        return np.linspace(to_si(name, quantities[0]), to_si(name, quantities[1]), int(numbers[2])).tolist()
    return [to_si(name, quantity) for quantity in quantities]
