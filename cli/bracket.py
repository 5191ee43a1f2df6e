"""`nnld bracket`."""

from __future__ import annotations

import sys
from contextlib import redirect_stdout
from fractions import Fraction
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from ..bounds import Bracket, ControlVariate, Method, integrands
from ..bounds import bracket as find_bracket
from ..catalogs import Catalog
from ..common import InputError, exact_text, to_decimal
from .files import axes_from, read_noting
from .functions import Loader
from .options import CatalogDir, D, Json
from .output import note, print_fields, print_json, progress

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
    paths = {"rule": rule, "upper": upper, "lower": lower}
    sources = {name: read_noting(path) for name, path in paths.items() if path}
    own = [sources[name].points() if name in sources else None for name in paths]
    # What the user's code prints must not mix with the result.
    with redirect_stdout(sys.stderr), progress("evaluating") as report:
        loader, variate = Loader(), None
        if control and control_integral and plus:
            h = loader.function(control)
            variate = ControlVariate(h, control_integral, plus, minus, control_error)
        elif any((control, control_integral, control_error, plus, minus)):
            raise InputError("a control variate needs --control, --control-integral and --plus")
        result = find_bracket(
            loader.function(function),
            d,
            budget=budget,
            width=width,
            method=method,
            rule=own[0],
            upper_points=own[1],
            lower_points=own[2],
            error=error,
            exact=exact,
            box=None if box is None else [side.split(":") for side in box.split(",")],
            decreasing=axes_from("--decreasing", decreasing, d) if decreasing else (),
            control=variate,
            check=check,
            catalog=Catalog(catalog),
            progress=report,
        )
    _print(result, {name: source.read_as for name, source in sources.items()}, as_json)
    note(f"note: {_conditions(result, variate, is_reversed=bool(decreasing))}")
    for remark in result.notes:
        note(f"note: {remark}")


def _print(result: Bracket, read_as: dict[str, str], as_json: bool) -> None:
    names = ("lower", "upper", "width", "evaluations", "method", "check_evaluations")
    fields = {name: getattr(result, name) for name in names}
    if as_json:
        errors = {"error": result.error, "control_error": result.control_error}
        # Past the range of floats an error is a string, as the bounds then are.
        fields |= {name: float(size) if size < 1e308 else size for name, size in errors.items()}
        print_json(fields | {"notes": result.notes, "read_as": read_as})
        return
    for name, side in (("lower", -1), ("upper", 1), ("width", 1)):
        value = fields[name]
        if isinstance(value, Fraction) and value.denominator > 1:
            fields[name] = exact_text(value, in_full=True, digits=12, side=side)
    print_fields((name.replace("_", " "), value) for name, value in fields.items())


def _conditions(result: Bracket, control: ControlVariate | None, *, is_reversed: bool) -> str:
    """Return all that the certainty of the bounds rests on."""

    def values(name: str, error: Fraction, option: str) -> str:
        accuracy = f"within {to_decimal(error, 12)}" if error else f"exact (else give {option})"
        return f"{name}'s values are {accuracy}"

    conditions, monotone = [values("f", result.error, "--error")], "f is"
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
