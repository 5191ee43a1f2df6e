"""`nnld discrepancy`."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any, get_args

import typer

from ..catalogs import Style, Table
from ..common import InputError, Progress, UndecidedError, counted, to_decimal, worker_count
from ..verify import StarEnclosure, enclose_star, methods_used
from .files import FileCommand, Reader
from .options import AllFractions, Json, Methods, Time, Workers, with_group
from .output import INTERRUPTED, Result, labelled, note
from .progress import watched
from .wording import Wording

app = typer.Typer()


class _Command(FileCommand):
    """Takes ``--format csv`` for ``--to csv``, since `nnld catalog list` has that flag."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        words: list[str] = []
        for argument in args:
            words += argument.split("=", 1) if argument.startswith("--format=") else [argument]
        for k in range(len(words) - 1):
            if words[k] == "--format" and words[k + 1] in get_args(Style):
                words[k] = "--to"
        return super().parse_args(ctx, words)


@dataclass(frozen=True)
class _Measured:
    """What is known of the star discrepancy of one file."""

    name: str
    read_as: str
    n: int
    d: int
    found: StarEnclosure
    was_stopped: bool
    methods: Sequence[str] | None  # if they are asked for

    def json_fields(self) -> dict[str, Any]:
        found = self.found
        fields = {
            "n": self.n,
            "d": self.d,
            "star_discrepancy": found.lower if found.is_exact else None,
            "star_discrepancy_enclosure": [found.lower, found.upper],
            "corner": found.box.corner,
            "count": found.box.count,
            "extreme": "min" if found.box.kind == "open" else "max",
            "read_as": self.read_as,
        }
        return fields if self.methods is None else fields | {"methods": self.methods}

    def rows(self, words: Wording) -> Iterator[tuple[str, str]]:
        found = self.found
        yield "points", f"{self.n} in dimension {self.d}"
        yield "D*", f"{words.enclosure(found.lower, found.upper)}\n{words.box(found.box)}"
        if self.methods is not None:
            yield "methods", ", ".join(self.methods) or "none"


@app.command(cls=_Command)
@with_group("read", Reader)
def discrepancy(
    file: Annotated[
        list[Path],
        typer.Argument(help="Points, matrices or arrays in any known layout; - is standard input."),
    ],
    read: Reader,
    to: Annotated[Style | None, typer.Option(help="Print a table, in this style.")] = None,
    time_limit: Time = None,
    workers: Workers = None,
    names_methods: Methods = False,
    exact: AllFractions = False,
    as_json: Json = False,
) -> None:
    """Find the exact star discrepancy D* of one or more sets.

    Several files give one table. A time limit, which holds for each file, or Ctrl-C gives proved
    bounds on D*.
    """
    if to and as_json:
        raise InputError("--json and --to cannot both be printed; leave out one")
    words = Wording(exact)
    measure = partial(_measure, read, time_limit, worker_count(workers), names_methods)
    failures: list[dict[str, str]] = []
    if len(file) == 1 and not to:
        only = measure(file[0], on_stdout=not as_json)
        results = [only]
        Result(only.json_fields(), labelled(only.rows(words))).print(as_json)
    else:
        results, failures = _measure_all(file, partial(measure, on_stdout=False))
        files = [result.json_fields() | {"file": result.name} for result in results]
        lines = _table(results, words, to or "text") if results else []
        Result({"files": files, "errors": failures}, lines).print(as_json)
    are_files_left = len(results) + len(failures) < len(file)
    if are_files_left or any(result.was_stopped for result in results):
        note("stopped; what is printed is proved")
        raise typer.Exit(INTERRUPTED)
    if failures:
        raise InputError(f"{len(failures)} of {counted(len(file), 'file')} could not be read")
    if not all(result.found.is_exact for result in results):
        raise UndecidedError("the time ran out; the bounds that are printed are proved")


def _measure(
    read: Reader,
    time_limit: float | None,
    workers: int,
    names_methods: bool,
    path: Path,
    *,
    on_stdout: bool,
) -> _Measured:
    points, source = read.points(path, on_stdout=on_stdout)

    def search(show: Progress, watch: Callable[[StarEnclosure], None]) -> StarEnclosure:
        return enclose_star(points, time_limit, workers, progress=show, watch=watch)

    with methods_used() as methods:
        found, was_stopped = watched(
            "searching", search, lambda so_far: f"D* {Wording().enclosure(*so_far.star_range)}"
        )
    named = methods if names_methods else None
    return _Measured(source.name, source.read_as, points.n, points.d, found, was_stopped, named)


def _measure_all(
    paths: list[Path], measure: Callable[[Path], _Measured]
) -> tuple[list[_Measured], list[dict[str, str]]]:
    """Return the results up to a Ctrl-C, and the cause for each file that is refused."""
    results, failures = [], []
    for path in paths:
        try:
            results.append(measure(path))
        except (InputError, OSError) as error:
            cause = f"{path}: {error.strerror}" if isinstance(error, OSError) else str(error)
            failures.append({"file": str(path), "error": cause})
            note(f"error: {cause}")
        except KeyboardInterrupt:
            break
        if results and results[-1].was_stopped:
            break
    return results, failures


def _table(results: list[_Measured], words: Wording, style: Style) -> list[str]:
    """Return a row for each file. CSV has the exact D*, and bounds that a spreadsheet can read."""
    # LaTeX aligns a column of plain numbers at the decimal point.
    is_plain = style == "latex" and not words.exact and all(x.found.is_exact for x in results)
    rows = []
    for result in results:
        low, high = result.found.lower, result.found.upper
        values: list[object] = [low if is_plain else words.enclosure(low, high)]
        if style == "csv":
            bounds = to_decimal(low, side=-1), to_decimal(high, side=1)
            values = [low if low == high else None, *bounds]
        if result.methods is not None:
            values.append(" ".join(result.methods))
        rows.append([result.name, result.n, result.d, *values])
    heads = ["star_discrepancy", "lower", "upper"] if style == "csv" else ["D*"]
    if results[0].methods is not None:
        heads.append("methods")
    return Table(["file", "n", "d", *heads], rows).render(style).splitlines()
