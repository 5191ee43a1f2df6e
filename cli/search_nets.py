"""`nnld search nets`, `blocks`, `rebuild`, `count`, `refute` and `bound`."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated

import typer
from msgspec.structs import replace

from ..catalogs import (
    MAX_DERIVED_M,
    MAX_NET_M,
    Catalog,
    Key,
    NetRecord,
    derived_net,
    is_improvement,
    multiples,
    standing,
    write_document,
)
from ..common import InputError, brief, to_decimal
from ..verify import Certificate
from .files import require_folder_of
from .options import CatalogDir, D, Json, M, Nonsingular, Time
from .output import note, print_fields, print_json, status_lines
from .records import Fresh, add_and_say, print_record, store
from .replay import certificate_fields

app = typer.Typer()

Output = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="FILE", help="For the proof.")
]


@app.command()
def nets(
    m: M,
    d: D,
    nonsingular: Nonsingular = False,
    fill: Annotated[
        bool, typer.Option("--fill", help="Only lower the bias of the best known net, at its rho.")
    ] = False,
    estimate: Annotated[
        bool, typer.Option("--estimate", help="Only tell about how long the next rho would take.")
    ] = False,
    seed: Annotated[int, typer.Option(help="Of the sample that --estimate draws.")] = 0,
    fresh: Fresh = False,
    time_limit: Time = None,
    catalog: CatalogDir = None,
    as_json: Json = False,
) -> None:
    """Decide the best rho of NNLD digital nets in base 2.

    The search is complete, and starts from what the catalog gives. A time limit or Ctrl-C gives
    both bounds so far. For hard cells use nnld overnight, which runs on all cores and resumes.
    """
    from ..search import check_net_size, fill_net, search_net

    known = Catalog(catalog)
    before = _best_known(known, *check_net_size(m, d), nonsingular)
    if estimate and fill:
        raise InputError("give --estimate or --fill, not both")
    if estimate:
        _estimate(known, before, seed, time_limit, as_json)
        return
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


def _estimate(
    catalog: Catalog, best: NetRecord, seed: int, time_limit: float | None, as_json: bool
) -> None:
    """Print what it takes to rule out the next rho of a cell; keep that if the cell is open."""
    from ..search import estimate_search

    m, d, rho, nonsingular = best.m, best.d, best.rho + 1, best.family == "nonsingular"
    if rho > m:
        raise InputError(f"there is nothing to estimate: the catalog has a net with rho = m = {m}")
    found = estimate_search(m, d, rho, nonsingular=nonsingular, seed=seed, time_limit=time_limit)
    if as_json:
        size = {"nodes": found.nodes, "seconds": found.seconds}
        print_json({"m": m, "d": d, "rho": rho, **size, "settled": best.optimal})
    else:
        print_fields([("cell", best.key), ("question", f"rho={rho}"), ("estimate", found)])
    if best.optimal:
        note(f"note: the catalog has ruled out rho = {rho}; only --fresh would search for it")
    else:
        add_and_say(catalog, replace(best, estimate=found), workers=None)


@app.command()
def blocks(
    m: M, d: D, time_limit: Time = None, catalog: CatalogDir = None, as_json: Json = False
) -> None:
    """Find a block net of large rho, for m <= 64 and d <= 8.

    CP-SAT chooses the blocks. Such nets are NNLD by a theorem. This gives no upper bound.
    """
    from ..search import search_block_net

    record, known = search_block_net(m, d, time_limit=time_limit), Catalog(catalog)
    before = _best_known(known, m, d, nonsingular=False)
    print_record(record, as_json, improved=is_improvement(before, record))
    store(known, before, record)


@app.command()
def rebuild(
    m: M,
    d: D,
    rho: Annotated[int, typer.Option(help="The strength that was searched for.")],
    nonsingular: Nonsingular = False,
    way: Annotated[
        str, typer.Option(metavar="K,K,...", help="For a net of the tree: the turn at each node.")
    ] = "",
    fill_steps: Annotated[int, typer.Option(help="The rows that filling decided.")] = 0,
    time_limit: Time = None,
    catalog: CatalogDir = None,
    as_json: Json = False,
) -> None:
    """Make a net again, as the origin of its record says.

    Without --way it is the block net of that rho, or the permutation net if that has it.
    """
    from ..search import rebuild_net

    turns = way.split(",") if way else []
    if not all(turn.isdecimal() for turn in turns):
        raise InputError(f"--way must be whole numbers with commas between, not {brief(way)}")
    record = rebuild_net(
        m,
        d,
        rho,
        nonsingular=nonsingular,
        way=[*map(int, turns)],
        fill_steps=fill_steps,
        time_limit=time_limit,
    )
    known = Catalog(catalog)
    before = _best_known(known, m, d, nonsingular)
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
    """Count the NNLD nets (I, C) in base 2, for m up to 6.

    C runs over the nonsingular m by m matrices.
    """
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
    output: Output = None,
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
    require_folder_of(output)
    proof = write_proof(m, d, rho, nonsingular=nonsingular, time_limit=time_limit)
    write_document(output, proof)
    if as_json:
        print_json({"file": str(output), "nodes": len(proof.tree), "boxes": len(proof.boxes)})
    else:
        print(f"replayed, and written to {output}: {len(proof.tree)} nodes")


@app.command()
def bound(
    d: D,
    rho: Annotated[int, typer.Option(help="The strength whose least m is bounded.")],
    output: Output = None,
    time_limit: Time = None,
    catalog: CatalogDir = None,
    as_json: Json = False,
) -> None:
    """Prove how large m must be for a rho, in any prime base.

    A linear program over the ranks of sets of rows gives a certificate, which is checked exactly.
    With -o it goes to a file, for nnld catalog replay. Without, it goes to your catalog if it
    tightens a bound there.
    """
    from ..search import rank_bound

    if output:
        require_folder_of(output)
    certificate = rank_bound(d, rho, time_limit=time_limit)
    fields = certificate_fields(certificate)
    if output:
        write_document(output, certificate)
        fields["file"] = str(output)
    else:
        fields["improved"] = _keep(Catalog(catalog), certificate)
    if as_json:
        print_json(fields)
        return
    print(f"proved: {certificate.claim}")
    print(f"before rounding up, the bound is {to_decimal(certificate.bound, side=-1)}")
    if output:
        print(f"the certificate is written to {output}")


def _keep(catalog: Catalog, certificate: Certificate) -> bool:
    """Store a certificate if it tightens the bound of a cell; return whether it does."""
    from ..search import bound_of

    key, bound = bound_of(certificate)
    if certificate.rho <= key.m <= MAX_NET_M:
        for given, cell in multiples(bound, key):
            if (
                cell.m <= max(key.m, MAX_DERIVED_M)
                and given.rho < derived_net(catalog, cell).rho_upper
            ):
                note(f"improved on the catalog: {cell} has rho <= {given.rho}")
                before = _best_known(catalog, key.m, key.d, nonsingular=False)
                add_and_say(catalog, replace(before, bound=bound, reported=()), workers=None)
                return True
    note("the catalog has as good a bound for base 2")
    return False
