"""The `jaxbearing` command. Exit 0 on success, 1 with no solution, 2 on bad input."""

import atexit
import gc
import os
import re
import sys
from collections.abc import Callable, Sequence
from functools import wraps
from importlib import import_module
from pathlib import Path
from typing import Annotated, NoReturn

import typer

# Each of these modules of jaxbearing_app.commands has a function `command`. --help lists them in this order.
_MODULES = (
    "solve",
    "modes",
    "sweep",
    "stores.status",
    "stores.best",
    "optimize",
    "fit",
    "orbit",
    "stores.plot",
    "stores.report",
    "stores.export",
    "remote.serve",
    "remote.submit",
    "coefficients",
    "benchmark",
    "describe",
    "example",
)
COMMANDS = tuple(module.rpartition(".")[2] for module in _MODULES)

# Plain help is quicker than rich help, and leaves a name such as [sweep] alone.
app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"jaxbearing {version('jaxbearing')}")
        raise typer.Exit()


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version and exit.")
    ] = False,
) -> None:
    """Design gas-lubricated bearings. Start with: jaxbearing example"""


def _stop(message: str, code: int) -> NoReturn:
    typer.echo(message, err=True)
    raise typer.Exit(code)


def _drop_output() -> None:
    """Give up what standard output could not take, or Python would try again on exit and print a traceback."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _guarded(command: Callable[..., None]) -> Callable[..., None]:
    """The command, with a message and an exit code for whatever is not a fault of the program."""

    @wraps(command)
    def run(*args: object, **kwargs: object) -> None:
        for path in kwargs.values():
            # As a path, s3://bucket would be a folder named "s3:".
            if isinstance(path, Path) and re.fullmatch(r"[a-z][a-z\d+]+:", "".join(path.parts[:1])) and path.parts[1:]:
                url = path.as_posix().replace(":/", "://", 1)
                _stop(f"Error: {url} is a URL, and only a sweep's store may be one. Give a local path.", 2)
        try:
            command(*args, **kwargs)
            sys.stdout.flush()
        except BrokenPipeError:
            _drop_output()
            raise typer.Exit(141) from None
        except OSError as error:
            _drop_output()
            place = f"{error.filename}: " if error.filename else ""
            _stop(f"Error: {place}{error.strerror or error}.", 2)
        except KeyboardInterrupt:
            _stop("Interrupted.", 130)
        except ImportError as error:
            # A compiled module that is interrupted while it loads reports that as its own failure.
            if not isinstance(error.__cause__ or error.__context__, KeyboardInterrupt):
                raise
            _stop("Interrupted.", 130)
        except ValueError as error:
            from jaxbearing import CaseError

            if not isinstance(error, CaseError):
                raise
            _stop(f"Error: {error}", 2)

    return run


for _name, _module in zip(COMMANDS, _MODULES, strict=True):
    app.command(_name)(_guarded(import_module(f"jaxbearing_app.commands.{_module}").command))


def main(args: Sequence[str] | None = None) -> None:
    """Run the command line, and exit with its code."""
    # A console that lacks µ or Λ should lose the letter, not the answer.
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    # XLA would print banners about slow compilations. Its errors still arrive as exceptions.
    os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "3")
    # Importing and tracing make millions of objects that last, and searching them for garbage is time lost.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    app(args, prog_name="jaxbearing")
