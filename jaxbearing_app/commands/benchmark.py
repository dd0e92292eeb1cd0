"""`jaxbearing benchmark`: the speed of this machine's GPU, and how well it agrees with the CPU."""

import json
import math
import os
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from jaxbearing_app.case_options import read_case
from jaxbearing_app.examples import examples_folder

if TYPE_CHECKING:
    from jaxbearing_app.timing import Timing

_EXAMPLES = ("plain_journal", "porous_inserts", "orifice_journal")
_AGREES = 1e-3  # the error of the standard resolution is of this order


def command(
    paths: Annotated[
        list[Path] | None, typer.Argument(metavar="CASE", help="Case files. Three examples by default.")
    ] = None,
    device: Annotated[str | None, typer.Option(metavar="cpu|gpu", help="Default: a GPU if there is one.")] = None,
    precision: Annotated[str, typer.Option(metavar="double|single", help="On that device.")] = "double",
    seconds: Annotated[float, typer.Option(min=0.01, max=600, help="About how long each timed sweep lasts.")] = 3.0,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Time sweeps on a GPU and on one core, and compare their results."""
    os.environ.setdefault("PJRT_NPROC", "1")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    import jax

    import sweeps
    from jaxbearing import CaseError
    from jaxbearing_app.timing import compare
    from sweeps.devices import first_device, local_device

    if math.isnan(seconds):  # older releases of typer let it through
        raise CaseError("--seconds nan is not a time. Give one from 0.01 to 600.", "seconds")
    cases = {path: read_case(path, None) for path in paths or [examples_folder() / f"{n}.toml" for n in _EXAMPLES]}
    chosen, timings = local_device(device), list[tuple[str, "Timing"]]()
    card = first_device("gpu") if chosen == "gpu" else None
    for path, case in cases.items():
        typer.echo(f"Compiling and timing {path.stem}.", err=True)
        try:
            timings += [(path.stem, timing) for timing in compare(case, chosen, precision, seconds)]
        except sweeps.SweepError as error:
            typer.echo(f"Error: {path.stem}: {error}", err=True)
            raise typer.Exit(1) from None
    if as_json:
        rows = [{"case": name} | asdict(timing) for name, timing in timings]
        typer.echo(json.dumps({"jax": jax.__version__, "gpu": card and card.device_kind, "timings": rows}))
    else:
        typer.echo(
            f"jax {jax.__version__}, on one core" + (f" and one {card.device_kind}" if card else ", with no GPU")
        )
        typer.echo(_table(timings))
    if wrong := [name for name, timing in timings if timing.other_status or (timing.difference or 0) > _AGREES]:
        typer.echo(f"These do not agree with the CPU in double precision: {', '.join(wrong)}.", err=True)
        raise typer.Exit(1)


def _table(timings: list[tuple[str, "Timing"]]) -> str:
    rows = [("case", "device", "precision", "points", "ms a point", "times one core", "difference", "other status")]
    for name, timing in timings:
        speed = (f"{timing.points:,}", f"{1e3 * timing.seconds_per_point:.3g}", f"{timing.speed_up:,.1f}")
        agreement = ("", "") if timing.difference is None else (f"{timing.difference:.1e}", str(timing.other_status))
        rows.append((name, timing.device, timing.precision, *speed, *agreement))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
