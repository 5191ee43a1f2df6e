"""The `nnld` command: its tree of subcommands, and the exit status of each way to fail."""

from __future__ import annotations

import atexit
import gc
import importlib
import os
import sys
import traceback
from typing import Annotated, NoReturn

import typer

from .. import __version__
from ..common import CheckError, InvariantError, NnldError, UndecidedError
from .output import note, notices

# The module of each command, and its line in `nnld --help`, which then has to import none of them.
_COMMANDS = {
    "verify": ("verify", "Decide the sign of a set's local discrepancy."),
    "discrepancy": ("discrepancy", "Find the exact star discrepancy D* of one or more sets."),
    "tvalue": ("tvalue", "Find the exact t-value of a net."),
    "repair": ("repair", "Move points until the set is NNLD or closed NPLD."),
    "points": ("points", "Write a construction or a catalog entry."),
    "convert": ("points", "Write a file in another format."),
    "search": ("search", "Search for arrays, nets and sets, and record them."),
    "catalog": ("catalog", "Query, check and merge the catalog of best results."),
    "overnight": ("overnight", "Improve the catalog until --time is up."),
    "status": ("overnight", "Show the overnight run that is active, or else the last one."),
    "bracket": ("bracket", "Bound the integral of a completely monotone function."),
    "reproduce": ("reproduce", "Check the numbers and the statements of the paper."),
    "compile": ("compile", "Compile all kernels now, so that no later job has to."),
}
_GROUPS = ("search", "catalog")

_BAD_INPUT = 2
_OUR_FAULT = 4
_CLOSED_PIPE = 141  # as a shell reports a program that SIGPIPE has ended


def _app_for(arguments: list[str]) -> typer.Typer:
    """Return the command line. It starts sooner with only the command that is asked for."""
    app = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback()(_root)
    first = arguments[0] if arguments else None
    if first in ("--help", "--version"):  # these exit before any command could run
        for name, (_, summary) in _COMMANDS.items():
            app.command(name, help=summary)(lambda: None)
        return app
    asked = [first] if first in _COMMANDS else _COMMANDS
    for module in dict.fromkeys(_COMMANDS[name][0] for name in asked):
        commands = importlib.import_module(f".{module}", __package__).app
        if module in _GROUPS:
            app.add_typer(commands, name=module)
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
    --time, 4 a fault in nnld itself, 130 Ctrl-C.
    """


def main(arguments: list[str] | None = None) -> None:
    """Run the command line and exit.

    An unexpected exception ends the `nnld` program with a line and the status 4. A caller in Python
    that passes `arguments` gets the exception itself.
    """
    if arguments is None:
        _collect_garbage_seldom()
    try:
        run(_app_for(sys.argv[1:] if arguments is None else arguments), "nnld", arguments)
    except Exception as error:
        if arguments is not None:
            raise
        cause = " ".join(f"{type(error).__name__}: {error}".split()).removesuffix(":")
        _fail(f"a fault in nnld ({cause}); NNLD_TRACEBACK=1 shows where, for a report", _OUR_FAULT)


def _collect_garbage_seldom() -> None:
    """Spare a short command the walks over all modules and records, a third of its time."""
    gc.freeze()
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)  # the last walk would come just before the process ends


def run(command: typer.Typer, name: str, arguments: list[str] | None = None) -> None:
    """Run a command; report our own errors in a line, with their exit status."""
    sys.set_int_max_str_digits(0)  # exact answers can be long; the readers limit their own input
    for stream in ("stdout", "stderr"):
        if getattr(sys, stream) is None:  # the shell has closed it, as with 2>&-
            setattr(sys, stream, open(os.devnull, "w"))  # noqa: SIM115
    try:
        with notices():
            command(arguments, prog_name=name)
    except NnldError as error:
        _fail(str(error), exit_status(error))
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        _fail(f"{place}{error.strerror or error}", _BAD_INPUT)
    except MemoryError:
        _fail("out of memory; ask for fewer points or dimensions", _BAD_INPUT)
    except SystemExit as stop:
        # typer ends on these two with the status 1, which a script would take for a verdict.
        cause = stop.__context__
        if isinstance(cause, BrokenPipeError):
            sys.exit(_CLOSED_PIPE)
        if isinstance(cause, typer.Abort) and isinstance(cause.__cause__, EOFError):
            raise cause.__cause__ from None
        raise


def exit_status(error: BaseException) -> int:
    """Return the exit status that reports `error`."""
    if isinstance(error, CheckError):
        return 1
    if isinstance(error, UndecidedError):
        return 3
    if isinstance(error, InvariantError):
        return _OUR_FAULT
    return _BAD_INPUT if isinstance(error, NnldError | OSError | MemoryError) else _OUR_FAULT


def _fail(message: str, status: int) -> NoReturn:
    """Report the exception that is being handled, and exit."""
    if os.environ.get("NNLD_TRACEBACK", "") not in ("", "0"):
        note(traceback.format_exc().rstrip())
    note(f"error: {message}")
    sys.exit(status)
