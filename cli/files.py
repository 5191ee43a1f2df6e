"""The options of commands that read or write a file of points."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any, get_args

import typer
from typer import Option
from typer.core import TyperCommand

from ..common import InputError, integer, parse_sizes, printable
from ..pointsets import (
    Format,
    Output,
    PointSet,
    ReadOptions,
    Separator,
    Source,
    Stack,
    as_net_or_points,
    as_point_set,
    held_by,
    layout_for,
    read,
    render,
    write,
)
from .output import note, print_json

File = Annotated[
    Path,
    typer.Argument(help="Points, matrices or an array, in any known layout; - is standard input."),
]

_READING = "Options for reading a file"
_Flag = partial(Option, rich_help_panel=_READING)


class FileCommand(TyperCommand):
    """A command whose help has its own options first, and those for reading a file after them.

    typer groups options only if rich prints the help, and loading rich slows every start.
    """

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {"Arguments": [], "Options": [], _READING: []}
        for parameter in self.get_params(ctx):
            usual = "Arguments" if parameter.param_type_name == "argument" else "Options"
            entry = parameter.get_help_record(ctx)
            if entry:
                sections[getattr(parameter, "rich_help_panel", None) or usual].append(entry)
        for title, entries in sections.items():
            with formatter.section(title):
                formatter.write_dl(entries)


def reading(
    context: typer.Context,
    format: Annotated[
        Format | None,
        _Flag(
            metavar="NAME",
            help=f"The layout, if FILE does not show it: {', '.join(get_args(Format))}.",
        ),
    ] = None,
    base: Annotated[int | None, _Flag(help="The base, where FILE does not state it.")] = None,
    m: Annotated[int | None, _Flag("--m", help="Take the first base^m points.")] = None,
    n: Annotated[int | None, _Flag("--n", help="Take the first n points.")] = None,
    d: Annotated[int | None, _Flag("--d", help="Take the first d coordinates.")] = None,
    box: Annotated[
        str | None,
        _Flag(metavar="A:B,...", help="The sides of the points' box, or one for all axes."),
    ] = None,
    denominator: Annotated[
        int | None, _Flag(metavar="Q", help="Snap rounded points to multiples of 1/Q.")
    ] = None,
    field: Annotated[
        bool | None, _Flag(help="Whether digits are in GF(base), and not modulo the base.")
    ] = None,
    header: Annotated[bool | None, _Flag(help="Whether the table starts with a header.")] = None,
    index: Annotated[bool | None, _Flag(help="Whether the first column holds names.")] = None,
    separator: Annotated[Separator | None, _Flag(help="What divides the fields.")] = None,
    part: Annotated[
        int | None, _Flag("--set", metavar="K", help="Which of several sets; 0 joins them.")
    ] = None,
    interlace: Annotated[
        bool, _Flag("--interlace", help="Interlace a LatNet Builder net's components.")
    ] = False,
    transpose: Annotated[
        bool | None, _Flag(help="Whether points, or matrices, are stored column by column.")
    ] = None,
    key: Annotated[
        str | None, _Flag(metavar="NAME", help="Which array of a .npz, .mat or JSON file.")
    ] = None,
    stack: Annotated[
        Stack | None, _Flag(help="Which of an array's three indices counts the sets.")
    ] = None,
    ignore_counts: Annotated[
        bool, _Flag("--ignore-counts", help="Ignore the sizes and the base that comments state.")
    ] = False,
) -> Reader:
    """Return the reader of files with these options."""
    options = dict(locals())
    del options["context"]
    ReadOptions(**options)  # a bad flag is refused once, and not for each file
    return Reader(options, on_stdout=not context.params.get("as_json"))


@dataclass(frozen=True)
class Reader:
    """Reads files, and says what each was taken for and what was skipped or assumed.

    The first is a line of the command's report, unless stdout carries JSON, points or a table.
    """

    options: dict[str, Any]
    on_stdout: bool = False

    def __call__(self, path: Path) -> Source:
        with self.opened(path) as source:
            return source

    def points(self, path: Path) -> tuple[PointSet, Source]:
        """Return the points of a file too."""
        with self.opened(path) as source:
            return source.points(), source

    @contextmanager
    def opened(self, path: Path) -> Iterator[Source]:
        """Yield a file for a last check. If that refuses it, stdout stays empty."""
        source, on_stdout = read(path, **self.options), False
        try:
            yield source
            on_stdout = self.on_stdout
        finally:
            if on_stdout:
                say_read(source.read_as)
            else:
                note(f"{source.name}: read as {source.read_as}")
            for remark in source.notes:
                note(f"note: {source.name}: {remark}")


def say_read(read_as: str, as_json: bool = False) -> None:
    """Print what a command's file was taken for, as the first line of its report."""
    print(printable(f"read as {read_as}"), file=sys.stderr if as_json else sys.stdout, flush=True)


