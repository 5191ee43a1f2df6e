"""Options that several commands share."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, cast

import typer

from ..catalogs import Catalog, Sign, SignLike, as_sign
from ..common import InputError, brief, parse_duration
from .output import note_idle


def _seconds(text: str) -> float:
    try:
        return parse_duration(text)
    except InputError as error:
        raise typer.BadParameter(str(error)) from None


def _sign(text: str) -> Sign:
    try:
        return as_sign("the sign", cast(SignLike, text.lower()))
    except InputError:
        raise typer.BadParameter(f"use nnld or closed-npld, not {brief(text)}") from None


Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
AllFractions = Annotated[bool, typer.Option("--exact", help="Print every fraction, however long.")]
Methods = Annotated[
    bool, typer.Option("--methods", help="Name the methods of the verifier that ran.")
]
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
M = Annotated[int, typer.Option("--m", help="The set has 2^m points.")]
D = Annotated[int, typer.Option("--d", help="The dimension.")]
Nonsingular = Annotated[
    bool, typer.Option("--nonsingular", help="Only nets whose matrices are all nonsingular.")
]
_SIGN = typer.Option(
    "--sign", parser=_sign, metavar="nnld|closed-npld", help="The sign of the local discrepancy."
)
SignOption = Annotated[Sign, _SIGN]
OptionalSign = Annotated[Sign | None, _SIGN]


def with_group(name: str, group: Callable[..., Any]) -> Callable[[Callable[..., None]], Any]:
    """Give a command the fields of the dataclass `group` as options. It gets them as `name`.

    typer reads a command's options from its signature, and has no way to share a set of them.
    """

    def decorate(command: Callable[..., None]) -> Any:
        own = dict(inspect.signature(command, eval_str=True).parameters)
        added = inspect.signature(group, eval_str=True).parameters
        del own[name]

        def run(**values: Any) -> None:
            grouped = group(**{key: values.pop(key) for key in added})
            command(**values, **{name: grouped})

        parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (*own.values(), *added.values())]
        run.__dict__["__signature__"] = inspect.Signature(parameters)
        run.__annotations__ = {p.name: p.annotation for p in parameters}
        run.__name__, run.__doc__ = command.__name__, command.__doc__
        return run

    return decorate


def catalog_to_query(folder: Path | None) -> Catalog:
    """Return the catalog of a command that only reads, and point out a folder that is mistyped."""
    if folder is not None and not folder.exists():
        note_idle("--catalog", f"as there is no folder {folder}; the shipped catalog answers")
    return Catalog(folder)
