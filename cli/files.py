"""The options of commands that read or write a file of points."""

from __future__ import annotations

import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any, get_args

import typer
from typer import Option
from typer.core import TyperCommand

from ..common import InputError, integer, parse_sizes
from ..pointsets import (
    Format,
    Output,
    PermutationArray,
    Separator,
    Source,
    Stack,
    as_point_set,
    read,
    render,
    write,
)
from .output import note, print_json

File = Annotated[
    Path,
    typer.Argument(help="Points, matrices or an array, in any known layout; - is standard input."),
]
Reader = Callable[..., Source]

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
    format: Annotated[
        Format | None,
        _Flag(
            metavar="NAME",
            help=f"The layout, if FILE does not show it: {', '.join(get_args(Format))}.",
        ),
    ] = None,
    base: Annotated[int | None, _Flag(help="The base, where FILE does not store it.")] = None,
    m: Annotated[int | None, _Flag("--m", help="Take the first base^m points.")] = None,
    d: Annotated[int | None, _Flag("--d", help="Take the first d coordinates.")] = None,
    denominator: Annotated[
        int | None, _Flag(metavar="Q", help="Snap rounded points to multiples of 1/Q.")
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
    transpose: Annotated[bool | None, _Flag(help="Whether each column is a point.")] = None,
    key: Annotated[
        str | None, _Flag(metavar="NAME", help="Which array of a .npz, .mat or JSON file.")
    ] = None,
    stack: Annotated[
        Stack | None, _Flag(help="Which of an array's three indices counts the sets.")
    ] = None,
    ignore_counts: Annotated[
        bool, _Flag("--ignore-counts", help="Do not check the sizes that comments state.")
    ] = False,
) -> Reader:
    """Return a function that reads a file with these options."""
    options = dict(locals())
    return lambda path: read_noting(path, **options)


def read_noting(path: Path, **options: Any) -> Source:
    """Read a file, and print what was skipped or assumed."""
    source = read(path, **options)
    for remark in source.notes:
        note(f"note: {source.name}: {remark}")
    return source


def require_folder_of(output: Path) -> None:
    """Refuse a file whose folder is missing, before the work that it is to hold is done."""
    if not output.parent.is_dir():
        raise InputError(f"{output}: there is no folder {output.parent}")


def axes_from(name: str, text: str, d: int) -> list[int]:
    """Return coordinates such as "1,3" or "all", counted from 0, in the order given."""
    parts = [f"1..{d}"] if text == "all" else text.split(",")
    return [integer(name, j, most=d) - 1 for part in parts for j in parse_sizes(name, part)]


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

    def write(self, value: Any, base: int) -> None:
        """Write points, a net, a lattice or an array, whose net is in `base`."""

        def points() -> Any:
            return (
                value.points(base) if isinstance(value, PermutationArray) else as_point_set(value)
            )

        if self.axes:
            value = points().project(axes_from("--axes", self.axes, value.d))
        if self.reflect:
            value = points().reflect(axes_from("--reflect", self.reflect, value.d))
        if self.output:
            notes = write(self.output, value, self.to, base=base, digits=self.digits)
            if self.as_json:
                print_json({"file": str(self.output), "d": value.d, "notes": notes})
        elif self.as_json:
            if self.to or self.digits:
                raise InputError("--json prints exact points; with --to or --digits, give -o FILE")
            notes, exact = [], points()
            print_json({"n": exact.n, "d": exact.d, "points": list(exact)})
        else:
            rendered = render(value, self.to or "table", base=base, digits=self.digits)
            if self.to == "npy" and sys.stdout.isatty():
                raise InputError("the format npy is binary: give -o FILE")
            notes = rendered.notes
            sys.stdout.flush()
            sys.stdout.buffer.write(rendered.content)
        for remark in notes:
            note(f"note: {remark}")
