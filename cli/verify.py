"""`nnld verify`."""

from __future__ import annotations

from fractions import Fraction
from pathlib import Path
from typing import Annotated, Any

import typer

from ..common import CheckError, InputError, UndecidedError
from ..pointsets import PointSet, likely_denominator
from ..verify import Property, Report, verify_points
from .files import File, Reader, axes_from, reading
from .options import Json, Time, Workers, with_group
from .output import exact_and_decimal, note, print_fields, print_json, progress

app = typer.Typer()

_NAMES: dict[Property, str] = {"nnld": "NNLD", "npld": "NPLD", "closed-npld": "closed NPLD"}


@app.command()
@with_group("read", reading)
def verify(
    file: File,
    read: Reader,
    require: Annotated[
        Property | None, typer.Option(help="Exit with status 1 unless this holds.")
    ] = None,
    time_limit: Time = None,
    workers: Workers = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the set and its witness box.")
    ] = None,
    plot_axes: Annotated[
        str | None, typer.Option(metavar="J,K", help="The two coordinates to draw, from 1.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Find the exact extremes of the local discrepancy, and decide NNLD and NPLD."""
    points = read(file).points()
    pair = axes_from("--plot-axes", plot_axes, points.d) if plot_axes else None
    if pair and len(set(pair)) != 2:
        raise InputError(f"--plot-axes needs two different coordinates, not {plot_axes}")
    if plot:
        from . import plots  # fails now, and not after a long run, if matplotlib is missing

        plots.check_target(plot)
    with progress("verifying") as show:
        report = verify_points(
            points, require=require, time_limit=time_limit, workers=workers, progress=show
        )
    suggested = _suggest_denominator(points, report)
    if as_json:
        print_json(_fields(points, report) | {"suggested_denominator": suggested})
    else:
        _print_text(points, report)
    if plot:
        plots.draw_discrepancy(plot, points, report.enclosure, pair)
    if require and report.verdicts[require] is False:
        raise CheckError(f"the set is not {_NAMES[require]}: {report.violations[require]}")
    is_complete = report.enclosure.extremes and None not in report.verdicts.values()
    if not (report.verdicts[require] if require else is_complete):
        raise UndecidedError("the time ran out; what is printed is proved, but not complete")


def _suggest_denominator(points: PointSet, report: Report) -> int | None:
    """Point out a failure that rounding would explain."""
    misses = {abs(box.delta): _NAMES[name] for name, box in reversed(report.violations.items())}
    if not misses or min(misses) > points.d / 1000 or not (found := likely_denominator(points)):
        return None
    q, distance = found
    if min(misses) > 2 * points.d * distance:
        return None
    note(
        f"note: as written the set fails {misses[min(misses)]} by {float(min(misses)):.2g}, which "
        f"is of rounding size, and all values lie within {distance:.2g} of multiples of 1/{q}; "
        f"if those are meant, give --denominator {q}"
    )
    return q


def _ranges(report: Report) -> dict[str, tuple[Fraction, Fraction]]:
    found = report.enclosure
    return {
        "min": (found.min_lower, found.min_box.delta),
        "max": (found.max_box.delta, found.max_upper),
        "star_discrepancy": found.star_range,
    }


def _fields(points: PointSet, report: Report) -> dict[str, Any]:
    fields: dict[str, Any] = {"n": points.n, "d": points.d}
    fields |= {name.replace("-", "_"): verdict for name, verdict in report.verdicts.items()}
    for name, (low, high) in _ranges(report).items():
        fields |= {name: low if low == high else None, f"{name}_enclosure": [low, high]}
    for name, box in (("min", report.enclosure.min_box), ("max", report.enclosure.max_box)):
        fields |= {f"{name}_corner": box.corner, f"{name}_count": box.count}
    return fields


def _print_text(points: PointSet, report: Report) -> None:
    rows: list[tuple[str, object]] = [("points", f"{points.n} in dimension {points.d}")]
    rows += [(_NAMES[name], "undecided" if v is None else v) for name, v in report.verdicts.items()]
    boxes = {"min": report.enclosure.min_box, "max": report.enclosure.max_box}
    for name, (low, high) in _ranges(report).items():
        value = exact_and_decimal(low)
        if low != high:
            value = f"between {value} and {exact_and_decimal(high)}"
        rows.append((name, f"{value}\n{boxes[name]}") if name in boxes else ("D*", value))
    if report.verdicts["npld"] and "closed-npld" in report.violations:
        rows.append(("closed box", report.violations["closed-npld"]))
    print_fields(rows)
