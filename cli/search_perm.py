"""`nnld search perm`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..catalogs import Catalog, array_key, is_improvement
from ..common import InputError
from ..pointsets import PermutationArray
from .files import read_noting
from .options import CatalogDir, D, Json, TieBreak, Time, Workers
from .output import note, status_lines
from .records import Base, Fresh, print_record, store

if TYPE_CHECKING:
    from ..search import ArrayResult

app = typer.Typer()


@app.command()
def perm(
    d: D,
    m: Annotated[int | None, typer.Option("--m", help="The rows of the array.")] = None,
    objective: TieBreak = "spectrum",
    base: Base = 2,
    extend: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Keep this array's columns, and add more.")
    ] = None,
    unaided: Annotated[
        bool,
        typer.Option("--unaided", help="Have CP-SAT prove the optimum with no theorem or record."),
    ] = False,
    fresh: Fresh = False,
    time_limit: Time = None,
    workers: Workers = None,
    seed: Annotated[int, typer.Option(min=0, help="Of the solver and the local search.")] = 0,
    catalog: CatalogDir = None,
    as_json: Json = False,
) -> None:
    """Find a permutation array of largest rho with CP-SAT, and break ties.

    It starts from the best known record. A time limit or Ctrl-C gives the best array so far.
    """
    from ..search import improve_array

    given = read_noting(extend, format="array").content if extend else None
    if given is not None and not isinstance(given, PermutationArray):
        raise InputError(f"{extend}: --extend needs a permutation array")
    if m is None:
        if given is None:
            raise InputError("give the number of rows with --m")
        m = given.m
    known = Catalog(catalog)
    before = known.array(m, d, objective, base=base)
    known.get(array_key(m, d, objective, base))  # a damaged file is refused before the search
    options = {
        f"--base {base}": base != 2,
        f"--seed {seed}": seed != 0,
        "--extend FILE": given is not None,
        "--unaided": unaided,
    }
    command = f"nnld search perm --m {m} --d {d} --objective {objective}"
    command = " ".join([command, *(option for option, is_given in options.items() if is_given)])
    show = status_lines(5)
    attempt = improve_array(
        m,
        d,
        objective,
        None if fresh else before,
        command,
        base=base,
        extend=given,
        closed_form=not unaided,
        time_limit=time_limit,
        workers=workers,
        seed=seed,
        report=lambda result: show(f"{_so_far(result)}; Ctrl-C gives the best array so far"),
    )
    result, record = attempt.result, attempt.record
    changes: dict[str, object] = {}
    if given is not None or unaided:  # then it is this search that is judged, and not the cell
        is_by_solver = unaided or result.rho_upper < record.rho_upper
        changes = {
            "optimal": result.optimal,
            "optimality": "reported" if result.optimal else "open",
            "rho_upper": result.rho_upper,
            "evidence": {
                "witness": "checked witness",
                "rho_upper": "solver's claim" if is_by_solver else "theorem",
                "tie_break": result.evidence if result.bound else None,
            },
        }
    improved = attempt.unfit is None and is_improvement(before, record)
    # Printing comes first, so that a full disk does not cost the result.
    print_record(record, as_json, improved=improved, **changes)
    if not changes.get("optimal", record.optimal):
        note("note: this array is not proved best")
    if attempt.unfit:
        note(f"not recorded: {attempt.unfit}")
    else:
        store(known, before, record, workers)


def _so_far(result: ArrayResult) -> str:
    text = f"rho {result.rho} of at most {result.rho_upper}"
    if result.score and result.objective == "spectrum":
        return f"{text}, {len(result.bound)} of {len(result.score)} terms of the spectrum proved"
    if result.score:
        text += f", {result.objective} {float(result.score[0]):.8g}"
    return f"{text}, {result.enumerated} arrays enumerated" if result.enumerated else text
