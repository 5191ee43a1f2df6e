"""`nnld bracket`."""

from __future__ import annotations

import importlib
import os
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from ..bounds import Bracket, ControlVariate, Method, integrands
from ..bounds import bracket as find_bracket
from ..catalogs import Catalog
from ..common import InputError, brief
from .files import axes_from, read_noting
from .options import CatalogDir, D, Json
from .output import note, print_fields, print_json, progress

app = typer.Typer()


def load_function(name: str) -> Any:
    """Return MODULE:FUNCTION, also from the current folder or a path, or a shipped integrand."""
    if name in integrands.SHIPPED:
        return getattr(integrands, name)
    module, _, attribute = name.rpartition(":")
    if not module or not attribute:
        shipped = ", ".join(integrands.SHIPPED)
        raise InputError(
            f"name a function as MODULE:FUNCTION or one of {shipped}, not {brief(name)}"
        )
    folder = os.getcwd()
    if module.endswith(".py"):
        folder, module = str(Path(module).resolve().parent), Path(module).stem
    sys.path.insert(0, folder)
    importlib.invalidate_caches()
    try:
        found = importlib.import_module(module)
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot import {module}: {type(error).__name__}: {error}") from None
    finally:
        # Leave the folder last, for the module's later imports, where it cannot shadow ours.
        sys.path.remove(folder)
        sys.path.append(folder)
    if not hasattr(found, attribute):
        raise InputError(f"{getattr(found, '__file__', module)} has no function {attribute}")
    return getattr(found, attribute)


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
        Method | None, Option(help="By default faces where there is a rule, else paper.")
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
    plus: Annotated[str | None, Option(metavar="L", help="f + L h is completely monotone.")] = None,
    minus: Annotated[str | None, Option(metavar="L", help="So is L h - f.")] = None,
    check: Annotated[bool, Option(help="Spot-check complete monotonicity.")] = True,
    catalog: CatalogDir = None,
    as_json: Json = False,
) -> None:
    """Bound the integral of a completely monotone function, with certainty."""
    required = (control, control_integral, plus)
    if any((*required, minus)) and not all(required):
        raise InputError("a control variate needs --control, --control-integral and --plus")
    own = [read_noting(path).points() if path else None for path in (rule, upper, lower)]
    # What the user's code prints must not mix with the result.
    with redirect_stdout(sys.stderr), progress("evaluating") as report:
        f = load_function(function)
        h: Any = load_function(control) if control else None
        slack = 0 if exact or box else getattr(h, "error", 0)
        variate = None
        if control and control_integral and plus:
            variate = ControlVariate(h, control_integral, plus, minus, slack)
        result = find_bracket(
            f,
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
    _print(result, as_json)


def _print(result: Bracket, as_json: bool) -> None:
    names = ("lower", "upper", "width", "evaluations", "method", "check_evaluations")
    fields = {name: getattr(result, name) for name in names}
    if as_json:
        print_json(fields | {"error": float(result.error)})
    else:
        print_fields((name.replace("_", " "), value) for name, value in fields.items())
    values = f"within {float(result.error):g}" if result.error else "exact (else give --error)"
    check = (
        "It passed a spot check, which is no proof" if result.check_evaluations else "Not checked"
    )
    note(f"note: the bounds hold if f's values are {values} and f is completely monotone. {check}.")
    for remark in result.notes:
        note(f"note: {remark}")
