"""`nnld discrepancy`."""

from __future__ import annotations

import typer

from ..common import UndecidedError
from ..verify import StarEnclosure, enclose_star
from .files import File, FileCommand, Reader, reading
from .numbers import Wording
from .options import AllFractions, Json, Time, Workers, with_group
from .output import INTERRUPTED, note, print_fields, print_json
from .watching import watched

app = typer.Typer()


@app.command(cls=FileCommand)
@with_group("read", reading)
def discrepancy(
    file: File,
    read: Reader,
    time_limit: Time = None,
    workers: Workers = None,
    exact: AllFractions = False,
    as_json: Json = False,
) -> None:
    """Find the exact star discrepancy D*.

    A time limit or Ctrl-C gives proved bounds on it.
    """
    points = read(file).points()
    found: StarEnclosure
    found, was_stopped = watched(
        "searching",
        lambda show, watch: enclose_star(points, time_limit, workers, progress=show, watch=watch),
        lambda bounds: f"D* {Wording().enclosure(bounds.lower, bounds.upper)}",
    )
    if as_json:
        print_json(
            {
                "n": points.n,
                "d": points.d,
                "star_discrepancy": found.lower if found.is_exact else None,
                "star_discrepancy_enclosure": [found.lower, found.upper],
                "corner": found.box.corner,
                "count": found.box.count,
                "extreme": "min" if found.box.kind == "open" else "max",
            }
        )
    else:
        words = Wording(exact)
        value = f"{words.enclosure(found.lower, found.upper)}\n{words.box(found.box)}"
        print_fields([("points", f"{points.n} in dimension {points.d}"), ("D*", value)])
    if was_stopped:
        note("stopped; what is printed is proved")
        raise typer.Exit(INTERRUPTED)
    if not found.is_exact:
        raise UndecidedError("the time ran out; the bounds that are printed are proved")
