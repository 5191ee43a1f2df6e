"""`nnld reproduce`."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .options import Json
from .output import Result, labelled, note
from .progress import progress

if TYPE_CHECKING:
    from ..bounds import paper

app = typer.Typer()


@app.command()
def reproduce(
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="DIR", help="Draw the figures here.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Check the numbers and the statements of the paper.

    That is arXiv:2309.04209v2.
    """
    from ..bounds import paper

    if output:
        from . import plots

        output.mkdir(parents=True, exist_ok=True)
    with progress("reproducing") as meter:
        claims = paper.reproduce(meter.advance)
    fields = [asdict(claim) | {"verdict": claim.verdict} for claim in claims]
    Result({"claims": fields}, _lines(claims)).print(as_json)
    if output:
        for path in plots.draw_paper_figures(output):
            note(f"drew {path}")


def _lines(claims: list[paper.Claim]) -> Iterator[str]:
    for claim in claims:
        yield f"{claim.where}: {claim.verdict}"
        parts = (("  stated", claim.stated), ("  computed", claim.computed))
        yield from labelled((label, textwrap.fill(text, 88)) for label, text in parts)
    agreeing = sum(claim.agrees for claim in claims)
    yield ""
    yield f"Confirmed: {agreeing}. Differing: {len(claims) - agreeing}."
