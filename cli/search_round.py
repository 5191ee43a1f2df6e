"""`nnld search round`."""

from __future__ import annotations

from typing import Annotated

import typer
from typer import Argument, Option

from ..catalogs import Catalog, Kind
from ..common import CheckError
from .options import CatalogDir, D, Json, Time
from .records import add_and_say, print_record

app = typer.Typer()


@app.command("round")
def one_round(
    kind: Annotated[Kind, Argument(help="The kind of record.")],
    d: D,
    seed: Annotated[int, Option(min=0, help="Of the round.")],
    steps: Annotated[int, Option(min=1, help="Its effort.")],
    m: Annotated[int | None, Option("--m", help="The set has 2^m points.")] = None,
    n: Annotated[int | None, Option("--n", help="The points, for a kind of any size.")] = None,
    variant: Annotated[str, Option(help="The objective of an array, or the sign of a set.")] = "",
    start: Annotated[
        str | None, Option("--from", metavar="DIGEST", help="The record to start from.")
    ] = None,
    time_limit: Time = None,
    catalog: CatalogDir = None,
    as_json: Json = False,
) -> None:
    """Repeat one round of a night, as a record's origin gives it.

    With the same versions of nnld and its packages it finds the same object. A night keeps the
    records that its rounds have improved on in its catalog, so give that as --catalog.
    """
    from ..search import cell_of, play_round

    known = Catalog(catalog)
    key = cell_of(kind, d, {"m": m, "n": n}, variant)
    record = play_round(key, known, seed, steps, start, time_limit)
    if record is None:
        raise CheckError("this round finds nothing better than its start")
    print_record(record, as_json)
    add_and_say(known, record, workers=None)
