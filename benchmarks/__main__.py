"""The command line of the benchmark."""

from __future__ import annotations

from collections.abc import Callable
from typing import Annotated, Literal

import typer

from nnld.catalogs import Table
from nnld.cli.main import run

from . import report

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)


@app.command()
def benchmark(
    discrepancy_peer: Annotated[
        str | None, typer.Option(metavar="COMMAND", help="An outside star discrepancy program.")
    ] = None,
    tvalue_peer: Annotated[
        str | None, typer.Option(metavar="COMMAND", help="An outside t-value program.")
    ] = None,
    only: Annotated[
        Literal["extremes", "t-values", "inputs", "commands"] | None,
        typer.Option(help="Print this table alone."),
    ] = None,
) -> None:
    """Time the verifier, warm, and check that all answers agree. It takes a few minutes.

    An outside program gets the name of a file as its last argument, and prints its answer and the
    seconds that it took. A file of points has the line "n d" and then a line for each point. A
    file of matrices has the line "b d rows m" and then a line for each row.
    """
    tables: dict[str, Callable[[], Table]] = {
        "extremes": lambda: report.extremes_table(discrepancy_peer),
        "t-values": lambda: report.t_value_table(tvalue_peer),
        "inputs": report.inputs_table,
        "commands": report.commands_table,
    }
    for name, measure in tables.items():
        if only in (None, name):
            print(f"{name}:\n\n{measure().render('markdown')}", flush=True)


if __name__ == "__main__":
    run(app, "benchmark")
