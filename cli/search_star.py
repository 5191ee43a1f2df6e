"""`nnld search star`."""

from __future__ import annotations

from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from ..catalogs import Catalog, Key, StarRecord
from ..common import InputError, UndecidedError, printable
from ..pointsets import as_point_set, write
from .files import check_points_target, read_noting
from .numbers import Wording
from .options import CatalogDir, D, Json, Time, Workers
from .output import note, print_fields, print_json, progress_with_status
from .records import Fresh, print_record, store

if TYPE_CHECKING:
    from ..search import UnrecordedSet

app = typer.Typer()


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
    from ..search import check_star_size, find_start, keep_start, search_star

    known, (n, d) = Catalog(catalog), check_star_size(n, d)
    if digest and (start or fresh):
        raise InputError("--from names the start, so it goes with neither --start nor --fresh")
    if output:
        check_points_target(output, start)
    before = known.star(n, d)
    source = read_noting(start) if start else None
    earlier = find_start(known, Key("star", d, n), digest) if digest else None
    with progress_with_status("searching") as (advance, set_status):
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
            progress=advance,
            report=set_status,
        )
    extra: dict[str, object] = {"read_as": source.read_as} if source else {}
    if output:
        extra["file"] = str(output)
    if isinstance(found, StarRecord):
        print_record(found, as_json, **extra)
    else:
        _print_unrecorded(found, as_json, extra)
    if source and found.points() == as_point_set(source):
        note(f"no set was proved better than that of {source.name}, so this is that set")
    elif found.origin.steps == 0 != steps and min(n, d) > 1:
        note("note: the search ended before it had improved on its start; give it more time")
    if isinstance(found, StarRecord):
        if before and found.origin.started_from == before.digest:
            keep_start(known, before)
        store(known, before, found, workers)
    if output:
        for remark in write(output, found.points()):
            note(f"note: {remark}")
        note(f"the points are written to {output}")
    if found.star_discrepancy is None:
        way = "" if output else "; -o FILE keeps the points"
        raise UndecidedError(
            "exact D* was out of reach in this time. The bounds that are printed are proved, and "
            f"nothing is recorded{way}"
        )
    if not isinstance(found, StarRecord):
        note("not recorded: the coordinates have more digits than a record holds")


def _print_unrecorded(found: UnrecordedSet, as_json: bool, extra: dict[str, object]) -> None:
    ends: list[Fraction] = [found.lower, found.upper]
    if as_json:
        figures = {"star_discrepancy": found.star_discrepancy, "star_discrepancy_enclosure": ends}
        made_by = {"origin": {"command": found.origin.command}}
        print_json({"n": found.n, "d": found.d} | figures | made_by | extra)
        return
    print_fields(
        [
            ("points", f"{found.n} in dimension {found.d}"),
            ("D*", Wording().enclosure(*ends)),
            ("made by", printable(found.origin.command)),
        ]
    )
