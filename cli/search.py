"""`nnld search`: a command for each search.

Each names its cell with `cell_key`, works within `searching`, and ends with `end_search`.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

import msgspec
import typer
from typer import Argument, Option

from ..catalogs import (
    MAX_ARRAY_BASE,
    MAX_DERIVED_M,
    MAX_NET_M,
    ArrayRecord,
    BestSet,
    Catalog,
    Description,
    Figure,
    Key,
    Kind,
    NetRecord,
    Objective,
    Product,
    SetRecord,
    StarRecord,
    best_set,
    cell_key,
    derived_net,
    describe,
    describe_set,
    multiples,
    origin,
    standing,
    stored_piece,
    write_document,
)
from ..common import (
    CheckError,
    InputError,
    InvariantError,
    UndecidedError,
    brief,
    clock,
    integer,
    printable,
    to_decimal,
)
from ..pointsets import PermutationArray, as_point_set, write
from ..verify import Certificate, box_below
from .files import check_points_target, read_noting, require_file_target
from .options import CatalogDir, D, Json, M, Nonsingular, SignOption, Time, Workers
from .output import Result, labelled, note, note_idle
from .records import MATCH, Comparison, compare, end_search, result_of, searching, store
from .wording import Wording, certificate_fields

if TYPE_CHECKING:
    from ..search import ArrayResult, UnrecordedSet

app = typer.Typer(help="Search for arrays, nets and sets, and record them.", no_args_is_help=True)

Fresh = Annotated[bool, Option("--fresh", help="Do not start from the catalog's record.")]
ProofFile = Annotated[Path | None, Option("--output", "-o", metavar="FILE", help="For the proof.")]

# A theorem makes the net of every array NNLD. The verifier confirms that wherever it is quick.
_MOST_VERIFIED_POINTS = 2**10
_VERIFYING_SECONDS = 1.0


@app.command()
def perm(
    d: D,
    m: Annotated[int | None, Option("--m", help="The rows of the array.")] = None,
    objective: Annotated[
        Objective, Option(help="What to minimise among arrays of largest rho.")
    ] = "spectrum",
    base: Annotated[int, Option(metavar="B", help="The base of the bias and of D*.")] = 2,
    extend: Annotated[
        Path | None, Option(metavar="FILE", help="Keep this array's columns, and add more.")
    ] = None,
    unaided: Annotated[
        bool, Option("--unaided", help="Have CP-SAT prove the optimum with no theorem or record.")
    ] = False,
    fresh: Fresh = False,
    time_limit: Time = None,
    workers: Workers = None,
    seed: Annotated[int, Option(min=0, help="Of the solver and the local search.")] = 0,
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
    check_array_size(m, d, objective, integer("base", base, least=2, most=MAX_ARRAY_BASE))
    known = Catalog(catalog)
    key = cell_key("perm", m=m, d=d, objective=objective, base=base)
    before = cast(ArrayRecord | None, known.get(key))
    start = None if fresh or unaided or given else before

    command = f"nnld search perm --m {m} --d {d} --objective {objective}"
    if base != 2:
        command += f" --base {base}"
    if seed != 0:
        command += f" --seed {seed}"
    if given is not None:
        command += " --extend FILE"
    if unaided:
        command += " --unaided"
    started = clock()
    with searching(str(key)) as meter:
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
            report=lambda so_far: meter.say(f"{_so_far(so_far)}; Ctrl-C gives the best so far"),
        )
    described = _describe_array(attempt.result, attempt.record, unaided, clock() - started)
    result = result_of(described)
    if source:
        result = result.with_fields(read_as=source.read_as)
    if attempt.unfit:
        comparison = Comparison(f"not recorded: {attempt.unfit}")
    else:
        comparison = compare(before, attempt.record)
    end_search(result, comparison, known, as_json, workers)


def _so_far(found: ArrayResult) -> str:
    text = f"rho {found.rho} of at most {found.rho_upper}"
    if found.score and found.objective == "spectrum":
        return f"{text}, {len(found.bound)} of {len(found.score)} terms of the spectrum proved"
    if found.score:
        text += f", {found.objective} {float(found.score[0]):.8g}"
    return f"{text}, {found.enumerated} arrays enumerated" if found.enumerated else text


def _describe_array(
    found: ArrayResult, record: ArrayRecord, unaided: bool, seconds: float
) -> Description:
    """Return what is shown of an array, with what the search and the verifier did."""
    described = describe(record)
    if found.extended or unaided:  # then the JSON judges this search, and not the cell
        is_by_solver = unaided or found.rho_upper < record.rho_upper
        of_search = {
            "optimal": found.optimal,
            "optimality": "reported" if found.optimal else "open",
            "rho_upper": found.rho_upper,
            "evidence": {
                "witness": "checked witness",
                "rho_upper": "solver's claim" if is_by_solver else "theorem",
                "tie_break": found.evidence if found.bound else None,
            },
        }
        if found.extended:  # so does the text: the cell's bounds do not tell what the columns allow
            scope = "arrays that start with the given columns"
            described = replace(described.with_fields(**of_search), bounds=(), scope=scope)
        else:
            described = replace(described, fields=described.fields | of_search)
    account = (
        Figure("search", _account(found, unaided, seconds)),
        Figure("verifier", _verdict(record)),
    )
    is_open = described.optimality == "open"
    notes = ("optimality is open: a better array is not ruled out",) if is_open else ()
    return replace(described, account=account, notes=notes)


def _account(found: ArrayResult, unaided: bool, seconds: float) -> str:
    if found.evidence == "theorem" and found.optimal and not (unaided or found.extended):
        return "none was needed: the greedy algorithm gives the best array; see --unaided"
    who = "CP-SAT, with no theorem to help," if unaided else "it"
    ending = "found that nothing is better" if found.optimal else "stopped before its end"
    return f"{who} {ending}, after {seconds:.1f} s"


def _verdict(record: ArrayRecord) -> str:
    n = record.key.n
    if n <= _MOST_VERIFIED_POINTS:
        with suppress(UndecidedError):
            box = box_below(record.points(), time_limit=_VERIFYING_SECONDS)
            if box:
                raise InvariantError(f"a permutation net is not NNLD: {box}")
            return f"NNLD, checked exactly: every box holds at least its share of the {n} points"
    return "not run at this size; the net is NNLD by Theorem 2 of the paper"


@app.command()
def nets(
    m: M,
    d: D,
    nonsingular: Nonsingular = False,
    fill: Annotated[
        bool, Option("--fill", help="Only lower the bias of the best known net, at its rho.")
    ] = False,
    estimate: Annotated[
        bool, Option("--estimate", help="Only tell about how long the next rho would take.")
    ] = False,
    seed: Annotated[
        int | None, Option(help="Of the sample that --estimate draws; by default 0.")
    ] = None,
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

    if estimate and fill:
        raise InputError("give --estimate or --fill, not both")
    if fresh and fill:
        raise InputError("--fill starts from the catalog's net, so it does not go with --fresh")
    if fresh and estimate:
        note_idle("--fresh", "with --estimate, which asks for one more rho than the catalog has")
    if seed is not None and not estimate:
        note_idle("--seed", "without --estimate, as nothing else here is random")
    known = Catalog(catalog)
    key = _cell_of_nets(known, *check_net_size(m, d), nonsingular)
    before = derived_net(known, key)
    if estimate:
        _estimate(known, before, seed or 0, time_limit, as_json)
        return
    with searching(str(key)) as meter:
        if fill:
            meter.say("filling")
            record = fill_net(before, time_limit=time_limit, progress=meter.advance)
        else:
            record = search_net(
                m,
                d,
                nonsingular=nonsingular,
                time_limit=time_limit,
                report=lambda job: meter.say(standing(job.record)),
                catalog=None if fresh else known,
            )
    _end_with_net(known, before, record, as_json)


def _cell_of_nets(catalog: Catalog, m: int, d: int, nonsingular: bool = False) -> Key:
    """Return a cell of nets. If its file is damaged, that is refused before any search."""
    key = cell_key("nets", m=m, d=d, nonsingular=nonsingular)
    catalog.get(key)
    return key


def _end_with_net(catalog: Catalog, before: NetRecord, record: NetRecord, as_json: bool) -> None:
    result = result_of(describe(record))
    if record.optimality == "open":
        remark = f"optimality is open: rho = {record.rho + 1} is not ruled out for digital nets"
        result = replace(result, notes=[remark])
    end_search(result, compare(before, record), catalog, as_json)


def _estimate(
    catalog: Catalog, best: NetRecord, seed: int, time_limit: float | None, as_json: bool
) -> None:
    """Print what it takes to rule out the next rho of a cell; keep that if the cell is open."""
    from ..search import estimate_search

    m, d = best.m, best.d
    rho = best.rho + 1
    if rho > m:
        raise InputError(f"there is nothing to estimate: the catalog has a net with rho = m = {m}")
    with searching(f"{best.key}: estimating"):
        found = estimate_search(
            m, d, rho, nonsingular=best.family == "nonsingular", seed=seed, time_limit=time_limit
        )
    size = {"nodes": found.nodes, "seconds": found.seconds}
    result = Result(
        {"m": m, "d": d, "rho": rho, **size, "settled": best.optimal},
        labelled([("cell", best.key), ("question", f"rho={rho}"), ("estimate", found)]),
    )
    result.print(as_json)
    if best.optimal:
        note(f"note: the catalog has ruled out rho = {rho}; only --fresh would search for it")
    else:
        store(catalog, msgspec.structs.replace(best, estimate=found))


@app.command()
def blocks(
    m: M, d: D, time_limit: Time = None, catalog: CatalogDir = None, as_json: Json = False
) -> None:
    """Find a block net of large rho, for m <= 64 and d <= 8.

    CP-SAT chooses the blocks. Such nets are NNLD by a theorem. This gives no upper bound. A time
    limit gives the best net so far.
    """
    from ..search import search_block_net

    known = Catalog(catalog)
    key = _cell_of_nets(known, m, d)
    with searching(f"{key}: choosing blocks") as meter:
        record = search_block_net(m, d, time_limit=time_limit, progress=meter.advance)
    _end_with_net(known, derived_net(known, key), record, as_json)


@app.command()
def rebuild(
    m: M,
    d: D,
    rho: Annotated[int, Option(help="The strength that was searched for.")],
    nonsingular: Nonsingular = False,
    way: Annotated[
        str, Option(metavar="K,K,...", help="For a net of the tree: the turn at each node.")
    ] = "",
    fill_steps: Annotated[int, Option(help="The rows that filling decided.")] = 0,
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
    known = Catalog(catalog)
    key = _cell_of_nets(known, m, d, nonsingular)
    with searching(f"{key}: rebuilding"):
        record = rebuild_net(
            m,
            d,
            rho,
            nonsingular=nonsingular,
            way=[*map(int, turns)],
            fill_steps=fill_steps,
            time_limit=time_limit,
        )
    _end_with_net(known, derived_net(known, key), record, as_json)


@app.command()
def count(
    m: M,
    listing: Annotated[bool, Option("--list", help="Print the matrices too.")] = False,
    catalog: CatalogDir = None,
    as_json: Json = False,
) -> None:
    """Count the NNLD nets (I, C) in base 2, for m up to 6.

    C runs over the nonsingular m by m matrices.
    """
    from ..search import count_nets, nnld_matrices

    known = Catalog(catalog)
    key = cell_key("count", m=m)
    before = known.get(key)
    with searching(f"{key}: counting, then counting again"):
        record = count_nets(m)
    result = result_of(describe(record))
    if listing:
        result = result.with_fields(matrices=(matrix.tolist() for matrix in nnld_matrices(m)))
        texts = (b" ".join(map(bytes, matrix + ord("0"))).decode() for matrix in nnld_matrices(m))
        result = replace(result, lines=chain(result.lines, texts))
    end_search(result, compare(before, record), known, as_json)


@app.command()
def refute(
    m: M,
    d: D,
    rho: Annotated[int, Option(help="The strength to rule out.")],
    output: ProofFile = None,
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

    task = f"refuting rho={rho} for m={m}, d={d}"
    if output is None:
        known = Catalog(catalog)
        before = derived_net(known, _cell_of_nets(known, *check_net_size(m, d), nonsingular))
        with searching(task) as meter:
            record = with_refuted(before, rho, time_limit, progress=meter.advance)
        _end_with_net(known, before, record, as_json)
        return
    _check_proof_target(output, catalog)
    with searching(task) as meter:
        proof = write_proof(
            m, d, rho, nonsingular=nonsingular, time_limit=time_limit, progress=meter.advance
        )
    write_document(output, proof)
    Result(
        {"file": str(output), "nodes": len(proof.tree), "boxes": len(proof.boxes)},
        [f"replayed, and written to {output}: {len(proof.tree)} nodes"],
    ).print(as_json)


def _check_proof_target(output: Path, catalog: Path | None) -> None:
    require_file_target(output)
    if catalog:
        note_idle("--catalog", "with -o: the proof goes to the file alone")


@app.command()
def bound(
    d: D,
    rho: Annotated[int, Option(help="The strength whose least m is bounded.")],
    output: ProofFile = None,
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
        _check_proof_target(output, catalog)
    else:
        known = Catalog(catalog)
    with searching(f"bounding m for d={d}, rho={rho}") as meter:
        certificate = rank_bound(d, rho, time_limit=time_limit, progress=meter.advance)
    fields = certificate_fields(certificate)
    lines = [
        f"proved: {certificate.claim}",
        f"before rounding up, the bound is {to_decimal(certificate.bound, side=-1)}",
    ]
    if output:
        write_document(output, certificate)
        lines.append(f"the certificate is written to {output}")
        Result(fields | {"file": str(output)}, lines).print(as_json)
    else:
        end_search(Result(fields, lines), _compare_bound(known, certificate), known, as_json)


def _compare_bound(catalog: Catalog, certificate: Certificate) -> Comparison:
    """A certificate is worth storing if it, or a multiple of it, tightens the bound of a cell."""
    from ..search import bound_of

    key, bound = bound_of(certificate)
    if certificate.rho <= key.m <= MAX_NET_M:
        for given, cell in multiples(bound, key):
            is_derived = cell.m <= max(key.m, MAX_DERIVED_M)
            if is_derived and given.rho < derived_net(catalog, cell).rho_upper:
                before = derived_net(catalog, _cell_of_nets(catalog, key.m, key.d))
                record = msgspec.structs.replace(before, bound=bound, reported=())
                words = f"improved on the catalog: {cell} has rho <= {given.rho}"
                return Comparison(words, record, improved=True)
    return Comparison("the catalog has as good a bound for base 2")


@app.command()
def sets(
    m: M,
    d: D,
    sign: SignOption,
    fresh: Fresh = False,
    steps: Annotated[
        int | None,
        Option(min=0, help="How long to search, the same on any machine; 10 are a descent."),
    ] = None,
    time_limit: Time = None,
    workers: Workers = None,
    seed: Annotated[int, Option(min=0, help="Of the starts.")] = 0,
    catalog: CatalogDir = None,
    as_json: Json = False,
) -> None:
    """Find an NNLD or closed NPLD set of small bias.

    It makes 40 steps, or as many as --time allows. Ctrl-C gives the best set so far.
    """
    from ..search import check_set_size, search_set

    check_set_size(m, d)
    known = Catalog(catalog)
    key = cell_key("sets", m=m, d=d, sign=sign)
    known.get(key)  # a damaged file is refused before the search
    before = best_set(known, m, d, sign)
    with searching(str(key)) as meter:
        record = search_set(
            m,
            d,
            sign,
            steps=steps,
            time_limit=time_limit,
            seed=seed,
            workers=workers,
            catalog=None if fresh else known,
            progress=meter.advance,
            report=lambda loss: meter.say(f"n |bias| {loss:.4f}; Ctrl-C gives the best so far"),
        )
    described = describe_set(BestSet(m, Product(sign, (stored_piece(record),))), record)
    end_search(result_of(described), _compare_set(before, record), known, as_json, workers)


def _compare_set(before: BestSet, record: SetRecord) -> Comparison:
    """A set is held against nets and products too, and not only against its own cell."""
    had = abs(before.bias) * before.n
    best = f"{float(had):.4f} ({before.description})"
    if record.score < had:
        return Comparison(f"improved on the catalog, which had {best}", record, improved=True)
    if record.score > had:
        return Comparison(f"short of the best known result: {best}", record)
    return Comparison(MATCH, record)


@app.command()
def star(
    n: Annotated[int, Option("--n", help="The number of points, up to 16384.")],
    d: D,
    start: Annotated[
        Path | None, Option(metavar="FILE", help="A set to improve; it never comes back worse.")
    ] = None,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="Write the points, as fractions or .npy."),
    ] = None,
    fresh: Fresh = False,
    digest: Annotated[
        str | None, Option("--from", metavar="DIGEST", help="Start from this earlier record.")
    ] = None,
    steps: Annotated[int | None, Option(min=0, help="How long to search, in sweeps.")] = None,
    runs: Annotated[
        int | None,
        Option(min=1, help="Runs side by side; by default 4, or with only --time one per core."),
    ] = None,
    time_limit: Time = None,
    workers: Workers = None,
    seed: Annotated[int, Option(min=0, help="Of the random numbers.")] = 0,
    catalog: CatalogDir = None,
    as_json: Json = False,
) -> None:
    """Find n points whose star discrepancy is small.

    It searches for some seconds, or as long as --steps or --time says. Ctrl-C gives the best set so
    far. Where exact D* is out of reach, it prints proved bounds, records nothing, and ends with the
    status 3. The dimension may be up to 100.
    """
    from ..search import check_star_size, find_start, search_star

    check_star_size(n, d)
    if digest and (start or fresh):
        raise InputError("--from names the start, so it goes with neither --start nor --fresh")
    if output:
        check_points_target(output, start)
    known = Catalog(catalog)
    key = cell_key("star", n=n, d=d)
    before = known.get(key)
    source = read_noting(start) if start else None
    earlier = find_start(known, key, digest) if digest else None
    with searching(str(key)) as meter:
        found = search_star(
            n,
            d,
            start=source or earlier,
            steps=steps,
            runs=runs,
            time_limit=time_limit,
            seed=seed,
            workers=workers,
            catalog=None if fresh or digest else known,
            progress=meter.advance,
            report=meter.say,
        )
    if isinstance(found, StarRecord):
        result = result_of(describe(found))
        comparison = compare(before, found)
        if before and found.origin.started_from == before.digest:
            comparison = replace(comparison, start=before)
    else:
        result = _unrecorded(found)
        why = "D* is not exact"
        if found.star_discrepancy is not None:
            why = "the coordinates have more digits than a record holds"
        comparison = Comparison(f"not recorded: {why}")
    if source:
        result = result.with_fields(read_as=source.read_as)
    if output:
        result = result.with_fields(file=str(output))

    had_work = steps != 0 and min(n, d) > 1
    if source and found.points() == as_point_set(source):
        remark = f"no set was proved better than that of {source.name}, so this is that set"
        result = replace(result, notes=[remark])
    elif had_work and found.origin.steps == 0:
        remark = "the search ended before it had improved on its start; give it more time"
        result = replace(result, notes=[remark])
    try:
        end_search(result, comparison, known, as_json, workers)
    finally:  # the points are kept even if the catalog cannot take them
        if output:
            for remark in write(output, found.points()):
                note(f"note: {remark}")
            note(f"the points are written to {output}")
    if found.star_discrepancy is None:
        way = "" if output else "; -o FILE keeps the points"
        raise UndecidedError(
            f"exact D* was out of reach in this time. The bounds that are printed are proved{way}"
        )


def _unrecorded(found: UnrecordedSet) -> Result:
    fields = {
        "n": found.n,
        "d": found.d,
        "star_discrepancy": found.star_discrepancy,
        "star_discrepancy_enclosure": [found.lower, found.upper],
        "origin": {"command": found.origin.command},
    }
    rows = [
        ("points", f"{found.n} in dimension {found.d}"),
        ("D*", Wording().enclosure(found.lower, found.upper)),
        ("made by", printable(found.origin.command)),
    ]
    return Result(fields, labelled(rows))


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
    key = cell_of(kind, d, {"m": m, "n": n}, variant)  # `cell_key`, within the limits of a plan
    before = known.get(key)
    with searching(f"{key}: playing the round"):
        record = play_round(key, known, seed, steps, start, time_limit)
    if record is None:
        raise CheckError("this round finds nothing better than its start")
    if isinstance(record, SetRecord):
        comparison = _compare_set(best_set(known, key.m, key.d, record.sign), record)
    else:
        comparison = compare(before, record)
    end_search(result_of(describe(record)), comparison, known, as_json)
