"""`nnld search perm`."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

import typer

from ..catalogs import (
    MAX_ARRAY_BASE,
    ArrayRecord,
    Catalog,
    Figure,
    Key,
    describe,
    is_improvement,
    origin,
)
from ..common import InputError, InvariantError, UndecidedError, clock, integer
from ..pointsets import PermutationArray
from ..verify import box_below
from .files import read_noting
from .options import CatalogDir, D, Json, TieBreak, Time, Workers
from .output import note, status_lines
from .records import Base, Fresh, print_description, store

if TYPE_CHECKING:
    from ..search import ArrayResult

app = typer.Typer()

# A theorem makes the net of every array NNLD. The verifier confirms that wherever it is quick.
_MOST_VERIFIED_POINTS = 2**10
_VERIFYING_SECONDS = 1.0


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
    """Find the best permutation array, with CP-SAT.

    It starts from the best known record. A time limit or Ctrl-C gives the best array so far.
    """
    from ..search import check_array_size, improve_array

    source = read_noting(extend, format="array") if extend else None
    given = source.content if source else None
    if given is not None and not isinstance(given, PermutationArray):
        raise InputError(f"{extend}: --extend needs a permutation array")
    if m is None:
        if given is None:
            raise InputError("give the number of rows with --m")
        m = given.m
    known = Catalog(catalog)
    base = integer("base", base, least=2, most=MAX_ARRAY_BASE)
    m, d = check_array_size(m, d, objective, base)
    # This also refuses a damaged file, before the search.
    before = cast(ArrayRecord | None, known.get(Key("perm", d, m, objective, base=base)))
    options = {
        f"--base {base}": base != 2,
        f"--seed {seed}": seed != 0,
        "--extend FILE": given is not None,
        "--unaided": unaided,
    }
    command = f"nnld search perm --m {m} --d {d} --objective {objective}"
    command = " ".join([command, *(option for option, is_given in options.items() if is_given)])
    show, started = status_lines(5), clock()
    start = None if fresh or unaided or given else before
    attempt = improve_array(
        m,
        d,
        objective,
        start,
        origin(command, seed=seed, started_from=start.digest if start else None),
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
    described = describe(record)
    if given is not None:  # the cell's bounds do not tell what the given columns allow
        described = replace(described.with_fields(**changes), bounds=())
    account = [
        Figure("search", _account(result, unaided, clock() - started)),
        Figure("verifier", _verdict(record)),
    ]
    fields = described.fields | changes | {"improved": improved}
    fields |= {"read_as": source.read_as} if source else {}
    # Printing comes first, so that a full disk does not cost the result.
    print_description(replace(described, fields=fields, account=tuple(account)), as_json)
    if described.optimality == "open":
        note("note: this array is not proved best")
    if attempt.unfit:
        note(f"not recorded: {attempt.unfit}")
    else:
        store(known, before, record, workers)


def _account(result: ArrayResult, unaided: bool, seconds: float) -> str:
    if result.evidence == "theorem" and result.optimal and not (unaided or result.extended):
        return "none was needed: the greedy algorithm gives the best array; see --unaided"
    ending = "found that nothing is better" if result.optimal else "stopped before its end"
    return (
        f"{'CP-SAT, with no theorem to help,' if unaided else 'it'} {ending}, after {seconds:.1f} s"
    )


def _verdict(record: ArrayRecord) -> str:
    n = record.key.n
    if n <= _MOST_VERIFIED_POINTS:
        with suppress(UndecidedError):
            box = box_below(record.points(), time_limit=_VERIFYING_SECONDS)
            if box:
                raise InvariantError(f"a permutation net is not NNLD: {box}")
            return f"NNLD, checked exactly: every box holds at least its share of the {n} points"
    return "not run at this size; the net is NNLD by Theorem 2 of the paper"


def _so_far(result: ArrayResult) -> str:
    text = f"rho {result.rho} of at most {result.rho_upper}"
    if result.score and result.objective == "spectrum":
        return f"{text}, {len(result.bound)} of {len(result.score)} terms of the spectrum proved"
    if result.score:
        text += f", {result.objective} {float(result.score[0]):.8g}"
    return f"{text}, {result.enumerated} arrays enumerated" if result.enumerated else text
