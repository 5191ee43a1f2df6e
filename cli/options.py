"""Options that several commands share."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from ..pointsets import InputError
from ..pointsets.resources import parse_duration


def _seconds(text: str) -> float:
    try:
        return parse_duration(text)
    except InputError as error:
        raise typer.BadParameter(str(error)) from None


Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Time = Annotated[
    float | None,
    typer.Option(
        "--time", parser=_seconds, metavar="T", help="Time limit, such as 90s, 20m or 8h."
    ),
]
Workers = Annotated[
    int | None, typer.Option("--workers", metavar="N", help="Cores to use; by default all.")
]
CatalogDir = Annotated[
    Path | None,
    typer.Option(
        "--catalog",
        metavar="DIR",
        help="Folder of your own results; by default $NNLD_CATALOG, or else ./nnld-catalog.",
    ),
]
