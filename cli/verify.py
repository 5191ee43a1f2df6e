"""`nnld verify`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

import typer

from ..common import (
    CheckError,
    InputError,
    Interval,
    Progress,
    UndecidedError,
    deadline_after,
    to_decimal,
    worker_count,
)
from ..pointsets import PointSet, likely_denominator
from ..verify import (
    Box,
    Enclosure,
    Findings,
    Property,
    Report,
    decide_signs,
    methods_used,
    verdicts_and_violations,
    verify_points,
)
from .files import File, FileCommand, Reader, axes_from
from .options import AllFractions, Json, Methods, Time, Workers, with_group
from .output import INTERRUPTED, Result, labelled, note, note_idle, print_lines
from .progress import progress, watched
from .wording import Wording

app = typer.Typer()

_NAMES: dict[Property, str] = {"nnld": "NNLD", "npld": "NPLD", "closed-npld": "closed NPLD"}
_LABELS = len("closed NPLD")


@app.command(cls=FileCommand)
@with_group("read", Reader)
def verify(
    file: File,
    read: Reader,
    require: Annotated[
        Property | None,
        typer.Option(
            help="Exit with status 1 unless this holds. A lower bound on an integral needs "
            "closed-npld; npld asks only about open boxes."
        ),
    ] = None,
    signs: Annotated[
        bool, typer.Option("--signs", help="Stop after the verdicts, which is far quicker.")
    ] = False,
    time_limit: Time = None,
    workers: Workers = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the set and its witness box.")
    ] = None,
    plot_axes: Annotated[
        str | None, typer.Option(metavar="J,K", help="The two coordinates to draw, from 1.")
    ] = None,
    names_methods: Methods = False,
    exact: AllFractions = False,
    as_json: Json = False,
) -> None:
    """Decide the sign of a set's local discrepancy.

    After the verdicts on NNLD, NPLD and closed NPLD come the exact extremes and D*.
    A time limit or Ctrl-C gives what is proved by then.
    """
    threads = worker_count(workers)
    if plot:
        if signs:
            raise InputError("--plot draws the extremes, which --signs does not find")
        from . import plots  # fails now, and not after a long run, if matplotlib is missing

        plots.check_target(plot)
    elif plot_axes:
        note_idle("--plot-axes", "without --plot")
    with read.opened(file, on_stdout=not as_json) as source:
        points = source.points()
        pair = axes_from("--plot-axes", plot_axes, points.d) if plot_axes else None
        if pair and len(set(pair)) != 2:
            raise InputError(f"--plot-axes needs two different coordinates, not {plot_axes}")
    run = _Run(points, Wording(exact), prints=not as_json, signs_only=signs)
    with methods_used() as methods:
        run.search(require, time_limit, threads)
    suggested = _suggest_denominator(points, run.violations)
    fields = run.json_fields() | {"suggested_denominator": suggested, "read_as": source.read_as}
    rows = list(run.last_rows())
    if names_methods:
        fields["methods"] = methods
        rows.append(("methods", ", ".join(methods) or "none"))
    Result(fields, labelled(rows, _LABELS)).print(as_json)
    if run.was_stopped:
        note("stopped; what is printed is proved")
        raise typer.Exit(INTERRUPTED)
    if plot and run.enclosure:
        plots.draw_discrepancy(plot, points, run.enclosure, pair)
    if require and require in run.violations:
        box = run.violations[require]
        raise CheckError(f"the set is not {_NAMES[require]}: {run.words.box(box)}")
    is_answered = require in run.found if require else run.is_complete
    if not is_answered:
        raise UndecidedError("the time ran out; what is printed is proved, but not complete")


@dataclass
class _Run:
    """What is known of a set so far. As text, each verdict is printed as soon as it is known."""

    points: PointSet
    words: Wording
    prints: bool
    signs_only: bool
    found: Findings = field(default_factory=dict)
    enclosure: Enclosure | None = None
    was_stopped: bool = False

    @property
    def violations(self) -> dict[Property, Box]:
        return verdicts_and_violations(self.found)[1]

    @property
    def is_complete(self) -> bool:
        has_extremes = self.enclosure is not None and self.enclosure.extremes is not None
        return len(self.found) == len(_NAMES) and (self.signs_only or has_extremes)

    def search(self, require: Property | None, time_limit: float | None, workers: int) -> None:
        self._print("points", f"{self.points.n} in dimension {self.points.d}")
        try:
            if self.signs_only:
                with progress("deciding") as meter:
                    self._signs(require, deadline_after(time_limit), workers, meter.advance)
            else:
                self._everything(require, time_limit, workers)
        except KeyboardInterrupt:
            self.was_stopped = True

    def _signs(
        self, require: Property | None, deadline: float, workers: int, show: Progress
    ) -> None:
        for name, box in decide_signs(self.points, require, deadline, workers, show):
            self._take_verdict(name, box)

    def _everything(self, require: Property | None, time_limit: float | None, workers: int) -> None:
        report: Report
        report, self.was_stopped = watched(
            "verifying",
            lambda show, watch: verify_points(
                self.points,
                require=require,
                time_limit=time_limit,
                workers=workers,
                progress=show,
                watch=watch,
                on_verdict=self._take_verdict,
            ),
            lambda so_far: f"D* {Wording().enclosure(*so_far.enclosure.star_range)}",
        )
        self.enclosure = report.enclosure
        self.found |= report.violations  # the worst boxes that are known, not the first

    def _take_verdict(self, name: Property, box: Box | None) -> None:
        self.found[name] = box
        verdict = "no" if box else "yes"
        if box and self.signs_only:
            verdict += f"\n{self.words.box(box)}"
        self._print(_NAMES[name], verdict)

    def _print(self, label: str, text: str) -> None:
        if self.prints:
            print_lines(labelled([(label, text)], _LABELS))

    def last_rows(self) -> Iterator[tuple[str, str]]:
        """Yield the labels and values that follow the verdicts."""
        for verdict, label in _NAMES.items():
            if verdict not in self.found:
                yield label, "undecided"
        if self.enclosure is None:
            return
        ranges = _ranges(self.enclosure)
        words = self.words
        for name, box in (("min", self.enclosure.min_box), ("max", self.enclosure.max_box)):
            yield name, f"{words.enclosure(*ranges[name])}\n{words.box(box)}"
        yield "D*", words.enclosure(*ranges["star_discrepancy"])
        if "closed-npld" in self.violations and "npld" not in self.violations:
            yield "closed box", words.box(self.violations["closed-npld"])

    def json_fields(self) -> dict[str, Any]:
        verdicts, violations = verdicts_and_violations(self.found)
        fields: dict[str, Any] = {"n": self.points.n, "d": self.points.d}
        fields |= {name.replace("-", "_"): verdict for name, verdict in verdicts.items()}
        found = self.enclosure
        if found:
            for name, (low, high) in _ranges(found).items():
                fields |= {name: low if low == high else None, f"{name}_enclosure": [low, high]}
            for name, box in (("min", found.min_box), ("max", found.max_box)):
                fields |= {f"{name}_corner": box.corner, f"{name}_count": box.count}
        fields["violations"] = {
            name.replace("-", "_"): {
                "corner": box.corner,
                "kind": box.kind,
                "count": box.count,
                "delta": box.delta,
            }
            for name, box in violations.items()
        }
        return fields


def _ranges(found: Enclosure) -> dict[str, Interval]:
    return {
        "min": (found.min_lower, found.min_box.delta),
        "max": (found.max_box.delta, found.max_upper),
        "star_discrepancy": found.star_range,
    }


def _suggest_denominator(points: PointSet, violations: dict[Property, Box]) -> int | None:
    """Point out a failure that rounding would explain."""
    misses = {abs(box.delta): _NAMES[name] for name, box in reversed(violations.items())}
    found = likely_denominator(points) if misses else None
    if not found:
        return None
    q, distance = found
    miss = min(misses)
    if miss > 2 * points.d * distance:
        return None
    note(
        f"note: as written the set fails {misses[miss]} by {to_decimal(miss)}, which is of "
        f"rounding size, and all values lie within {distance:.2g} of multiples of 1/{q}; "
        f"if those are meant, give --denominator {q}"
    )
    return q
