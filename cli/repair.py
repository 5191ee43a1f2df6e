"""`nnld repair`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from ..catalogs import SIGN_NAMES, star_within
from ..common import InputError, UndecidedError, deadline_after, exact_text
from ..pointsets import write
from .files import File, FileCommand, Reader, check_points_target
from .options import AllFractions, Json, SignOption, Time, Workers, with_group
from .output import Result, labelled, note
from .progress import progress

app = typer.Typer()

# D* is only an extra, so it gets little time, and less still from a user who is in a hurry.
_STAR_SECONDS, _STAR_SECONDS_IF_CUT = 10.0, 0.5


@app.command(cls=FileCommand)
@with_group("read", Reader)
def repair(
    file: File,
    read: Reader,
    sign: SignOption,
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="FILE", help="A table of fractions, or .npy."),
    ],
    digits: Annotated[
        int | None, typer.Option(help="Write decimals of this many places, which keep the sign.")
    ] = None,
    time_limit: Time = None,
    workers: Workers = None,
    exact: AllFractions = False,
    as_json: Json = False,
) -> None:
    """Move points until the set is NNLD or closed NPLD.

    A set that has the sign is left as it is, and any other gets it at a small cost in bias. If
    --time or Ctrl-C leaves no time to mend the set, a far cruder method gives it its sign, and the
    exit status is 3.
    """
    from ..search import repair as repaired

    check_points_target(output, file)
    as_floats = output.suffix.lower() == ".npy"
    if as_floats and digits is not None:
        raise InputError(f"--digits asks for decimals, but {output} holds floats")
    points, source = read.points(file, on_stdout=not as_json)
    with progress("repairing") as meter:
        found = repaired(
            points,
            sign,
            floats=as_floats,
            digits=digits,
            time_limit=time_limit,
            workers=workers,
            progress=meter.advance,
        )
    write(output, found.points, digits=digits)
    seconds = _STAR_SECONDS if found.is_complete and time_limit is None else _STAR_SECONDS_IF_CUT
    star = star_within(found.points, deadline_after(seconds), workers)
    fields = {
        "file": str(output),
        "n": points.n,
        "d": points.d,
        "sign": sign,
        "moved": found.moved,
        "bias": found.bias,
        "bias_before": found.bias_before,
        "star_discrepancy": star,
        "complete": found.is_complete,
        "by_theorem": found.by_theorem,
        "success": found.is_success,
        "read_as": source.read_as,
    }
    rows = [
        ("points", f"{points.n} in dimension {points.d}, written to {output}"),
        (SIGN_NAMES[sign], "yes, crudely" if found.by_theorem else "yes, verified"),
        ("moved", f"{found.moved} of {points.n} points"),
        ("bias before", exact_text(found.bias_before, in_full=exact)),
        ("bias", exact_text(found.bias, in_full=exact)),
        ("D*", "not computed" if star is None else exact_text(star, in_full=exact)),
    ]
    Result(fields, labelled(rows)).print(as_json)
    if found.by_theorem:
        raise UndecidedError(
            f"the repair was cut short. {output} has the sign, but is far worse than a finished "
            "repair; give it more time"
        )
    if not found.is_complete:
        note("note: stopped early; the set has its sign, but with more time it would move less")
