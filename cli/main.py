"""The `nnld` command: its tree of subcommands, and the exit status of each error."""

from __future__ import annotations

import importlib
import sys
from typing import Annotated

import typer

from .. import __version__
from ..common import CheckError, InvariantError, NnldError, UndecidedError
from .output import note, notices

_MODULES = {
    "verify": "verify",
    "discrepancy": "discrepancy",
    "tvalue": "tvalue",
    "repair": "repair",
    "points": "points",
    "convert": "points",
    "search": "search",
    "catalog": "catalog",
    "overnight": "overnight",
    "status": "status",
    "bracket": "bracket",
    "reproduce": "reproduce",
    "compile": "compile",
}
_GROUPS = ("search", "catalog")


def _app_for(arguments: list[str]) -> typer.Typer:
    """Return the command line. It starts sooner with only the command that is asked for."""
    app = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback()(_root)
    asked = [_MODULES[word] for word in arguments[:1] if word in _MODULES]
    for name in asked or dict.fromkeys(_MODULES.values()):
        commands = importlib.import_module(f".{name}", __package__).app
        if name in _GROUPS:
            app.add_typer(commands, name=name)
        else:
            app.add_typer(commands)
    return app


def _print_version(asked: bool) -> None:
    if asked:
        print(f"nnld {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Search and verify point sets whose local discrepancy has one sign, and bracket integrals.

    Exit status: 0 done, 1 a required property or a check failed, 2 bad input, 3 undecided within
    --time, 4 a fault in nnld itself.
    """


def exit_status(error: BaseException) -> int:
    """Return the exit status that reports `error`."""
    statuses = ((CheckError, 1), (UndecidedError, 3), (InvariantError, 4))
    return next((status for kind, status in statuses if isinstance(error, kind)), 2)


def main(arguments: list[str] | None = None) -> None:
    """Run the command line and exit."""
    run(_app_for(sys.argv[1:] if arguments is None else arguments), "nnld", arguments)


def run(command: typer.Typer, name: str, arguments: list[str] | None = None) -> None:
    """Run a command; report our own errors in a line, with their exit status."""
    sys.set_int_max_str_digits(0)  # exact answers can be long; the readers limit their own input
    try:
        with notices():
            command(arguments, prog_name=name)
    except NnldError as error:
        note(f"error: {error}")
        sys.exit(exit_status(error))
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        note(f"error: {place}{error.strerror or error}")
        sys.exit(2)
    except MemoryError:
        note("error: out of memory; ask for fewer points or dimensions")
        sys.exit(2)
