"""`nnld search nets`, `blocks`, `count` and `refute`."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated

import typer

from ..catalogs import (
    Catalog,
    Key,
    NetRecord,
    derived_net,
    is_improvement,
    standing,
    write_document,
)
from .options import CatalogDir, D, Json, M, Nonsingular, Time
from .output import note, print_json, status_lines
from .records import Fresh, print_record, store

app = typer.Typer()


@app.command()
def nets(
    m: M,
    d: D,
    nonsingular: Nonsingular = False,
    fill: Annotated[
        bool, typer.Option("--fill", help="Only lower the bias of the best known net, at its rho.")
    ] = False,
    fresh: Fresh = False,
    time_limit: Time = None,
    catalog: CatalogDir = None,
    as_json: Json = False,
) -> None:
    """Decide the best rho of NNLD digital nets in base 2 by complete search.

    It starts from what the catalog gives. A time limit or Ctrl-C gives both bounds so far. For hard
    cells use nnld overnight, which runs on all cores and resumes.
    """
    from ..search import check_net_size, fill_net, search_net

    known = Catalog(catalog)
    before = _best_known(known, *check_net_size(m, d), nonsingular)
    show = status_lines(5)
    if fill:
        record = fill_net(before, time_limit=time_limit)
    else:
        record = search_net(
            m,
            d,
            nonsingular=nonsingular,
            time_limit=time_limit,
            report=lambda job: show(
                f"{job.key}: {standing(job.record)}, {job.seconds:.0f} s spent"
            ),
            catalog=None if fresh else known,
        )
    print_record(record, as_json, improved=is_improvement(before, record))
    if not record.optimal:
        note(f"note: not proved best; rho = {record.rho + 1} is not ruled out for digital nets")
    store(known, before, record)


@app.command()
def blocks(
    m: M, d: D, time_limit: Time = None, catalog: CatalogDir = None, as_json: Json = False
) -> None:
    """Find a block net of large rho with CP-SAT, for m up to 32 and d up to 8.

    Such nets are NNLD by a theorem. This gives no upper bound.
    """
    from ..search import search_block_net

    record, known = search_block_net(m, d, time_limit=time_limit), Catalog(catalog)
    before = _best_known(known, m, d, nonsingular=False)
    print_record(record, as_json, improved=is_improvement(before, record))
    store(known, before, record)


def _best_known(catalog: Catalog, m: int, d: int, nonsingular: bool) -> NetRecord:
    key = Key("nets", d, m, "nonsingular" if nonsingular else "any")
    catalog.get(key)  # a damaged file is refused
    return derived_net(catalog, key)


@app.command()
def count(
    m: M,
    listing: Annotated[bool, typer.Option("--list", help="Print the matrices too.")] = False,
    catalog: CatalogDir = None,
    as_json: Json = False,
) -> None:
    """Count the nonsingular C for which the base-2 net (I, C) is NNLD, for m up to 6."""
    from ..search import count_nets, nnld_matrices

    known = Catalog(catalog)
    before = known.get(Key("count", 2, m))
    show = status_lines()
    record = count_nets(m, report=lambda job: show(f"{job.key}: counting, then counting again"))
    if listing and as_json:
        print_record(record, as_json, matrices=[matrix.tolist() for matrix in nnld_matrices(m)])
    else:
        print_record(record, as_json)
        for matrix in nnld_matrices(m) if listing else ():
            sys.stdout.write(" ".join(row.tobytes().decode() for row in matrix + ord("0")) + "\n")
    store(known, before, record)


@app.command()
def refute(
    m: M,
    d: D,
    rho: Annotated[int, typer.Option(help="The strength to rule out.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="For the proof.")
    ] = None,
    nonsingular: Nonsingular = False,
    time_limit: Time = None,
    catalog: CatalogDir = None,
    as_json: Json = False,
) -> None:
    """Prove that no NNLD digital net in base 2 has this rho.

    With -o the proof goes to a file, for nnld catalog replay. Without, the bound goes to your
    catalog, and a proof too large to store is streamed through the checker.
    """
    from ..search import check_net_size, with_refuted
    from ..search import refute as write_proof

    if output is None:
        known = Catalog(catalog)
        before = _best_known(known, *check_net_size(m, d), nonsingular)
        record = with_refuted(before, rho, time_limit)
        print_record(record, as_json, improved=is_improvement(before, record))
        store(known, before, record)
        return
    proof = write_proof(m, d, rho, nonsingular=nonsingular, time_limit=time_limit)
    write_document(output, proof)
    if as_json:
        print_json({"file": str(output), "nodes": len(proof.tree), "boxes": len(proof.boxes)})
    else:
        print(f"replayed, and written to {output}: {len(proof.tree)} nodes")
