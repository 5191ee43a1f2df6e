"""`nnld reproduce`."""

from __future__ import annotations

import textwrap
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from .options import Json
from .output import note, print_fields, print_json, progress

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
    with progress("reproducing") as report:
        claims = paper.reproduce(report)
    if as_json:
        print_json({"claims": [asdict(claim) | {"verdict": claim.verdict} for claim in claims]})
    else:
        for claim in claims:
            print(f"{claim.where}: {claim.verdict}")
            parts = (("  stated", claim.stated), ("  computed", claim.computed))
            print_fields((label, textwrap.fill(text, 88)) for label, text in parts)
        agreeing = sum(claim.agrees for claim in claims)
        print(f"\nConfirmed: {agreeing}. Differing: {len(claims) - agreeing}.")
    if output:
        for path in plots.draw_paper_figures(output):
            note(f"drew {path}")
