"""The command line of the benchmark."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Literal

import typer

from nnld.catalogs import Table
from nnld.cli.main import run
from nnld.common import InputError

from . import jobs, report, star, versions
from .curve import curve_table
from .first_use import first_use_table
from .nights import nights_table
from .projections import projections_table
from .searching import search_table

TableName = Literal[
    "curve", "star", "threads", "near-ties", "few-points", "high", "enclosures", "kinds",
    "extremes", "inputs", "search", "repair", "t-values", "projections", "first-use", "readers",
    "catalog", "commands", "nights",
]  # fmt: skip

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)


@app.command()
def benchmark(
    discrepancy_peer: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COMMAND",
            help="An outside star discrepancy program. Of several, the fastest at a size counts.",
        ),
    ] = None,
    tvalue_peer: Annotated[
        str | None, typer.Option(metavar="COMMAND", help="An outside t-value program.")
    ] = None,
    threshold_peer: Annotated[
        str | None,
        typer.Option(metavar="COMMAND", help="An outside program for threshold accepting."),
    ] = None,
    projections_peer: Annotated[
        str | None,
        typer.Option(metavar="COMMAND", help="An outside program for t of all projections."),
    ] = None,
    worst_pair_peer: Annotated[
        str | None,
        typer.Option(metavar="COMMAND", help="An outside program for the largest t of a pair."),
    ] = None,
    picture: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the curve of D* over all sizes.")
    ] = None,
    against: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COMMIT",
            help="Time this version beside an earlier commit, or several, and name each loss of "
            "more than 10%. First use is compared only on request.",
        ),
    ] = None,
    only: Annotated[
        TableName | None, typer.Option(help="Print this table alone. Nights run only on request.")
    ] = None,
) -> None:
    """Time the verifier, warm, and check that all answers agree. It takes some minutes.

    An outside program gets the name of a file as its last argument, and prints its answer and the
    seconds that it took. A file of points has the line "n d" and then a line for each point. A
    file of matrices has the line "b d rows m" and then a line for each row. Threshold
    accepting gets its iterations and its trials before the file, and answers with a lower bound.
    The program for all projections gets their order before the file, and answers with the sum of t
    over all of them and all embedded sizes.
    """
    if against:
        others = {
            "--discrepancy-peer": discrepancy_peer,
            "--tvalue-peer": tvalue_peer,
            "--threshold-peer": threshold_peer,
            "--projections-peer": projections_peer,
            "--worst-pair-peer": worst_pair_peer,
            "--picture": picture,
        }
        for flag, value in others.items():
            if value:
                raise InputError(f"{flag} does not go with --against, which compares only commits")
        _compare_with(against, only)
        return
    tables: dict[str, Callable[[], Table]] = {
        "curve": lambda: curve_table(discrepancy_peer or [], picture),
        "star": lambda: star.low_dimensions_table(discrepancy_peer or []),
        "threads": star.threads_table,
        "near-ties": star.near_ties_table,
        "few-points": lambda: _times_alone("few-points"),
        "high": lambda: star.high_dimensions_table(threshold_peer),
        "enclosures": lambda: star.enclosures_table(threshold_peer),
        "kinds": star.kinds_table,
        "extremes": report.extremes_table,
        "inputs": report.inputs_table,
        "search": search_table,
        "repair": lambda: _times_alone("repair"),
        "t-values": lambda: report.t_value_table(tvalue_peer),
        "projections": lambda: projections_table(projections_peer, worst_pair_peer),
        "first-use": first_use_table,
        "readers": lambda: _times_alone("readers"),
        "catalog": lambda: _times_alone("catalog"),
        "commands": lambda: _times_alone("commands"),
        "nights": nights_table,
    }
    for name, measure in tables.items():
        if only == name or (only is None and name != "nights"):
            _show(name, measure())


def _times_alone(name: str) -> Table:
    return versions.times_table(versions.compare(jobs.TABLES[name], {}), [])


def _compare_with(commits: list[str], only: str | None) -> None:
    if only and only not in jobs.TABLES:
        raise InputError(f"--against has no table {only}; it has {', '.join(jobs.TABLES)}")
    sources = {commit: versions.unpacked(commit) for commit in commits}
    everything = []
    for name, make_jobs in jobs.TABLES.items():
        if only == name or (only is None and name != "first-use"):
            comparisons = versions.compare(make_jobs, sources)
            _show(name, versions.times_table(comparisons, list(sources)))
            everything += comparisons
    print(versions.summary(everything))


def _show(name: str, table: Table) -> None:
    print(f"{name}:\n\n{table.render('markdown')}", flush=True)


if __name__ == "__main__":
    run(app, "benchmark")