def read_noting(path: Path, **options: Any) -> Source:
    """Read a file for a command that has no flags for reading, and say on stderr what it is."""
    way_out = "to read the file another way, rewrite it with nnld convert and its flags"
    try:
        source = Reader(options)(path)
    except InputError as error:
        raise type(error)(f"{error}; {way_out}") from None
    if source.notes:
        note(f"note: {way_out}")
    return source


def require_folder_of(output: Path) -> None:
    """Refuse a file whose folder is missing, before the work that it is to hold is done."""
    if not output.parent.is_dir():
        raise InputError(f"{output}: there is no folder {output.parent}")


def check_points_target(output: Path, source: Path | None) -> None:
    """Refuse a file that could not hold the points that a search finds, before the search."""
    if source and output.exists() and source.exists() and output.samefile(source):
        raise InputError(
            f"{output}: this is the input, whose points would be lost; name a new file"
        )
    if output.is_dir():
        raise InputError(f"{output}: this is a folder; give the name of a file")
    require_folder_of(output)
    layout = layout_for(output)
    if layout not in ("table", "npy"):
        raise InputError(f"{output}: the format {layout} cannot hold any points; use .txt or .npy")


def axes_from(name: str, text: str, d: int) -> list[int]:
    """Return coordinates such as "1,3" or "all", counted from 0, in the order given."""
    parts = [f"1..{d}"] if text == "all" else text.split(",")
    return [integer(name, j, most=d) - 1 for part in parts for j in parse_sizes(name, part)]


@dataclass(frozen=True)
class _Projection:
    """Points on some axes of a set. They have the sign of that set, and are rounded to keep it."""

    points: PointSet
    sign: str | None


@dataclass(frozen=True)
class Destination:
    """Where and how a command writes. The fields are its options."""

    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="By default standard output.")
    ] = None
    to: Annotated[
        Output | None,
        Option(help="The layout to write; by default what the suffix names, else fractions."),
    ] = None
    digits: Annotated[int | None, Option(help="Write decimals, rounded to this many places.")] = (
        None
    )
    axes: Annotated[
        str | None, Option(metavar="J,K,...", help="Project on these coordinates, from 1.")
    ] = None
    reflect: Annotated[
        str | None, Option(metavar="J,K,...|all", help="Then replace x by 1 - x on these.")
    ] = None
    as_json: Annotated[
        bool, Option("--json", help="Print the points, or what was written, as JSON.")
    ] = False

    def write(
        self, value: Any, base: int | None = None, read_as: str | list[str] | None = None
    ) -> None:
        """Write whatever has points. An array's net is in `base`, and JSON repeats `read_as`."""

        def points() -> PointSet:
            return as_point_set(as_net_or_points(value, base)[0])

        d, origin = held_by(value).d, {"read_as": read_as} if read_as else {}
        if self.axes:
            axes = axes_from("--axes", self.axes, d)
            value, d = _Projection(points().project(axes), getattr(value, "sign", None)), len(axes)
        if self.reflect:
            value = points().reflect(axes_from("--reflect", self.reflect, d))
        if self.output:
            notes = write(self.output, value, self.to, base=base, digits=self.digits)
            if self.as_json:
                print_json({"file": str(self.output), "d": d, "notes": notes} | origin)
        elif self.as_json:
            if self.to or self.digits:
                raise InputError("--json prints exact points; with --to or --digits, give -o FILE")
            notes, exact = [], points()
            print_json({"n": exact.n, "d": exact.d, "points": list(exact)} | origin)
        else:
            rendered = render(value, self.to or "table", base=base, digits=self.digits)
            if self.to == "npy" and sys.stdout.isatty():
                raise InputError("the format npy is binary: give -o FILE")
            notes = rendered.notes
            sys.stdout.flush()
            sys.stdout.buffer.write(rendered.content)
        for remark in notes:
            note(f"note: {remark}")
