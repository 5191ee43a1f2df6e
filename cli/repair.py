"""`nnld repair`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from ..catalogs import SIGN_NAMES, star_within
from ..common import InputError, deadline_after
from ..pointsets import layout_for, write
from .files import File, Reader, reading, require_folder_of
from .numbers import Wording
from .options import AllFractions, Json, SignOption, Time, Workers, with_group
from .output import note, print_fields, print_json, progress

app = typer.Typer()

_STAR_SECONDS, _STAR_SECONDS_IF_CUT = 10.0, 0.5


@app.command()
@with_group("read", reading)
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
    """Move points until the set is NNLD or closed NPLD, at a small cost in bias.

    A time limit or Ctrl-C gives a set that has moved farther, but has its sign.
    """
    from ..search import repair as repaired

    _check_target(output, file)
    points, as_floats = read(file).points(), output.suffix.lower() == ".npy"
    with progress("repairing") as show:
        found = repaired(
            points,
            sign,
            floats=as_floats,
            digits=digits,
            time_limit=time_limit,
            workers=workers,
            progress=show,
        )
    write(output, found.points, digits=digits)
    seconds = _STAR_SECONDS if found.is_complete and time_limit is None else _STAR_SECONDS_IF_CUT
    star = star_within(found.points, deadline_after(seconds), workers)
    if as_json:
        sizes = {"file": str(output), "n": points.n, "d": points.d, "sign": sign}
        figures = {"bias": found.bias, "bias_before": found.bias_before, "star_discrepancy": star}
        outcome = {"complete": found.is_complete, "by_theorem": found.by_theorem}
        print_json(sizes | {"moved": found.moved} | figures | outcome)
    else:
        words = Wording(exact)
        print_fields(
            [
                ("points", f"{points.n} in dimension {points.d}, written to {output}"),
                (SIGN_NAMES[sign], "yes, by a theorem" if found.by_theorem else "yes, verified"),
                ("moved", f"{found.moved} of {points.n} points"),
                ("bias before", words.value(found.bias_before)),
                ("bias", words.value(found.bias)),
                ("D*", "not computed" if star is None else words.value(star)),
            ]
        )
    if found.by_theorem:
        note(
            "warning: there was no time to mend the set. A cruder method gave it its sign, and "
            "may have moved most points to the faces of the cube; see D*, and give it more time"
        )
    elif not found.is_complete:
        note("note: stopped early; the set has its sign, but with more time it would move less")


def _check_target(output: Path, source: Path) -> None:
    """Refuse a file that could not hold the result, before the work is done."""
    if output.exists() and source.exists() and output.samefile(source):
        raise InputError(
            f"{output}: this is the input, whose points would be lost; name a new file"
        )
    if output.is_dir():
        raise InputError(f"{output}: this is a folder; give the name of a file")
    require_folder_of(output)
    if (layout := layout_for(output)) not in ("table", "npy"):
        raise InputError(f"{output}: the format {layout} cannot hold any points; use .txt or .npy")
