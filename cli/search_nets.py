"""`nnld search nets`, `nnld search count` and `nnld search refute`."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated

import typer

from ..catalogs import Catalog, Checked, Key, standing, write_document
from .options import CatalogDir, D, Json, M, Nonsingular, Time
from .output import note, print_json, status_lines
from .records import print_record, store

app = typer.Typer()


@app.command()
def nets(
    m: M,
    d: D,
    nonsingular: Nonsingular = False,
    time_limit: Time = None,
    catalog: CatalogDir = None,
    as_json: Json = False,
) -> None:
    """Decide the best rho of NNLD base-2 nets by complete search.

    A time limit or Ctrl-C gives both bounds so far. For hard cells use nnld overnight, which runs
    on all cores and resumes.
    """
    from ..search import search_net

    own = Catalog(catalog, shipped=False)
    own.net(m, d, nonsingular=nonsingular)  # a damaged record is refused before the search
    show = status_lines()
    record = search_net(
        m,
        d,
        nonsingular=nonsingular,
        time_limit=time_limit,
        report=lambda job: show(f"{job.key}: {standing(job.record)}"),
    )
    print_record(record, as_json)
    if not record.optimal:
        note(f"note: not proved best; rho = {record.rho + 1} is undecided")
    store(own, Checked(record))


@app.command()
def count(
    m: M,
    listing: Annotated[bool, typer.Option("--list", help="Print the matrices too.")] = False,
    catalog: CatalogDir = None,
    as_json: Json = False,
) -> None:
    """Count the nonsingular C for which the base-2 net (I, C) is NNLD, for m up to 6."""
    from ..search import count_nets, nnld_matrices

    own = Catalog(catalog, shipped=False)
    own.get(Key("count", 2, m))
    show = status_lines()
    record = count_nets(m, report=lambda job: show(f"{job.key}: counting, then counting again"))
    if listing and as_json:
        print_record(record, as_json, matrices=[matrix.tolist() for matrix in nnld_matrices(m)])
    else:
        print_record(record, as_json)
        for matrix in nnld_matrices(m) if listing else ():
            sys.stdout.write(" ".join(row.tobytes().decode() for row in matrix + ord("0")) + "\n")
    store(own, Checked(record))


@app.command()
def refute(
    m: M,
    d: D,
    rho: Annotated[int, typer.Option(help="The strength to rule out.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="For the proof.")],
    nonsingular: Nonsingular = False,
    time_limit: Time = None,
    as_json: Json = False,
) -> None:
    """Write a proof that no NNLD base-2 net has this rho, for nnld catalog replay."""
    from ..search import refute as write_proof

    proof = write_proof(m, d, rho, nonsingular=nonsingular, time_limit=time_limit)
    write_document(output, proof)
    if as_json:
        print_json({"file": str(output), "nodes": len(proof.tree), "boxes": len(proof.boxes)})
    else:
        print(f"replayed, and written to {output}: {len(proof.tree)} nodes")
