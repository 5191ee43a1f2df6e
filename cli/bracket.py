"""`nnld bracket`."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import redirect_stdout
from fractions import Fraction
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from ..bounds import Bracket, ControlVariate, Method, integrands
from ..bounds import bracket as find_bracket
from ..common import InputError, exact_text, to_decimal
from .files import axes_from, read_noting
from .functions import Loader
from .options import CatalogDir, D, Json, catalog_to_query
from .output import Result, labelled
from .progress import progress

app = typer.Typer()


@app.command()
def bracket(
    function: Annotated[
        str,
        Argument(
            metavar="MODULE:FUNCTION",
            help=f"Maps an (n, d) array to n values. Shipped: {', '.join(integrands.SHIPPED)}.",
        ),
    ],
    d: D,
    budget: Annotated[int | None, Option(metavar="N", help="The most points to use.")] = None,
    width: Annotated[str | None, Option(metavar="W", help="The widest bracket to accept.")] = None,
    method: Annotated[
        Method | None, Option(help="By default faces or paper, whichever serves better.")
    ] = None,
    rule: Annotated[Path | None, Option(metavar="FILE", help="Your rule for faces.")] = None,
    upper: Annotated[Path | None, Option(metavar="FILE", help="Your NNLD set.")] = None,
    lower: Annotated[Path | None, Option(metavar="FILE", help="Your closed NPLD set.")] = None,
    error: Annotated[
        str | None, Option(metavar="E", help="Bounds the error of f's values.")
    ] = None,
    exact: Annotated[bool, Option("--exact", help="Call f on fractions.")] = False,
    box: Annotated[
        str | None, Option(metavar="A:B,...", help="The box's sides, or one for all axes.")
    ] = None,
    decreasing: Annotated[
        str | None, Option(metavar="J,K,...|all", help="Coordinates in which f decreases, from 1.")
    ] = None,
    control: Annotated[
        str | None, Option(metavar="MODULE:FUNCTION", help="A control variate h.")
    ] = None,
    control_integral: Annotated[str | None, Option(metavar="I", help="The integral of h.")] = None,
    control_error: Annotated[
        str | None, Option(metavar="E", help="Bounds the error of h's values.")
    ] = None,
    plus: Annotated[str | None, Option(metavar="L", help="f + L h is completely monotone.")] = None,
    minus: Annotated[str | None, Option(metavar="L", help="So is L h - f.")] = None,
    check: Annotated[bool, Option(help="Spot-check complete monotonicity.")] = True,
    catalog: CatalogDir = None,
    as_json: Json = False,
) -> None:
    """Bound the integral of a completely monotone function."""
    needed = {"--control": control, "--control-integral": control_integral, "--plus": plus}
    of_control = needed | {"--control-error": control_error, "--minus": minus}
    given = [flag for flag, value in of_control.items() if value]
    missing = [flag for flag in needed if flag not in given]
    if given and missing:
        raise InputError(f"{given[0]} is for a control variate, which needs {', '.join(missing)}")
    paths = {"rule": rule, "upper": upper, "lower": lower}
    sources = {name: read_noting(path) for name, path in paths.items() if path}
    own = {name: source.points() for name, source in sources.items()}
    # What the user's code prints must not mix with the result.
    with redirect_stdout(sys.stderr), progress("evaluating") as meter:
        loader = Loader()
        variate = None
        if control and control_integral and plus:
            h = loader.function(control)
            variate = ControlVariate(h, control_integral, plus, minus, control_error)
        found = find_bracket(
            loader.function(function),
            d,
            budget=budget,
            width=width,
            method=method,
            rule=own.get("rule"),
            upper_points=own.get("upper"),
            lower_points=own.get("lower"),
            error=error,
            exact=exact,
            box=None if box is None else [side.split(":") for side in box.split(",")],
            decreasing=axes_from("--decreasing", decreasing, d) if decreasing else (),
            control=variate,
            check=check,
            catalog=catalog_to_query(catalog),
            progress=meter.advance,
        )
    read_as = {name: source.read_as for name, source in sources.items()}
    notes = [_conditions(found, variate, is_reversed=bool(decreasing)), *found.notes]
    Result(_fields(found) | {"read_as": read_as}, labelled(_rows(found)), notes).print(as_json)


def _fields(found: Bracket) -> dict[str, object]:
    def number(error: Fraction) -> float | Fraction:
        # Past the range of floats an error is a string, as the bounds then are.
        return float(error) if error < 1e308 else error

    return {
        "lower": found.lower,
        "upper": found.upper,
        "width": found.width,
        "evaluations": found.evaluations,
        "method": found.method,
        "check_evaluations": found.check_evaluations,
        "error": number(found.error),
        "control_error": number(found.control_error),
        "notes": found.notes,
    }


def _rows(found: Bracket) -> Iterator[tuple[str, object]]:
    def rounded(bound: float | Fraction, side: int) -> object:
        if isinstance(bound, Fraction) and bound.denominator > 1:
            return exact_text(bound, in_full=True, digits=12, side=side)
        return bound

    yield "lower", rounded(found.lower, side=-1)
    yield "upper", rounded(found.upper, side=1)
    yield "width", rounded(found.width, side=1)
    yield "evaluations", found.evaluations
    yield "method", found.method
    yield "check evaluations", found.check_evaluations


def _conditions(result: Bracket, control: ControlVariate | None, *, is_reversed: bool) -> str:
    """Return all that the certainty of the bounds rests on."""

    def values(name: str, error: Fraction, option: str) -> str:
        accuracy = f"within {to_decimal(error, 12)}" if error else f"exact (else give {option})"
        return f"{name}'s values are {accuracy}"

    conditions = [values("f", result.error, "--error")]
    monotone = "f is"
    if control:
        conditions.append(values("h", result.control_error, "--control-error"))
        conditions.append(f"h's integral is exactly {control.integral}")
        monotone = f"f + {control.plus} h is"
        if control.minus is not None:
            monotone = f"f + {control.plus} h and {control.minus} h - f are"
    monotone += " completely monotone"
    if is_reversed:
        monotone += " with the decreasing coordinates reversed"
    check = (
        "It passed a spot check, which is no proof" if result.check_evaluations else "Not checked"
    )
    return f"the bounds hold if {', '.join(conditions)} and {monotone}. {check}."
