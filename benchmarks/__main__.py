"""The command line of the benchmark."""

from __future__ import annotations

from collections.abc import Callable
from typing import Annotated, Literal

import typer

from nnld.catalogs import Table
from nnld.cli.main import run

from . import report, star
from .nights import nights_table

TableName = Literal[
    "extremes", "star", "high", "enclosures", "kinds", "t-values", "inputs", "commands", "nights"
]  # fmt: skip

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)


@app.command()
def benchmark(
    discrepancy_peer: Annotated[
        str | None, typer.Option(metavar="COMMAND", help="An outside star discrepancy program.")
    ] = None,
    tvalue_peer: Annotated[
        str | None, typer.Option(metavar="COMMAND", help="An outside t-value program.")
    ] = None,
    threshold_peer: Annotated[
        str | None,
        typer.Option(metavar="COMMAND", help="An outside program for threshold accepting."),
    ] = None,
    only: Annotated[
        TableName | None, typer.Option(help="Print this table alone. Nights run only on request.")
    ] = None,
) -> None:
    """Time the verifier, warm, and check that all answers agree. It takes a few minutes.

    An outside program gets the name of a file as its last argument, and prints its answer and the
    seconds that it took. A file of points has the line "n d" and then a line for each point. A
    file of matrices has the line "b d rows m" and then a line for each row. Threshold
    accepting gets its iterations and its trials before the file, and answers with a lower bound.
    """
    tables: dict[str, Callable[[], Table]] = {
        "extremes": lambda: report.extremes_table(discrepancy_peer),
        "star": lambda: star.low_dimensions_table(discrepancy_peer),
        "high": lambda: star.high_dimensions_table(threshold_peer),
        "enclosures": lambda: star.enclosures_table(threshold_peer),
        "kinds": star.kinds_table,
        "t-values": lambda: report.t_value_table(tvalue_peer),
        "inputs": report.inputs_table,
        "commands": report.commands_table,
        "nights": nights_table,
    }
    for name, measure in tables.items():
        if only == name or (only is None and name != "nights"):
            print(f"{name}:\n\n{measure().render('markdown')}", flush=True)


if __name__ == "__main__":
    run(app, "benchmark")
