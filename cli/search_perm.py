"""`nnld search perm`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from ..catalogs import STAR_SECONDS, Catalog, Key, check_record
from ..common import InputError
from ..pointsets import PermutationArray
from .files import read_noting
from .options import CatalogDir, D, Json, TieBreak, Time, Workers
from .output import note
from .records import print_record, store

app = typer.Typer()


@app.command()
def perm(
    d: D,
    m: Annotated[int | None, typer.Option("--m", help="The rows of the array.")] = None,
    objective: TieBreak = "spectrum",
    extend: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Keep this array's columns, and add more.")
    ] = None,
    time_limit: Time = None,
    workers: Workers = None,
    seed: Annotated[int, typer.Option(min=0, help="Of the local search for bias and star.")] = 0,
    catalog: CatalogDir = None,
    as_json: Json = False,
) -> None:
    """Find a permutation array of largest rho with CP-SAT, and break ties.

    A time limit or Ctrl-C gives the best array so far.
    """
    from ..search import search_array

    given = read_noting(extend, format="array").content if extend else None
    if given is not None and not isinstance(given, PermutationArray):
        raise InputError(f"{extend}: --extend needs a permutation array")
    if m is None:
        if given is None:
            raise InputError("give the number of rows with --m")
        m = given.m
    own = Catalog(catalog, shipped=False)
    own.get(Key("perm", d, m, objective))  # a damaged record is refused before the search
    if time_limit is None:
        note("searching; Ctrl-C gives the best array so far")
    result = search_array(
        m, d, objective, extend=given, time_limit=time_limit, workers=workers, seed=seed
    )
    command = f"nnld search perm --m {m} --d {d} --objective {objective}"
    command += f" --seed {seed}" * bool(seed) + " --extend FILE" * bool(extend)
    seconds = min(STAR_SECONDS, 0.5 if result.interrupted else (time_limit or 1e9) / 4)
    record = result.record(command, star_seconds=seconds, workers=workers)
    evidence = {
        "witness": "checked witness",
        "rho_upper": "solver's claim" if result.rho_upper < record.rho_upper else "theorem",
        "tie_break": result.evidence if result.bound else None,
    }
    # Printing comes first, so that a full disk does not cost the result.
    print_record(
        record, as_json, optimal=result.optimal, rho_upper=result.rho_upper, evidence=evidence
    )
    if not result.optimal:
        note("note: this array is not proved best")
    if record.rho < record.rho_upper:
        note(f"not recorded: the catalog holds arrays with rho = {record.rho_upper}")
    elif result.score is None:
        note(f"not recorded: the search stopped before it had measured the {objective}")
    else:
        store(own, check_record(record, workers=workers))
