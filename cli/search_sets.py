"""`nnld search sets`."""

from __future__ import annotations

from typing import Annotated

import typer

from ..catalogs import BestSet, Catalog, Key, Product, best_set, stored_piece
from .options import CatalogDir, D, Json, M, SignOption, Time, Workers
from .output import note, status_lines
from .records import Fresh, add_and_say, print_set

app = typer.Typer()


@app.command()
def sets(
    m: M,
    d: D,
    sign: SignOption,
    fresh: Fresh = False,
    steps: Annotated[
        int | None,
        typer.Option(min=0, help="How long to search, the same on any machine; 10 are a descent."),
    ] = None,
    time_limit: Time = None,
    workers: Workers = None,
    seed: Annotated[int, typer.Option(min=0, help="Of the starts.")] = 0,
    catalog: CatalogDir = None,
    as_json: Json = False,
) -> None:
    """Find an NNLD or closed NPLD set of small bias.

    It makes 40 steps, or as many as --time allows. Ctrl-C gives the best set so far.
    """
    from ..search import check_set_size, search_set

    known, (m, d) = Catalog(catalog), check_set_size(m, d)
    known.get(Key("sets", d, m, sign))  # a damaged file is refused before the search
    before, show = best_set(known, m, d, sign), status_lines(5)
    record = search_set(
        m,
        d,
        sign,
        steps=steps,
        time_limit=time_limit,
        seed=seed,
        workers=workers,
        catalog=None if fresh else known,
        report=lambda loss: show(f"n times the size of the bias: {loss:.4f}; Ctrl-C stops here"),
    )
    found, had = BestSet(m, Product(sign, (stored_piece(record),))), abs(before.bias) * before.n
    print_set(found, record, as_json, improved=record.score < had)
    best_before = f"{float(had):.4f} ({before.description})"
    if record.score < had:
        note(f"improved on the catalog, which had {best_before}")
    elif record.score > had:
        note(f"short of the best known result: {best_before}")
    else:
        note("this matches the best known result")
    add_and_say(known, record, workers)
